"""What the first cells of one column look like."""

import functools
import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa

from jaxship.places import worldwide
from jaxship.readers.calls import words
from jaxship.readers.calls.identity import has_check_digit
from jaxship.readers.calls.layouts import event_kind
from jaxship.readers.calls.ship_types import UNTYPED, known_class
from jaxship.readers.tabular.cells import CellError, is_missing
from jaxship.readers.tabular.clocks import are_clocks
from jaxship.readers.tabular.dates import DAY_S, settle_order
from jaxship.readers.tabular.times import parse_times

_MOST_VALUES = 200
_YEARS = np.array(["1985", "2100"], "datetime64[s]").astype(float)


class ColumnSample:
    def __init__(self, place: int, heading: str, cells: Sequence[str]) -> None:
        self.place, self.heading, self.rows = place, heading, len(cells)
        self.cells = ["" if is_missing(cell) else cell[:100] for cell in cells]
        self.filled = [cell for cell in self.cells if cell]
        self.counts = Counter(self.filled)

    def share(self, test: Callable[[str], object]) -> float:
        """Of the filled cells."""
        common = self.counts.most_common(_MOST_VALUES)
        return sum(count for cell, count in common if test(cell)) / max(sum(n for _, n in common), 1)

    @property
    def all_differ(self) -> bool:
        return len(self.counts) > 0.99 * self.rows and self.rows < 1_000

    @functools.cached_property
    def numeric(self) -> bool:
        return self.share(re.compile(r"[-+]?\d+([.,]\d+)?").fullmatch) > 0.5

    def holds(self, role: str) -> float:
        """The share of IMO numbers, or of MMSIs."""
        test = has_check_digit if role == "imo" else re.compile(r"[2-7]\d{8}").fullmatch
        if role == "imo" and words.IMO(self.heading):
            test = re.compile(r"\d{7}").fullmatch
        return self.share(lambda cell: test(re.sub(r"^IMO ?|\.0$", "", cell)))

    @functools.cached_property
    def ports(self) -> float:
        """The share of known ports."""
        return 0 if self.numeric else self.share(lambda c: worldwide.is_code(c) or worldwide.is_name(c))

    @property
    def codes(self) -> bool:
        return self.share(worldwide.is_code) > self.share(worldwide.is_name)

    @functools.cached_property
    def cancels(self) -> bool:
        """Whether it marks calls that did not take place, by a status or by yes and no."""
        if words.CANCELLED(self.heading) and self.share(lambda c: words.YES(c) or words.NO(c)) > 0.9:
            return True
        return len(self.counts) < 20 and not self.events and self.share(words.CANCELLED) > 0

    @functools.cached_property
    def events(self) -> bool:
        """Whether it says arrival in some rows and departure in others, in words."""
        shares = [
            self.share(lambda cell: event_kind(cell) == 0),
            self.share(lambda cell: event_kind(cell) == 1),
        ]
        return not self.numeric and min(shares) > 0.1 and sum(shares) > 0.5 and len(self.counts) < 20

    def types(self, codes: bool = False) -> tuple[float, int]:
        """The share of ship types, and how many classes they show. `codes` lets AIS's numbers count."""
        known, classes, typed = 0, set(), 0
        for cell, count in self.counts.most_common(_MOST_VALUES):
            label = cell.removesuffix(".0")
            number = None if (label.isdigit() and not codes) or words.TERMINAL(label) else known_class(label)
            typed += count * (number != UNTYPED)
            if number not in (None, UNTYPED):
                known += count
                classes.add(number)
        return known / max(typed, 1), len(classes & {0, 1, 2})

    def steady_within(self, ships: list[str]) -> bool:
        """Whether a ship keeps its value from row to row. False if no ship has two rows."""
        pairs = [(ship, cell) for ship, cell in zip(ships, self.cells, strict=False) if cell]
        n_ships = len({ship for ship, _ in pairs})
        return len(pairs) > n_ships and len(set(pairs)) - n_ships <= 0.05 * (len(pairs) - n_ships)

    def mirrors(self, other: "ColumnSample") -> bool:
        """Whether the two nearly always go together, as a code and its name do."""
        pairs = {pair for pair in zip(self.cells, other.cells, strict=True) if all(pair)}
        return len(pairs) <= 1.1 * min(len(self.counts), len(other.counts))

    @functools.cached_property
    def time_kind(self) -> str:
        """`moment`, `date` or `clock`, as most of its cells are; empty if it holds no times."""
        if self.share(re.compile(r"[1-9]").search) < 0.5:
            return "clock" if self.share(re.compile(r"0+:00.*|0000").fullmatch) > 0.5 else ""
        if not np.isnan(self._seconds).all():
            of_day = self._seconds[~np.isnan(self._seconds)] % DAY_S
            return "moment" if 2 * np.count_nonzero(of_day) > len(of_day) else "date"
        if are_clocks(self.filled) and (
            not self.numeric or self._named_as_time or self.share(lambda c: len(c) == 4) == 1
        ):
            return "clock"
        return ""

    @property
    def _named_as_time(self) -> bool:
        """It has a word for a time, or is only a word such as `ATA`."""
        bare = not re.search(r"[\W_]|[a-z][A-Z]", self.heading)
        return words.TIME(self.heading) or (
            bare and (words.ARRIVAL(self.heading) or words.DEPARTURE(self.heading))
        )

    def is_after(self, other: "ColumnSample") -> bool:
        """In most rows where they differ."""
        lag = self._seconds - other._seconds
        return bool((lag > 0).sum() > 3 * (lag < 0).sum())

    @functools.cached_property
    def _seconds(self) -> np.ndarray:
        """All NaN unless the cells are dates. An order left open does not matter much here."""
        cells = [cell if re.search("[1-9]", cell) else "" for cell in self.cells]
        # An MMSI or a tonnage could pass for a Unix time or a spreadsheet's day.
        for _ in range(5 if not self.numeric or self._named_as_time else 0):
            try:
                times = parse_times(
                    pa.chunked_array([cells]), lambda own: settle_order(own) or "day-first", None
                )
            except CellError as error:
                cells[error.index] = ""
                continue
            seconds = np.where(np.isnat(times), np.nan, times.astype(np.int64))
            if 2 * ((seconds > _YEARS[0]) & (seconds < _YEARS[1])).sum() > len(self.filled):
                return seconds
            break
        return np.full(self.rows, np.nan)
