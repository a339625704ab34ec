"""One batch of seeds: its twin from day 0, then each scenario forked from that twin."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Array

from jaxship.analysis.metrics import Baseline, gap_squares, measure, to_columns, window_squares
from jaxship.analysis.smoothing import REACH, breaks, shock_days, window_weights
from jaxship.engine import State
from jaxship.runner.device_setup import DeviceSetup
from jaxship.runner.plan import RunPlan
from jaxship.runner.twin_cache import QuietRun
from jaxship.storage import Arrays

STRIDE_DAYS = 300
"""Between two chances to save or stop. It is a whole number of the JAX engine's blocks."""

TWIN = -1


class Twin(NamedTuple):
    """What one seed's scenarios are measured against."""

    series: Array | np.ndarray
    """(days from the shock, columns)."""
    baseline: Baseline
    delays: np.ndarray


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
        if batch.state is None or batch.state.day < setup.plan.timeline.end_day:
            batch = _twin_stride(setup, batch) if batch.stage == TWIN else _scenario_stride(setup, batch)
        else:
            batch = _reduce_twin(setup, batch) if batch.stage == TWIN else _reduce_scenario(setup, batch)
            batch = replace(batch, stage=batch.stage + 1, state=None, calls=())
        yield batch


def _twin_stride(setup: DeviceSetup, batch: Batch) -> Batch:
    plan, forks = setup.plan, batch.forks
    days = sorted({*plan.fork_days, plan.timeline.end_day})
    if batch.state is None and (kept := setup.twins.recall(batch.seeds, days)) is not None:
        forks = {state.day: state for state in kept.states if state.day in plan.fork_days}
        return replace(batch, state=kept.states[-1], calls=(kept.calls,), forks=forks)

    state = batch.state or setup.simulator.start(batch.seeds)
    stops = {plan.quiet_until, plan.timeline.end_day}
    if state.day >= plan.quiet_until:
        forks = {**forks, state.day: state} if state.day in plan.fork_days else forks
        stops |= set(plan.fork_days)
    stop = min(state.day + STRIDE_DAYS, *(day for day in stops if day > state.day))
    after, recording = setup.simulator.advance(state, stop)
    calls = batch.calls + _from_day(recording.calls, state.day, plan.first_kept)
    if stop == plan.timeline.end_day:
        calls = (_joined(calls, axis=1),)
        setup.twins.keep(batch.seeds, QuietRun([*(forks[day] for day in days[:-1]), after], calls[0]))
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
    if skipped >= calls.shape[1]:
        return ()
    return (calls[:, skipped:].copy() if skipped else calls,)


def _one_seed(batch: Batch, row: int) -> Any:
    """(days, classes, ports), on the host or the device, wherever the engine left it."""
    return _joined([piece[row] for piece in batch.calls], axis=0)


def _joined(pieces: Sequence[Any], axis: int) -> Any:
    return pieces[0] if len(pieces) == 1 else pieces[0].__array_namespace__().concatenate(pieces, axis=axis)


def _reduce_twin(setup: DeviceSetup, batch: Batch) -> Batch:
    assert batch.state is not None
    plan, places, timeline = setup.plan, setup.places, setup.plan.timeline
    first, last, shock, shown = (
        day - plan.first_kept for day in (*timeline.baseline, timeline.shock_day, plan.first_shown)
    )
    around = np.arange(max(first - REACH, 0), min(last + REACH, shock))
    lead_weights = window_weights(np.arange(plan.lead_days), [])
    found: Arrays = {"twin.transits": setup.simulator.transits(batch.state).sum(axis=0, dtype=np.int64)}
    twins = []
    for row, delays in enumerate(setup.simulator.delays(batch.state)):
        calls = _one_seed(batch, row)
        series = to_columns(calls, places.country, places.membership, by_class=True)
        on_host = np.asarray(series)
        baseline = Baseline.of(
            on_host[around], window_weights(around, []), slice(first - around[0], last - around[0])
        )
        twins.append(Twin(series[shock:], baseline, delays))
        _add(found, "twin.baseline", on_host[first:last].sum(axis=0, dtype=np.int64))
        _add(found, "twin.calls", on_host[shown:, : None if plan.detailed else places.regional])
        banded = on_host[shown:shock, : places.brief if plan.detailed else places.regional]
        _add(found, "twin.squares", window_squares(banded, lead_weights))
    return replace(batch, twins=tuple(twins), found=found)


def _reduce_scenario(setup: DeviceSetup, batch: Batch) -> Batch:
    assert batch.state is not None
    plan, places, number = setup.plan, setup.places, batch.stage
    detailed, days = number in plan.detailed, plan.timeline.end_day - plan.timeline.shock_day
    weights = window_weights(np.arange(days), breaks(plan.scenarios[number]))
    found, metrics, during = dict(batch.found), [], []
    shocked, by_class = shock_days(plan.scenarios[number]), places.columns("port").T[1:]
    for row, twin in enumerate(batch.twins):
        calls = _one_seed(batch, row)
        series = to_columns(calls, places.country, places.membership, by_class=detailed)
        usual, own = (np.asarray(part)[shocked.start : shocked.stop].sum(0) for part in (twin.series, calls))
        during.append([usual[by_class], own])
        metrics.append(measure(series, twin.series, weights, twin.baseline))
        kept = np.asarray(series if detailed else series[:, : places.regional])
        _add(found, f"{number}.calls", kept)
        _add(found, f"{number}.squares", window_squares(kept[:, : places.brief], weights))
        windows, totals = gap_squares(kept, twin.series, weights)
        _add(found, f"{number}.gap_squares", windows)
        _add(found, f"{number}.total_squares", totals)
    found[f"{number}.metrics"] = np.stack(metrics)
    found[f"{number}.during"] = np.array(during, np.int32)
    found[f"{number}.delays"] = setup.simulator.delays(batch.state) - [twin.delays for twin in batch.twins]
    if plan.scenarios[number].behaviour is not None:
        found[f"{number}.changed"] = setup.simulator.changed_calls(batch.state)
    found[f"{number}.transits"] = setup.simulator.transits(batch.state).sum(axis=0, dtype=np.int64)
    return replace(batch, found=found)


def _add(totals: Arrays, name: str, values: np.ndarray) -> None:
    totals[name] = np.add(totals[name], values, dtype=np.int64) if name in totals else values.copy()
