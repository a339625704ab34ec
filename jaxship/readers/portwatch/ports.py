"""PortWatch's table of ports."""

import re

import numpy as np
import pandas as pd

from jaxship.errors import InputError, fold
from jaxship.network.shore import INLAND_NM, inland_nm, offshore_nm
from jaxship.places import Port, worldwide
from jaxship.readers.portwatch.counts import count_roles, refuse, sum_types, type_counts, without_repeats
from jaxship.readers.positions import find_slip, unswapped
from jaxship.readers.tabular import ReadOptions, Table, TableSource, read_table
from jaxship.readers.tabular.header import ByCells, listing
from jaxship.units import DAYS_PER_YEAR
from jaxship.world import MAX_PORTS, REGIONS

_PREFIX = "vessel_count_"
# X and Y are no stand-ins for lon and lat: in PortWatch's export they are Web Mercator metres.
_ROLES = {
    "portid": ["portid", "id"],
    "portname": ["portname", "name", "port"],
    "iso3": [],
    "locode": ["unlocode"],
    "lat": ["latitude"],
    "lon": ["longitude", "lng", "long"],
    **count_roles(_PREFIX),
}
_MOST_CALLS_A_YEAR = 1_000_000
PORT_IDS = re.compile(r"(?i)(port|fso)\d+").fullmatch, "PortWatch's ids"


def read_ports(
    source: TableSource,
    options: ReadOptions | None = None,
    notes: list[str] | None = None,
    *,
    containers: bool = False,
) -> pd.DataFrame:
    """`id`, `name`, `iso3`, `locode`, `lon`, `lat`, and calls a day under each class's name.

    Rows are in a fixed order, whatever the file's. What was skipped or assumed is appended to `notes`.
    With `containers`, a column `container` has those of the cargo calls.
    """
    table = read_table(source, _ROLES, options=options, what="ports table", judge=ByCells(portid=PORT_IDS))
    table.require("portid", "lat", "lon", *count_roles(_PREFIX), remedy="Give PortWatch's table of ports.")
    ports = pd.DataFrame({"id": np.asarray(table.identifiers("portid"), object)})
    for column, role in (("name", "portname"), ("iso3", "iso3"), ("locode", "locode")):
        ports[column] = table.text(role) if role in table else ""
    points = np.stack([table.degrees("lon"), table.degrees("lat")], axis=1)
    # A total has its label in some column that is not read.
    used = (ports["id"] != "").to_numpy() | ~np.isnan(points).all(axis=1)
    if not used.all():
        table.notes.append(f"{table.name}: skipped {(~used).sum():,} rows with no portid and no position.")
    refuse(table, used & (ports["id"] == ""), "portid is empty", "Give each port an id of its own.")
    is_gate = ports["id"].str.fullmatch(r"(?i)chokepoint\d+")
    refuse(table, is_gate, "this is a chokepoint, not a port", "Give PortWatch's table of ports.")
    ports["name"] = ports["name"].where(ports["name"] != "", ports["id"])
    for code in ("iso3", "locode"):
        ports[code] = ports[code].map(fold).str.upper()
    ports[["lon", "lat"]] = unswapped(points, table.name, table.notes)
    for role, limit in (("lon", 180), ("lat", 90)):
        fault = f"{table.found[role]} is empty or not from -{limit} to {limit}"
        refuse(
            table, used & ~(ports[role].abs() <= limit), fault, "Give lat and lon in degrees, not swapped."
        )

    counts = type_counts(table, _PREFIX, _MOST_CALLS_A_YEAR, used)[used]
    if empty := int(counts.isna().to_numpy().sum()):
        table.notes.append(f"{table.name}: {empty:,} empty counts were taken as no calls.")
    ports = ports[used].join(sum_types(counts, containers) / DAYS_PER_YEAR)
    ports = without_repeats(table, ports, ["id"], "portid")
    if len(ports) > MAX_PORTS:
        raise InputError(
            f"{table.name} has {len(ports):,} ports; the limit is {MAX_PORTS:,}. Keep the busiest."
        )
    ports = _without_slips(ports, table)
    if lost := int((~ports["iso3"].isin(frozenset().union(*REGIONS.values()))).sum()):
        table.notes.append(f"{table.name}: {lost:,} ports have no known ISO3 code, and so are in no region.")
    if notes is not None:
        notes += table.notes
    return ports.sort_values(["iso3", "id"], ignore_index=True)


def _without_slips(ports: pd.DataFrame, table: Table) -> pd.DataFrame:
    """A port that is far from any shore may have its lon and lat swapped, or a wrong sign."""
    points = ports[["lon", "lat"]].to_numpy(copy=True)
    rows = list(map(Port._make, ports[list(Port._fields)].itertuples(index=False)))
    for row in np.flatnonzero(inland_nm(points) + offshore_nm(points) > INLAND_NM):
        port = rows[row]
        if slip := find_slip(port, worldwide.by_code(port.locode) + worldwide.by_name(port.name, port.iso3)):
            points[row] = slip[0][4:]
            table.notes.append(f"{table.name}: {port.name} was moved, since {slip[1]}.")
    if len(inland := ports["name"][inland_nm(points) > INLAND_NM]):
        table.notes.append(f"{table.name}: these lie inland, far from any known waterway: {listing(inland)}.")
    return ports.assign(lon=points[:, 0], lat=points[:, 1])
