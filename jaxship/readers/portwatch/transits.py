"""PortWatch's table of daily transits at chokepoints."""

import datetime
import functools
from collections.abc import Sequence

import numpy as np
import pandas as pd

from jaxship.errors import InputError
from jaxship.network.counted_gates import counted_gate, counted_gates
from jaxship.readers.portwatch.counts import count_roles, refuse, sum_types, type_counts, without_repeats
from jaxship.readers.tabular import ReadOptions, TableSource, read_table
from jaxship.readers.tabular.header import ByCells, is_day
from jaxship.world import CLASSES

Day = str | datetime.date

# The last whole years before ships began to avoid the Red Sea.
USUAL_FROM, USUAL_UNTIL = "2019-01-01", "2023-12-31"

_PREFIX = "n_"
_ROLES = {"date": [], "portid": ["portid", "id"], **count_roles(_PREFIX)}
_MOST_TRANSITS_A_DAY = 10_000
GATE_COLUMNS = ByCells(portid=(counted_gate, "chokepoints"), date=(is_day, "dates"))


def read_transits(
    source: TableSource,
    options: ReadOptions | None = None,
    notes: list[str] | None = None,
    *,
    containers: bool = False,
) -> pd.DataFrame:
    """`date`, `gate`, and transits under each class's name: a row for each gate and day.

    Malacca's counts stand under `malacca-south`. What was skipped or assumed is appended to `notes`.
    With `containers`, a column `container` has those of the cargo ships.
    """
    table = read_table(source, _ROLES, options=options, what="transits table", judge=GATE_COLUMNS)
    table.require(*_ROLES, remedy="Give PortWatch's daily chokepoint table.")
    # A day may be stamped with its midnight in any time zone, so the nearest midnight is the day meant.
    dates = (pd.Series(table.times("date", daily=True)) + pd.Timedelta(hours=11, minutes=59)).dt.floor("D")
    ids = pd.Series(table.text("portid"))
    gates = ids.map(functools.cache(counted_gate))
    if gates.isna().all():
        raise InputError(
            f"{table.name} has no portid such as chokepoint1. Give PortWatch's daily chokepoint table."
        )
    if gates.isna().any():
        unknown = ids[gates.isna()]
        table.notes.append(
            f"{table.name}: skipped {len(unknown):,} rows of no known place, such as {unknown.iloc[0]!r}."
        )
    refuse(table, dates.isna() & gates.notna(), "the date is empty")

    counts = type_counts(table, _PREFIX, _MOST_TRANSITS_A_DAY, gates.notna().to_numpy())
    complete = counts.notna().all(axis=1) | gates.isna()
    if not complete.all():
        table.notes.append(f"{table.name}: skipped {(~complete).sum():,} rows with an empty count.")
    daily = pd.DataFrame({"date": dates, "gate": gates}).join(sum_types(counts, containers))
    daily = without_repeats(table, daily[gates.notna() & complete], ["date", "gate"], "chokepoint and date")
    if notes is not None:
        notes += table.notes
    return daily.sort_values(["date", "gate"], ignore_index=True)


def read_all_transits(
    sources: TableSource | Sequence[TableSource],
    options: ReadOptions | None = None,
    notes: list[str] | None = None,
) -> pd.DataFrame:
    """`read_transits` with `container`, of one table or of several that do not disagree."""
    listed = sources if isinstance(sources, list | tuple) else [sources]
    daily = pd.concat(
        [read_transits(source, options, notes, containers=True) for source in listed]
    ).drop_duplicates()
    for date, gate in daily.loc[daily.duplicated(["date", "gate"]), ["date", "gate"]][:1].to_numpy():
        raise InputError(
            f"Two tables of transits differ at {gate} on {date:%F}. PortWatch revises its past counts, so "
            "give tables from one release."
        )
    return daily.sort_values(["date", "gate"], ignore_index=True)


def within(daily: pd.DataFrame, first: Day | None = None, last: Day | None = None) -> pd.DataFrame:
    """The rows of `read_transits` from the day `first` to the day `last`, both included."""
    start, end = _day(first or USUAL_FROM, "--transits-from"), _day(last or USUAL_UNTIL, "--transits-until")
    rows = daily[daily["date"].between(start, end)]
    if rows.empty:
        held = f"It runs from {daily['date'].min():%F} to {daily['date'].max():%F}. " if len(daily) else ""
        raise InputError(
            f"The transits table has no day from {start:%F} to {end:%F}. {held}"
            "Choose the days with --transits-from and --transits-until."
        )
    return rows


def mean_transits(daily: pd.DataFrame, first: Day | None = None, last: Day | None = None) -> pd.DataFrame:
    """Transits a day over those rows, 2019 to 2023 by default: a row per gate, a column per class."""
    means = within(daily, first, last).filter(["gate", *CLASSES, "container"]).groupby("gate").mean()
    return means.loc[[gate for gate in counted_gates().values() if gate in means.index]]


def _day(day: Day, flag: str) -> pd.Timestamp:
    try:
        return pd.Timestamp(
            np.datetime64(datetime.date.fromisoformat(day) if isinstance(day, str) else day, "D")
        )
    except ValueError as error:
        raise InputError(f"{flag} is {day!r}. Give a date such as 2021-03-22.") from error
