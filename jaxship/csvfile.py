"""CSV files that a spreadsheet opens without running any of their text."""

import os
from pathlib import Path

import pandas as pd

from jaxship.storage import atomic_path

_FORMULA_STARTS = ("=", "+", "-", "@")


def _safe(cell: object) -> object:
    if isinstance(cell, str) and (cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r"))):
        return "'" + cell
    return cell


def safe_text(frame: pd.DataFrame) -> pd.DataFrame:
    """A copy with an apostrophe before any text or heading that starts like a formula. Numbers stay."""
    safe = frame.copy()
    for position, (_, column) in enumerate(frame.items()):
        if column.dtype.kind == "O" and any(_safe(cell) is not cell for cell in column.unique()):
            safe.isetitem(position, column.astype(object).map(_safe))
    return safe.rename(columns=_safe)


def write_csv(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write `frame` without its index, as UTF-8, whole or not at all."""
    with atomic_path(Path(path)) as scratch:
        safe_text(frame).to_csv(scratch, index=False, encoding="utf-8", lineterminator="\n")
