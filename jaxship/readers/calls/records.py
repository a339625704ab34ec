"""Cleaned port calls: what calibration and Markov validation both start from."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from jaxship.errors import InputError
from jaxship.network import sea_network
from jaxship.readers.calls import cleaning
from jaxship.readers.calls.columns import CallColumns
from jaxship.readers.calls.identity import Whereabouts, identify
from jaxship.readers.calls.layouts import Layout, find_layout, follows, keep, read_times, to_calls
from jaxship.readers.calls.log import Log, counted, examples
from jaxship.readers.calls.namesakes import Settled, settle
from jaxship.readers.calls.placing import Placed, complete, place, unplaced
from jaxship.readers.calls.plausibility import against_physics, check_losses
from jaxship.readers.calls.ports import Mention, locate
from jaxship.readers.calls.ports_table import PortsTable
from jaxship.readers.calls.roles import CALL_ROLES
from jaxship.readers.calls.ships import describe, size_thirds
from jaxship.readers.calls.tracks import refuse_tracks
from jaxship.readers.tabular import ReadOptions, Table, TableSource, read_table
from jaxship.readers.tabular.header import listing
from jaxship.world import MAX_PORTS

MIN_CALLS = 10
MOST_UNPLACED = 0.2
"""The largest share of calls that may be dropped for want of a port's position."""
_MOST_REPEATS = 0.4

Day = str | datetime.date


@dataclass(frozen=True)
class Selection:
    """How to read the records, and which of them count."""

    columns: Mapping[str, str] = field(default_factory=dict)
    types: Mapping[str, str] = field(default_factory=dict)
    untyped: str | None = None
    min_calls: int = MIN_CALLS
    since: Day | None = None
    until: Day | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    allow_implausible: bool = False


@dataclass(frozen=True)
class Records:
    calls: pd.DataFrame
    """`ship`, `port`, `time`, `arrival`, `berthed`, `departure`, by ship and time. Seconds since 1970."""
    ships: pd.DataFrame
    """`id`, `vessel_class`, `size`."""
    ports: pd.DataFrame
    timed: bool
    log: Log


def day_seconds(day: Day, flag: str) -> float:
    """The start of a day, in seconds since 1970."""
    try:
        date = datetime.date.fromisoformat(day) if isinstance(day, str) else day
    except ValueError as error:
        raise InputError(f"{flag} takes a day written like 2024-03-31, not {day!r}.") from error
    return (date.toordinal() - datetime.date(1970, 1, 1).toordinal()) * 86_400.0


def read_records(source: TableSource, ports: TableSource | None, how: Selection, to_sail: bool) -> Records:
    """`to_sail` says that ships are to sail these calls, which needs times and positions that are plausible.

    A refusal is a `RecordsError`.
    """
    log = Log()
    with log.attached():
        return _cleaned(source, ports, how, to_sail, log)


def _cleaned(
    source: TableSource, ports: TableSource | None, how: Selection, to_sail: bool, log: Log
) -> Records:
    if how.min_calls < 1:
        raise InputError(f"--min-calls is at least 1, not {how.min_calls}.")
    since = -np.inf if how.since is None else day_seconds(how.since, "--since")
    until = np.inf if how.until is None else day_seconds(how.until, "--until") + 86_400
    calls, ships, mentions, timed = _read(source, ports, how, to_sail, log)
    log.reading["calls"] = len(calls)

    calls = keep(calls, calls["port"] >= 0, log, "call", "that name no port, or lie near none", unread=True)
    calls = cleaning.in_sequence(cleaning.of_trading_ships(calls, ships, log), timed)
    settled = settle(mentions, calls if timed and to_sail else None)
    port, places = place(mentions, settled, calls["port"].to_numpy())
    calls = calls.assign(port=port)
    if to_sail:
        log.ports = places.account
        calls = _on_one_sea(_at_placed_ports(calls, places, log), places.ports, log)
    if timed:
        calls = cleaning.without_repeats(calls, log)
        if to_sail:
            calls = against_physics(calls, places.ports, ships, not how.allow_implausible, log)
        calls = cleaning.without_overlaps(calls, log)
    if how.since or how.until:
        if not timed:
            raise InputError("--since and --until need times. Name them with --column arrival=NAME.")
        within = calls["time"].between(since, until, inclusive="left")
        calls = keep(calls, within, log, "call", "outside --since and --until")
    selected = len(calls)
    calls = cleaning.of_regular_ships(calls, how.min_calls, log).reset_index(drop=True)

    calls["ship"], ships = _in_use(calls["ship"].to_numpy(), ships)
    calls["port"], used_ports = _in_use(calls["port"].to_numpy(), places.ports)
    log.reading["kept"] = {"calls": len(calls), "ships": len(ships), "ports": len(used_ports)}
    if to_sail:
        used_ports = complete(used_ports, log)
        check_losses(log, log.reading["rows"], log.reading["calls"], selected - len(calls), len(calls))
        if log.doubts and not how.allow_implausible:
            raise InputError(
                f"The records, as they were read, give an implausible world:{_items(log.doubts)}\n"
                "To build it all the same, give --allow-implausible."
            )
    ships = ships[["id", "vessel_class"]].assign(size=size_thirds(ships["area_m2"].to_numpy()))
    return Records(calls, ships, used_ports, timed, log)


def _read(
    source: TableSource, ports: TableSource | None, how: Selection, to_sail: bool, log: Log
) -> tuple[pd.DataFrame, pd.DataFrame, list[Mention], bool]:
    chosen = {role.lower(): name for role, name in how.columns.items()}
    of_ports = {r.removeprefix("ports."): chosen.pop(r) for r in list(chosen) if r.startswith("ports.")}
    if of_ports and ports is None:
        raise InputError("--column ports.ROLE=NAME needs a ports table. Give it with --ports.")
    table = read_table(source, CALL_ROLES, chosen, how.options, "table of calls", CallColumns())
    log.reading["name"] = "a table" if isinstance(source, pd.DataFrame) else Path(source).name
    try:
        own = None
        if ports is not None:
            # If the calls are in a workbook, --sheet means theirs.
            in_workbook = not isinstance(source, pd.DataFrame) and str(source).lower().endswith(".xlsx")
            options = replace(how.options, sheet=None) if in_workbook else how.options
            roles = [role for role in ("port", "origin", "destination") if role in table]
            labels = {label for role in roles for label in table.identifiers(role).categories}
            own = PortsTable(ports, of_ports, options, labels, log)
        return _read_table(table, own, chosen, how, to_sail, log)
    finally:
        log.notes[:0] = table.notes


def _read_table(
    table: Table, own: PortsTable | None, chosen: Mapping[str, str], how: Selection, to_sail: bool, log: Log
) -> tuple[pd.DataFrame, pd.DataFrame, list[Mention], bool]:
    if table.found:
        table.require()
    layout = find_layout(table, chosen)
    log.reading |= {
        "layout": layout.kind,
        "rows": len(table),
        "columns": table.found
        | {f"ports.{role}": name for role, name in (own.columns if own else {}).items()},
        "unused_columns": [name[:40] for name in table.header if name and name not in table.found.values()][
            :100
        ],
    }
    identified = any(role in table for role in ("imo", "mmsi", "ship"))
    whole = identified and layout.places and (layout.clocks or not to_sail)
    times = read_times(table, layout, log) if whole else {}
    if times.keys() == {"arrival"} and "lon" in table and "lat" in table and not how.allow_implausible:
        ship, _ = identify(table, "ship" in chosen, Whereabouts(np.zeros(len(table)), []), Log())
        refuse_tracks(table, ship, times["arrival"], labelled="port" in table)
    mentions, codes = (
        locate(table, layout.places, own, how.allow_implausible, log) if layout.places else ([], [])
    )
    if not whole:
        raise _lacking(table, layout, identified, to_sail, mentions, codes)

    ship, ids = identify(table, "ship" in chosen, Whereabouts(codes[0], list(times.values())), log)
    ships = describe(table, ship, ids, how.types, how.untyped, log)
    calls = to_calls(table, layout, ship, codes, times, log)
    if times.keys() == {"arrival"} and layout.kind == "call" and "event" not in chosen:
        _refuse_hidden_events(table, layout, calls)
    if not times:
        log.notes.append("No times were found, so each ship's calls keep the order of the records.")
    return calls, ships, mentions, bool(times)


def _lacking(
    table: Table,
    layout: Layout,
    identified: bool,
    to_sail: bool,
    mentions: list[Mention],
    codes: list[np.ndarray],
) -> InputError:
    """It names all that is lacking at once, so that one more try is enough."""
    lacks = []
    if not identified:
        lacks.append("a column that identifies the ship: --column imo=NAME, mmsi=NAME or ship=NAME")
    if to_sail and not layout.clocks:
        lacks.append("columns of times: --column arrival=NAME --column departure=NAME")
    if not layout.places:
        lacks.append("a column of ports: --column port=NAME, or for legs origin=NAME and destination=NAME")
    elif to_sail:
        # The times may yet settle a name that fits several ports.
        likeliest = Settled(np.array([0 if mention.candidates else -1 for mention in mentions]), [])
        lacks += _lacking_positions(place(mentions, likeliest, (rows := np.concatenate(codes))[rows >= 0])[1])
    return InputError(f"{table.name} lacks{_items(lacks)}\nIts columns are {listing(table.header)}.")


def _lacking_positions(places: Placed) -> list[str]:
    calls, lost = places.account["calls"], places.account["lon"].isna()
    if (share := calls[lost].sum() / max(calls.sum(), 1)) <= MOST_UNPLACED:
        return []
    ports = counted(lost.sum(), "port")
    return [f"the positions of {ports}, with {share:.0%} of the calls: {unplaced(places.account)}"]


def _at_placed_ports(calls: pd.DataFrame, places: Placed, log: Log) -> pd.DataFrame:
    if lacks := _lacking_positions(places):
        raise InputError(f"The records lack {lacks[0]}.")
    placed = places.ports["lon"].notna().to_numpy()
    why = "" if placed.all() else f"at ports with no position: {unplaced(places.account)}"
    return keep(calls, placed[calls["port"]], log, "call", why, unread=True)


def _items(lines: list[str]) -> str:
    return "".join(f"\n  - {line}" for line in lines)


def _refuse_hidden_events(table: Table, layout: Layout, calls: pd.DataFrame) -> None:
    """Arrivals and departures, taken for a call each, would make a fleet that idles at every port."""
    if layout.clocks["arrival"][0] not in ("time", "date"):
        return
    ordered = calls.sort_values(["ship", "arrival"])
    if follows(ordered["ship"].to_numpy(), ordered["port"].to_numpy()).sum() > _MOST_REPEATS * len(calls):
        raise InputError(
            f"{table.name} names most ports twice running, as rows of arrivals and departures do. Name the "
            "column that says which with --column event=NAME, or give --column event= if rows are calls."
        )


def _on_one_sea(calls: pd.DataFrame, ports: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Without the calls at ports that no route joins to the rest, such as those of the Arctic passages."""
    per_port = np.bincount(calls["port"], minlength=len(ports))
    used = np.flatnonzero(per_port)
    if len(used) > MAX_PORTS:
        raise InputError(
            f"The calls are at {len(used):,} ports; the limit is {MAX_PORTS:,}. "
            "Join terminals into ports, or leave out the smallest."
        )
    if not len(used):
        return calls
    network = sea_network().with_ports(ports[["lon", "lat"]].to_numpy()[used])
    sea = network.basins()[: len(used)]
    cut_off = used[sea != np.bincount(sea, per_port[used]).argmax()]
    why = f"at ports that no sea route joins to the rest: {examples(ports['id'][cut_off])}"
    return keep(calls, ~np.isin(calls["port"], cut_off), log, "call", why)


def _in_use(codes: np.ndarray, table: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    """The codes renumbered, and the table cut to the rows that they use."""
    used = np.bincount(codes, minlength=len(table)) > 0
    return (np.cumsum(used, dtype=np.int32) - 1)[codes], table[used].reset_index(drop=True)
