"""PortWatch's two tables as a `World`."""

from collections.abc import Sequence

import pandas as pd

from jaxship.calibration.inference import Assumptions, infer_world
from jaxship.calibration.inference.summary import shipped_transits
from jaxship.errors import InputError
from jaxship.readers.portwatch.ports import read_ports
from jaxship.readers.portwatch.transits import (
    USUAL_FROM,
    USUAL_UNTIL,
    Day,
    mean_transits,
    read_all_transits,
    read_transits,
    within,
)
from jaxship.readers.tabular import ReadOptions, TableSource
from jaxship.readers.trips import read_trips
from jaxship.storage import fingerprint
from jaxship.world import Source, World

__all__ = ["calibrate_portwatch", "mean_transits", "read_ports", "read_transits"]

_ENOUGH_DAYS = 28


def _digest(table: pd.DataFrame) -> str:
    """Of its content, however the file was saved."""
    return fingerprint(table.to_csv(index=False, lineterminator="\n", float_format="%.6f"))[:8]


def calibrate_portwatch(
    ports: TableSource,
    transits: TableSource | Sequence[TableSource] | None = None,
    *,
    transits_from: Day | None = None,
    transits_until: Day | None = None,
    trips: TableSource | None = None,
    assumptions: Assumptions | None = None,
    options: ReadOptions | None = None,
    release: str | None = None,
) -> World:
    """Infer a world from IMF PortWatch's table of ports and its daily chokepoint table.

    Each is a path, or a DataFrame with PortWatch's columns. The fit uses mean transits from `transits_from`
    to `transits_until`, both included, 2019 to 2023 by default. Without `transits` it uses the shipped means
    for those years. `trips` is a table of trips a year between countries or ports, which take the place of
    the shipped ones. `world.source.details` holds the fit and any warnings. PortWatch revises its tables and
    does not number them, so it also holds a `release`: your name for it, and digests of the tables.
    """
    if transits is None and (transits_from or transits_until):
        raise InputError(
            "The shipped transits are means of 2019 to 2023 only. To choose the days, give --transits too."
        )
    notes: list[str] = []
    table = read_ports(ports, options, notes, containers=True)
    marks = {"name": release, "ports": len(table), "ports_digest": _digest(table)}
    if transits is None:
        means = shipped_transits()
        first, last, origin = USUAL_FROM, USUAL_UNTIL, "the shipped chokepoint means"
    else:
        daily = read_all_transits(transits, options, notes)
        marks |= {"transits_end": f"{daily['date'].max():%F}", "transits_digest": _digest(daily)}
        means = mean_transits(daily, transits_from, transits_until)
        dates = within(daily, transits_from, transits_until)["date"]
        first, last, origin = f"{dates.min():%F}", f"{dates.max():%F}", "transits"
        if (days := dates.nunique()) < _ENOUGH_DAYS:
            notes.append(
                f"The transits cover only {days} days, so their means are noisy. Give a year or more."
            )
    own = None if trips is None else read_trips(trips, table, options, notes)
    source = Source(
        "portwatch",
        f"Inferred from IMF PortWatch's port calls and {origin} of {first} to {last}, in the release "
        + (release or f"with {len(table):,} ports ({marks['ports_digest']})"),
        details={
            "transits_from": first,
            "transits_until": last,
            "shipped_transits": transits is None,
            "trips": own and own.name,
            "release": marks,
            "notes": notes,
        },
    )
    return infer_world(table, means, source, assumptions, own)
