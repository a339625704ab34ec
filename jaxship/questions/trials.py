"""Running a question's scenarios on shared twins, and keeping what each seed gives."""

import contextlib
import functools
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol, TypedDict

import numpy as np

from jaxship.calibration.builtin import as_world
from jaxship.engine import Simulator, State
from jaxship.engine.devices import compile_early
from jaxship.engine.simulator import Recording
from jaxship.errors import InputError
from jaxship.runner.batch import TWIN, Batch, DeviceSetup
from jaxship.runner.plan import LEAD_DAYS, RunPlan, make_plan
from jaxship.runner.study import Progress
from jaxship.runner.workers import Pace, Threads, thread_count
from jaxship.saving.manifest import claimed
from jaxship.scenario import Scenario
from jaxship.storage import Arrays, load_archive, save_archive
from jaxship.storage.cache import trim_cache
from jaxship.world import World

_SEEDS_FILE, _SEEDS_VERSION = "seeds.npz", 1
_SAVE_SECONDS = 1.0


class Settings(TypedDict, total=False):
    """What every question takes. They mean what they do in `jaxship.run`."""

    world: World | str | os.PathLike[str] | None
    seeds: int | Iterable[int]
    out: str | os.PathLike[str] | None
    progress: Progress | None
    device: str
    engine: str
    threads: int | None
    cache: bool


def world_of(settings: Settings) -> World:
    """The engine is compiled meanwhile."""
    for name in settings.keys() - Settings.__annotations__.keys():
        raise TypeError(f"There is no argument {name!r}.")
    compile_early(settings.get("device", "auto"), settings.get("engine", "auto"), adaptive=False)
    return as_world(settings.get("world"))


def plan_of(scenarios: Sequence[Scenario], world: World, settings: Settings) -> RunPlan:
    cache, engine, seeds = (
        settings.get("cache", True),
        settings.get("engine", "auto"),
        settings.get("seeds", 8),
    )
    return make_plan(scenarios, world, [], LEAD_DAYS, None, cache, engine, seeds)


def say(settings: Settings, remarks: Iterable[str]) -> None:
    for remark in dict.fromkeys(filter(None, remarks)):
        (settings.get("progress") or Progress()).note(remark)


@dataclass(frozen=True)
class Simulated:
    """A batch of seeds in one scenario, or in the twin."""

    simulator: Simulator
    begun: State
    ended: State
    recording: Recording


class Trial(Protocol):
    """What a question reads from one seed."""

    log: bool
    last_days: list[int]
    """By scenario: how many days after day 0 it is followed."""

    def observe(self, done: Simulated, row: int, /) -> Arrays: ...
    def compare(self, number: int, own: Arrays, twin: Arrays, /) -> Arrays:
        """From what was observed of a scenario and of its twin. Shapes must not depend on the seed."""


def run_trials(plan: RunPlan, trial: Trial, question: dict[str, Any], settings: Settings) -> list[Arrays]:
    """By scenario, what `compare` gave, with the seeds as a first axis.

    `question` is all else that those depend on. A folder `out` keeps finished seeds, and is resumed from.
    """
    progress, out = settings.get("progress") or Progress(), settings.get("out")
    threads = thread_count(settings.get("threads"))
    workers = Threads(
        plan, settings.get("device", "auto"), threads, own_steps=functools.partial(_steps, trial)
    )
    say(settings, plan.remarks)
    with contextlib.ExitStack() as stack:
        stack.callback(trim_cache)
        stack.callback(workers.close)
        if out is not None:
            stack.enter_context(claimed(Path(out), plan.meta(workers.name) | {"question": question}))
        kept = _KeptSeeds(None if out is None else Path(out, _SEEDS_FILE), progress)
        new, pace = [seed for seed in plan.seeds if seed not in kept.found], Pace(_SAVE_SECONDS)
        if len(new) < len(plan.seeds):
            saved = len(plan.seeds) - len(new)
            progress.note(f"Resuming from {out}: {saved} of {len(plan.seeds)} replicates are finished.")
        size = workers.batch_size(len(new))
        stack.callback(kept.save)
        for batch in workers.work(
            [Batch(tuple(new[at : at + size])) for at in range(0, len(new), size)], False
        ):
            for row, seed in enumerate(batch.seeds if batch else ()):
                assert batch is not None
                kept.found[seed] = {name: part[row] for name, part in batch.found.items()}
                pace.if_due(kept.save)
            begun = sum(len(own.seeds) * (own.stage + 1) for own in list(workers.under_way.values()))
            done = sum(seed in kept.found for seed in plan.seeds) + begun / (len(plan.scenarios) + 1)
            progress.stage(
                "simulating" if done else "compiling and warming up the first replicates", done > 0
            )
            progress.update(done, len(plan.seeds))
    found = [Arrays() for _ in plan.scenarios]
    for name in kept.found[plan.seeds[0]]:
        number, part = name.split(".")
        found[int(number)][part] = np.stack([kept.found[seed][name] for seed in plan.seeds])
    return found


class _KeptSeeds:
    def __init__(self, path: Path | None, progress: Progress) -> None:
        self._path, self.found = path, dict[int, Arrays]()
        if path is not None and path.exists():
            try:
                meta, arrays = load_archive(path, "seeds", _SEEDS_VERSION)
                for row, seed in enumerate(meta["seeds"]):
                    self.found[seed] = {name: part[row] for name, part in arrays.items()}
            except InputError:
                progress.note(f"{path} is damaged, and will be made again.")
        self._saved = len(self.found)

    def save(self) -> None:
        if self._path is not None and len(rows := list(self.found.values())) > self._saved:
            arrays = {name: np.stack([row[name] for row in rows]) for name in rows[0]}
            save_archive(self._path, "seeds", _SEEDS_VERSION, {"seeds": list(self.found)}, arrays)
            self._saved = len(rows)


def _steps(trial: Trial, setup: DeviceSetup, batch: Batch, stop: int) -> Iterator[Batch]:
    """As `runner.batch.steps`, with a step for the twin and one for each scenario."""
    plan, simulator, rows = setup.plan, setup.simulator, range(len(batch.seeds))
    begun = setup.warmed_up(batch.seeds, min(plan.fork_days))

    def observed(number: int, days: int) -> list[Arrays]:
        prepared = None if number == TWIN else setup.prepared(number)
        state, last = simulator.fork(begun, prepared) if prepared else begun, plan.timeline.shock_day + days
        done = Simulated(simulator, begun, *simulator.advance(state, last, prepared, trial.log, by_type=True))
        return [trial.observe(done, row) for row in rows]

    yield batch
    twins = observed(TWIN, max(trial.last_days))
    for number in range(max(batch.stage, 0), stop):
        each = list(
            map(functools.partial(trial.compare, number), observed(number, trial.last_days[number]), twins)
        )
        found = {f"{number}.{name}": np.stack([own[name] for own in each]) for name in each[0]}
        yield (batch := replace(batch, stage=number + 1, found=batch.found | found))
