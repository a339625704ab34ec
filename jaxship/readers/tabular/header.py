"""Which column plays which role."""

import functools
import itertools
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from jaxship.errors import InputError, did_you_mean, fold

Column: TypeAlias = pa.ChunkedArray
Rows: TypeAlias = Sequence[Sequence[Any]]

JUDGED_ROWS = 2_000
_DATA = re.compile(r"[-+]?\d[\d.,]*|(\w+ )?\d{1,4}[-/. ]+\w{1,9}[-/., ]+\d{1,4}(\D.*)?")
is_day = re.compile(r"(\d{4}-\d\d|\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4})([ T].*)?").fullmatch


class Judge:
    """What a kind of table knows of its columns beyond their usual names. This one knows nothing."""

    def knows(self, cell: str) -> bool:
        """Whether it has a word that such a table uses."""
        return False

    def missing_header(self, rows: list[list[str]]) -> list[str] | None:
        """The header of a public list that comes without one."""
        return None

    def example_header(self, rows: list[list[str]]) -> str:
        return ""

    def revise(
        self,
        header: Sequence[str],
        rows: Callable[[], list[list[str]]],
        found: dict[str, int],
        chosen: set[str],
    ) -> tuple[dict[str, int | None], list[str]]:
        """The roles that it gives a column, or none; and what to tell the user."""
        return {}, []


class ByCells(Judge):
    """Gives a role to the first column whose cells plainly suit it, unless the usual column's do."""

    def __init__(self, **suits: tuple[Callable[[str], object], str]) -> None:
        """For each role, a test of a cell, and what to call the cells that pass it."""
        self._suits = suits

    def revise(
        self,
        header: Sequence[str],
        rows: Callable[[], list[list[str]]],
        found: dict[str, int],
        chosen: set[str],
    ) -> tuple[dict[str, int | None], list[str]]:
        columns = [set(column) - {""} for column in zip(*rows(), strict=True)]
        revised: dict[str, int | None] = {}
        notes = []
        for role, (test, what) in self._suits.items():
            free = [at for at in range(len(columns)) if at not in found.values() or at == found.get(role)]
            suited = [at for at in free if 2 * sum(bool(test(c)) for c in columns[at]) > len(columns[at])]
            # A column with the role's own name keeps it, whatever it holds.
            settled = role in chosen or (role in found and fold(header[found[role]]) == role)
            if suited and not settled and found.get(role) not in suited:
                revised[role] = suited[0]
                notes.append(f"Column {header[suited[0]]} was taken as {role}: its cells are {what}.")
        return revised, notes


@dataclass(frozen=True)
class Cells:
    """The wanted columns of a file, not yet interpreted."""

    header: list[str]
    positions: dict[str, int]
    """Each role's place in `header`."""
    columns: dict[int, Column]
    rows: np.ndarray
    """Each row's number, as a spreadsheet would show it."""
    delimiter: str = ""
    sample: list[str] = field(default_factory=list)
    """Cells from all columns of the first rows, which may show the decimal mark."""
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Wanted:
    usual: Mapping[str, Sequence[str]]
    """Each role's usual names, best first."""
    chosen: Mapping[str, str]
    """The user's own choice of a column for a role. An empty name says that no column has it."""
    judge: Judge = field(default_factory=Judge)

    def __post_init__(self) -> None:
        for role in self.chosen:
            if role not in self.usual:
                raise InputError(
                    f"There is no column role {role!r}.{did_you_mean(role, self.usual)} "
                    f"The roles are {', '.join(self.usual)}."
                )

    def score(self, row: Iterable[Any]) -> int:
        """How many roles this row would name, were it the header."""
        keys = {key for cell in row if isinstance(cell, str) for key in _keys(cell)} - {""}
        named = [keys & names for names in self._names]
        return min(sum(map(bool, named)), len(set().union(*named)))

    @functools.cached_property
    def _names(self) -> list[set[str]]:
        return [
            set(map(fold, (self.chosen.get(role, ""), role, *names))) for role, names in self.usual.items()
        ]

    def knows(self, cell: str) -> bool:
        return self.score([cell]) > 0 or self.judge.knows(cell)

    def header_row(self, rows: Rows) -> tuple[tuple[int, int], int]:
        """The likeliest header's merit and place: the most known names, or else the first full row of words.

        Rows of data score -1, and titles -2.
        """
        filled = [sum(cell not in (None, "") for cell in row) for row in rows]
        merits = []
        for row, cells in zip(rows, filled, strict=True):
            score = -1 if self._is_data(row) else self.score(row)
            merits.append((-2 if score <= 0 and cells < max(0.6 * max(filled), 2) else score, cells))
        best = max(merits, default=(-2, 0))
        return best, merits.index(best) if merits else 0

    def header(self, name: str, rows: Rows, at: int) -> tuple[list[str], int]:
        """The headings, and their row: -1 for a public list that has none."""
        spelt = [[_spelt(cell) for cell in row] for row in rows]
        if self.score(rows[at]) < 2 and (known := self.judge.missing_header(spelt)):
            return known, -1
        if self._is_data(rows[at]) and not set(self.chosen.values()) & set(spelt[at]) - {""}:
            example = self.judge.example_header(spelt[at:]) or ",".join(list(self.usual)[: len(rows[at])])
            raise InputError(
                f"{name} has no header: row {at + 1} already holds data ({listing(spelt[at], 4)}). "
                f"Add a first line that names the columns, such as {example}"
            )
        for upper in (at, at - 1):
            if (
                0 <= upper < len(rows) - 1
                and not self._is_data(rows[upper + 1])
                and (joined := _joined(*spelt[upper : upper + 2]))
            ):
                return joined, upper + 1
        return spelt[at], at

    def _is_data(self, row: Sequence[Any]) -> bool:
        figures = sum(bool(_DATA.fullmatch(_spelt(cell)[:60])) for cell in row)
        return figures > 0 and self.score(row) < 2

    def positions(
        self, name: str, header: Sequence[str], first_rows: Callable[[], Rows]
    ) -> tuple[dict[str, int], list[str]]:
        """Each role's place in `header`, and notes on those that the cells decided."""
        keys = [_keys(cell) for cell in header]

        def look(spelling: str) -> list[int]:
            key = fold(spelling)
            exact = [i for i, cell in enumerate(header) if cell == spelling]
            return (
                [i for i in exact if role in self.chosen or header.count(spelling) > 1]
                or [i for i, (whole, _) in enumerate(keys) if key and whole == key]
                or [i for i, (_, bare) in enumerate(keys) if key and bare == key]
            )

        found: dict[str, int] = {}
        rivals: dict[str, list[int]] = {}
        for role in [*self.chosen, *(role for role in self.usual if role not in self.chosen)]:
            if self.chosen.get(role) == "":
                continue
            for spelling in [self.chosen[role]] if role in self.chosen else [*self.usual[role], role]:
                places = [i for i in look(spelling) if role in self.chosen or i not in found.values()]
                if places:
                    found[role], rivals[role] = places[0], places
                    break
            if role in self.chosen and role not in found:
                hint = did_you_mean(self.chosen[role], header)
                raise InputError(
                    f"{name} has no column {self.chosen[role]!r}.{hint} Its columns are {listing(header)}."
                )

        def rows() -> list[list[str]]:
            padded = ([*map(_spelt, row), *[""] * len(header)][: len(header)] for row in first_rows())
            return [row for row in padded if any(row) and row != list(header)]

        revised, notes = self.judge.revise(header, rows, dict(found), set(self.chosen))
        for role, places in rivals.items():
            alike = len({keys[i][0] for i in places}) < len(places) and revised.get(role, 0) is not None
            if alike or (len(places) > 1 and role not in revised):
                twins = " and ".join(repr(header[i]) for i in places)
                raise InputError(f"{name} has several columns for {role}: {twins}. Rename all but one.")
        return {role: place for role, place in (found | revised).items() if place is not None}, notes


def _joined(upper: list[str], lower: list[str]) -> list[str] | None:
    """A header of two rows, such as Arrival and Departure, each over Date and Time."""
    pairs = list(itertools.zip_longest(upper, lower, fillvalue=""))
    joined, group, spans = [], "", 0
    for above, below in pairs:
        spans += bool(group and below and above in ("", group))
        group = above or (group if below else "")
        joined.append(f"{group} {below}".strip())
    named = list(filter(None, lower))
    return (
        joined
        if spans > 1 and len(set(named)) < len(named) and len(set(joined) - {""}) == sum(map(bool, joined))
        else None
    )


def _spelt(cell: Any) -> str:
    text = "" if cell is None else str(cell).strip()
    return "" if text in ("nan", "NaT", "<NA>") else text


def _keys(heading: str) -> tuple[str, str]:
    """A heading folded, and folded without a remark in brackets: `LOA (m)` is `loam` and `loa`."""
    return fold(heading), fold(re.sub(r"[(\[][^()\[\]]*[)\]]\s*\*?$", "", heading))


def listing(names: Iterable[str], most: int = 40) -> str:
    shown = [name[:40] for name in names if name]
    more = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more
