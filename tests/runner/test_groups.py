"""Many different drawn lines: their tables take turns in memory, and the results do not notice."""

import contextlib
import gc
import weakref
from pathlib import Path

import pytest

from jaxship.engine import simulator
from jaxship.runner import batch, plan, workers
from jaxship.runner.plan import make_plan
from jaxship.scenario import Closure, DemandShift, PortShock, Scenario
from tests.runner.toy import TIMELINE, WORLD, Heard, csv_files, study


def drawn(lon, lat, days=9):
    line = [(lon, lat - 0.5), (lon, lat + 0.5)]
    return Scenario(
        name=f"{lon} {lat} {days}", shocks=[Closure(gate="own", line=line, days=days)], timeline=TIMELINE
    )


SWEEP = [drawn(7, 0), drawn(7, 2), drawn(7, 4), drawn(3, 4)]


@pytest.fixture
def two_at_once(monkeypatch):
    def apply():
        monkeypatch.setattr(plan, "TABLES_AT_ONCE", 2)
        monkeypatch.setattr(workers, "WAVE_SEEDS", 2)
        monkeypatch.setattr(workers, "usable_cores", lambda: 2)

    return apply


def test_only_different_tables_fill_a_group(two_at_once):
    def named(name, shock):
        return Scenario(name=name, shocks=[shock], timeline=TIMELINE)

    two_at_once()
    scenarios = [
        SWEEP[0],
        SWEEP[1],
        drawn(7, 0, days=3),
        Scenario.closing("west", 3, "full", timeline=TIMELINE),
        named("strike", PortShock(ports=["P4"], days=3, berth_factor=0)),
        named("less", DemandShift(ports=["P4"], days=3, factor=0.5)),
        named("more", DemandShift(ports=["P4"], days=3, factor=2)),
        SWEEP[2],
    ]
    assert make_plan(scenarios, WORLD).groups == (range(5), range(5, 7), range(7, 8))


def test_tables_take_turns_and_each_seed_warms_up_once(two_at_once, monkeypatch, tmp_path):
    study(5, SWEEP, out="together")
    two_at_once()
    seas, alive, started = [], [], []
    make_shocked_sea, start = simulator.make_shocked_sea, simulator.Simulator.start

    def counted(world, edges):
        seas.append(weakref.ref((sea := make_shocked_sea(world, edges)).table.minutes))
        alive.append(sum(sea() is not None for sea in seas))
        return sea

    monkeypatch.setattr(simulator, "make_shocked_sea", counted)
    monkeypatch.setattr(
        simulator.Simulator, "start", lambda self, seeds: started.extend(seeds) or start(self, seeds)
    )
    gc.disable()  # they must go without its help
    try:
        study(5, SWEEP, out="in-turns")
    finally:
        gc.enable()
    assert len(seas) == 3 * 4 and max(alive) == 2
    assert sorted(started) == [0, 1, 2, 3, 4]
    assert csv_files(tmp_path / "in-turns") == csv_files(tmp_path / "together")


def test_a_run_stopped_between_groups_resumes(two_at_once, monkeypatch, tmp_path):
    study(4, SWEEP, out="unbroken")
    two_at_once()

    def steps(setup, job, stop):
        for step in batch.steps(setup, job, stop):
            yield step
            if (job.seeds, step.stage) == ((2,), 3):
                raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(workers, "steps", steps)
        study(4, SWEEP, out="out")
    study(4, SWEEP, out="out", progress=(heard := Heard()))
    assert heard.said("Resuming")
    assert csv_files(tmp_path / "out") == csv_files(tmp_path / "unbroken")
    assert not list(Path("checkpoints").iterdir())


def test_a_batch_that_was_saved_whole_but_not_yet_counted_counts_once(two_at_once):
    two_at_once()
    own = make_plan(SWEEP, WORLD, cache=False)
    *_, whole = batch.steps(batch.DeviceSetup(own), batch.Batch((0,)), len(SWEEP))
    with contextlib.closing(workers.Threads(own, "cpu")) as threads:
        assert len(own.groups) == 2 and list(filter(None, threads.work([whole], False))) == [whole]
