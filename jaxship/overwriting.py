"""Output folders in which only jaxship's own earlier files are ever replaced."""

import contextlib
from collections.abc import Sequence
from pathlib import Path

from jaxship.errors import InputError
from jaxship.storage import read_json

MANIFEST_VERSION = 1


def check_folder(folder: Path, kind: str, names: Sequence[str]) -> None:
    """Refuse a folder that holds any of `names`, unless its manifest `<kind>.json` marks them as ours."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder. Choose another --out.")
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        manifest = read_json(folder / f"{kind}.json")
        if manifest["kind"] == kind and manifest["jaxship"]:
            return
    for name in (*names, f"{kind}.json"):
        if (folder / name).exists():
            raise InputError(
                f"{folder / name} exists, and `jaxship {kind}` did not write it. Choose another --out."
            )
