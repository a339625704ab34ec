"""The next-hop table of a sea with a few more edges closed, from that of the sea with them open.

Routes that used an arc lead from the nodes behind it to the ports beyond it. Each now leaves those nodes over
their border, so searches from the border alone find them all.
"""

from typing import NamedTuple

import numpy as np

from jaxship.routing.next_hop import (
    RouteTable,
    arc_ends,
    arcs_of,
    first_crossings,
    port_routes,
    shortest_ways,
)
from jaxship.units import NEVER

# One word holds a route's minutes, and below them how its first hop ranks among its node's arcs.
_RANK_BITS = 9
_NO_WAY = (1 << 30) - (1 << _RANK_BITS)
_SEARCHES_SAVED = 3
"""With fewer ports than this for each border node, a search from every port is as quick."""


class _Detour(NamedTuple):
    nodes: np.ndarray
    ports: np.ndarray
    border: np.ndarray


def with_more_closed(
    table: RouteTable, was: np.ndarray, closed: np.ndarray, speed_knots: float
) -> RouteTable:
    """`port_routes` for `closed`, from the table for `was`, which closes only some of those edges."""
    network, cut, arcs = table.network, arcs_of(closed & ~was), arcs_of(~closed)
    if not len(cut):
        return table
    minutes, (tails, heads) = network.minutes(speed_knots), arc_ends(network, arcs)
    # As in a search, the best of equal routes begins with the longest edge, and then with the highest node.
    order = np.lexsort((-heads, -minutes[arcs // 2], tails))
    tails, heads = tails[order], heads[order]
    first_arc = np.searchsorted(tails, np.arange(network.n_nodes))

    detours = []
    from_tails = shortest_ways(network, arc_ends(network, cut)[0], was, speed_knots)[0]
    for number, arc in enumerate(cut):
        to_tail, to_head = from_tails[number], from_tails[number ^ 1]
        behind, beyond = to_head == to_tail + minutes[arc // 2], to_tail == to_head + minutes[arc // 2]
        border = np.unique(heads[behind[tails] & ~behind[heads]])
        detours.append(_Detour(np.flatnonzero(behind), np.flatnonzero(beyond[: network.n_ports]), border))

    borders = np.unique(np.concatenate([detour.border for detour in detours]))
    if (
        _SEARCHES_SAVED * len(borders) > network.n_ports
        or np.bincount(tails).max(initial=0) > 1 << _RANK_BITS
    ):
        return port_routes(network, closed, speed_knots)
    to_borders, hops = shortest_ways(network, borders, closed, speed_knots)
    if to_borders[to_borders < NEVER].max(initial=0) >= _NO_WAY >> (_RANK_BITS + 1):
        return port_routes(network, closed, speed_knots)
    words = np.minimum(to_borders, _NO_WAY >> _RANK_BITS) << _RANK_BITS
    ranked = words.copy()
    row, arc = np.nonzero(hops[:, tails] == heads)
    ranked[row, tails[arc]] += arc - first_arc[tails[arc]]

    new = RouteTable(network, table.minutes.copy(), table.next_hop.copy(), table.next_crossing.copy())
    for nodes, ports, border in detours:
        rows = np.searchsorted(borders, border)
        to_border = ranked[rows].take(nodes, axis=1)
        onward, between = words[np.ix_(rows, ports)], words[np.ix_(rows, border)]
        np.fill_diagonal(between, _NO_WAY)
        own_arcs = first_arc[nodes]
        for port, rest in zip(ports.tolist(), onward.T, strict=True):
            # A border node whose way to the port passes another adds no route.
            last = np.flatnonzero((between + rest).min(axis=1, initial=_NO_WAY) > rest)
            best = (to_border[last] + rest[last, None]).min(axis=0, initial=_NO_WAY)
            hop = heads.take(own_arcs + (best & ((1 << _RANK_BITS) - 1)), mode="clip") if len(last) else 0
            new.minutes[port][nodes] = np.where(best < _NO_WAY, best >> _RANK_BITS, NEVER)
            new.next_hop[port][nodes] = np.where(best < _NO_WAY, hop, nodes)
    ports = np.unique(np.concatenate([detour.ports for detour in detours]))
    new.next_crossing[ports] = first_crossings(network, new.next_hop[ports])
    return new
