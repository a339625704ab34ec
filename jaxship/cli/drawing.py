"""Drawing a run's figures in another process, while this one writes its tables and its page."""

import contextlib
import gc
import os
import sys
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from jaxship.machine import start_helper

_DONE = b"drawn"
# A later release may take the name of Dask in `sys.modules` to mean that it is loaded.
_LAST_EAGER_XARRAY = 2026, 9
_OBJECTS_PER_COLLECTION = 500_000
# On two cores the command then keeps one, as it has the most to do, and all three processes end together.
_HALF_PRIORITY = 3


class Draughtsman:
    """It loads its libraries at once, on the core that is idle while the command loads its own."""

    def __init__(self) -> None:
        self._helper, self._ordered = start_helper(__name__), False

    def draw(self, folder: Path) -> None:
        """From the folder's `results.npz`."""
        if self._helper and self._helper.stdin:
            with contextlib.suppress(OSError), self._helper.stdin as orders:
                orders.write(os.fsencode(folder.absolute()))
            self._ordered = True

    def has_drawn(self) -> bool:
        """Waits for it."""
        answers = self._helper.stdout if self._helper and self._ordered else None
        return answers is not None and answers.read(len(_DONE)) == _DONE

    def close(self) -> None:
        if self._helper:
            with contextlib.suppress(OSError), self._helper:
                self._helper.kill()


@contextlib.contextmanager
def lean_imports() -> Iterator[None]:
    """For a command that keeps every core busy, and has yet to import its libraries.

    NumPy's threads for linear algebra would only spin. And where Dask is installed, xarray would spend a
    third of a second on importing it. It must not be hidden from an xarray that has seen it already.
    Imports make many objects and no garbage, so the collector runs less often.
    """
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    if "numpy" not in sys.modules:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    eager = tuple(map(int, metadata.version("xarray").split(".")[:2])) <= _LAST_EAGER_XARRAY
    if hidden := eager and not {"dask", "xarray"} & sys.modules.keys():
        sys.modules["dask"] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        # This makes them all old. Otherwise the very next object would set off a walk through them.
        gc.freeze()
        gc.unfreeze()
        gc.set_threshold(*usual)
        if hidden:
            del sys.modules["dask"]


@lean_imports()
def assist() -> None:
    from jaxship.report import figure_files
    from jaxship.saving.results_folder import read_results

    figure_files.warm_up()
    if not (order := sys.stdin.buffer.read()):
        return
    results = read_results(folder := Path(os.fsdecode(order)), just_written=True)
    if sys.platform != "linux":
        figure_files.write_figures(results, folder)
    else:  # a copy of this process, which has no threads, draws half
        os.nice(_HALF_PRIORITY)
        copy = os.fork()
        figure_files.write_figures(results, folder, lambda name: (name in figure_files.HALF) == (copy == 0))
        if copy == 0 or os.waitpid(copy, 0)[1]:
            return
    os.write(sys.stdout.fileno(), _DONE)
