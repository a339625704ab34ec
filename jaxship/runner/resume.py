"""Saving a run as it goes, and taking it up again."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from jaxship.engine.state import Adapting, GateWaits, Ships, State
from jaxship.errors import InputError
from jaxship.runner.batch import Batch, Twin
from jaxship.runner.loop import Run
from jaxship.runner.workers import Pace
from jaxship.saving.run_store import RunStore, Saved, Unfinished
from jaxship.storage import Arrays
from jaxship.storage.hashing import source_fingerprint

CHECKPOINT_SECONDS = 60.0
"""The least time between checkpoints, and between writes of the results."""
_SCENARIOS_PER_WAIT = 15
"""So many scenarios' tables take about as long to write as `Pace` allows in `CHECKPOINT_SECONDS`."""
_SHIPS_CHECKED = 30_000
"""In a small world one seed says little, and many cost little."""
_RECORDS: dict[str, Any] = {kind.__name__: kind for kind in (Batch, Twin, State, Ships, Adapting, GateWaits)}


class Autosave:
    """Copies the finished seeds, and the batches under way, into the store."""

    def __init__(self, store: RunStore, run: Run) -> None:
        self._store, self._run = store, run
        self._checkpoint_pace = Pace(CHECKPOINT_SECONDS)
        self._results_pace = Pace(CHECKPOINT_SECONDS * max(len(run.plan.scenarios) / _SCENARIOS_PER_WAIT, 1))

    def keep_up(self) -> None:
        if len(self._run.seeds) > self._store.seeds_in_results:
            self._results_pace.if_due(self.write_results)
        if self._run.workers.under_way or self._run.seeds:
            self._checkpoint_pace.if_due(self.write_checkpoint)

    def rescue(self) -> int | None:
        """Save after an error or Ctrl-C. Returns how many finished seeds are safe, if it tried."""
        run, in_checkpoint = self._run, 0
        if not (self._store.keeps_checkpoints and run.whole and (run.workers.under_way or run.seeds)):
            return None
        with contextlib.suppress(InputError):  # one folder may have room when the other has none
            self.write_checkpoint()
            in_checkpoint = len(run.seeds)
        with contextlib.suppress(InputError):
            if len(run.seeds) > self._store.seeds_in_results:
                self.write_results()
        return max(in_checkpoint, self._store.seeds_in_results)

    def write_results(self, archived: Callable[[], None] = lambda: None) -> None:
        if self._store.keeps_results:
            self._store.write_results(self._run.results(), archived)

    def write_checkpoint(self) -> None:
        if self._store.keeps_checkpoints:
            unfinished, results = pack(list(self._run.workers.under_way.values())), self._run.results()
            self._store.write_checkpoint(results.seeds, results.arrays, unfinished)


def resume(run: Run, saved: Saved, note: Callable[[str], None]) -> list[Batch]:
    """Add the seeds that an earlier attempt finished, and return the batches that it left under way."""
    seeds, folder, unfinished = set(run.plan.seeds), saved.folder, saved.unfinished
    if not seeds.issuperset(saved.seeds):
        raise InputError(
            f"{folder} holds replicates up to number {max(saved.seeds)}, and this run lacks some. Ask for "
            f"--seeds {max(saved.seeds) + 1} or more, or choose another --out."
        )
    if saved.refusal and saved.seeds:
        note(f"{folder} was begun on another build of its world. Checking that this one agrees.")
        if not _gives_the_same(run, saved):
            raise saved.refusal
    run.add(saved.seeds, saved.found)
    begun = [batch for batch in unpack(unfinished) if seeds.difference(saved.seeds).issuperset(batch.seeds)]
    if saved.seeds or begun:
        done, more = f"{len(saved.seeds)} of {len(seeds)}", sum(len(batch.seeds) for batch in begun)
        note(f"Resuming from {folder}: {done} replicates are finished, and {more} under way.")
    return begun


def _gives_the_same(run: Run, saved: Saved) -> bool:
    """A world that is built again may differ in its last bits. Simulate some seeds again, and compare."""
    again = [Batch((seed,)) for seed in saved.seeds[: math.ceil(_SHIPS_CHECKED / run.plan.world.n_ships)]]
    for batch in filter(None, run.workers.work(again, False)):
        row = saved.seeds.index(batch.seeds[0])
        for name in batch.found.keys() & saved.found.keys():
            new, old, by_seed = batch.found[name], saved.found[name], name.endswith((".metrics", ".delays"))
            if new.shape[1:] != old.shape[1:] or (by_seed and not np.array_equal(new[0], old[row], True)):
                return False
    return True


def pack(batches: Iterable[Batch]) -> Unfinished:
    """Outlines for JSON, in which a text is the name of an array."""
    arrays: Arrays = {}

    def outline(value: Any) -> Any:
        if (kind := type(value).__name__) in _RECORDS:
            parts = vars(value) if dataclasses.is_dataclass(value) else value._asdict()
            return {"record": kind} | {name: outline(part) for name, part in parts.items()}
        if isinstance(value, dict):
            return {"pairs": [[key, outline(part)] for key, part in value.items()]}
        if value is None or isinstance(value, int | tuple):
            return list(map(outline, value)) if isinstance(value, tuple) else value
        arrays[name := f"batch.{len(arrays)}"] = np.asarray(value)
        return name

    return Unfinished(source_fingerprint(), list(map(outline, batches)), arrays)


def unpack(unfinished: Unfinished) -> list[Batch]:
    """Only the code that packed them can: finished seeds alone outlive a change to it."""

    def value(outline: Any) -> Any:
        match outline:
            case {"record": kind, **parts}:
                return _RECORDS[kind](**{str(name): value(part) for name, part in parts.items()})
            case {"pairs": pairs}:
                return {key: value(part) for key, part in pairs}
            case list():
                return tuple(map(value, outline))
        return unfinished.arrays[outline] if isinstance(outline, str) else outline

    return list(map(value, unfinished.outlines)) if unfinished.layout == source_fingerprint() else []
