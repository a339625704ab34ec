"""One route between two places, as `jaxship route` prints it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np

from jaxship.errors import InputError
from jaxship.network import sea_network
from jaxship.network.approaches import with_approaches
from jaxship.network.draughts import DEEPEST_M, too_shallow
from jaxship.network.lanes import with_open_water_lanes, with_small_passages
from jaxship.network.shortcuts import with_every_shortcut
from jaxship.network.sphere import split_at_date_line
from jaxship.places.finding import Place, find_place
from jaxship.routing.next_hop import gates_of_arcs, shortest_routes
from jaxship.units import MINUTES_PER_DAY, NEVER, SPEED_KNOTS


@runtime_checkable
class Shut(Protocol):
    @property
    def gate(self) -> str: ...
    @property
    def line(self) -> Sequence[tuple[float, float]] | None: ...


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
    close: str | Shut | Iterable[str | Shut] = (),
    northwest: bool = False,
    draught_m: float = 0,
    speed_knots: float = SPEED_KNOTS,
) -> Route:
    """The shortest sea route with the chokepoints in `close` shut, for a ship of that draught and speed.

    A place is a port's name, its UN/LOCODE, `"lon,lat"` or `(lon, lat)`. `northwest` opens the Arctic.
    A chokepoint is a name, or a `Closure`, of which only the chokepoint or the drawn line counts.
    """
    (start_name, start, _), (end_name, end, _) = find_place(origin), find_place(destination)
    if not 0 <= draught_m <= DEEPEST_M:
        raise InputError(f"A draught of {draught_m:g} is not from 0 to {DEEPEST_M}. Give it in metres.")
    if not 1 <= speed_knots <= 100:
        raise InputError(f"--speed is 1 to 100 knots, not {speed_knots:g}.")
    network = with_small_passages(with_open_water_lanes(sea_network(northwest)))
    network = with_every_shortcut(with_approaches(network.with_ports(np.array([start, end]))))
    closed = network.closed_edges(too_shallow(draught_m))
    for shut in close.split(",") if isinstance(close, str) else [close] if isinstance(close, Shut) else close:
        if not isinstance(shut, str | Shut):
            raise InputError(f"close takes the names of chokepoints, and Closures, not {shut!r}.")
        closed |= network.closed_edges([shut]) if isinstance(shut, str) else network.cut(shut.gate, shut.line)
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
        days=round(minutes * (SPEED_KNOTS / speed_knots) / MINUTES_PER_DAY, 3),
        gates=tuple(gates),
        geometry={"type": "MultiLineString", "coordinates": lines},
    )
