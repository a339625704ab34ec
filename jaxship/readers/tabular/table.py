"""A user's table, with its columns by role."""

import contextlib
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from jaxship.errors import InputError
from jaxship.readers.tabular.cells import (
    SPREADSHEET_ERROR,
    CellError,
    as_text,
    distinct,
    each,
    is_missing,
    tidy_identifier,
    tidy_text,
)
from jaxship.readers.tabular.clocks import with_dates
from jaxship.readers.tabular.dates import daily_order, settle_order
from jaxship.readers.tabular.degrees import degrees, point
from jaxship.readers.tabular.formats import read_file, read_frame
from jaxship.readers.tabular.header import Cells, Column, Judge, Wanted, listing
from jaxship.readers.tabular.non_data import non_data
from jaxship.readers.tabular.numbers import is_number, parse_numbers
from jaxship.readers.tabular.options import ReadOptions
from jaxship.readers.tabular.times import parse_times, short_dates

TableSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read_table(
    source: TableSource,
    roles: Mapping[str, Sequence[str]],
    columns: Mapping[str, str] | None = None,
    options: ReadOptions | None = None,
    what: str = "table",
    judge: Judge | None = None,
) -> "Table":
    """Read the columns of `source` that play one of `roles`.

    `roles` gives each role's usual column names, best first; the role's own name counts too. Case,
    spaces, punctuation and a unit in brackets do not matter. `columns` holds the user's own choices.
    `what` names a DataFrame in messages. `judge` may give roles by other means than those names.
    """
    wanted, options = Wanted(roles, columns or {}, judge or Judge()), options or ReadOptions()
    if isinstance(source, pd.DataFrame):
        return Table(f"The {what}", read_frame(f"The {what}", source, wanted), options)
    return Table(str(source), read_file(Path(source), wanted, options), options)


class Table:
    """`role in table` says whether a column was found. A cell that cannot be read raises `InputError`."""

    def __init__(self, name: str, cells: Cells, options: ReadOptions) -> None:
        self.name = name
        self.header = cells.header
        self.found = {role: cells.header[place] for role, place in cells.positions.items()}
        """Each role's column, as the file spells it."""
        self.notes = list(cells.notes)
        """What was skipped or assumed, for the user to see."""
        self._options, self._sample, self._delimiter = options, cells.sample, cells.delimiter
        self._rows = cells.rows
        self._columns = {
            role: self._plain(role, cells.columns[place]) for role, place in cells.positions.items()
        }
        self._skip_rows_without_data()

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, role: str) -> bool:
        return role in self.found

    def require(self, *roles: str, remedy: str = "Add or rename it.") -> None:
        """Raise unless the table has all these roles, and at least one row."""
        if lacking := [role for role in roles if role not in self]:
            raise InputError(
                f"{self.name} has no column for {', '.join(lacking)}. {remedy} "
                f"Its columns are {listing(self.header)}."
            )
        if not len(self):
            raise InputError(f"{self.name} has a header but no rows. Export it again with its data.")

    def where(self, index: int) -> str:
        """`file, row 12`, to start a message about the row at this index."""
        return f"{self.name}, row {self._rows[index]:,}"

    def text(self, role: str) -> np.ndarray:
        """Trimmed strings; empty where the cell is."""
        return np.asarray(self.labels(role), object)

    def labels(self, role: str) -> pd.Categorical:
        """`text` for long columns. Categories stand in the order in which they first appear."""
        return self._categories(role, tidy_text)

    def identifiers(self, role: str) -> pd.Categorical:
        """`labels`, with whole numbers in one spelling: `9348077.0` is `9348077`."""
        return self._categories(role, tidy_identifier)

    def codes(self, role: str) -> np.ndarray:
        """`text` in capitals, where `NAN` and `NAT` are codes like any other."""
        values, codes = distinct(self._columns[role])
        return np.array([value.strip().upper() for value in values], object)[codes]

    def numbers(self, role: str, optional: bool = False) -> np.ndarray:
        """Floats; NaN for an empty cell or a spreadsheet's error, and with `optional` for any words."""
        column = self._columns[role]
        if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
            numbers = column.to_numpy().astype(float)
            return np.where(np.isfinite(numbers), numbers, np.nan)
        values, codes = distinct(column)
        if optional:
            values = [re.sub(r"(?<=\d) ?m$", "", value.strip()) for value in values]
        odd = np.array(
            [bool(SPREADSHEET_ERROR.fullmatch(v.strip())) or (optional and not is_number(v)) for v in values],
            bool,
        )
        if odd.any():
            self._note_unknown(role, odd[codes], "numbers")
            values = ["" if bad else value for value, bad in zip(values, odd, strict=True)]
        with self._blaming(role):
            return parse_numbers(values, codes, self._options.decimal, self._sample, self._delimiter)

    def degrees(self, role: str, optional: bool = False) -> np.ndarray:
        """`numbers` for latitudes or longitudes, which may have minutes and a hemisphere."""
        column = self._columns[role]
        with contextlib.suppress(pa.ArrowException):
            if pa.types.is_string(column.type):
                column = pc.if_else(pc.equal(column, ""), None, column)
            column[:1000].cast(pa.float64())  # A cast that fails is slow, so try a few first.
            numbers = column.cast(pa.float64()).to_numpy()
            return np.where(np.isfinite(numbers), numbers, np.nan)
        return self._positions(role, degrees, optional)[:, 0]

    def points(self, role: str, optional: bool = False) -> np.ndarray:
        """(rows, 2) lon and lat, from a column that holds both."""
        return self._positions(role, point, optional)

    def times(
        self, role: str, date_role: str | None = None, optional: bool = False, daily: bool = False
    ) -> np.ndarray:
        """`datetime64[s]` in UTC; NaT where the cell is empty.

        If `role` holds times of day alone, their dates come from `date_role`. With `optional`, a minority of
        cells may hold words such as `TBA`, or only zeros, and count as empty. `daily` says that there is a
        row for each day, which may show whether the day or the month comes first.
        """
        column = self._columns[role]
        if date_role:
            column = with_dates(column, self._columns[date_role])

        def order(own: list[str]) -> str | None:
            stated = self._options.dates or settle_order(own)
            if found := stated or settle_order(own + short_dates(self._columns.values())):
                return found
            if found := daily_order(own) if daily else None:
                self.notes.append(f"{self.name}: the dates were read {found}, which gives days in a row.")
            return found

        with self._blaming(role, column):
            try:
                return parse_times(column, order, self._options.timezone)
            except CellError:
                text = as_text(column)
                odd = ~pc.match_substring_regex(text, "[1-9]").to_numpy()
                filled = pc.not_equal(text, "").to_numpy()
                if not optional or not 0 < (odd & filled).sum() <= filled.sum() / 2:
                    raise
            self._note_unknown(
                role if date_role is None or column is self._columns[role] else date_role,
                odd & filled,
                "times",
            )
            return parse_times(pc.if_else(odd, "", text), order, self._options.timezone)

    def release(self) -> None:
        """Free the cells, which are most of the memory, once every column has been read."""
        self._columns.clear()
        pa.default_memory_pool().release_unused()

    def _positions(self, role: str, read: Callable[[str], object], optional: bool) -> np.ndarray:
        values, codes = distinct(self._columns[role])
        odd = np.zeros(len(values), bool)
        for code, value in enumerate(values if optional else []):
            try:
                read(value)
            except CellError:
                odd[code] = True
        if odd.sum() <= len(values) / 2:
            self._note_unknown(role, odd[codes], "positions")
            values = ["" if bad else value for value, bad in zip(values, odd, strict=True)]
        with self._blaming(role):
            return np.array(each(values, codes, read), float).reshape(len(values) or 1, -1)[codes]

    def _note_unknown(self, role: str, odd: np.ndarray, kind: str) -> None:
        cells = as_text(pa.chunked_array([pc.unique(self._columns[role].filter(odd))])).to_pylist()
        if shown := [repr(cell[:30]) for cell in cells if not is_missing(cell.strip())]:
            self.notes.append(
                f"{self.name}, column {self.found[role]}: {odd.sum():,} cells that are not {kind} were taken "
                f"as unknown, first in row {self._rows[np.argmax(odd)]:,}: {listing(shown, 3)}."
            )

    def _categories(self, role: str, tidy: Callable[[str], str]) -> pd.Categorical:
        with self._blaming(role):
            values, codes = distinct(self._columns[role])
            merged, categories = pd.factorize(np.array(each(values, codes, tidy), object))
        return pd.Categorical.from_codes(merged.astype(np.int32)[codes], pd.Index(categories, object))

    @contextlib.contextmanager
    def _blaming(self, role: str, column: Column | None = None) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            cell = str((column or self._columns[role])[error.index].as_py())[:60]
            raise InputError(
                f"{self.where(error.index)}, column {self.found[role]}: {cell!r} {error.fault}"
            ) from None

    def _plain(self, role: str, column: Column) -> Column:
        """The column as numbers, times or text."""
        if pa.types.is_dictionary(column.type):
            column = column.cast(column.type.value_type)
        kinds = (pa.types.is_integer, pa.types.is_float64, pa.types.is_timestamp, pa.types.is_date)
        try:
            return column if any(kind(column.type) for kind in kinds) else as_text(column)
        except pa.ArrowException as error:
            raise InputError(
                f"{self.name}: column {self.found[role]} holds {column.type}, not text, numbers or times. "
                "Convert it."
            ) from error

    def _skip_rows_without_data(self) -> None:
        kept = np.ones(len(self), bool)
        for kind, rows in non_data(self._columns, self.found):
            if len(rows):
                self.notes.append(
                    f"{self.name}: skipped {len(rows):,} {kind}, first row {self._rows[rows[0]]:,}."
                )
                kept[rows] = False
        if not kept.all():
            self._rows = self._rows[kept]
            self._columns = {role: column.filter(kept) for role, column in self._columns.items()}
