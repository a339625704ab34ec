"""Positions as users give them, and the slips that they make."""

from collections.abc import Sequence

import numpy as np

from jaxship.errors import InputError
from jaxship.network.shore import INLAND_NM, inland_nm, offshore_nm
from jaxship.network.sphere import wrap_longitude
from jaxship.places import Port
from jaxship.places.known import is_inland, is_stray
from jaxship.places.port import apart_nm
from jaxship.places.worldwide import Candidate
from jaxship.readers.tabular import Table

NAMESAKES_NM = 200
"""Places of one name are different ports if they lie farther apart."""

_AGREES_NM = 50


def positions(table: Table, lon_role: str, lat_role: str, optional: bool = False) -> np.ndarray:
    """(rows, 2) lon and lat. NaN where either is empty, or both are 0, which records use for unknown."""
    points = np.stack([table.degrees(lon_role, optional), table.degrees(lat_role, optional)], axis=1)
    return checked(table, points, lon_role, lat_role)


def checked(table: Table, points: np.ndarray, lon_role: str, lat_role: str) -> np.ndarray:
    """A long list may have a few positions that are off the globe. They count as unknown."""
    points[(points == [181, 91]).all(axis=1)] = np.nan  # AIS for "not available".
    for role, values, low, high in ((lon_role, points[:, 0], -180, 360), (lat_role, points[:, 1], -90, 90)):
        if (outside := (values < low) | (values > high)).any():
            row = int(np.argmax(outside))
            fault = f"{table.where(row)}: {table.found[role]} is {values[row]:g}, outside {low} to {high}."
            if outside.mean() > 0.02:
                raise InputError(
                    f"{fault} Give degrees, and check that longitude and latitude are not swapped."
                )
            table.notes.append(f"{fault} Such positions were taken as unknown: {outside.sum():,} in all.")
            points[outside] = np.nan
    points[np.isnan(points).any(axis=1) | (points == 0).all(axis=1)] = np.nan
    points[:, 0] = np.where(points[:, 0] > 180, wrap_longitude(points[:, 0]), points[:, 0])
    return points


def unswapped(points: np.ndarray, name: str, notes: list[str]) -> np.ndarray:
    """With the columns exchanged, if that brings most ports to a coast and few lie on one as given."""
    known = points[~np.isnan(points[:, 0])]
    sample = np.unique(known[:: max(len(known) // 2_000, 1)].round(1), axis=0)
    if len(sample) < 3 or np.abs(known[:, 0]).max() > 90:
        return points
    given, swapped = (
        (inland_nm(p) + offshore_nm(p) < INLAND_NM / 2).mean() for p in (sample, sample[:, ::-1])
    )
    if swapped < 0.9 or given > 0.5:
        return points
    notes.append(f"{name} has lon and lat swapped: only so do its ports lie on coasts. They were exchanged.")
    return points[:, ::-1]


def find_slip(port: Port, known: Sequence[Candidate]) -> tuple[Port, str] | None:
    """The port without its slip, and what that was. `known` is what the lists have by its code or name."""
    if not known or _agrees(port, known, NAMESAKES_NM):
        return None
    slips = {
        "its lon and lat were swapped": (port.lat, port.lon),
        "its lon had the wrong sign": (-port.lon, port.lat),
        "its lat had the wrong sign": (port.lon, -port.lat),
        "its lon and lat had the wrong sign": (-port.lon, -port.lat),
    }
    moves = ((port._replace(lon=lon, lat=lat), slip) for slip, (lon, lat) in slips.items() if abs(lat) <= 90)
    return next((move for move in moves if _agrees(move[0], known, _AGREES_NM)), None)


def mended(given: Candidate, known: Sequence[Candidate]) -> Candidate:
    """Where the user puts a port, unless the lists show that it cannot be right."""
    port = given.port
    if not known or _agrees(port, known, NAMESAKES_NM):
        return given
    # A namesake in the lists is no reason to move a port that lies on a coast.
    doubtful = (
        known[0].by == "code"
        or _is_no_place_for_a_port(port)
        or offshore_nm(np.array([port[4:]]))[0] > INLAND_NM
    )
    if doubtful and (slip := find_slip(port, known)):
        return given._replace(port=slip[0], remark=slip[1])
    first = known[0].port
    if known[0].by != "code" and not (port.iso3 and is_stray(port)):
        return given
    if _is_no_place_for_a_port(port) and not _is_no_place_for_a_port(first):
        remark = f"{port.lon:g}, {port.lat:g} is no place for this port, so the built-in position was taken"
        return given._replace(port=port._replace(lon=first.lon, lat=first.lat), remark=remark)
    return given._replace(
        remark=f"kept where it was given, {apart_nm(port, first):,.0f} nm from {first.title}"
    )


def _is_no_place_for_a_port(port: Port) -> bool:
    return is_inland(port) or is_stray(port)


def _agrees(port: Port, known: Sequence[Candidate], within_nm: float) -> bool:
    return any(apart_nm(port, other.port) < within_nm for other in known)
