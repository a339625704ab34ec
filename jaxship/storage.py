"""Atomic files, archives of plain arrays, and the per-user cache."""

import contextlib
import hashlib
import io
import json
import os
import re
import uuid
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from jaxship.errors import InputError

Arrays = dict[str, np.ndarray]

CACHE_LIMIT_BYTES = 4 << 30

# What numpy and zipfile raise on a file that is cut short, altered or something else altogether.
_DAMAGE = (ValueError, KeyError, TypeError, EOFError, OSError, RuntimeError, zipfile.BadZipFile, zlib.error)


class NewerFormat(InputError):
    """A sound file from a later release, which must not be taken for a damaged one."""


@contextlib.contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only if the block ends well."""
    scratch = path.with_name(f".{uuid.uuid4().hex[:8]}.part.{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Free some space or choose another place."
        ) from error
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def save_archive(
    path: Path, kind: str, version: int, meta: Mapping[str, Any], arrays: Arrays, compress: bool = True
) -> None:
    """Write arrays and JSON-able `meta` as one `.npz` file that states its kind and format version."""
    header = json.dumps({"kind": kind, "version": version, "meta": meta, "arrays": list(arrays)}).encode()
    members: dict[str, Any] = {"_header": np.frombuffer(header, np.uint8), **arrays}
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        (np.savez_compressed if compress else np.savez)(file, **members)


def load_archive(path: Path, kind: str, version: int) -> tuple[dict[str, Any], Arrays]:
    """Read what `save_archive` wrote. Zip's checksums catch damage, and nothing is ever unpickled."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read the {kind} {path}: {error.strerror}. Check the path.") from error
    try:
        with file, zipfile.ZipFile(file) as archive:
            header = json.loads(_member(archive, "_header").tobytes())
            if header["kind"] != kind:
                raise KeyError(kind)
            newer = header["version"] > version
            # By the header's list, as zip's own has no checksum.
            arrays = {} if newer else {name: _member(archive, name) for name in header["arrays"]}
    except _DAMAGE as error:
        raise InputError(f"{path} is not a jaxship {kind} file, or it is damaged. Make it again.") from error
    if newer:
        raise NewerFormat(
            f"{path} has {kind} format {header['version']}; this release reads up to {version}. "
            "Upgrade jaxship."
        )
    return header["meta"], arrays


def _member(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    """Read to its end first: only there does zip check it, and numpy would trust a damaged shape."""
    return np.lib.format.read_array(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)


def fingerprint(*parts: Any) -> str:
    """A short hash of arrays and JSON-able values."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update(f"{part.dtype.str}{part.shape}".encode())
            digest.update(np.ascontiguousarray(part).reshape(-1).view(np.uint8).data)
        else:
            digest.update(json.dumps(part, sort_keys=True).encode())
    return digest.hexdigest()[:20]


def compact_json(figures: Mapping[str, Any]) -> str:
    """With each list on one line."""
    return re.sub(r"\[[^]]*]", lambda found: json.dumps(json.loads(found[0])), json.dumps(figures, indent=1))


def cache_dir() -> Path:
    return Path(os.environ.get("JAXSHIP_CACHE") or platformdirs.user_cache_dir("jaxship"))


def cached(name: str, key: str, build: Callable[[], Arrays]) -> Arrays:
    """`build()`, kept in the user's cache. `key` must cover all that the arrays depend on."""
    path = cache_dir() / f"{name}-{key}.npz"
    with contextlib.suppress(InputError):
        meta, arrays = load_archive(path, "cache", 1)
        if meta.get("key") == key:
            with contextlib.suppress(OSError):
                path.touch()
            return arrays
    arrays = build()
    # A cache that cannot be written costs time, not the run.
    with contextlib.suppress(InputError, OSError):
        save_archive(path, "cache", 1, {"key": key}, arrays, compress=False)
        _evict(path.parent)
    return arrays


def _evict(folder: Path) -> None:
    """Drop the least recently used entries beyond the size limit."""
    total = 0
    entries = folder.glob("*-" + "[0-9a-f]" * 20 + ".npz")
    for entry in sorted(entries, key=lambda entry: -entry.stat().st_mtime):
        total += entry.stat().st_size
        if total > CACHE_LIMIT_BYTES:
            entry.unlink()
