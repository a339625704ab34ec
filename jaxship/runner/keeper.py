"""What a run keeps on disk, when it writes it, and how it takes it up again."""

import contextlib
import os
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from jaxship.analysis.folder import ARCHIVE, MANIFEST, claimed, difference, load_results, write_results
from jaxship.errors import InputError
from jaxship.runner import snapshots
from jaxship.runner.batch import Batch
from jaxship.runner.checkpoints import (
    DamagedCheckpoint,
    checkpoints_in,
    load_checkpoint,
    remove_checkpoints,
    save_checkpoint,
)
from jaxship.runner.plan import Plan
from jaxship.runner.tally import Tally
from jaxship.storage import fingerprint

CHECKPOINT_SECONDS = 10.0
"""The least time between checkpoints."""

REST = 40.0
"""After a write, this many times its duration passes before the next of its kind: each takes under 2.5%."""


class Pace:
    def __init__(self, least_seconds: float) -> None:
        self._least, self._next = least_seconds, time.monotonic() + least_seconds

    def when_due(self, write: Callable[[], None]) -> None:
        if (began := time.monotonic()) >= self._next:
            write()
            ended = time.monotonic()
            self._next = ended + max(self._least, REST * (ended - began))


def checkpoint_folder(root: Path | None, out: Path | None) -> Path | None:
    """One for each results folder. Its name survives moving both together."""
    if out is None:
        return root and root / "run"
    root, out = root or Path("checkpoints"), out.resolve()
    way = os.path.relpath(out, root.resolve()) if out.drive == root.resolve().drive else str(out)
    return root / f"{out.name[:100]}-{fingerprint(way)[:8]}"


class Keeper:
    """Either folder may be None."""

    def __init__(self, plan: Plan, meta: dict[str, Any], out: Path | None, checkpoints: Path | None) -> None:
        self._plan, self._meta, self._out = plan, meta, out
        self._folder = checkpoint_folder(checkpoints, out)
        self.tally = Tally()
        self._written = 0
        """How many seeds the results folder holds."""
        self._results_pace, self._checkpoint_pace = Pace(0), Pace(CHECKPOINT_SECONDS)

    @contextlib.contextmanager
    def holding(self) -> Iterator[None]:
        """Claim both folders. If the block ends well, the run is finished and its checkpoints go."""
        with contextlib.ExitStack() as stack:
            if self._out is not None:
                stack.enter_context(claimed(self._out, self._meta))
            if self._folder is None:
                yield
                return
            made_root = not os.path.exists(self._folder.parent)
            with claimed(self._folder, self._meta, "checkpoints", "--checkpoints"):
                try:
                    yield
                    remove_checkpoints(self._folder, keep=[])
                finally:
                    if not any(self._folder.glob("step-*")):
                        self._tidy(self._folder, made_root)

    @staticmethod
    def _tidy(folder: Path, with_root: bool) -> None:
        with contextlib.suppress(OSError):
            for name in (MANIFEST, ".lock"):
                (folder / name).unlink(missing_ok=True)
            folder.rmdir()
            if with_root:
                folder.parent.rmdir()

    def resume(self, seeds: int, note: Callable[[str], None]) -> list[Batch]:
        """Fill the tally from whichever folder has come further, and return the batches under way."""
        meta, arrays = self._latest_checkpoint(note)
        done, found = meta["seeds"], {name: arrays[name] for name in meta["found"]}
        place = self._folder
        if self._out is not None and (self._out / ARCHIVE).exists():
            try:
                results = load_results(self._out)
            except InputError:
                note(f"{self._out / ARCHIVE} is damaged, and will be made again.")
            else:
                self._check(results.meta, self._out / ARCHIVE)
                if len(results.seeds) > len(done):
                    done, found, place = results.seeds, results.arrays, self._out
        if max(done, default=0) >= seeds:
            raise InputError(
                f"{place} already holds seeds up to number {max(done)}. Ask for --seeds {max(done) + 1} or "
                "more, or choose another --out."
            )
        self.tally.add(done, found)
        self._written = len(done) if place == self._out else 0
        outlines = meta["batches"] if meta["layout"] == snapshots.layout() else []
        wanted = set(range(seeds)) - set(done)
        batches = [
            snapshots.unpack(outline, arrays) for outline in outlines if wanted >= set(outline["seeds"])
        ]
        if done or batches:
            begun = sum(len(batch.seeds) for batch in batches)
            note(f"Resuming from {place}: {len(done)} of {seeds} seeds are finished, and {begun} under way.")
        return batches

    def _latest_checkpoint(self, note: Callable[[str], None]) -> tuple[dict[str, Any], dict[str, Any]]:
        paths = [] if self._folder is None else checkpoints_in(self._folder)
        for number, path in enumerate(paths):
            try:
                meta, arrays = load_checkpoint(path)
            except DamagedCheckpoint:
                note(f"{path} is damaged. Going back to what was saved before it.")
                continue
            self._check(meta["run"], path)
            remove_checkpoints(path.parent, keep=paths[number:])
            return meta, arrays
        return {"seeds": [], "found": [], "layout": "", "batches": []}, {}

    def _check(self, theirs: dict[str, Any], path: Path) -> None:
        if other := difference(theirs, self._meta):
            raise InputError(f"{path} belongs to {other}. Move it away, or choose another --out.")

    def keep_up(self, under_way: list[Batch]) -> None:
        """Write whatever is due."""
        if len(self.tally.seeds) > self._written:
            self._results_pace.when_due(self.write_results)
        if under_way or self.tally.seeds:
            self._checkpoint_pace.when_due(lambda: self.write_checkpoint(under_way))

    def rescue(self, under_way: list[Batch], note: Callable[[str], None]) -> None:
        """Save after an error or Ctrl-C. One folder may have room when the other has none."""
        if self._folder is None or not self.tally.whole or not (under_way or self.tally.seeds):
            return
        saved = self._written
        with contextlib.suppress(InputError):
            self.write_checkpoint(under_way)
            saved = len(self.tally.seeds)
        with contextlib.suppress(InputError):
            if len(self.tally.seeds) > self._written:
                self.write_results()
        note(f"Stopped. Finished seeds saved: {max(saved, self._written)}. The same command resumes.")

    def write_results(self) -> None:
        if self._out is not None:
            write_results(self.tally.results(self._plan, self._meta), self._out)
            self._written = len(self.tally.seeds)

    def write_checkpoint(self, under_way: list[Batch]) -> None:
        if self._folder is not None:
            arrays = self.tally.arrays()
            meta = {"run": self._meta, "seeds": self.tally.seeds, "found": list(arrays)}
            batches = [snapshots.pack(batch, arrays) for batch in under_way]
            save_checkpoint(self._folder, {**meta, "layout": snapshots.layout(), "batches": batches}, arrays)
