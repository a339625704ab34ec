import functools
import gc
import weakref

import jax
import numpy as np
import pytest

from jaxship.engine import Simulator, draws
from jaxship.engine import programs as kept
from jaxship.engine.startup import on_schedule
from jaxship.engine.xla import programs
from tests import compiling
from tests.engine.seas import TIMELINE, everything_at_once, random_world


def test_a_program_is_compiled_once_and_old_ones_are_let_go():
    class Setting:
        factor = 3

    traced = []

    def scale(values, setting):
        traced.append(len(values))
        return values * setting.factor

    setting = Setting()
    for _ in range(2):
        assert programs.call(scale, np.arange(2), setting=setting).tolist() == [0, 3]
    assert traced == [2]

    held = weakref.ref(setting)
    del setting
    for length in range(programs.KEPT):
        assert held() is not None
        programs.call(scale, np.arange(length), setting=Setting)
    gc.collect()
    assert held() is None


def test_a_users_64_bit_setting_changes_no_array_of_the_engine():
    def types():
        simulator = Simulator(random_world(3), TIMELINE.end_day, engine="jax")
        prepared = simulator.prepare(everything_at_once(0).with_behaviour("adaptive"))
        ships = on_schedule(simulator.start([0]).ships, TIMELINE.end_day, 1)
        return [
            part.dtype for part in jax.tree.leaves((simulator.engine.world, prepared.loaded.effects, ships))
        ]

    with jax.enable_x64():
        wide = types()
        assert programs.call(lambda value: value + jax.numpy.arange(2), np.int32(1)).dtype == np.int32
        assert jax.numpy.arange(2).dtype == np.int64
    assert wide == types()


def test_a_later_run_compiles_nothing_until_the_code_or_the_compilers_options_change(monkeypatch, tmp_path):
    def anew(seeds):
        programs._program.cache_clear()
        return programs.call(draws.call_key, *[np.arange(seeds, dtype=np.uint32)] * 3).tolist()

    monkeypatch.setenv("JAXSHIP_CACHE", str(tmp_path))
    monkeypatch.setattr(programs, "_program", functools.lru_cache(programs._program.__wrapped__))
    expected = draws.call_key(*[np.arange(3)] * 3).tolist()
    assert anew(3) == expected
    (entry,) = tmp_path.glob("program-*")
    entry.write_bytes(entry.read_bytes()[:-40])
    assert anew(3) == expected

    monkeypatch.setattr(draws, "_mix", None)
    assert anew(3) == expected
    with pytest.raises(TypeError, match="not callable"):
        anew(4)
    with compiling.as_released(), pytest.raises(TypeError, match="not callable"):
        anew(3)
    monkeypatch.setattr(kept, "_SOURCE", "other code")
    with pytest.raises(TypeError, match="not callable"):
        anew(3)
