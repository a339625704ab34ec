"""When a run saves its work."""

import contextlib

from jaxship.errors import InputError
from jaxship.runner import snapshots
from jaxship.runner.batch import Batch
from jaxship.runner.finished_seeds import FinishedSeeds
from jaxship.runner.pace import Pace
from jaxship.saving.run_store import RunStore

CHECKPOINT_SECONDS = 60.0
"""The least time between checkpoints, and between writes of the results."""


class Autosave:
    """Copies the finished seeds, and the batches under way, into the store."""

    def __init__(self, store: RunStore, finished: FinishedSeeds) -> None:
        self._store, self._finished = store, finished
        self._results_pace, self._checkpoint_pace = Pace(CHECKPOINT_SECONDS), Pace(CHECKPOINT_SECONDS)

    def keep_up(self, under_way: list[Batch]) -> None:
        """Write whatever is due."""
        if self._results_are_behind() and self._results_pace.due:
            with self._results_pace.timing():
                self.write_results()
        if (under_way or self._finished.seeds) and self._checkpoint_pace.due:
            with self._checkpoint_pace.timing():
                self.write_checkpoint(under_way)

    def rescue(self, under_way: list[Batch]) -> int | None:
        """Save after an error or Ctrl-C. Returns how many finished seeds are safe, or None if it did not try.

        One folder may have room when the other has none.
        """
        finished = self._finished
        if not self._store.keeps_checkpoints or not finished.whole or not (under_way or finished.seeds):
            return None
        in_checkpoint = 0
        with contextlib.suppress(InputError):
            self.write_checkpoint(under_way)
            in_checkpoint = len(finished.seeds)
        with contextlib.suppress(InputError):
            if self._results_are_behind():
                self.write_results()
        return max(in_checkpoint, self._store.seeds_in_results)

    def write_results(self) -> None:
        if self._store.keeps_results:
            self._store.write_results(self._finished.results())

    def write_checkpoint(self, under_way: list[Batch]) -> None:
        if self._store.keeps_checkpoints:
            results = self._finished.results()
            self._store.write_checkpoint(results.seeds, results.arrays, snapshots.pack(under_way))

    def _results_are_behind(self) -> bool:
        return len(self._finished.seeds) > self._store.seeds_in_results
