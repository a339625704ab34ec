"""Columns of Python's objects, as workbooks and DataFrames hold them."""

from collections.abc import Iterable
from typing import Any

import pyarrow as pa

from jaxship.readers.tabular.header import Column


def as_text(cells: Iterable[Any]) -> Column:
    """Cells of mixed types. Dates become ISO text."""

    def spell(cell: Any) -> str:
        if isinstance(cell, float) and cell.is_integer():
            return str(int(cell))
        if isinstance(cell, float) and len(str(cell).partition(".")[2]) == 3:
            return f"{cell}0"  # Three decimals could pass for a group of thousands.
        return "" if cell is None else str(cell)

    return pa.chunked_array([pa.array(map(spell, cells), pa.string())])
