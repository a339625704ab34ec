"""Cleaned port calls: what calibration and Markov validation both start from."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from jaxship.errors import InputError
from jaxship.network import sea_network
from jaxship.readers.calls import cleaning
from jaxship.readers.calls.layouts import Layout, find_layout, follows, keep, to_calls
from jaxship.readers.calls.log import Log, counted, examples
from jaxship.readers.calls.ports import LocatedPorts, locate, unplaced
from jaxship.readers.calls.ports_table import from_table
from jaxship.readers.calls.roles import CALL_ROLES, PORT_ROLES
from jaxship.readers.calls.ships import describe, identify, size_thirds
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


@dataclass(frozen=True)
class Records:
    calls: pd.DataFrame
    """`ship`, `port`, `time`, `arrival`, `berthed`, `departure`, by ship and time. Seconds since 1970."""
    ships: pd.DataFrame
    """`id`, `vessel_class`, `size`."""
    ports: pd.DataFrame
    timed: bool
    log: Log
    reading: dict
    """JSON-able: the layout, the rows read, and the column taken for each role."""


def day_seconds(day: Day, flag: str) -> float:
    """The start of a day, in seconds since 1970."""
    try:
        date = datetime.date.fromisoformat(day) if isinstance(day, str) else day
    except ValueError as error:
        raise InputError(f"{flag} takes a day written like 2024-03-31, not {day!r}.") from error
    return (date.toordinal() - datetime.date(1970, 1, 1).toordinal()) * 86_400.0


def read_records(source: TableSource, ports: TableSource | None, how: Selection, to_sail: bool) -> Records:
    """`to_sail` says that ships are to sail these calls, which needs their times and their positions."""
    if how.min_calls < 1:
        raise InputError(f"--min-calls is at least 1, not {how.min_calls}.")
    since = -np.inf if how.since is None else day_seconds(how.since, "--since")
    until = np.inf if how.until is None else day_seconds(how.until, "--until") + 86_400
    log = Log()
    calls, ships, places, timed, reading = _read(source, ports, how, to_sail, log)
    reading["calls"] = len(calls)

    calls = keep(calls, calls["port"] >= 0, log, "call", "that name no port, or lie near none")
    calls = cleaning.of_trading_ships(calls, ships, log)
    if to_sail:
        placed = places.ports["lon"].notna().to_numpy()
        lost = unplaced(places, np.bincount(calls["port"], minlength=len(placed)))
        calls = keep(calls, placed[calls["port"]], log, "call", f"at ports with no position: {lost}")
        calls = _on_one_sea(calls, places.ports, log)
    calls = cleaning.in_sequence(calls, timed, log)
    if how.since or how.until:
        if not timed:
            raise InputError("--since and --until need times. Name them with --column arrival=NAME.")
        within = calls["time"].between(since, until, inclusive="left")
        calls = keep(calls, within, log, "call", "outside --since and --until")
    calls = cleaning.of_regular_ships(calls, how.min_calls, log).reset_index(drop=True)

    calls["ship"], ships = _in_use(calls["ship"].to_numpy(), ships)
    calls["port"], used_ports = _in_use(calls["port"].to_numpy(), places.ports)
    ships = ships[["id", "vessel_class"]].assign(size=size_thirds(ships["area_m2"].to_numpy()))
    return Records(calls, ships, used_ports, timed, log, reading)


def _read(
    source: TableSource, ports: TableSource | None, how: Selection, to_sail: bool, log: Log
) -> tuple[pd.DataFrame, pd.DataFrame, LocatedPorts, bool, dict]:
    chosen = {role.lower(): name for role, name in how.columns.items()}
    of_ports = {r.removeprefix("ports."): chosen.pop(r) for r in list(chosen) if r.startswith("ports.")}
    own = None
    if ports is not None:
        # If the calls are in a workbook, --sheet means theirs.
        in_workbook = not isinstance(source, pd.DataFrame) and str(source).lower().endswith(".xlsx")
        options = replace(how.options, sheet=None) if in_workbook else how.options
        ports_table = read_table(ports, PORT_ROLES, of_ports, options, "ports table")
        own = from_table(ports_table)
        log.notes += ports_table.notes
    elif of_ports:
        raise InputError("--column ports.ROLE=NAME needs a ports table. Give it with --ports.")
    table = read_table(source, CALL_ROLES, chosen, how.options, "table of calls")
    log.notes += table.notes
    if table.found:
        table.require()
    layout = find_layout(table, chosen)
    places = locate(table, layout.places, own, log) if layout.places else None
    _refuse_if_lacking(table, layout, places, to_sail)
    assert places is not None

    ship, ids = identify(table, by_ship_column="ship" in chosen)
    ships = describe(table, ship, ids, how.types, how.untyped, log)
    calls = to_calls(table, layout, ship, places.codes, log)
    if layout.clocks.keys() == {"arrival"} and layout.kind == "call" and "event" not in chosen:
        _refuse_hidden_events(table, layout, calls)
    timed = bool(layout.clocks)
    if not timed:
        log.notes.append("No times were found, so each ship's calls keep the order of the records.")
    reading = {"layout": layout.kind, "rows": len(table), "columns": table.found}
    return calls, ships, places, timed, reading


def _refuse_if_lacking(table: Table, layout: Layout, places: LocatedPorts | None, to_sail: bool) -> None:
    """Name all that is lacking at once, so that one more try is enough."""
    lacks = []
    if not any(role in table for role in ("imo", "mmsi", "ship")):
        lacks.append("a column that identifies the ship: --column imo=NAME, mmsi=NAME or ship=NAME")
    if to_sail and not layout.clocks:
        lacks.append("columns of times: --column arrival=NAME --column departure=NAME")
    if places is None:
        lacks.append("a column of ports: --column port=NAME, or for legs origin=NAME and destination=NAME")
    elif to_sail:
        calls = sum(np.bincount(code[code >= 0], minlength=len(places.ports)) for code in places.codes)
        lost = places.ports["lon"].isna().to_numpy()
        if (share := np.sum(calls * lost) / max(np.sum(calls), 1)) > MOST_UNPLACED:
            ports = f"{counted(lost.sum(), 'port')}, with {share:.0%} of the calls"
            lacks.append(f"the positions of {ports}: {unplaced(places, np.asarray(calls))}")
    if lacks:
        items = "".join(f"\n  - {lack}" for lack in lacks)
        raise InputError(f"{table.name} lacks{items}\nIts columns are {listing(table.header)}.")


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
