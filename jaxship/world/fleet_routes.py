"""Each fleet's routes. Fleets that are barred from the same edges form a route set, and share one table."""

import functools
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from jaxship.network import SeaNetwork
from jaxship.routing import RouteTable, port_routes
from jaxship.routing.next_hop import gate_arcs, junctions
from jaxship.routing.overlay import GateFreeTable, gate_free_table, overlay_minutes, solve_overlay
from jaxship.routing.reopening import port_routes_by_sea
from jaxship.units import NEVER, PACE, PACE_BITS
from jaxship.world.checks import require

MAX_ROUTE_CELLS = 400_000_000
"""Route sets times ports times nodes. A cell takes 8 bytes."""


def voyages(legs: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows of `World.fleet_legs`, as the methods of `FleetRoutes` take them."""
    return legs["fleet"].to_numpy(), legs["origin"].to_numpy(), legs["destination"].to_numpy()


class FleetRoutes:
    """Tables are built when they are first used."""

    def __init__(
        self,
        network: SeaNetwork,
        barred_gates: Sequence[Sequence[str]],
        speed_knots: float,
        pace: np.ndarray | None = None,
    ) -> None:
        """`pace` is by fleet. The tables are at `speed_knots`, whatever that is."""
        self._network, self._speed_knots = network, speed_knots
        self._pace = np.full(len(barred_gates), PACE, np.int32) if pace is None else pace
        none = np.zeros(len(network.edges), bool)
        of_gates = {gates: network.closed_edges(gates) for gates in set(map(tuple, barred_gates)) if gates}
        masks = [of_gates.get(tuple(gates), none) for gates in barred_gates]
        distinct = {mask.tobytes(): mask for mask in masks}
        self.barred_edges = np.array(list(distinct.values()))
        """(route sets, edges) mask."""
        self.route_set = np.array([list(distinct).index(mask.tobytes()) for mask in masks])
        """(fleets,)."""

    def check_size(self) -> None:
        most, sets = (
            MAX_ROUTE_CELLS // (self._network.n_ports * self._network.n_nodes),
            len(self.barred_edges),
        )
        require(
            sets <= max(most, 1),
            f"its fleets have {sets} sets of barred chokepoints, and a world of this size has room for "
            f"the routes of {most}. Bar more fleets from the same chokepoints",
        )

    @functools.cached_property
    def open_sea(self) -> RouteTable:
        """From every node, with no gate barred."""
        for number in np.flatnonzero(~self.barred_edges.any(axis=1)):
            return self.tables[number]
        return port_routes(self._network, speed_knots=self._speed_knots)

    @functools.cached_property
    def open_junctions(self) -> RouteTable:
        """The same from the `junctions`, if that is all that is at hand."""
        unbarred = np.flatnonzero(~self.barred_edges.any(axis=1))
        return self.junction_tables[unbarred[0]] if len(unbarred) else self.open_sea

    @functools.cached_property
    def tables(self) -> list[RouteTable]:
        """By route set, from every node. A run needs only `junction_tables`."""
        return self.tables_without(np.zeros_like(self.barred_edges[0]))

    @functools.cached_property
    def junction_tables(self) -> list[RouteTable]:
        return port_routes_by_sea(self._network, list(self.barred_edges), self._speed_knots, True)

    def take_tables(self, other: "FleetRoutes") -> None:
        """Save building them, if `other` is for the same network and speed and has all these route sets."""
        known = dict(zip(map(bytes, other.barred_edges), other.junction_tables, strict=True))
        if all(bytes(mask) in known for mask in self.barred_edges):
            self.junction_tables = [known[bytes(mask)] for mask in self.barred_edges]

    def _tables_from(self, nodes: np.ndarray) -> list[RouteTable]:
        at_sea = np.unique(nodes[nodes >= self._network.n_ports])
        return self.junction_tables if np.isin(at_sea, junctions(self._network)).all() else self.tables

    @functools.cached_property
    def gate_free(self) -> GateFreeTable:
        """It serves every closure of the world's gates, and every route set."""
        return gate_free_table(self._network, self._speed_knots)

    def is_drawn(self, closed: np.ndarray) -> bool:
        """Whether the mask has an edge that no gate of the world cuts."""
        return bool((closed & ~self._network.gate_edges.any(axis=0)).any())

    def overlays(self, closed: np.ndarray) -> tuple[GateFreeTable, np.ndarray]:
        """Routes without the edges in the mask `closed`: a table, and an overlay on it for each route set.

        Only a drawn closure needs a table of its own.
        """
        drawn = self.is_drawn(closed)
        table = gate_free_table(self._network, self._speed_knots, closed) if drawn else self.gate_free
        shut = (self.barred_edges | closed)[:, gate_arcs(self._network) // 2]
        return table, np.stack([solve_overlay(table, ~own) for own in shut])

    def tables_without(self, closed: np.ndarray) -> list[RouteTable]:
        """By route set, whole tables without the edges in the mask `closed`. `overlays` is far quicker."""
        return port_routes_by_sea(self._network, list(self.barred_edges | closed), self._speed_knots)

    def minutes(
        self, fleet: np.ndarray, node: np.ndarray, port: np.ndarray, closed: np.ndarray | None = None
    ) -> np.ndarray:
        """Each voyage's time at its fleet's speed, without any `closed` edges; `NEVER` if there is no way."""
        minutes = np.empty(len(fleet), np.int32)
        if closed is None:
            for usual, own in zip(self._tables_from(node), self._by_set(fleet), strict=True):
                minutes[own] = usual.minutes[port[own], usual.columns(node[own])]
        else:
            table, overlays = self.overlays(closed)
            for overlay, own in zip(overlays, self._by_set(fleet), strict=True):
                minutes[own] = overlay_minutes(table, overlay, node[own], port[own])
        return np.where(minutes < NEVER, minutes * self._pace[fleet] >> PACE_BITS, NEVER)

    def crossings(
        self, fleet: np.ndarray, node: np.ndarray, port: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """As `RouteTable.crossings`, for voyages of any fleets."""
        for table, own in zip(self._tables_from(node), self._by_set(fleet), strict=True):
            for some, arcs in table.crossings(node[own], port[own]):
                yield own[some], arcs

    def _by_set(self, fleet: np.ndarray) -> list[np.ndarray]:
        route_set = self.route_set[fleet]
        return [np.flatnonzero(route_set == number) for number in range(len(self.barred_edges))]
