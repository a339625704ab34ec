"""The per-user cache. Its folder may hold other people's files, and those are never touched."""

import contextlib
import math
import os
import time
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import platformdirs

from jaxship.errors import InputError
from jaxship.storage.archives import Arrays, load_archive, map_archive, save_archive
from jaxship.storage.files import SCRATCH_GLOB
from jaxship.storage.hashing import FINGERPRINT_GLOB

CACHE_LIMIT_BYTES = 4 << 30
LIMIT_VARIABLE = "JAXSHIP_CACHE_GB"

PROGRAM = "program"
"""The kind of both engines' compiled programs."""
LEFT_OVER = "left over"
"""The kind of files whose writer was killed."""

_LONGEST_WRITE_SECONDS = 3600
_SOUND = 946_684_800
"""The time of last change that a file is given once it is known to be sound. Any write replaces it."""


class CacheEntry(NamedTuple):
    used: float
    """When it was last read or written, as far as the file system tells."""
    size: int
    kind: str
    path: Path


def cache_dir() -> Path:
    return Path(os.environ.get("JAXSHIP_CACHE") or platformdirs.user_cache_dir("jaxship"))


def cache_limit() -> int:
    """In bytes."""
    if not (given := os.environ.get(LIMIT_VARIABLE, "").strip()):
        return CACHE_LIMIT_BYTES
    with contextlib.suppress(ValueError):
        if 0 <= (limit := float(given) * 2**30) < math.inf:
            return int(limit)
    raise InputError(f"{LIMIT_VARIABLE} is a number of gigabytes, such as 4 or 0.5, not {given!r}.")


def has_room(size: int) -> bool:
    """Whether the cache may hold so many bytes, and can be written."""
    with contextlib.suppress(OSError):
        cache_dir().mkdir(parents=True, exist_ok=True)
    return size < cache_limit() and os.access(cache_dir(), os.W_OK)


def cached(name: str, key: str, build: Callable[[], Arrays], mapped: bool = False) -> Arrays:
    """`build()`, kept in the cache. `key` is a fingerprint of all that the arrays depend on.

    Of `mapped` arrays only the parts that are used take time and memory.
    """
    if arrays := recall(name, key, mapped):
        return arrays
    keep(name, key, arrays := build())
    return (mapped and _mapped(name, key)) or arrays


def _mapped(name: str, key: str) -> Arrays | None:
    """Checksums would take as long as reading, so a file is mapped only if it is as it was last checked."""
    with contextlib.suppress(OSError, ValueError, KeyError, zipfile.BadZipFile):
        if (path := _path(name, key)).stat().st_mtime == _SOUND:
            meta, arrays = map_archive(path)
            if meta == _label(name, key):
                _mark_used(path)
                return arrays
    return None


def _mark_used(path: Path) -> None:
    with contextlib.suppress(OSError):
        os.utime(path, (time.time(), _SOUND))


def recall(name: str, key: str, mapped: bool = False) -> Arrays | None:
    if mapped and (arrays := _mapped(name, key)):
        return arrays
    with contextlib.suppress(InputError):
        meta, arrays = load_archive(path := _path(name, key), "cache", 1)
        if meta == _label(name, key):
            _mark_used(path)
            return arrays
    return None


def keep(name: str, key: str, arrays: Arrays) -> bool:
    """A cache that cannot be written costs time, not the run. Returns whether it holds them now."""
    if sum(part.nbytes for part in arrays.values()) < cache_limit():
        with contextlib.suppress(InputError):
            save_archive(_path(name, key), "cache", 1, _label(name, key), arrays, compress=False)
            _mark_used(_path(name, key))
    trim_cache()
    return os.path.isfile(_path(name, key))


def forget(name: str, key: str) -> None:
    with contextlib.suppress(OSError):
        _path(name, key).unlink()


def _label(name: str, key: str) -> dict[str, str]:
    """An entry says what it is, so that a file under another's name is not taken for it."""
    return {"name": name, "key": key}


def _path(name: str, key: str) -> Path:
    return cache_dir() / f"{name}-{key}.npz"


def cache_entries() -> list[CacheEntry]:
    """The most recently used first."""
    entries, archives = [], f"-{FINGERPRINT_GLOB}.npz"
    for kind, pattern in (
        ("", f"[!.]*{archives}"),
        ("compiled", "compiled/*-cache"),  # as earlier releases kept their programs
        (LEFT_OVER, SCRATCH_GLOB + archives),
    ):
        with contextlib.suppress(OSError):
            for path in cache_dir().glob(pattern):
                with contextlib.suppress(OSError):  # another process may drop it first
                    stat = path.stat()
                    if kind != LEFT_OVER or time.time() - stat.st_mtime > _LONGEST_WRITE_SECONDS:
                        used = max(stat.st_atime, stat.st_mtime)
                        entries.append(
                            CacheEntry(used, stat.st_size, kind or path.name.rpartition("-")[0], path)
                        )
    return sorted(entries, reverse=True)


def trim_cache(limit: int | None = None) -> None:
    """Drop the least recently used entries beyond the limit."""
    room = cache_limit() if limit is None else limit
    for entry in cache_entries():
        room -= entry.size * (entry.kind != LEFT_OVER)
        if room <= 0 or entry.kind == LEFT_OVER:
            with contextlib.suppress(OSError):
                entry.path.unlink()
