"""What really happened: transits at gates, and calls at ports or in countries, by day or by month."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from jaxship.errors import InputError, fold
from jaxship.experiments.backtest.events import Span
from jaxship.readers.portwatch.counts import refuse, without_repeats
from jaxship.readers.portwatch.ports import PORT_IDS
from jaxship.readers.tabular import ReadOptions, Table, read_table
from jaxship.readers.tabular.header import ByCells, is_day
from jaxship.world import CLASSES

_ROLES = {
    "date": ["date", "month"],
    "portid": ["portid", "id"],
    "iso3": [],
    "country": [],
    "portcalls": ["portcalls", "calls", "arrivals"],
}
_MONTH = re.compile(r"(19|20)\d\d-(0[1-9]|1[0-2])")
_MOST_CALLS = 1_000_000
_TABLE_SUFFIXES = {".csv", ".tsv", ".gz", ".zip", ".parquet", ".xlsx"}

# A mean over fewer of a window's days than this says too little about the window.
_LEAST_COVERAGE = 0.8
_DAYS_PER_MONTH = 365.25 / 12


@dataclass(frozen=True, eq=False)
class Observed:
    level: str
    """`gate`, `country` or `port`."""
    monthly: bool
    counts: pd.DataFrame
    """A row for the first day of each period, a column per place. NaN is unknown, not none."""

    @property
    def places(self) -> str:
        return {"gate": "gates", "country": "countries", "port": "ports"}[self.level]

    def spans(self, before: Span, during: Span) -> tuple[Span, Span]:
        """For monthly counts: the months that `during` touches, and whole ones for `before`."""
        if not self.monthly:
            return before, during
        first, last = during.first.to_period("M"), during.last.to_period("M")
        months = max(round(before.days / _DAYS_PER_MONTH), 1)
        return _months(first - months, first - 1), _months(first, last)

    def mean(self, span: Span, daily: pd.DataFrame | None = None) -> pd.Series:
        """Each place's count a day; NaN if too much of the span is unknown.

        Given a `daily` series, its mean instead, over just the days that were observed.
        """
        counts = self.counts.loc[span.first : span.last]
        known = counts.notna()
        days = known.mul(counts.index.days_in_month if self.monthly else 1, axis=0).sum()
        if daily is not None:
            counts = (daily.resample("MS").sum() if self.monthly else daily).reindex_like(counts)
        return (counts.where(known).sum(min_count=1) / days).where(days >= _LEAST_COVERAGE * span.days)

    def running_mean(self, days: int) -> pd.DataFrame:
        """For daily counts: `mean` of the span of so many days that ends on each date."""
        return self.counts.asfreq("D").rolling(days, min_periods=math.ceil(_LEAST_COVERAGE * days)).mean()


def _months(first: pd.Period, last: pd.Period) -> Span:
    return Span(first.start_time, last.end_time.normalize())


def observed_transits(transits: pd.DataFrame) -> Observed:
    """From the rows of `read_transits`."""
    total = transits.assign(count=transits[list(CLASSES)].sum(axis=1))
    return Observed("gate", False, total.pivot(index="date", columns="gate", values="count").sort_index())


def read_calls(
    paths: Iterable[Path], options: ReadOptions | None = None, notes: list[str] | None = None
) -> list[Observed]:
    """Tables of calls, or folders of them. Those of one level and period are joined."""
    joined: dict[tuple[str, bool], pd.DataFrame] = {}
    for path in (file for given in paths for file in _files(given)):
        new = _read_table(path, options, [] if notes is None else notes)
        old = joined.get((new.level, new.monthly), new.counts)
        if ((old - new.counts).abs() > 0).any(axis=None):
            raise InputError(
                f"{path} and an earlier table give one place and date different calls. Keep one."
            )
        joined[new.level, new.monthly] = old.combine_first(new.counts)
    return [Observed(*kind, counts.sort_index()) for kind, counts in sorted(joined.items())]


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = [file for file in sorted(path.iterdir()) if file.suffix.lower() in _TABLE_SUFFIXES]
    # Finder and Excel leave such companions beside a table.
    files = [file for file in files if not file.name.startswith((".", "~$"))]
    if not files:
        raise InputError(f"{path} holds no table. Give a folder of CSV files, or the files themselves.")
    return files


def _read_table(path: Path, options: ReadOptions | None, notes: list[str]) -> Observed:
    table = read_table(path, _ROLES, options=options, judge=ByCells(portid=PORT_IDS, date=(is_day, "dates")))
    level, role = ("port", "portid") if "portid" in table else ("country", "iso3")
    table.require("date", role, "portcalls", remedy="--calls needs date, portid or ISO3, and portcalls.")
    rows = pd.DataFrame(
        {
            "date": _dates(table),
            "place": np.asarray(table.identifiers(role), object),
            # PortWatch lists some countries' ports under two names, which share one code.
            "name": table.text("country") if level == "country" and "country" in table else "",
            "count": table.numbers("portcalls"),
        }
    )
    if level == "country":
        rows["place"] = rows["place"].map({code: fold(code).upper() for code in rows["place"].unique()})
    refuse(table, rows["date"].isna(), "the date is empty")
    refuse(table, rows["place"] == "", f"{table.found[role]} is empty")
    fault = f"{table.found['portcalls']} is not from 0 to {_MOST_CALLS:,}"
    refuse(table, (rows["count"] < 0) | (rows["count"] > _MOST_CALLS), fault)
    rows = without_repeats(table, rows, ["date", "place", "name"], "place and date")
    notes += table.notes

    keys = [rows["date"], rows["place"]]
    counts = rows["count"].groupby(keys).sum().mask(rows["count"].isna().groupby(keys).any()).unstack()
    monthly = bool(counts.index.is_month_start.all() or counts.index.is_month_end.all())
    if monthly:
        counts.index = counts.index.to_period("M").to_timestamp()
    if len(counts) > 1 and counts.index.diff().min() > pd.Timedelta(days=31 if monthly else 1):
        raise InputError(
            f"{table.name} has no two days or months in a row. Give calls per day, or per month dated on "
            "its first day."
        )
    return Observed(level, monthly, counts)


def _dates(table: Table) -> pd.Series:
    labels = table.labels("date")
    if all(_MONTH.fullmatch(label) for label in labels.categories):
        return pd.Series(np.asarray(labels, object).astype("datetime64[s]"))
    # A day may be stamped with its midnight in any time zone.
    return (pd.Series(table.times("date")) + pd.Timedelta(hours=11, minutes=59)).dt.floor("D")
