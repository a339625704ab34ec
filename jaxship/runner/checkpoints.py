"""Numbered checkpoints in one folder. This is the only module that knows orbax."""

import contextlib
import errno
import json
import logging
import os
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from jaxship.errors import InputError
from jaxship.storage import Arrays

FORMAT_VERSION = 1
KEPT = 2


class DamagedCheckpoint(Exception):
    pass


def checkpoints_in(folder: Path) -> list[Path]:
    """The newest first."""
    return sorted(folder.glob("step-" + "[0-9]" * 8), reverse=True)


def save_checkpoint(folder: Path, meta: dict[str, Any], arrays: Arrays) -> None:
    """Orbax writes under another name and renames, so a checkpoint is whole or absent."""
    earlier = checkpoints_in(folder)
    path = folder / f"step-{int(earlier[0].name[-8:]) + 1 if earlier else 1:08d}"
    # Orbax takes no empty array, and does not notice every changed byte: the header covers both.
    contents = {name: [part.dtype.str, part.shape, _checksum(part)] for name, part in arrays.items()}
    header = json.dumps({"version": FORMAT_VERSION, "meta": meta, "arrays": contents}).encode()
    tree = {f"a{number}": part for number, part in enumerate(arrays.values()) if part.size}
    tree["header"] = np.frombuffer(zlib.compress(header), np.uint8)
    try:
        _check_room(folder, sum(part.nbytes for part in tree.values()))
        with _checkpointer() as checkpointer:
            checkpointer.save(path.resolve(), tree)
    except (OSError, ValueError) as error:
        remove_checkpoints(folder, keep=earlier)
        reason = getattr(error, "strerror", None) or str(error).split(" [")[0]
        raise InputError(
            f"Cannot write a checkpoint in {folder}: {reason}. Free some space or choose another "
            "--checkpoints, then run the same command again."
        ) from error
    remove_checkpoints(folder, keep=[path, *earlier][:KEPT])


def load_checkpoint(path: Path) -> tuple[dict[str, Any], Arrays]:
    try:
        with _checkpointer() as checkpointer:
            tree = checkpointer.restore(path.resolve())
        header = json.loads(zlib.decompress(tree["header"].tobytes()))
        newer, arrays = header["version"] > FORMAT_VERSION, {}
        for number, (name, (dtype, shape, checksum)) in enumerate({} if newer else header["arrays"].items()):
            arrays[name] = np.asarray(tree[f"a{number}"]) if all(shape) else np.empty(shape, dtype)
            if [arrays[name].dtype.str, list(arrays[name].shape), _checksum(arrays[name])] != [
                dtype,
                shape,
                checksum,
            ]:
                raise ValueError(f"{name} has changed")
    except Exception as error:  # orbax and tensorstore raise many kinds, bare `Exception` among them
        raise DamagedCheckpoint(path) from error
    if newer:
        raise InputError(
            f"{path} has checkpoint format {header['version']}; this release reads up to {FORMAT_VERSION}. "
            "Upgrade jaxship."
        )
    return header["meta"], arrays


def remove_checkpoints(folder: Path, keep: list[Path]) -> None:
    """Half-written ones too."""
    for path in set(folder.glob("step-*")) - set(keep):
        shutil.rmtree(path, ignore_errors=True)


def _check_room(folder: Path, size_bytes: int) -> None:
    """Asked first, because after one of orbax's writes fails the others go on, and print tracebacks."""
    if hasattr(os, "posix_fallocate"):
        with tempfile.TemporaryFile(dir=folder) as trial:
            try:
                os.posix_fallocate(trial.fileno(), 0, size_bytes)
            except OSError as error:
                if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):  # not "unsupported"
                    raise


def _checksum(array: np.ndarray) -> int:
    return zlib.crc32(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)


@contextlib.contextmanager
def _checkpointer() -> Iterator[Any]:
    import orbax.checkpoint as ocp  # slow to import, and short runs never need it

    # It logs advice for training jobs, and a traceback for each failure that we report ourselves.
    log = logging.getLogger("absl")
    disabled, log.disabled = log.disabled, True
    try:
        with ocp.PyTreeCheckpointer() as checkpointer:
            yield checkpointer
    finally:
        log.disabled = disabled
