"""Where ships were, for maps. Worked out afterwards from one seed's events, whichever engine logged them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from jaxship.engine.simulator import Prepared, Simulator
from jaxship.engine.state import ARRIVES, AT_GATE, Leg, State, map_arrays
from jaxship.engine.tables.effects import Effects
from jaxship.network.sphere import unit_vectors
from jaxship.units import MINUTES_PER_DAY, NEVER


class Hops(NamedTuple):
    ship: np.ndarray
    edge: np.ndarray
    head: np.ndarray
    entry: np.ndarray
    exit: np.ndarray


class Tracks:
    """The edges that ships sailed. `events` must reach back to when the legs of interest began.

    For a scenario, they may begin with events of the run that it was forked from. If its ships adapt,
    `state` must be the one that the events led to, with that seed first: it holds the queues that they saw.
    """

    def __init__(
        self,
        simulator: Simulator,
        events: pd.DataFrame,
        seed: int,
        prepared: Prepared | None = None,
        state: State | None = None,
    ):
        self._simulator, self._events = simulator, events
        self._effects = Effects() if prepared is None else prepared.effects
        adapting = None if state is None else state.ships.adapting
        if (adapting is None) != (self._effects.rules is None):
            raise ValueError("The tracks of ships that adapt need that scenario's last state.")
        ships = (simulator.start([seed]) if state is None else state).ships
        self._ships = map_arrays(lambda part: np.asarray(part)[:1], ships)._replace(
            seed=np.array([seed], np.uint32)
        )
        self._network = network = simulator.world.network
        self._minutes = network.minutes(simulator.world.speed_knots)
        numbers = np.tile(np.arange(len(network.edges)), 2)
        ends = np.concatenate([network.edges, network.edges[:, ::-1]]).T
        self._edge_between = sparse.csr_array((numbers, tuple(ends)), shape=(network.n_nodes,) * 2)

    def lane_traffic(self, first_day: float, last_day: float) -> np.ndarray:
        """(edges,) how many ships entered each edge from `first_day` until `last_day`."""
        first, last = first_day * MINUTES_PER_DAY, last_day * MINUTES_PER_DAY
        traffic = np.zeros(len(self._minutes), int)
        for hops in self.hops(self._events[self._events["departure"] < last], first):
            traffic += np.bincount(
                hops.edge[(hops.entry >= first) & (hops.entry < last)], minlength=len(traffic)
            )
        return traffic

    def positions(self, ships: np.ndarray, days: np.ndarray) -> np.ndarray:
        """(days, ships, 2) lon and lat at the start of each day; NaN before a ship's first known move."""
        found = list(self.hops(self._events[self._events["ship"].isin(ships)]))
        if not found:
            return np.full((len(days), len(ships), 2), np.nan)
        hops = Hops(*map(np.concatenate, zip(*found, strict=True)))
        stamps = hops.ship.astype(np.int64) << 32 | hops.entry
        order = np.argsort(stamps)
        ship, minute = np.meshgrid(np.asarray(ships, np.int64), np.asarray(days, np.int64) * MINUTES_PER_DAY)
        latest = np.searchsorted(stamps[order], ship << 32 | minute, side="right") - 1
        hop = Hops(*(column[order[latest]] for column in hops))
        done = np.minimum((minute - hop.entry) / (hop.exit - hop.entry), 1)[..., None]
        tail = self._network.edges[hop.edge].sum(axis=-1) - hop.head
        nodes = unit_vectors(self._network.points)
        x, y, z = np.moveaxis(nodes[tail] * (1 - done) + nodes[hop.head] * done, -1, 0)
        place = np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1))
        return np.where(((latest >= 0) & (hop.ship == ship))[..., None], place, np.nan)

    def hops(self, events: pd.DataFrame, since: float = 0) -> Iterator[Hops]:
        """The hops of the legs that these events began, in no order; not all from before `since`."""
        legs = events[events["port"] != events["next_port"]]
        ship, event, origin, port, time = (
            legs[name].to_numpy() for name in ("ship", "event", "port", "next_port", "departure")
        )
        fleet, fleet_routes = self._simulator.world.ship_fleet[ship], self._simulator.world.fleet_routes
        exposed, route_set = np.zeros(len(ship), bool), fleet_routes.route_set[fleet]
        if (gates := self._effects.gates) is not None:
            from jaxship.engine.cpu.engine import pieces_sailed

            kind, day = (
                np.where(event >= AT_GATE, event, ARRIVES),
                legs["berthing"].to_numpy() // MINUTES_PER_DAY,
            )
            leg = Leg(origin, port, 0, 0, kind, 0, fleet, -1)  # no draws here
            counts, pieces = pieces_sailed(
                self._simulator.arrays, self._effects, self._ships, leg, ship, time, day
            )
            exposed = counts > 0
            yield from self._follow(gates.sea.table.next_hop, np.repeat(ship, counts), pieces)
        for number, table in enumerate(fleet_routes.tables):
            minutes = table.minutes[port, origin]
            plain = (route_set == number) & ~exposed & (time + minutes >= since) & (minutes < NEVER)
            yield from self._walk(table.next_hop, *(part[plain] for part in (ship, origin, port, port, time)))

    def _follow(self, next_hop: np.ndarray, ship: np.ndarray, pieces: np.ndarray) -> Iterator[Hops]:
        one_edge = pieces["row"] < 0
        ways, edges = pieces[~one_edge], pieces[one_edge]
        yield from self._walk(
            next_hop, ship[~one_edge], *(ways[name] for name in ("node", "row", "stop", "start"))
        )
        if len(edges):
            edge = self._edge_between[edges["node"], edges["stop"]]
            yield Hops(ship[one_edge], edge, edges["stop"], edges["start"], edges["end"])

    def _walk(
        self,
        next_hop: np.ndarray,
        ship: np.ndarray,
        node: np.ndarray,
        target: np.ndarray,
        stop: np.ndarray,
        time: np.ndarray,
    ) -> Iterator[Hops]:
        while (moving := node != stop).any():
            ship, node, target, stop, time = (part[moving] for part in (ship, node, target, stop, time))
            head = next_hop[target, node].astype(np.int32)
            edge = self._edge_between[node, head]
            yield (hops := Hops(ship, edge, head, time, time + self._minutes[edge]))
            node, time = head, hops.exit
