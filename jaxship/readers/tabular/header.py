"""Which column plays which role."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from jaxship.errors import InputError, did_you_mean, fold

Column: TypeAlias = pa.ChunkedArray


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
        return sum(
            any(fold(name) in keys for name in (self.chosen.get(role, ""), role, *names))
            for role, names in self.usual.items()
        )

    def header_row(self, rows: Sequence[Sequence[Any]]) -> tuple[tuple[int, int], int]:
        """The likeliest header's merit and place: the most known names, or else the first full row."""
        merits = [(self.score(row), sum(cell not in (None, "") for cell in row)) for row in rows]
        best = max(merits, default=(0, 0))
        return best, merits.index(best) if merits else 0

    def positions(self, name: str, header: Sequence[str]) -> dict[str, int]:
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
        for role in [*self.chosen, *(role for role in self.usual if role not in self.chosen)]:
            if self.chosen.get(role) == "":
                continue
            for spelling in [self.chosen[role]] if role in self.chosen else [*self.usual[role], role]:
                places = [i for i in look(spelling) if role in self.chosen or i not in found.values()]
                if len(places) > 1:
                    twins = " and ".join(repr(header[i]) for i in places)
                    raise InputError(f"{name} has several columns for {role}: {twins}. Rename all but one.")
                if places:
                    found[role] = places[0]
                    break
            if role in self.chosen and role not in found:
                hint = did_you_mean(self.chosen[role], header)
                raise InputError(
                    f"{name} has no column {self.chosen[role]!r}.{hint} Its columns are {listing(header)}."
                )
        return found


def _keys(heading: str) -> tuple[str, str]:
    """A heading folded, and folded without a remark in brackets: `LOA (m)` is `loam` and `loa`."""
    return fold(heading), fold(re.sub(r"[(\[][^()\[\]]*[)\]]\s*\*?$", "", heading))


def listing(names: Iterable[str], most: int = 40) -> str:
    shown = [name[:40] for name in names if name]
    more = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more
