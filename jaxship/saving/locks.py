"""Holding a folder for one process."""

import contextlib
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import filelock

LOCK = ".lock"


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[bool]:
    """Raises `filelock.Timeout` if it is taken. Yields False, and holds nothing, where there are no locks."""
    if not _has_locks(folder):
        yield False
        return
    with filelock.FileLock(folder / LOCK, timeout=0):
        yield True


def _has_locks(folder: Path) -> bool:
    """Many clusters' shared disks have none, so try a file that nobody else can hold.

    On those, filelock's releases variously report a rival, raise, or leave a marker that outlives a kill.
    """
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.NamedTemporaryFile(dir=folder, prefix=LOCK) as probe:
        try:
            fcntl.flock(probe.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True
