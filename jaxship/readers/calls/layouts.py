"""Rows of calls, of legs or of events, all turned into calls.

Calls are a DataFrame of `ship`, `port`, `arrival`, `berthed` and `departure`. Times are seconds since 1970,
and NaN where unknown.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from jaxship.errors import InputError, fold
from jaxship.readers.calls import words
from jaxship.readers.calls.log import Log, examples
from jaxship.readers.calls.ports import coordinate_roles
from jaxship.readers.tabular import Table

# Records mark unknown times with dates such as 1900-01-01, 1970-01-01 and 9999-12-31.
_REAL_TIMES = np.array(["1970-01-02", "2200-01-01"], "datetime64[s]").astype(float)
CANCELLING = ("cancelled", "omitted")
"""The roles of columns that may say that a call did not take place."""
_THROUGH_SHARE = 0.1
_ARRIVES = ("arr", "ent", "ata", "portarr", "portent")
_DEPARTS = ("dep", "out", "exit", "leav", "left", "sail", "atd", "portdep", "portexit")


@dataclass(frozen=True)
class Layout:
    kind: str
    """`call`, `leg` or `event`."""
    places: list[str]
    """The roles that name ports; empty if the table has none."""
    clocks: dict[str, tuple[str, ...]]
    """For each time that the table has, the role that holds it, and the role of its date if that is apart."""


def find_layout(table: Table, chosen: Mapping[str, str]) -> Layout:
    def names(role: str) -> bool:
        return role in table or all(axis in table for axis in coordinate_roles(role))

    def clock(*choices: tuple[str, ...]) -> tuple[str, ...]:
        """The first choice that the user named, or else the first that the table has."""
        had = [found for roles in choices if (found := tuple(role for role in roles if role in table))]
        return min(had, key=chosen.keys().isdisjoint, default=())

    arrival, departure = ("arrival", "arrival_date"), ("departure", "departure_date")
    moment = ("time", "date")
    legs = names("origin") and names("destination")
    if legs and ("port" not in table or ("origin" in chosen and "port" not in chosen)):
        kind, places = "leg", ["origin", "destination"]
        clocks = {"arrival": clock(arrival, ("end",)), "departure": clock(departure, ("start",), moment)}
    elif "event" in table and clock(moment) and ("event" in chosen or not clock(arrival, ("start",))):
        kind, places, clocks = "event", ["port"], {"time": clock(moment)}
    else:
        kind, places = "call", ["port"]
        clocks = {
            "arrival": clock(arrival, ("start",), moment),
            "berthed": clock(("berthed",)),
            "departure": clock(departure, ("end",)),
        }
    return Layout(kind, places if names(places[0]) else [], {name: c for name, c in clocks.items() if c})


def read_times(table: Table, layout: Layout, log: Log) -> dict[str, np.ndarray]:
    times = {name: _seconds(table, roles, log) for name, roles in layout.clocks.items()}
    _fall_back_on_plans(table, times, log)
    for role, unit_s in (("stay_hours", 3600), ("stay_days", 86_400)):
        if role in table and layout.kind == "call" and "arrival" in times and "departure" not in times:
            times["departure"] = times["arrival"] + np.round(table.numbers(role, optional=True) * unit_s)
    return times


def _fall_back_on_plans(table: Table, times: dict[str, np.ndarray], log: Log) -> None:
    """Only in rows with no actual time, so that no stay runs from an actual time to a planned one."""
    plans = {end: tuple(r for r in (f"planned_{end}", f"planned_{end}_date") if r in table) for end in times}
    if not (plans := {end: roles for end, roles in plans.items() if roles}):
        return
    if (timeless := np.all([np.isnan(times[end]) for end in plans], axis=0)).any():
        for end, roles in plans.items():
            times[end] = np.where(timeless, _seconds(table, roles, log), times[end])
        planned = timeless & np.any([np.isfinite(times[end]) for end in plans], axis=0)
        headings = " and ".join(table.found[roles[0]] for roles in plans.values())
        log.note(planned.sum(), "row", f"had only planned times ({headings}), assumed to have been kept")


def _cancelled(table: Table, role: str) -> np.ndarray:
    status = table.labels(role)
    says_so = words.NO if words.NEGATED(table.found[role]) else words.YES
    flags = words.CANCELLED(table.found[role]) or all(
        words.YES(s) or words.NO(s) for s in status.categories if s
    )
    off = [(words.CANCELLED(s) and not words.NEGATED(s)) or (flags and says_so(s)) for s in status.categories]
    return np.array(off, bool)[status.codes]


def to_calls(
    table: Table,
    layout: Layout,
    ship: np.ndarray,
    ports: list[np.ndarray],
    times: dict[str, np.ndarray],
    log: Log,
) -> pd.DataFrame:
    """The calls of identified ships, in the order of the records. `port` is -1 where they name none."""
    rows = pd.DataFrame({"ship": ship, **dict(zip(layout.places, ports, strict=True)), **times}, copy=False)
    if layout.kind == "event":
        rows["departs"] = _event_kinds(table, log)
    if marks := [_cancelled(table, role) for role in CANCELLING if role in table]:
        rows["cancelled"] = np.any(marks, axis=0)
    if "sequence" in table:
        rows = rows.iloc[np.argsort(table.numbers("sequence", optional=bool(times)), kind="stable")]
    table.release()
    if "cancelled" in rows:
        rows = keep(rows, ~rows.pop("cancelled"), log, "row", "of calls that were cancelled or omitted")
    rows = keep(rows, rows["ship"] >= 0, log, "row", "with no IMO number, MMSI or other ship id", unread=True)
    if times:
        rows = keep(rows, rows[list(times)].notna().any(axis=1), log, "row", "with no time", unread=True)
    if layout.kind == "event":
        return _from_events(rows[rows["departs"] >= 0], log)
    rows = rows.assign(**dict.fromkeys({"arrival", "berthed", "departure"} - set(times), np.nan))
    early, late = ("departure", "arrival") if layout.kind == "leg" else ("arrival", "departure")
    if (backwards := rows[late] < rows[early]).sum() > (rows[late] >= rows[early]).sum():
        first, second = (
            table.found[layout.clocks.get(name, layout.clocks[early])[0]] for name in (early, late)
        )
        raise InputError(
            f"{table.name} has a row per {layout.kind}, but in most rows {second} is before {first}. "
            "Name the right columns with --column arrival=NAME --column departure=NAME."
        )
    if backwards.any():
        log.backwards = int(backwards.sum())
        log.note(backwards.sum(), layout.kind, f"ended before starting; the {late} was set aside")
        rows[late] = rows[late].mask(backwards)
    return _from_legs(rows, bool(times), log) if layout.kind == "leg" else rows


def keep(
    rows: pd.DataFrame, kept: pd.Series | np.ndarray, log: Log, unit: str, reason: str, unread: bool = False
) -> pd.DataFrame:
    """The rows in the mask `kept`. The rest are logged as dropped."""
    log.drop(len(rows) - kept.sum(), unit, reason, unread)
    return rows if kept.all() else rows[np.asarray(kept)]


def moments(calls: pd.DataFrame) -> np.ndarray:
    """When each call took place: its arrival, or else the first of its times that is known."""
    return calls["arrival"].fillna(calls["berthed"]).fillna(calls["departure"]).to_numpy()


def follows(*columns: np.ndarray) -> np.ndarray:
    """Which rows equal the row before them in all these columns."""
    same = np.arange(len(columns[0])) > 0
    for column in columns:
        same[1:] &= column[1:] == column[:-1]
    return same


def _seconds(table: Table, roles: tuple[str, ...], log: Log) -> np.ndarray:
    times = table.times(roles[0], roles[1] if len(roles) > 1 else None, optional=True)
    seconds = np.where(np.isnat(times), np.nan, times.astype(np.int64))
    placeholder = (seconds < _REAL_TIMES[0]) | (seconds > _REAL_TIMES[1])
    log.note(placeholder.sum(), "time", f"in {table.found[roles[0]]} outside 1970-2199: taken as unknown")
    return np.where(placeholder, np.nan, seconds)


def event_kind(label: str) -> int:
    """0 for an arrival, 1 for a departure, -1 for anything else."""
    word = fold(label)
    if words.PLANNED(label):
        return -1
    if word in ("a", "0", "in") or word.startswith(_ARRIVES) or words.ARRIVAL(label):
        return 0
    return 1 if word in ("d", "1") or word.startswith(_DEPARTS) or words.DEPARTURE(label) else -1


def _event_kinds(table: Table, log: Log) -> np.ndarray:
    labels = table.identifiers("event")
    kinds = np.array([event_kind(label) for label in labels.categories], np.int8)
    others = examples(labels.categories[kinds < 0])
    if (kinds < 0).all():
        raise InputError(
            f"{table.name}: column {table.found['event']} holds {others}. Write arrival or departure in it, "
            "or give --column event= if each row is a whole call."
        )
    log.drop(
        (kinds[labels.codes] < 0).sum(), "row", f"with an event that is no arrival or departure: {others}"
    )
    return kinds[labels.codes]


def _from_legs(legs: pd.DataFrame, timed: bool, log: Log) -> pd.DataFrame:
    """A leg's end and the next leg's start are one call, if they name the same port."""
    if timed:
        legs = keep(legs, ~legs.duplicated(), log, "row", "that repeat another")
        if (ends := _ends_of_through_bookings(legs, log)) is not None:
            return _from_events(ends, log)
    start = legs["departure"].fillna(legs["arrival"])
    legs = legs.iloc[np.lexsort((legs["arrival"], start, legs["ship"]))]
    ship, origin, destination, left, came = (
        legs[name].to_numpy() for name in ("ship", "origin", "destination", "departure", "arrival")
    )
    joined = follows(ship) & (origin == np.roll(destination, 1))
    gaps = (follows(ship) & ~joined).sum()
    log.note(gaps, "leg", "began at another port than the last one reached; a leg between them was assumed")
    nothing = np.full(len(legs), np.nan)
    left_again = np.where(np.roll(joined, -1), np.roll(left, -1), np.nan)
    log.note((left_again < came).sum(), "leg", "began before the last one ended; that stay is unknown")
    left_again[left_again < came] = np.nan
    wanted = np.stack([~joined, np.ones(len(legs), bool)], axis=1)
    pairs = {
        "ship": (ship, ship),
        "port": (origin, destination),
        "arrival": (nothing, came),
        "berthed": (nothing, nothing),
        "departure": (left, left_again),
    }
    return pd.DataFrame({name: np.stack(pair, axis=1)[wanted] for name, pair in pairs.items()})


def _ends_of_through_bookings(legs: pd.DataFrame, log: Log) -> pd.DataFrame | None:
    """A schedule may list a sailing once for each port that it will reach. Then its ends are events."""
    ends = [
        pd.DataFrame(
            {"ship": legs["ship"], "port": legs[port], "time": legs[time], "departs": departs}
        ).dropna()
        for port, time, departs in (("destination", "arrival", 0), ("origin", "departure", 1))
    ]
    # A day's two short legs may leave one port on one date. Through bookings outlast the next departure.
    by_time = legs.sort_values(["ship", "departure", "arrival"])
    overlap = follows(by_time["ship"].to_numpy()) & (by_time["departure"] < by_time["arrival"].shift())
    shared = min(max(end.duplicated().sum() for end in ends), overlap.sum())
    if shared <= _THROUGH_SHARE * len(legs):
        return None
    log.note(shared, "row", "shared a departure or an arrival with another: read as through bookings")
    return pd.concat(ends).drop_duplicates()


def _from_events(events: pd.DataFrame, log: Log) -> pd.DataFrame:
    """An arrival and the ship's next event at that port are one call, if that is a departure."""
    keys = [events[name].to_numpy() for name in ("ship", "port", "time", "departs")]
    order = np.lexsort(keys[::-1])
    repeated = follows(*(key[order] for key in keys))
    log.drop(repeated.sum(), "row", "that repeat another")
    order = order[~repeated]
    ship, port, time, departs = (key[order] for key in keys)
    # A ship that is in port, and both arrives and departs at one instant, departs first.
    tied = np.flatnonzero(follows(ship, port, time))
    for second in tied[follows(ship, port)[tied - 1]]:
        if not departs[second - 2]:
            departs[second - 1 : second + 1] = 1, 0
    closes = follows(ship, port) & (departs == 1) & (np.roll(departs, 1) == 0)
    departure = np.where(departs == 1, time, np.where(np.roll(closes, -1), np.roll(time, -1), np.nan))
    firsts = np.flatnonzero(~closes)[np.argsort(order[~closes])]
    calls = {
        "ship": ship,
        "port": port,
        "arrival": np.where(departs == 0, time, np.nan),
        "departure": departure,
    }
    return pd.DataFrame({name: column[firsts] for name, column in calls.items()}).assign(berthed=np.nan)
