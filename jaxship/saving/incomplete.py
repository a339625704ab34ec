"""A results folder is whole, or a file in it says that it is not."""

import contextlib
from pathlib import Path
from typing import Literal

from jaxship.errors import InputError
from jaxship.storage.files import write_advice

Part = Literal["tables", "report"]

_WORDS = {
    "tables": "The CSV files are being written, or that failed. Some may be from an earlier run with fewer "
    "replicates. Run the same command again.\n",
    "report": "report.html, figures/ and ports.geojson may be missing, or older than results.npz. Run "
    "`jaxship report` on this folder.\n",
}


def mark_incomplete(folder: Path, part: Part) -> None:
    """Before any of its files is replaced. On a full disk the file may stay empty, so its name tells too."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _path(folder, part).touch()
    except OSError as error:
        raise InputError(f"Cannot write in {folder}: {write_advice(error, 'place')}.") from error
    with contextlib.suppress(OSError):
        _path(folder, part).write_text(_WORDS[part], encoding="utf-8")


def mark_complete(folder: Path, part: Part) -> None:
    _path(folder, part).unlink(missing_ok=True)


def _path(folder: Path, part: Part) -> Path:
    return folder / f"INCOMPLETE-{part}.txt"
