"""`run`: scenarios in, `Results` out."""

import contextlib
import numbers
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from jaxship.cargo import checked_prices
from jaxship.errors import InputError
from jaxship.results import Results
from jaxship.runner import snapshots
from jaxship.runner.autosave import Autosave
from jaxship.runner.batch import TWIN, Batch
from jaxship.runner.cluster import Cluster
from jaxship.runner.default_world import default_world
from jaxship.runner.devices import configure_jax
from jaxship.runner.finished_seeds import FinishedSeeds
from jaxship.runner.local import Threads
from jaxship.runner.memory import RELEASE_SECONDS, release_memory
from jaxship.runner.pace import Pace
from jaxship.runner.plan import RunPlan, make_plan
from jaxship.runner.progress import Progress
from jaxship.runner.same_world import gives_the_same
from jaxship.saving.run_store import RunStore, Saved, checkpoint_folder
from jaxship.scenario import Behaviour, Scenario
from jaxship.scenario.resolve import named_ports
from jaxship.scenario.shocks import MAX_DAYS
from jaxship.storage.cache import trim_cache
from jaxship.world import World

MAX_SEEDS = 10_000
MAX_THREADS = 1_024
LEAD_DAYS = 60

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
    lead_days: int = LEAD_DAYS,
    progress: Progress | None = None,
    usd_per_tonne: float | Sequence[float] | None = None,
    behaviour: Behaviour | str | None = None,
    threads: int | None = None,
    cache: bool = True,
    engine: str = "auto",
) -> Results:
    """Simulate each scenario, and its twin with no shock, for seeds 0 to `seeds - 1`.

    Args:
        scenarios: One or several, on one timeline. They share each seed's warm-up and twin.
        world: If None, the built-in world; or `built-in-1` or the paper's, if `out` was begun on that.
        out: A results folder, kept up to date during the run. The same call resumes from it.
        batch: Seeds per device call. It changes the speed, never the results.
        device: `auto` (a GPU if there is one), `cpu` or `gpu`.
        scheduler: The address of a Dask scheduler that you trust.
        checkpoints: Where to save work under way: `checkpoints/` if there is an `out`, or else nowhere.
        detail: Labels of the scenarios that keep daily series for ports and countries, port metrics by
            class, and maps. By default all if there are at most four, and otherwise none.
        maps: False leaves out the maps, which take about as long as two more seeds.
        lead_days: How long before day 0 the daily series begin.
        usd_per_tonne: One price, or three for cargo, dry bulk and tankers, in place of the fitted ones.
        behaviour: `paper`, `adaptive`, a `Behaviour`, or `both` to run each scenario twice. By default each
            scenario's own.
        threads: How many batches run at once. By default one per GPU, or per core that this process may
            use, as far as its memory allows.
        cache: False simulates each warm-up and twin anew, and keeps none. The results are the same.
        engine: `cpu`, `jax`, or `auto` for the first unless the device is a GPU. The results are the same.
    """
    seeds = whole_number("--seeds", seeds, 1, MAX_SEEDS)
    batch = None if batch is None else whole_number("--batch", batch, 1, MAX_SEEDS)
    threads = None if threads is None else whole_number("--threads", threads, 1, MAX_THREADS)
    if threads and scheduler is not None:
        raise InputError("--threads is for this machine. On a cluster, use dask worker --nthreads.")
    prices = checked_prices(usd_per_tonne)
    configure_jax()
    progress = progress or Progress()
    out, checkpoints = (None if folder is None else Path(folder) for folder in (out, checkpoints))
    if world is None:
        world = default_world([out, checkpoint_folder(checkpoints, out)], progress.note)
    lead_days = whole_number("lead_days", lead_days, 0, MAX_DAYS)
    plan = make_plan(scenarios, world, detail, lead_days, behaviour, bool(cache), engine)
    chosen = (named_ports(scenario, plan.world).values() for scenario in plan.scenarios)
    for remark in dict.fromkeys(choice.remark for choices in chosen for choice in choices if choice.remark):
        progress.note(remark)
    workers = Threads(plan, device, threads, batch) if scheduler is None else Cluster(plan, device, scheduler)
    meta = plan.meta(workers.name) | {"engine": workers.engine, "usd_per_tonne": prices}
    store = RunStore(meta, out, checkpoints, progress.note)
    finished = FinishedSeeds(plan, meta)
    autosave = Autosave(store, finished)
    with contextlib.closing(workers), store.holding():
        batches = _resume(plan, workers, store.load(), finished, seeds, progress)
        taken = set(finished.seeds).union(*(begun.seeds for begun in batches))
        new = tuple(seed for seed in range(seeds) if seed not in taken)
        size = batch or workers.default_batch(len(new))
        batches += [Batch(new[first : first + size]) for first in range(0, len(new), size)]
        if batches:
            progress.note(
                f"Simulating {plan.world.n_ships:,} ships on {workers.name} (engine: {workers.engine})."
            )
        try:
            _work(plan, workers, batches, maps, finished, autosave, progress)
            autosave.write_results()
        except BaseException:
            if (safe := autosave.rescue(list(workers.under_way.values()))) is not None:
                progress.note(f"Stopped. Finished seeds saved: {safe}. The same command resumes.")
            raise
        finally:
            trim_cache()
    return finished.results()


def _resume(
    plan: RunPlan,
    workers: Threads | Cluster,
    saved: Saved,
    finished: FinishedSeeds,
    seeds: int,
    progress: Progress,
) -> list[Batch]:
    """Add the seeds that an earlier attempt finished, and return the batches that it left under way."""
    if (last := max(saved.seeds, default=0)) >= seeds:
        raise InputError(
            f"{saved.folder} already holds seeds up to number {last}. Ask for --seeds {last + 1} or more, or "
            "choose another --out."
        )
    if saved.refusal and saved.seeds:
        progress.note(
            f"{saved.folder} was begun on another build of its world. Checking that this one agrees."
        )
        if not gives_the_same(plan, workers, saved):
            raise saved.refusal
    finished.add(saved.seeds, saved.found)
    batches = snapshots.unpack(saved.unfinished, set(range(seeds)) - set(saved.seeds))
    if saved.seeds or batches:
        done, begun = len(saved.seeds), sum(len(batch.seeds) for batch in batches)
        progress.note(
            f"Resuming from {saved.folder}: {done} of {seeds} seeds are finished, and {begun} under way."
        )
    return batches


def _work(
    plan: RunPlan,
    workers: Threads | Cluster,
    batches: list[Batch],
    maps: bool,
    finished: FinishedSeeds,
    autosave: Autosave,
    progress: Progress,
) -> None:
    seeds = len(finished.seeds) + sum(len(batch.seeds) for batch in batches)
    said, releasing, resumed = set(), Pace(RELEASE_SECONDS), len(finished.seeds)

    def report(begun: list[Batch]) -> None:
        done = len(finished.seeds) + sum(len(batch.seeds) * batch.share_done(plan) for batch in begun)
        # A program is compiled when it is first needed, so the first seed is far slower than the rest.
        if len(finished.seeds) > resumed:
            progress.stage("simulating", steady=True)
        elif any(batch.stage > 0 for batch in begun):
            progress.stage("simulating the first seeds", steady=done > seeds / 2)
        elif any(batch.stage != TWIN for batch in begun):
            progress.stage("compiling and simulating the first shock")
        else:
            progress.stage("compiling and warming up the first seeds")
        progress.update(done, seeds)

    report(batches)
    for outcome in workers.work(batches, maps and bool(plan.detailed) and not finished.maps):
        if outcome is not None:
            finished.add(*outcome)
        under_way = list(workers.under_way.values())
        if releasing.due:
            with releasing.timing():
                release_memory()
        if len(finished.seeds) < seeds:
            autosave.keep_up(under_way)
        for note in workers.notes():
            if note not in said:
                said.add(note)
                progress.note(note)
        report(under_way)


def whole_number(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)
