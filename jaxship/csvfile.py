"""CSV files that a spreadsheet opens without running any of their text."""

import csv
import os
import re
from pathlib import Path
from typing import IO

import pandas as pd

from jaxship.storage import atomic_path

# Where the list separator is a semicolon, Excel splits at it, and does not see quotes that follow a comma.
# A cell can then also start after a semicolon or a line break. `page/csv.js` has the same rule.
_FORMULA = re.compile(r"""^(?=\s*[=+\-@]|[\t\r])|[;\t\r\n](?=[ "]*[=+\-@])""")


def _safe(cell: object) -> object:
    return _FORMULA.sub(r"\g<0>'", cell) if isinstance(cell, str) else cell


def save_csv(frame: pd.DataFrame, path: Path | IO[bytes]) -> None:
    """With an apostrophe wherever text or a heading could start a formula. Numbers stay."""
    safe, changed = frame.rename(columns=_safe), [str(name) for name in frame if _safe(name) != name]
    for position, (_, column) in enumerate(frame.items()):
        texts = column.unique() if column.dtype.kind == "O" else ()
        if found := [cell for cell in texts if isinstance(cell, str) and _FORMULA.search(cell)]:
            safe.isetitem(position, column.astype(object).map(_safe))
            changed += found
    quoting = csv.QUOTE_NONNUMERIC if re.search("[;\t\r]", "".join(changed)) else csv.QUOTE_MINIMAL
    safe.to_csv(path, index=False, encoding="utf-8", lineterminator="\n", quoting=quoting)


def write_csv(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write `frame` without its index, as UTF-8, whole or not at all."""
    with atomic_path(Path(path)) as scratch:
        save_csv(frame, scratch)
