"""`run`: scenarios in, `Results` out."""

import contextlib
import numbers
import os
from collections.abc import Iterable
from pathlib import Path

from jaxship.analysis import Results
from jaxship.errors import InputError
from jaxship.runner.batch import Batch
from jaxship.runner.cluster import Cluster
from jaxship.runner.devices import configure_jax
from jaxship.runner.keeper import Keeper, Pace
from jaxship.runner.local import Threads
from jaxship.runner.memory import RELEASE_SECONDS, release_memory
from jaxship.runner.plan import Plan, make_plan
from jaxship.runner.progress import Progress
from jaxship.scenario import Scenario
from jaxship.scenario.shocks import MAX_DAYS
from jaxship.world import World

MAX_SEEDS = 10_000

Folder = str | os.PathLike[str]


def run(
    scenarios: Scenario | Iterable[Scenario],
    world: World | None = None,
    seeds: int = 8,
    *,
    out: Folder | None = None,
    batch: int | None = None,
    device: str = "auto",
    scheduler: str | None = None,
    checkpoints: Folder | None = None,
    detail: Iterable[str] | None = None,
    maps: bool = True,
    lead_days: int = 60,
    progress: Progress | None = None,
) -> Results:
    """Simulate each scenario, and its twin with no shock, for seeds 0 to `seeds - 1`.

    Args:
        scenarios: One or several, on one timeline. They share each seed's warm-up and twin.
        world: The built-in world if None.
        out: A results folder, kept up to date during the run. The same call resumes from it.
        batch: Seeds per device call. It changes the speed, never the results.
        device: `auto` (a GPU if there is one), `cpu` or `gpu`.
        scheduler: The address of a Dask scheduler that you trust.
        checkpoints: Where to save work under way: `checkpoints/` if there is an `out`, or else nowhere.
        detail: Labels of the scenarios that keep daily series for ports and countries, port metrics by
            class, and maps. By default all if there are at most four, and otherwise none.
        maps: False leaves out the maps, which take about as long as two more seeds.
        lead_days: How long before day 0 the daily series begin.
    """
    seeds = _whole("--seeds", seeds, 1, MAX_SEEDS)
    batch = None if batch is None else _whole("--batch", batch, 1, MAX_SEEDS)
    configure_jax()
    plan = make_plan(scenarios, world, detail, _whole("lead_days", lead_days, 0, MAX_DAYS))
    progress = progress or Progress()
    workers = Threads(plan, device) if scheduler is None else Cluster(plan, device, scheduler)
    meta = plan.meta(workers.name)
    keeper = Keeper(plan, meta, *(None if folder is None else Path(folder) for folder in (out, checkpoints)))
    with contextlib.closing(workers), keeper.holding():
        batches = keeper.resume(seeds, progress.note)
        taken = set(keeper.tally.seeds).union(*(begun.seeds for begun in batches))
        new = tuple(seed for seed in range(seeds) if seed not in taken)
        size = batch or workers.default_batch(len(new))
        batches += [Batch(new[first : first + size]) for first in range(0, len(new), size)]
        if batches:
            progress.note(f"Simulating {plan.world.n_ships:,} ships on {workers.name}.")
        try:
            _work(plan, workers, keeper, batches, maps, seeds, progress)
            keeper.write_results()
        except BaseException:
            keeper.rescue(list(workers.under_way.values()), progress.note)
            raise
    return keeper.tally.results(plan, meta)


def _work(
    plan: Plan,
    workers: Threads | Cluster,
    keeper: Keeper,
    batches: list[Batch],
    maps: bool,
    seeds: int,
    progress: Progress,
) -> None:
    tally, said, releasing = keeper.tally, set(), Pace(RELEASE_SECONDS)

    def report(begun: list[Batch]) -> None:
        done = len(tally.seeds) + sum(len(batch.seeds) * batch.share_done(plan) for batch in begun)
        progress.update(done, seeds)

    report(batches)
    for finished in workers.work(batches, maps and bool(plan.detailed) and not tally.maps):
        if finished is not None:
            tally.add(*finished)
        under_way = list(workers.under_way.values())
        releasing.when_due(release_memory)
        if len(tally.seeds) < seeds:
            keeper.keep_up(under_way)
        for note in workers.notes():
            if note not in said:
                said.add(note)
                progress.note(note)
        report(under_way)


def _whole(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)
