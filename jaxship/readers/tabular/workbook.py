"""Excel workbooks."""

import contextlib
import itertools
import zipfile
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from jaxship.errors import InputError, fold
from jaxship.readers.tabular.header import JUDGED_ROWS, Cells, Wanted, listing
from jaxship.readers.tabular.mixed_cells import as_text
from jaxship.readers.tabular.options import HEADER_ROWS, MAX_SHEET_ROWS, check_growth


def read_workbook(name: str, file: IO[bytes], packed: int, wanted: Wanted, sheet_name: str | None) -> Cells:
    """`packed` is the size of the file."""
    import openpyxl

    with _as_damage():
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    sheets = [s for s in book.worksheets if sheet_name is None or fold(s.title) == fold(sheet_name)]
    if not sheets:
        raise InputError(f"{name} has no sheet {sheet_name!r}. Its sheets are {listing(book.sheetnames)}.")
    headers = []
    for sheet in sheets:
        sheet.reset_dimensions()  # Some programs record a wrong size, which would cut the table short.
        headers.append(wanted.header_row(list(itertools.islice(_rows(name, sheet, packed), HEADER_ROWS))))
    (score, filled), at = best = max(headers, key=lambda header: header[0])
    rivals = [sheet.title for sheet, (merit, _) in zip(sheets, headers, strict=True) if merit[0] == score]
    if not filled:
        raise InputError(f"{name} is empty. It needs a header row and data below it.")
    if score > 0 and len(rivals) > 1:
        raise InputError(f"{name} has several sheets that fit: {listing(rivals)}. Choose one with --sheet.")
    sheet = sheets[headers.index(best)]
    first_rows = list(itertools.islice(_rows(name, sheet, packed), at + JUDGED_ROWS))
    header, at = wanted.header(name, first_rows, at)
    positions, notes = wanted.positions(name, header, lambda: first_rows[at + 1 :])
    places = sorted(set(positions.values()))
    rows = itertools.islice(_rows(name, sheet, packed, max(places, default=0) + 1), at + 1, None)
    body = [[row[place] if place < len(row) else None for place in places] for row in rows]
    columns = {place: as_text(row[i] for row in body) for i, place in enumerate(places)}
    notes += [f"{name}: read the sheet {sheet.title!r}."] if len(sheets) > 1 else []
    return Cells(header, positions, columns, np.arange(len(body), dtype=np.int32) + at + 2, notes=notes)


def _rows(name: str, sheet: Any, packed: int, columns: int | None = None) -> Iterator[tuple[Any, ...]]:
    """Within the limits. A row's number implies empty rows above it, and many cells can share a text."""
    size = 0
    for number, row in enumerate(_values(sheet, columns), 1):
        if number > MAX_SHEET_ROWS:
            raise InputError(
                f"{name} has a row beyond number {MAX_SHEET_ROWS:,}, the limit for a sheet. Save it as CSV."
            )
        size += len(row) + sum(len(cell) for cell in row if isinstance(cell, str))
        check_growth(name, size, packed)
        yield row


def _values(sheet: Any, columns: int | None) -> Iterator[tuple[Any, ...]]:
    with _as_damage():
        yield from sheet.iter_rows(max_col=columns, values_only=True)


@contextlib.contextmanager
def _as_damage() -> Iterator[None]:
    try:
        yield
    except (LookupError, ValueError, TypeError, OverflowError) as error:
        raise zipfile.BadZipFile(error) from error
