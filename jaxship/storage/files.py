"""Writing a file whole or not at all, and small JSON files."""

import contextlib
import errno
import json
import os
import re
import time
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from jaxship.errors import InputError

SCRATCH_GLOB = ".????????.part.*"

MAX_JSON_BYTES = 16 << 20

RETRY_SECONDS = (0.05, 0.15, 0.3, 0.5)
"""Windows cannot replace a file that is open. A virus scanner or an indexer lets go this soon."""


class FileInUse(InputError):
    """Another program holds the file that was to be replaced."""


@contextlib.contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only if the block ends well."""
    scratch = path.with_name(f".{uuid.uuid4().hex[:8]}.part.{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        _flush(scratch)
        _replace(scratch, path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {write_advice(error, 'place')}.") from error
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def write_advice(error: BaseException | None, place: str) -> str:
    """Why a write failed, and what to do."""
    full = getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    remedy = "Free some space or choose" if full else "Choose"
    return f"{getattr(error, 'strerror', None) or error}. {remedy} another {place}"


def _flush(path: Path) -> None:
    with path.open("rb+") as written:
        try:
            os.fsync(written.fileno())
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP):  # some shared drives cannot
                raise


def _replace(scratch: Path, path: Path) -> None:
    for seconds in (*RETRY_SECONDS, None):
        try:
            scratch.replace(path)
            return
        except OSError as error:
            # A Windows share that is mounted elsewhere answers "busy".
            held = isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY)
            if not held or path.is_dir():
                raise
            if seconds is None:
                raise FileInUse(
                    f"Cannot replace {path}: it is open in another program, or read-only. Close it, then run "
                    "the same command again."
                ) from error
            time.sleep(seconds)


def read_json(path: Path) -> Any:
    """Raises OSError, or ValueError for anything but JSON within the limit."""
    with path.open("rb") as file:
        text = file.read(MAX_JSON_BYTES + 1)
    if len(text) > MAX_JSON_BYTES:
        raise ValueError(f"{path} is too large")
    try:
        return json.loads(text)
    except RecursionError:
        raise ValueError(f"{path} is nested too deeply") from None


def compact_json(figures: Mapping[str, Any]) -> str:
    """With each list on one line."""
    return re.sub(r"\[[^]]*]", lambda found: json.dumps(json.loads(found[0])), json.dumps(figures, indent=1))
