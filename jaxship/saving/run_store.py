"""What one run keeps on disk: its results folder, and its folder of checkpoints."""

import contextlib
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from jaxship.analysis import Measurements
from jaxship.errors import InputError
from jaxship.saving.checkpoints import (
    DamagedCheckpoint,
    checkpoints_in,
    load_checkpoint,
    remove_checkpoints,
    save_checkpoint,
)
from jaxship.saving.locks import LOCK
from jaxship.saving.manifest import MANIFEST, Meta, claimed, difference, held_by_another
from jaxship.saving.results_folder import ARCHIVE, read_results, write_results
from jaxship.storage import Arrays, fingerprint


@dataclass(frozen=True)
class Unfinished:
    """Batches under way, in a form that means something only to the runner."""

    layout: str = ""
    """Names the code that can read them."""
    outlines: list[dict[str, Any]] = field(default_factory=list)
    arrays: Arrays = field(default_factory=dict)


class Saved(NamedTuple):
    """How far an earlier attempt at the run came."""

    folder: Path | None
    seeds: list[int]
    found: Arrays
    """What those finished seeds gave."""
    unfinished: Unfinished
    refusal: InputError | None = None
    """If its world is only like this run's: what to raise, should the two give other results."""


def checkpoint_folder(root: Path | None, out: Path | None) -> Path | None:
    """One for each results folder. Its name survives moving both together."""
    if out is None:
        return root and root / "run"
    root, out = root or Path("checkpoints"), out.resolve()
    way = os.path.relpath(out, root.resolve()) if out.drive == root.resolve().drive else str(out)
    return root / f"{out.name[:100]}-{fingerprint(way)[:8]}"


class RunStore:
    """The two folders of the run that `meta` describes. Either may be None."""

    def __init__(
        self, meta: Meta, out: Path | None, checkpoints: Path | None, note: Callable[[str], None]
    ) -> None:
        self._meta, self._out, self._note = meta, out, note
        self._warned: list[str] = []
        self._folder = checkpoint_folder(checkpoints, out)
        self.keeps_results, self.keeps_checkpoints = out is not None, self._folder is not None
        self.seeds_in_results = 0

    @contextlib.contextmanager
    def holding(self) -> Iterator[None]:
        """Claim both folders. If the block ends well, the run is finished and its checkpoints go."""
        with contextlib.ExitStack() as stack:
            if self._out is not None:
                stack.enter_context(self._claimed(self._out, "results"))
            if self._folder is None:
                yield
                return
            made_root = not os.path.exists(self._folder.parent)
            with self._claimed(self._folder, "checkpoints"):
                try:
                    yield
                    remove_checkpoints(self._folder, keep=[])
                finally:
                    if not any(self._folder.glob("step-*")):
                        self._tidy(self._folder, made_root)

    @contextlib.contextmanager
    def _claimed(self, folder: Path, what: str) -> Iterator[None]:
        with claimed(folder, self._meta, what, trusting=True) as alone:
            if not alone and folder == (self._out or self._folder):
                self._note(f"{folder} is on a file system without locks. Start no other run in it meanwhile.")
            yield

    @staticmethod
    def _tidy(folder: Path, with_root: bool) -> None:
        with contextlib.suppress(OSError):
            for name in (MANIFEST, LOCK):
                (folder / name).unlink(missing_ok=True)
            folder.rmdir()
            if with_root:
                folder.parent.rmdir()

    def load(self) -> Saved:
        """The finished seeds of whichever folder has come further, and the batches under way."""
        saved = self._latest_checkpoint()
        if self._out is None or not (self._out / ARCHIVE).exists():
            return saved
        try:
            results = read_results(self._out)
        except InputError:
            self._note(f"{self._out / ARCHIVE} is damaged, and will be made again.")
            return saved
        refusal = self._check(results.meta, self._out / ARCHIVE, "results")
        if len(results.seeds) <= len(saved.seeds):
            return saved
        self.seeds_in_results = len(results.seeds)
        return Saved(self._out, results.seeds, results.arrays, saved.unfinished, refusal)

    def _latest_checkpoint(self) -> Saved:
        paths = [] if self._folder is None else checkpoints_in(self._folder)
        for number, path in enumerate(paths):
            try:
                meta, arrays = load_checkpoint(path)
            except DamagedCheckpoint:
                self._note(f"{path} is damaged. Going back to what was saved before it.")
                continue
            refusal = self._check(meta["run"], path, "checkpoints")
            remove_checkpoints(path.parent, keep=paths[number:])
            found = {name: arrays.pop(name) for name in meta["found"]}
            unfinished = Unfinished(meta["layout"], meta["batches"], arrays)
            return Saved(self._folder, meta["seeds"], found, Unfinished() if refusal else unfinished, refusal)
        return Saved(self._folder, [], {}, Unfinished())

    def _check(self, theirs: Meta, path: Path, what: str) -> InputError | None:
        """Returns `Saved.refusal`."""
        if other := difference(theirs, self._meta, trusting=True):
            raise InputError(f"{path} belongs to {other}. Move it away, or choose another --out.")
        other = difference(theirs, self._meta)
        return held_by_another(path.parent, what, other) if other else None

    def write_results(self, results: Measurements, archived: Callable[[], None]) -> None:
        assert self._out is not None
        notes = write_results(results, self._out, archived)
        for note in notes:
            if note not in self._warned:
                self._note(note)
        self._warned = notes
        self.seeds_in_results = len(results.seeds)

    def write_checkpoint(self, seeds: list[int], found: Arrays, unfinished: Unfinished) -> None:
        assert self._folder is not None
        meta = {
            "run": self._meta,
            "seeds": seeds,
            "found": list(found),
            "layout": unfinished.layout,
            "batches": unfinished.outlines,
        }
        save_checkpoint(self._folder, meta, found | unfinished.arrays)
