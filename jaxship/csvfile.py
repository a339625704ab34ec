"""CSV files that a spreadsheet opens without running any of their text."""

import contextlib
import csv
import os
import re
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from jaxship.storage import atomic_path

# Where the list separator is a semicolon, Excel splits at it, and does not see quotes that follow a comma.
# A cell can then also start after a semicolon or a line break. The pages are given this pattern too.
FORMULA = re.compile(r"""^(?=\s*[=+\-@]|[\t\r])|[;\t\r\n](?=[ "]*[=+\-@])""")
_MANY_ROWS, _TEXT = 1000, pa.large_string()


def _safe(cell: object) -> object:
    return FORMULA.sub(r"\g<0>'", cell) if isinstance(cell, str) else cell


def save_csv(frame: pd.DataFrame, path: Path | IO[bytes]) -> None:
    """With an apostrophe wherever text or a heading could start a formula. Numbers stay."""
    safe, changed = frame.rename(columns=_safe), [str(name) for name in frame if _safe(name) != name]
    for position, (_, column) in enumerate(frame.items()):
        texts = column.unique() if column.dtype.kind == "O" else ()
        if found := [cell for cell in texts if isinstance(cell, str) and FORMULA.search(cell)]:
            safe.isetitem(position, column.astype(object).map(_safe))
            changed += found
    quoting = csv.QUOTE_NONNUMERIC if re.search("[;\t\r]", "".join(changed)) else csv.QUOTE_MINIMAL
    if quoting == csv.QUOTE_MINIMAL and len(frame) >= _MANY_ROWS and (rows := _plain_rows(safe)) is not None:
        with path.open("wb") if isinstance(path, Path) else contextlib.nullcontext(path) as file:
            file.write(safe.head(0).to_csv(index=False, lineterminator="\n").encode())
            file.write(rows)
    else:
        safe.to_csv(path, index=False, encoding="utf-8", lineterminator="\n", quoting=quoting)


def _plain_rows(frame: pd.DataFrame) -> pa.Buffer | None:
    """The bytes that pandas would write, in about half the time. None unless all are numbers or texts."""
    columns = [_cells(column) for _, column in frame.items()]
    if len(columns) < 2 or any(column is None for column in columns):
        return None
    lines = _joined(",", *columns[:-1], _joined("\n", columns[-1], pa.scalar("", _TEXT)))
    _, starts, text = lines.buffers()  # Arrow keeps texts end to end
    return text[: np.frombuffer(starts, np.int64)[len(lines)]]


def _joined(between: str, *columns: pa.Array | pa.Scalar) -> pa.Array:
    return pc.binary_join_element_wise(*columns, pa.scalar(between, _TEXT), null_handling="replace")


def _cells(column: pd.Series) -> pa.Array | None:
    if column.dtype == np.int64 or column.dtype == np.int32:
        return pa.array(column.to_numpy()).cast(_TEXT)
    if column.dtype == np.float64:
        codes, bits = pd.factorize(column.to_numpy().view(np.int64))  # rounded figures repeat
        values = bits.view(float)
        cells = pa.array(values, from_pandas=True).cast(_TEXT)
        whole = pc.binary_join_element_wise(cells, pa.scalar("0", _TEXT), pa.scalar(".", _TEXT))
        # The two libraries turn to exponents at different sizes.
        odd = (np.abs(values) >= 1e9) | ((np.abs(values) < 1e-4) & (values != 0))
        cells = pc.if_else(values == np.floor(values), whole, cells)
        cells = pc.replace_with_mask(cells, pa.array(odd), pa.array(map(repr, values[odd].tolist()), _TEXT))
        return cells.take(codes)
    if column.dtype.kind != "O":
        return None
    codes, texts = pd.factorize(column)
    if not all(isinstance(text, str) and "\r" not in text for text in texts):  # Pythons differ on that one
        return None
    quoted = ['"' + text.replace('"', '""') + '"' if re.search('[,"\n]', text) else text for text in texts]
    return pa.array([*quoted, ""], _TEXT).take(codes % (len(quoted) + 1))


def write_csv(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write `frame` without its index, as UTF-8, whole or not at all."""
    with atomic_path(Path(path)) as scratch:
        save_csv(frame, scratch)
