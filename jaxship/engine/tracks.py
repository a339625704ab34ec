"""Where ships were, for maps. Worked out afterwards from one seed's events, whichever engine logged them."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from jaxship.engine.simulator import Prepared, Simulator
from jaxship.engine.state import ARRIVES, AT_GATE, Leg, State, map_arrays
from jaxship.engine.tables.effects import Effects
from jaxship.network.sphere import unit_vectors
from jaxship.routing.next_hop import gate_arcs
from jaxship.routing.overlay import way_minutes
from jaxship.units import MINUTES_PER_DAY, NEVER, PACE_BITS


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
        events = under_way_from(self._events[self._events["departure"] < last], first_day)
        for hops in self.hops(events, math.ceil(last)):
            traffic += np.bincount(
                hops.edge[(hops.entry >= first) & (hops.entry < last)], minlength=len(traffic)
            )
        return traffic

    def positions(self, ships: np.ndarray, days: np.ndarray) -> np.ndarray:
        """(days, ships, 2) lon and lat at the start of each day; NaN before a ship's first known move."""
        last = int(np.max(days, initial=0)) * MINUTES_PER_DAY + 1
        events = self._events[np.isin(self._events["ship"], ships) & (self._events["departure"] < last)]
        hops = Hops(*map(np.concatenate, zip(*self.hops(events, last), strict=True)))
        if not len(hops.ship):
            return np.full((len(days), len(ships), 2), np.nan)
        stamps = hops.ship.astype(np.int64) << 32 | hops.entry
        order = np.argsort(stamps, kind="stable")  # which is quick on sorted stretches
        ship, minute = np.meshgrid(np.asarray(ships, np.int64), np.asarray(days, np.int64) * MINUTES_PER_DAY)
        wanted = (ship << 32 | minute).T  # ship by ship, so that each search ends near the last
        latest = np.searchsorted(stamps[order], wanted, side="right").T - 1
        chosen = order[latest]
        hop = Hops(*(column[chosen] for column in hops))
        done = np.minimum((minute - hop.entry) / (hop.exit - hop.entry), 1)[..., None]
        tail = self._network.edges[hop.edge].sum(axis=-1) - hop.head
        nodes = unit_vectors(self._network.points)
        x, y, z = np.moveaxis(nodes[tail] * (1 - done) + nodes[hop.head] * done, -1, 0)
        place = np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1))
        return np.where(((latest >= 0) & (hop.ship == ship))[..., None], place, np.nan)

    def hops(self, events: pd.DataFrame, until: int = NEVER) -> Iterator[Hops]:
        """The hops of the legs that these events began, in no order; not all from minute `until` on."""
        legs = events[events["port"] != events["next_port"]]
        ship, event, origin, port, time, pace = (
            legs[name].to_numpy() for name in ("ship", "event", "port", "next_port", "departure", "pace")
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
                self._simulator.arrays, self._effects, self._ships, leg, ship, time, day, pace
            )
            exposed = counts > 0
            whose, one_edge = np.repeat(ship, counts), pieces["row"] < 0
            ways, edges = pieces[~one_edge], pieces[one_edge]
            columns = [ways[name] for name in ("node", "row", "stop", "start")]
            columns.append(np.repeat(pace, counts)[~one_edge])
            yield from self._walk(gates.sea.table.next_hop, [whose[~one_edge], *columns], until)
            if len(edges):
                edge = self._edge_between[edges["node"], edges["stop"]]
                yield Hops(whose[one_edge], edge, edges["stop"], edges["start"], edges["end"])
        usual = ~exposed & (
            way_minutes(self._simulator.arrays.ways[route_set, port, np.where(exposed, 0, origin)]) < NEVER
        )
        yield from self._usual_hops([part[usual] for part in (ship, fleet, origin, port, time, pace)], until)

    def _usual_hops(self, columns: Sequence[np.ndarray], until: int) -> Iterator[Hops]:
        """From gate to gate, by the table that all route sets share."""
        ship, fleet, origin, port, time, pace = columns
        routes = self._simulator.world.fleet_routes
        table, node, time, ways = routes.gate_free, origin.copy(), time.copy(), []
        for some, arc in routes.crossings(fleet, origin, port):
            row = table.tail_row[arc]
            ways.append([ship[some], node[some], row, table.target[row], time[some], pace[some]])
            entry = time[some] + (table.minutes[row, node[some]] * pace[some] >> PACE_BITS)
            node[some], time[some] = table.head[arc], entry + (table.length[arc] * pace[some] >> PACE_BITS)
            yield Hops(ship[some], gate_arcs(self._network)[arc] // 2, node[some], entry, time[some])
        ways.append([ship, node, port, port, time, pace])
        yield from self._walk(table.next_hop, list(map(np.concatenate, zip(*ways, strict=True))), until)

    def _walk(self, next_hop: np.ndarray, ways: Sequence[np.ndarray], until: int) -> Iterator[Hops]:
        from jaxship.engine.cpu.walking import walk

        rows = np.column_stack(ways)
        yield from map(Hops._make, walk(next_hop, self._edge_between, self._minutes, rows, until))


def under_way_from(events: pd.DataFrame, day: float, spare: int = 0) -> pd.DataFrame:
    """Without those whose legs were over before that day, but for each ship's last `spare` ones."""
    ship, time = events["ship"].to_numpy(), events["departure"].to_numpy()
    sails = (events["port"] != events["next_port"]).to_numpy()
    since = np.full(ship.max(initial=0) + 1, math.ceil(day * MINUTES_PER_DAY), time.dtype)
    for _ in range(1 + spare):  # a ship sails one leg at a time
        earlier, since = sails & (time < since[ship]), np.full_like(since, -1)
        np.maximum.at(since, ship[earlier], time[earlier])
    return events[time >= since[ship]]
