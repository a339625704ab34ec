"""What the CPU engine is built from, against NumPy and plain Python."""

import copy
import threading
from typing import Any, NamedTuple

import numba
import numpy as np
import pytest

from jaxship.engine import Simulator, draws, programs
from jaxship.engine.cpu import compiling
from jaxship.engine.cpu import draws as one_draw
from jaxship.engine.cpu.finding import find_below
from jaxship.engine.cpu.lending import Lent
from jaxship.engine.cpu.step import run_days
from jaxship.storage.cache import cache_entries
from tests.engine.seas import everything_at_once, five_fleets, random_closures, random_world


@numba.njit
def _drawn(seed, ship, call, n, exponential, mean):
    bits = one_draw.bits(one_draw.call_key(seed, ship, call), one_draw.STAY)
    return one_draw.fraction(bits), one_draw.below(bits, n), one_draw.spell(exponential, bits, mean)


def test_draws_equal_the_shared_ones_up_to_their_limits():
    highs, table = [2**32, 2_000_000, 2**31, 2**16, 3650 * 1440 + 1], draws.exponential_table()
    cases = np.vstack(
        [np.random.default_rng(0).integers(highs, size=(2000, 5)), np.array(highs) - 1, [0] * 5]
    )
    key, purpose = draws.call_key(*cases.T[:3]), draws.Purpose.STAY
    spells = draws.duration(cases[:, 4].astype(np.int32), table[draws.quantile(key, purpose)])
    expected = np.column_stack([draws.fraction(key, purpose), draws.below(key, purpose, cases[:, 3]), spells])
    assert [list(_drawn(*case[:4], table, case[4])) for case in cases] == expected.tolist()


def test_finding_equals_numpy_for_every_length():
    find, rng = numba.njit(lambda *arguments: find_below(*arguments)), np.random.default_rng(0)
    for n in range(70):
        values, found = rng.integers(-5, 5, n, dtype=np.int32), np.full(n + 1, 99, np.uint32)
        assert (
            found[: find(values, n, n % 9 - 4, found)].tolist() == np.flatnonzero(values < n % 9 - 4).tolist()
        )
        assert found[-1] == 99


class Inner(NamedTuple):
    grid: Any
    step: Any


class Outer(NamedTuple):
    first: Any
    inner: Inner


def raised(record):
    record.inner.grid[1, 2, 3] += record.inner.step
    return record.first[2] + len(record.first)


def test_a_lent_record_is_read_and_written_in_place():
    grid = np.arange(30, dtype=np.int16).reshape(2, 3, 5)
    assert numba.njit(raised)(Lent(Outer(np.arange(9)[::2], Inner(grid, np.int32(-7))))) == 4 + 5
    assert (grid.ravel() - np.arange(30)).tolist() == [0] * 28 + [-7, 0]


def test_a_program_is_kept_until_the_code_changes_and_made_again_if_damaged(tmp_path, monkeypatch):
    def compiles():
        program, grid = compiling.program(raised), np.zeros((2, 3, 4))
        assert program(Lent(Outer(np.arange(3), Inner(grid, 1)))) == 5 and grid.sum() == 1
        return not program.stats.cache_hits

    monkeypatch.setenv("JAXSHIP_CACHE", str(tmp_path))
    assert [compiles(), compiles()] == [True, False]
    (entry,) = cache_entries()
    content = bytearray(entry.path.read_bytes())
    content[len(content) // 2] ^= 1
    entry.path.write_bytes(content)
    assert [compiles(), compiles()] == [True, False]
    monkeypatch.setattr(programs, "_SOURCE", "other code")
    assert compiles()

    monkeypatch.setenv("JAXSHIP_CACHE", str(entry.path / "not a folder"))
    assert [compiles(), compiles()] == [True, True]


@pytest.mark.parametrize("log", [False, True])
def test_threads_share_a_simulator_and_leave_their_state_as_it_was(log):
    simulator, found = Simulator(random_world(0), 3000, engine="cpu"), {}
    state = simulator.start([4])
    expected = simulator.advance(state, 3000)[1].calls

    def work(number):
        found[number] = simulator.advance(state, 3000, log=log)[1].calls

    threads = [threading.Thread(target=work, args=[number]) for number in range(4)]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    assert len(found) == 4 and all(np.array_equal(calls, expected) for calls in found.values())
    assert run_days.targetoptions["nogil"]


def test_a_state_that_does_not_belong_is_refused():
    simulator = Simulator(random_world(0), 100, engine="cpu")
    limited, adaptive = everything_at_once(0), random_closures(0).with_behaviour("adaptive")
    limited, adaptive = map(simulator.prepare, (limited, adaptive))
    calm, _ = simulator.advance(simulator.start([0]), 40)
    strangers = [
        Simulator(world, 100).start([0]) for world in (five_fleets(0), random_world(0, order_two=True))
    ]
    for state, prepared in [
        (calm, limited),
        (calm, adaptive),
        (simulator.fork(calm, limited), None),
        (simulator.fork(calm, adaptive), None),
        *((stranger, None) for stranger in strangers),
    ]:
        with pytest.raises(ValueError, match="does not descend"):
            simulator.advance(state, 50, prepared)


def test_a_copy_of_a_lent_record_has_its_own_arrays():
    lent = Lent(Outer(np.arange(3), Inner(np.zeros((2, 3, 4)), 1)))
    numba.njit(raised)(copied := copy.deepcopy(lent))
    assert [own.record.inner.grid.sum() for own in (lent, copied)] == [0, 1]
