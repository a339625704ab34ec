"""The user's table of ports."""

from collections import defaultdict

import numpy as np

from jaxship.errors import InputError
from jaxship.network.sphere import wrap_longitude
from jaxship.places import Gazetteer, Port, as_locode, iso3_of, listed
from jaxship.readers.tabular import Table

MAX_LABELS = 200_000


def positions(table: Table, lon_role: str, lat_role: str) -> np.ndarray:
    """(rows, 2) lon and lat. NaN where either is empty, or both are 0, which records use for unknown."""
    points = np.stack([table.numbers(lon_role), table.numbers(lat_role)], axis=1)
    points[(points == [181, 91]).all(axis=1)] = np.nan  # AIS for "not available".
    for role, values, low, high in ((lon_role, points[:, 0], -180, 360), (lat_role, points[:, 1], -90, 90)):
        if (outside := (values < low) | (values > high)).any():
            row = int(np.argmax(outside))
            raise InputError(
                f"{table.where(row)}: {table.found[role]} is {values[row]:g}, outside {low} to {high}. "
                "Give degrees, and check that longitude and latitude are not swapped."
            )
    points[np.isnan(points).any(axis=1) | (points == 0).all(axis=1)] = np.nan
    points[:, 0] = np.where(points[:, 0] > 180, wrap_longitude(points[:, 0]), points[:, 0])
    return points


def from_table(table: Table) -> Gazetteer:
    """The user's ports. One without a position takes that of its UN/LOCODE or name in searoute's list."""
    if len(table) > MAX_LABELS:
        raise InputError(f"{table.name} has over {MAX_LABELS:,} rows, the limit. Keep the ports in use.")
    key = next((role for role in ("id", "locode", "name") if role in table), "id")
    table.require(key, remedy="Name the column that identifies each port with --column ports.id=NAME.")
    if "lon" in table or "lat" in table:
        table.require("lon", "lat", remedy="Name it with --column ports.lon=NAME or ports.lat=NAME.")
    blank = np.full(len(table), "", object)
    names, codes, countries = (table.text(r) if r in table else blank for r in ("name", "locode", "country"))
    points = positions(table, "lon", "lat") if "lon" in table else np.full((len(table), 2), np.nan)
    ports: dict[str, Port] = {}
    labels, homes = table.identifiers(key), defaultdict(set)
    for label, country in zip(labels, countries, strict=True):
        homes[label.casefold()].add(iso3_of(country))
    for row, label in enumerate(labels):
        locode, iso3 = as_locode(codes[row]), iso3_of(countries[row])
        if not (label := label or names[row] or locode):
            continue
        if not locode and label.isupper() and listed().by_code(label):
            locode = as_locode(label)
        port = Port(label, names[row], iso3 or iso3_of(locode[:2]), locode, *points[row])
        if (
            not port.placed
            and len(known := listed().find(locode or port.name or label, port.iso3).ports) == 1
        ):
            port = port._replace(lon=known[0].lon, lat=known[0].lat)
        if len(homes[label.casefold()]) > 1:
            port = port._replace(id=f"{label}, {port.iso3}", name=port.name or label)
        first = ports.setdefault(port.id.casefold(), port)
        if not first.placed:
            ports[port.id.casefold()] = port
        elif port.placed and not np.allclose(first[4:], port[4:], atol=0.1):
            raise InputError(f"{table.where(row)}: port {label!r} stands twice, in two places. Keep one.")
    return Gazetteer(list(ports.values()))
