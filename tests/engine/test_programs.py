import gc
import weakref

import jax
import numpy as np
import pytest

from jaxship.engine import programs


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


@pytest.mark.skipif(jax.default_backend() != "cpu", reason="the options are for CPUs")
def test_an_option_that_xla_has_dropped_costs_only_itself(monkeypatch):
    known = programs.compiler_options()
    assert known
    monkeypatch.setattr(programs, "_CPU_OPTIONS", {"xla_no_such_option": True, **known})
    assert programs.compiler_options.__wrapped__() == known
