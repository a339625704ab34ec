"""One batch of seeds: its twin from day 0, then each scenario forked from that twin."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from jaxship.analysis.columns import PlaceColumns
from jaxship.analysis.metrics import Baseline, gap_squares, measure, to_columns, window_squares
from jaxship.analysis.smoothing import REACH, breaks, shock_days, window_weights
from jaxship.engine import Prepared, Simulator, State
from jaxship.engine.devices import using
from jaxship.runner.cache import TwinCache
from jaxship.runner.plan import RunPlan
from jaxship.storage import Arrays
from jaxship.storage.archives import widened
from jaxship.world import World

STRIDE_DAYS = 300
"""Between two chances to save or stop. It is a whole number of the JAX engine's blocks."""
TWIN = -1

Simulators = Callable[[World, int, int, Any], Simulator]


def new_simulator(world: World, end_day: int, transits_from: int, device: Any) -> Simulator:
    with using(device):
        return Simulator(world, end_day, transits_from, "cpu" if device is None else "jax")


class DeviceSetup:
    """A run's simulator and its scenarios' tables. Threads may share it, each `using` its device."""

    def __init__(self, plan: RunPlan, device: Any = None, simulators: Simulators = new_simulator) -> None:
        self.plan, self.device, self.places = plan, device, PlaceColumns(plan.world.ports)
        self.simulator = simulators(plan.world, plan.timeline.end_day, plan.first_shown, device)
        self.twins, self.notes = TwinCache(plan), list[str]()
        self.builder, self.held = ThreadPoolExecutor(1, "jaxship-tables"), dict[int, Future[Prepared]]()

    def hold(self, numbers: range, seeds: int = 1) -> None:
        """Build these scenarios' tables during the warm-up, and the first one's program. Drop all others."""
        if list(self.held) != list(numbers):
            self.held = {}
            for number in numbers:
                self.held[number] = self.builder.submit(self._prepare, number, seeds * (number == 0))

    def prepared(self, number: int) -> Prepared:
        """One that is not held is built anew each time."""
        return self.held[number].result() if number in self.held else self._prepare(number, 0)

    def _prepare(self, number: int, compile_for_seeds: int) -> Prepared:
        with using(self.device):
            prepared = self.simulator.prepare(self.plan.scenarios[number])
            self.notes = list(dict.fromkeys([*self.notes, *prepared.notes]))
            if compile_for_seeds:
                self.simulator.compile_ahead(prepared, compile_for_seeds)
        return prepared


class Twin(NamedTuple):
    """What one seed's scenarios are measured against."""

    series: Any
    """(days from the plan's `first_shown`, columns)."""
    mean: np.ndarray
    deviation: np.ndarray
    """These two are its `Baseline`."""
    baseline_calls: np.ndarray
    delays: np.ndarray
    transits: np.ndarray

    @staticmethod
    def recalled(entry: Arrays) -> "Twin":
        return Twin(entry["series"].astype(np.int32), *(widened(entry[name]) for name in Twin._fields[1:]))


@dataclass(frozen=True, eq=False)
class Batch:
    """How far a batch has come. It is never changed, so another thread may save it at any time."""

    seeds: tuple[int, ...]
    stage: int = TWIN
    """The number of the scenario under way."""
    state: State | None = None
    """None before the stage's first day."""
    calls: tuple[Any, ...] = ()
    """The stage's (seeds, days, classes, ports) so far, stride by stride."""
    forks: dict[int, State] = field(default_factory=dict)
    """The twin on each day that a scenario forks from it."""
    twins: tuple[Twin, ...] = ()
    found: Arrays = field(default_factory=dict)
    """The finished stages' part of `Results.arrays`."""

    def share_done(self, plan: RunPlan) -> float:
        timeline, day = plan.timeline, self.state.day if self.state else 0
        window = timeline.end_day - timeline.shock_day
        if self.stage != TWIN:
            day = timeline.end_day + self.stage * window + max(day - timeline.shock_day, 0)
        return day / (timeline.end_day + len(plan.scenarios) * window)


def steps(setup: DeviceSetup, batch: Batch, stop: int) -> Iterator[Batch]:
    """The batch after each stride, until the scenarios before number `stop` are finished."""
    while batch.stage < stop:
        if batch.state is not None and batch.state.day == setup.plan.timeline.end_day:
            batch = _reduce_twin(setup, batch) if batch.stage == TWIN else _reduce_scenario(setup, batch)
        else:
            batch = _twin_stride(setup, batch) if batch.stage == TWIN else _scenario_stride(setup, batch)
        yield batch


def _twin_stride(setup: DeviceSetup, batch: Batch) -> Batch:
    plan, days = setup.plan, sorted(set(setup.plan.fork_days))
    if batch.state is None and (kept := setup.twins.recall(batch.seeds, days)) is not None:
        twins = list(map(Twin.recalled, kept[1]))
        return _with_twins(setup, replace(batch, forks=dict(zip(days, kept[0], strict=True))), twins)

    state = batch.state or setup.simulator.start(batch.seeds)
    forks = {**batch.forks, state.day: state} if state.day in days else batch.forks
    stop = min(state.day + STRIDE_DAYS, plan.timeline.end_day, *(day for day in days if day > state.day))
    after, recording = setup.simulator.advance(state, stop)
    calls = batch.calls + _from_day(recording.calls, state.day, plan.first_kept)
    return replace(batch, state=after, calls=calls, forks=forks)


def _scenario_stride(setup: DeviceSetup, batch: Batch) -> Batch:
    timeline, prepared = setup.plan.timeline, setup.prepared(batch.stage)
    state = batch.state or setup.simulator.fork(batch.forks[setup.plan.fork_days[batch.stage]], prepared)
    stop = min(max(state.day, timeline.shock_day) + STRIDE_DAYS, timeline.end_day)
    after, recording = setup.simulator.advance(state, stop, prepared)
    calls = batch.calls + _from_day(recording.calls, state.day, timeline.shock_day)
    return replace(batch, state=after, calls=calls)


def _from_day(calls: Any, first_day: int, wanted_day: int) -> tuple[Any, ...]:
    skipped = max(wanted_day - first_day, 0)
    return () if skipped >= calls.shape[1] else (calls[:, skipped:].copy() if skipped else calls,)


def _one_seed(batch: Batch, row: int) -> Any:
    """(days, classes, ports), on the host or the device, wherever the engine left it."""
    pieces = [piece[row] for piece in batch.calls]
    return pieces[0] if len(pieces) == 1 else pieces[0].__array_namespace__().concatenate(pieces)


def _reduce_twin(setup: DeviceSetup, batch: Batch) -> Batch:
    assert batch.state is not None
    plan, places, simulator, timeline = setup.plan, setup.places, setup.simulator, setup.plan.timeline
    first, last, shock = (day - plan.first_kept for day in (*timeline.baseline, timeline.shock_day))
    around, twins = np.arange(max(first - REACH, 0), min(last + REACH, shock)), []
    weights, inside = window_weights(around, []), slice(first - around[0], last - around[0])
    lost_and_passed = zip(simulator.delays(batch.state), simulator.transits(batch.state), strict=True)
    for row, others in enumerate(lost_and_passed):
        series = to_columns(_one_seed(batch, row), places.country, places.membership, by_class=True)
        near, shown = np.asarray(series[around]), series[plan.first_shown - plan.first_kept :].copy()
        twins.append(Twin(shown, *Baseline.of(near, weights, inside), near[inside].sum(0, np.int64), *others))
    setup.twins.keep(batch.seeds, list(batch.forks.values()), [twin._asdict() for twin in twins])
    return _with_twins(setup, batch, twins)


def _with_twins(setup: DeviceSetup, batch: Batch, twins: list[Twin]) -> Batch:
    plan, places, found = setup.plan, setup.places, Arrays()
    weights = window_weights(np.arange(plan.lead_days), [])
    for twin in twins:
        series = np.asarray(twin.series[:, : None if plan.detailed else places.regional])
        _add(found, "twin", transits=twin.transits, baseline=twin.baseline_calls, calls=series)
        _add(found, "twin", squares=window_squares(series[: plan.lead_days, : places.brief], weights))
    return Batch(batch.seeds, 0, forks=batch.forks, twins=tuple(twins), found=found)


def _reduce_scenario(setup: DeviceSetup, batch: Batch) -> Batch:
    assert batch.state is not None
    plan, places, number = setup.plan, setup.places, batch.stage
    detailed, days = number in plan.detailed, plan.timeline.end_day - plan.timeline.shock_day
    weights = window_weights(np.arange(days), breaks(plan.scenarios[number]))
    found, metrics, during = dict(batch.found), [], []
    shocked, by_class = shock_days(plan.scenarios[number]), places.columns("port").T[1:]
    for row, twin in enumerate(batch.twins):
        calls, calm = _one_seed(batch, row), twin.series[plan.lead_days :]
        series = to_columns(calls, places.country, places.membership, by_class=detailed)
        usual, own = (np.asarray(part[shocked.start : shocked.stop]).sum(0) for part in (calm, calls))
        during.append([usual[by_class], own])
        metrics.append(measure(series, calm, weights, Baseline(twin.mean, twin.deviation)))
        kept = np.asarray(series if detailed else series[:, : places.regional].copy())
        _add(found, number, calls=kept, squares=window_squares(kept[:, : places.brief], weights))
        windows, totals = gap_squares(kept, calm, weights)
        _add(found, number, gap_squares=windows, total_squares=totals)
    found[f"{number}.metrics"] = np.stack(metrics)
    found[f"{number}.during"] = np.array(during, np.int32)
    found[f"{number}.delays"] = setup.simulator.delays(batch.state) - [twin.delays for twin in batch.twins]
    if plan.scenarios[number].behaviour is not None:
        found[f"{number}.changed"] = setup.simulator.changed_calls(batch.state)
    found[f"{number}.transits"] = setup.simulator.transits(batch.state).sum(axis=0, dtype=np.int64)
    return replace(batch, stage=number + 1, state=None, calls=(), found=found)


def _add(totals: Arrays, owner: int | str, **parts: np.ndarray) -> None:
    for part, values in parts.items():
        name = f"{owner}.{part}"
        totals[name] = np.add(totals[name], values, dtype=np.int64) if name in totals else values
