"""One route between two places, as `jaxship route` prints it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from jaxship.errors import InputError, did_you_mean, fold
from jaxship.network import listed_ports, sea_network
from jaxship.network.sphere import split_at_date_line
from jaxship.routing.next_hop import gates_of_arcs, shortest_routes
from jaxship.units import MINUTES_PER_DAY, NEVER, SPEED_KNOTS

Place = str | tuple[float, float]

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
    origin: Place, destination: Place, close: str | Sequence[str] = (), northwest: bool = False
) -> Route:
    """The shortest sea route at 10 knots with the gates in `close` shut.

    A place is a port's name, its UN/LOCODE, `"lon,lat"` or `(lon, lat)`. `northwest` opens the Arctic.
    """
    (start_name, start), (end_name, end) = find_place(origin), find_place(destination)
    network = sea_network(northwest).with_ports(np.array([start, end]))
    closed = network.closed_edges(close.split(",") if isinstance(close, str) else close)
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


def find_place(place: Place) -> tuple[str, tuple[float, float]]:
    """A place's label and its (lon, lat)."""
    if not isinstance(place, str):
        return _point(*place)
    if position := re.fullmatch(f"{_NUMBER},{_NUMBER}", place):
        return _point(float(position[1]), float(position[2]))

    wanted, ports = fold(place), listed_ports()
    named = [port for port in ports if wanted in (fold(port.name), fold(port.name + port.country))]
    coded = [port for port in ports if wanted == fold(port.locode)]
    # Five letters may be one port's name and another's code; capitals say that the code is meant.
    matches = (coded or named) if place.isupper() else (named or coded)
    if not matches:
        hint = did_you_mean(place, (port.name for port in ports), cutoff=0.6)
        raise InputError(f"There is no port named {place!r}.{hint} A UN/LOCODE or lon,lat works too.")
    # A container terminal outranks its namesakes: Colon is the port in Panama, not the village in Michigan.
    best = [port for port in matches if port.terminal] or matches
    if len({port.locode for port in best}) > 1:
        choices = "; ".join(f"{port.locode} ({port.name}, {port.country})" for port in matches)
        raise InputError(f"{place!r} names several ports: {choices}. Give the code of the one you mean.")
    port = best[0]
    return f"{port.name}, {port.country} ({port.locode})", (port.lon, port.lat)


def _point(lon: float, lat: float) -> tuple[str, tuple[float, float]]:
    for name, value, limit in (("Longitude", lon, 180), ("Latitude", lat, 90)):
        if not -limit <= value <= limit:
            raise InputError(f"{name} {value:g} is outside -{limit} to {limit}. Write a position as lon,lat.")
    return f"{lon:g},{lat:g}", (float(lon), float(lat))
