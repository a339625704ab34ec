"""`run`: scenarios in, `Results` out."""

import contextlib
import logging
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from jaxship.calibration.builtin import as_world
from jaxship.cargo import checked_prices
from jaxship.engine.devices import compile_early
from jaxship.errors import InputError, whole_number
from jaxship.flags import in_callers_words
from jaxship.machine import release_memory
from jaxship.results import Results
from jaxship.runner.batch import TWIN
from jaxship.runner.cluster import Cluster
from jaxship.runner.loop import Run
from jaxship.runner.plan import LEAD_DAYS, MAX_SEEDS, make_plan
from jaxship.runner.resume import Autosave, resume
from jaxship.runner.workers import Threads, thread_count
from jaxship.saving.manifest import rules_to_go_on_with, world_to_go_on_with
from jaxship.saving.run_store import RunStore, checkpoint_folder
from jaxship.scenario import Behaviour, Scenario
from jaxship.storage.cache import trim_cache
from jaxship.world import World

Location = str | os.PathLike[str]
BEGINS = "Simulating"
"""The first word of the note that only says where a run takes place."""


class Progress:
    """How a run tells its caller where it stands. Override any method: all are called in that thread."""

    def note(self, message: str) -> None:
        """Something that the user should know."""
        logging.getLogger("jaxship").info(in_callers_words(message))

    def update(self, done: float, total: int) -> None:
        """`done` of `total` seeds are finished, counting parts of those under way."""

    def stage(self, doing: str, steady: bool = False) -> None:
        """What the run is doing. Only when it is `steady` does its pace say how long it will take."""

    def archived(self) -> None:
        """All seeds are in the folder's `results.npz`. The tables are written next."""


def run(
    scenarios: Scenario | Iterable[Scenario],
    world: World | Location | None = None,
    seeds: int | Iterable[int] = 8,
    *,
    out: Location | None = None,
    batch: int | None = None,
    device: str = "auto",
    scheduler: str | None = None,
    checkpoints: Location | None = None,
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
    """Simulate each scenario, and its baseline run with no shock.

    Args:
        scenarios: One or several, on one timeline. They share each replicate's warm-up and baseline run.
        world: A world, its file, or a name such as `paper`. By default `built-in`, or the one `out` is on.
        seeds: The number of replicates, or a list of their seeds.
        out: A results folder, kept up to date during the run. The same call resumes from it.
        batch: Replicates per device call. It changes the speed, never the results.
        device: `auto` (a GPU if there is one), `cpu` or `gpu`.
        scheduler: The address of a Dask scheduler that you trust.
        checkpoints: Where to save work under way: `checkpoints/` if there is an `out`, or else nowhere.
        detail: Labels of the scenarios that keep daily series for ports and countries, port metrics by
            class, and maps. By default all if there are at most four, and otherwise none.
        maps: False leaves out the maps, which take about as long as two more replicates.
        lead_days: How long before day 0 the daily series begin.
        usd_per_tonne: One price, or three for cargo, dry bulk and tankers, in place of the fitted ones.
        behaviour: `paper`, `adaptive`, a `Behaviour`, or `both` to run each scenario twice. By default each
            scenario's own.
        threads: How many batches run at once. By default one per GPU, or per core that this process may
            use, as far as its memory allows.
        cache: False simulates each warm-up and baseline run anew, and keeps none. The results are the same.
        engine: `cpu`, `jax`, or `auto` for the first unless the device is a GPU. The results are the same.
    """
    batch, threads = (
        None if batch is None else whole_number("--batch", batch, 1, MAX_SEEDS),
        thread_count(threads),
    )
    if threads and scheduler is not None:
        raise InputError("--threads is for this machine. On a cluster, use `dask worker --nthreads`.")
    prices, progress = (
        None if usd_per_tonne is None else checked_prices(usd_per_tonne),
        progress or Progress(),
    )
    out, checkpoints = (None if folder is None else Path(folder) for folder in (out, checkpoints))
    if scheduler is None:
        compile_early(device, engine, adaptive=behaviour not in (None, "paper"))
    folders = [out, checkpoint_folder(checkpoints, out)]
    if world is None:
        world = world_to_go_on_with(folders, progress.note)
    as_begun = rules_to_go_on_with(folders, progress.note)
    plan = make_plan(
        scenarios, as_world(world), detail, lead_days, behaviour, bool(cache), engine, seeds, as_begun
    )
    for remark in plan.remarks:
        progress.note(remark)
    workers = (
        Threads(plan, device, threads, batch)
        if scheduler is None
        else Cluster(plan, device, scheduler, batch)
    )
    work = Run(plan, workers, prices)
    store = RunStore(work.meta, out, checkpoints, progress.note)
    with contextlib.closing(workers), store.holding():
        autosave, begun = Autosave(store, work), resume(work, store.load(), progress.note)
        if (resumed := len(work.seeds)) < len(plan.seeds):
            progress.note(
                f"{BEGINS} {plan.world.n_ships:,} ships on {workers.name} (engine: {workers.engine})."
            )
        try:
            _report(work, resumed, progress, said := set[str]())
            for _ in work.simulate(plan.seeds, maps, begun):
                if len(work.seeds) < len(plan.seeds):
                    autosave.keep_up()
                _report(work, resumed, progress, said)
            workers.close()  # its tables make room for the results'
            release_memory()
            autosave.write_results(getattr(progress, "archived", lambda: None))  # it may be no subclass
        except BaseException:
            if (safe := autosave.rescue()) is not None:
                progress.note(f"Stopped. Finished replicates saved: {safe}. The same command resumes.")
            raise
        finally:
            trim_cache()
    return work.results()


def _report(run: Run, resumed: int, progress: Progress, said: set[str]) -> None:
    for note in run.workers.notes():
        if note not in said:
            said.add(note)
            progress.note(note)
    begun, total = list(run.workers.under_way.values()), len(run.plan.seeds)
    done = len(run.seeds) + sum(len(batch.seeds) * batch.share_done(run.plan) for batch in begun)
    # A program may have to be compiled first, so the first seed can be far slower than the rest.
    if len(run.seeds) > resumed:
        progress.stage("simulating", steady=True)
    elif any(batch.stage != TWIN for batch in begun):
        progress.stage("simulating the first replicates", steady=done > total / 2)
    else:
        progress.stage("compiling and warming up the first replicates")
    progress.update(done, total)
