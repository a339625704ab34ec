"""Next-hop tables for seas that differ by a few edges. Adding an edge is far quicker than a search."""

from collections.abc import Sequence

import numpy as np

from jaxship.network import SeaNetwork
from jaxship.routing.next_hop import RouteTable, arc_ends, gate_arcs, port_routes, shortest_routes

# About as many edges as can be added in the time of one search.
_MOST_ADDED = 30
_CELLS_AT_ONCE = 1 << 16


def port_routes_by_sea(
    network: SeaNetwork, closed: Sequence[np.ndarray], speed_knots: float, base: RouteTable | None = None
) -> list[RouteTable]:
    """`port_routes` for each of several masks of closed edges. `base` is that for all of them together."""
    strictest = np.logical_or.reduce(closed)
    known = [(strictest, base or port_routes(network, strictest, speed_knots))]
    tables = {}
    for number in sorted(range(len(closed)), key=lambda number: -closed[number].sum()):
        own = closed[number]
        shut, table = min((one for one in known if (one[0] >= own).all()), key=lambda one: one[0].sum())
        added = np.flatnonzero(shut & ~own)
        if len(added) > _MOST_ADDED:
            table = port_routes(network, own, speed_knots)
        elif len(added):
            table = RouteTable(
                network, table.minutes.copy(), table.next_hop.copy(), table.next_crossing.copy()
            )
            for count, edge in enumerate(added.tolist()):
                still_shut = shut.copy()
                still_shut[added[:count]] = False
                _add_edge(table, edge, still_shut, speed_knots)
        known.append((own, table))
        tables[number] = table
    return [tables[number] for number in range(len(closed))]


def _add_edge(table: RouteTable, edge: int, closed: np.ndarray, speed_knots: float) -> None:
    """In place. A new shortest route is an old one to the edge, the edge, and an old one from it."""
    network, arcs = table.network, np.array([2 * edge, 2 * edge + 1])
    tails, heads = arc_ends(network, arcs)
    to_tails = shortest_routes(network, tails, closed, speed_knots)
    length, counted = network.minutes(speed_knots)[edge], gate_arcs(network).tolist()
    for way, (arc, tail, head) in enumerate(zip(arcs, tails, heads, strict=True)):
        hop, crossing = to_tails.next_hop[way].copy(), to_tails.next_crossing[way]
        hop[tail] = head
        beyond = table.minutes[:, head] + length
        # No node gains unless it now gets to the arc's end sooner.
        nodes = np.flatnonzero(to_tails.minutes[way] + length < to_tails.minutes[1 - way])
        to_tail, hop, crossing = to_tails.minutes[way, nodes], hop[nodes], crossing[nodes]
        targets = np.flatnonzero(beyond < table.minutes[:, tail])
        then = (
            np.full(len(beyond), counted.index(arc))
            if arc in counted
            else table.next_crossing[:, head].copy()
        )
        for some in np.array_split(targets, len(targets) * len(nodes) // _CELLS_AT_ONCE + 1):
            cells = (some[:, None] * network.n_nodes + nodes).ravel()
            via = (beyond[some, None] + to_tail).ravel()
            better = np.flatnonzero(via < table.minutes.take(cells))
            (row, node), cells = np.divmod(better, max(len(nodes), 1)), cells[better]
            table.minutes.reshape(-1)[cells] = via[better]
            table.next_hop.reshape(-1)[cells] = hop[node]
            table.next_crossing.reshape(-1)[cells] = np.where(
                crossing[node] >= 0, crossing[node], then[some[row]]
            )
