"""One route between two places, as `jaxship route` prints it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from jaxship.errors import InputError
from jaxship.network import listed_ports, sea_network
from jaxship.network.draughts import too_shallow
from jaxship.network.lanes import with_open_water_lanes, with_small_passages
from jaxship.network.shortcuts import with_every_shortcut
from jaxship.network.sphere import split_at_date_line
from jaxship.places import listed
from jaxship.routing.next_hop import gates_of_arcs, shortest_routes
from jaxship.units import MINUTES_PER_DAY, NEVER, SPEED_KNOTS

Place = str | tuple[float, float]

_DEEPEST_M = 30
_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"


@dataclass(frozen=True)
class Route:
    origin: str
    destination: str
    reachable: bool
    distance_nm: float | None = None
    days: float | None = None
    gates: tuple[str, ...] = ()
    """In the order passed."""
    geometry: dict[str, Any] | None = None
    """A GeoJSON MultiLineString, split at the date line."""


def route(
    origin: Place,
    destination: Place,
    close: str | Sequence[str] = (),
    northwest: bool = False,
    draught_m: float = 0,
) -> Route:
    """The shortest sea route at 10 knots with the gates in `close` shut, for a ship of that draught.

    A place is a port's name, its UN/LOCODE, `"lon,lat"` or `(lon, lat)`. `northwest` opens the Arctic.
    """
    (start_name, start, _), (end_name, end, _) = find_place(origin), find_place(destination)
    if not 0 <= draught_m <= _DEEPEST_M:
        raise InputError(f"A draught of {draught_m:g} is not from 0 to {_DEEPEST_M}. Give it in metres.")
    network = with_small_passages(with_open_water_lanes(sea_network(northwest)))
    network = with_every_shortcut(network.with_ports(np.array([start, end])))
    names = close.split(",") if isinstance(close, str) else close
    closed = network.closed_edges([*names, *too_shallow(draught_m)])
    if (start_name, start) == (end_name, end):
        stay = {"type": "MultiLineString", "coordinates": [[list(start), list(end)]]}
        return Route(start_name, end_name, True, 0.0, 0.0, (), stay)

    table = shortest_routes(network, np.array([1]), closed)
    minutes = int(table.minutes[0, 0])
    if minutes == NEVER:
        return Route(start_name, end_name, False)
    gates = [
        network.gates[gate].name
        for _, arcs in table.crossings(np.array([0]), np.array([0]))
        for gate in np.flatnonzero(gates_of_arcs(network)[:, arcs[0]])
    ]
    lines = split_at_date_line(network.points[table.path(0, 0)])
    return Route(
        start_name,
        end_name,
        reachable=True,
        distance_nm=round(minutes * SPEED_KNOTS / 60, 1),
        days=round(minutes / MINUTES_PER_DAY, 3),
        gates=tuple(gates),
        geometry={"type": "MultiLineString", "coordinates": lines},
    )


class FoundPlace(NamedTuple):
    label: str
    point: tuple[float, float]
    """(lon, lat)."""
    remark: str = ""


def find_place(place: Place) -> FoundPlace:
    if not isinstance(place, str):
        return _point(*place)
    if position := re.fullmatch(f"{_NUMBER},{_NUMBER}", place):
        return _point(float(position[1]), float(position[2]))

    port, remark = listed().choose(place)
    country = next(known.country for known in listed_ports() if (known.locode, known.name) == port[:2])
    return FoundPlace(f"{port.name}, {country} ({port.locode})", (port.lon, port.lat), remark)


def _point(lon: float, lat: float) -> FoundPlace:
    for name, value, limit in (("Longitude", lon, 180), ("Latitude", lat, 90)):
        if not -limit <= value <= limit:
            raise InputError(f"{name} {value:g} is outside -{limit} to {limit}. Write a position as lon,lat.")
    return FoundPlace(f"{lon:g},{lat:g}", (float(lon), float(lat)))
