"""A user's table, with its columns by role."""

import contextlib
import functools
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from jaxship.errors import InputError
from jaxship.readers.tabular.cells import CellError, as_text, distinct, each, tidy_identifier, tidy_text
from jaxship.readers.tabular.formats import read_file, read_frame
from jaxship.readers.tabular.header import Cells, Column, Wanted, listing
from jaxship.readers.tabular.numbers import parse_numbers
from jaxship.readers.tabular.options import ReadOptions
from jaxship.readers.tabular.times import parse_times, shown_order, with_dates

TableSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read_table(
    source: TableSource,
    roles: Mapping[str, Sequence[str]],
    columns: Mapping[str, str] | None = None,
    options: ReadOptions | None = None,
    what: str = "table",
) -> "Table":
    """Read the columns of `source` that play one of `roles`.

    `roles` gives each role's usual column names, best first; the role's own name counts too. Case,
    spaces, punctuation and a unit in brackets do not matter. `columns` holds the user's own choices.
    `what` names a DataFrame in messages.
    """
    wanted, options = Wanted(roles, columns or {}), options or ReadOptions()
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

    def numbers(self, role: str) -> np.ndarray:
        """Floats; NaN where the cell is empty."""
        column = self._columns[role]
        if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
            numbers = column.to_numpy().astype(float)
            return np.where(np.isfinite(numbers), numbers, np.nan)
        with self._blaming(role):
            return parse_numbers(*distinct(column), self._options.decimal, self._sample, self._delimiter)

    def times(self, role: str, date_role: str | None = None) -> np.ndarray:
        """`datetime64[s]` in UTC; NaT where the cell is empty.

        If `role` holds times of day alone, their dates come from `date_role`.
        """
        column = self._columns[role]
        if date_role:
            column = with_dates(column, self._columns[date_role])

        @functools.cache
        def order() -> str | None:
            return self._options.dates or shown_order([as_text(column), *self._columns.values()])

        with self._blaming(role, column):
            return parse_times(column, order, self._options.timezone)

    def release(self) -> None:
        """Free the cells, which are most of the memory, once every column has been read."""
        self._columns.clear()
        pa.default_memory_pool().release_unused()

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
        """Empty rows go, and so do repeats of the header, as in files joined end to end."""
        empty, heading = np.ones(len(self), bool), np.ones(len(self), bool)
        for role, column in self._columns.items():
            if not (empty.any() or heading.any()):
                return
            if pa.types.is_string(column.type):
                trimmed = pc.utf8_trim(column, " \t\xa0\ufeff\x1a")
                empty &= pc.equal(trimmed, "").to_numpy()
                heading &= pc.equal(trimmed, self.found[role]).to_numpy()
            else:
                empty &= pc.is_null(column, nan_is_null=True).to_numpy()
                heading[:] = False
        if (skipped := empty | heading).any():
            self.notes.append(f"{self.name}: skipped {skipped.sum():,} empty rows or repeated headers.")
            self._rows = self._rows[~skipped]
            self._columns = {role: column.filter(~skipped) for role, column in self._columns.items()}
