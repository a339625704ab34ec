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
    at_rest,
    gate_arcs,
    port_routes,
    shortest_ways,
)
from jaxship.routing.recipes import Recipe
from jaxship.units import NEVER

# One word holds a route's minutes, and below them how its first hop ranks among its node's arcs.
_RANK_BITS = 9
_NO_WAY = (1 << 30) - (1 << _RANK_BITS)
_SEARCHES_SAVED = 3
"""With fewer ports than this for each border node, a search from every port is as quick."""


class _Detour(NamedTuple):
    """The routes that may have used one arc. Times are in words, to and from the border's nodes."""

    nodes: np.ndarray
    ports: np.ndarray
    """A mask."""
    from_nodes: np.ndarray
    """(border, nodes)."""
    to_ports: np.ndarray
    """(ports, border)."""
    between: np.ndarray


def with_more_closed(table: RouteTable, was: np.ndarray, closed: np.ndarray, speed_knots: float) -> Recipe:
    """`port_routes` for `closed`, from the table for `was`, which closes only some of those edges."""
    network, cut, arcs = table.network, arcs_of(closed & ~was), arcs_of(~closed)
    if not len(cut):
        return Recipe(table)
    minutes, (tails, heads) = network.minutes(speed_knots), arc_ends(network, arcs)
    # As in a search, the best of equal routes begins with the longest edge, and then with the highest node.
    order = np.lexsort((-heads, -minutes[arcs // 2], tails))
    tails, heads = tails[order], heads[order].astype(np.int16)
    first_arc = np.searchsorted(tails, np.arange(network.n_nodes))

    sides = []
    from_tails = shortest_ways(network, arc_ends(network, cut)[0], was, speed_knots)[0]
    for number, arc in enumerate(cut):
        to_tail, to_head = from_tails[number], from_tails[number ^ 1]
        behind, beyond = to_head == to_tail + minutes[arc // 2], to_tail == to_head + minutes[arc // 2]
        border = np.unique(heads[behind[tails] & ~behind[heads]])
        sides.append((np.flatnonzero(behind), beyond[: network.n_ports], border))

    borders = np.unique(np.concatenate([border for _, _, border in sides]))
    if (
        _SEARCHES_SAVED * len(borders) > network.n_ports
        or np.bincount(tails).max(initial=0) > 1 << _RANK_BITS
    ):
        return Recipe(port_routes(network, closed, speed_knots))
    to_borders, hops = shortest_ways(network, borders, closed, speed_knots)
    if to_borders[to_borders < NEVER].max(initial=0) >= _NO_WAY >> (_RANK_BITS + 1):
        return Recipe(port_routes(network, closed, speed_knots))
    words = np.minimum(to_borders, _NO_WAY >> _RANK_BITS) << _RANK_BITS
    rank = (np.arange(len(tails)) - first_arc[tails]).astype(np.int32)
    ranked = words.copy()
    for row, taken in zip(ranked, hops, strict=True):
        own = np.flatnonzero(taken.take(tails) == heads)
        row[tails[own]] += rank[own]

    detours, counted = [], arc_ends(network, gate_arcs(network))
    for nodes, ports, border in sides:
        rows = np.searchsorted(borders, border)
        np.fill_diagonal(between := words[np.ix_(rows, border)], _NO_WAY)
        to_ports = words[rows, : network.n_ports].T.copy()
        detours.append(_Detour(nodes, ports, ranked[rows].take(nodes, axis=1), to_ports, between))
    which, kind = np.unique([detour.ports for detour in detours], axis=1, return_inverse=True)
    changed = [
        np.unique(np.concatenate([np.empty(0, int), *(detours[n].nodes for n in np.flatnonzero(some))]))
        for some in which.T
    ]

    def edit(block: RouteTable, rows: slice) -> None:
        for detour in detours:
            if len(own := np.flatnonzero(detour.ports[rows])) and len(nodes := detour.nodes):
                best = _best_words(detour, own + rows.start)
                hop = heads.take(first_arc[nodes] + (best & ((1 << _RANK_BITS) - 1)), mode="clip")
                minutes, cells = best >> _RANK_BITS, own[:, None] * network.n_nodes + nodes
                if (cut_off := best >= _NO_WAY).any():
                    minutes, hop = np.where(cut_off, NEVER, minutes), np.where(cut_off, nodes, hop)
                block.minutes.reshape(-1)[cells], block.next_hop.reshape(-1)[cells] = minutes, hop
        for number in np.unique(kinds := kind.ravel()[rows]):
            _mend_crossings(block, np.flatnonzero(kinds == number), changed[number], counted)

    return Recipe(table, [edit])


def _best_words(detour: _Detour, ports: np.ndarray) -> np.ndarray:
    """(ports, the detour's nodes)."""
    best = np.empty((len(ports), len(detour.nodes)), np.int32)
    for row, rest in zip(best, detour.to_ports[ports], strict=True):
        # A border node whose way to the port passes another adds no route.
        last = np.flatnonzero((detour.between + rest).min(axis=1, initial=_NO_WAY) > rest)
        ways = detour.from_nodes[last]
        ways += rest[last, None]
        ways.min(axis=0, initial=_NO_WAY, out=row)
    return best


def _mend_crossings(
    block: RouteTable, rows: np.ndarray, nodes: np.ndarray, counted: tuple[np.ndarray, np.ndarray]
) -> None:
    """`first_crossings` for these nodes alone. A route that leaves them goes on as it did."""
    place = np.full(block.network.n_nodes, -1)
    place[nodes] = own = np.arange(len(nodes))
    tails, heads = counted
    taken = (block.next_hop[rows[:, None], tails] == heads) & (place[tails] >= 0)
    for row, arcs in zip(rows.tolist(), map(np.flatnonzero, taken), strict=True):
        hop, crossing = block.next_hop[row].take(nodes, mode="clip"), block.next_crossing[row]
        crossing[nodes] = -1
        found, pointer = crossing.take(hop, mode="clip"), place.take(hop, mode="clip")
        np.copyto(pointer, own, where=pointer < 0)
        at = place[tails[arcs]]
        found[at], pointer[at] = arcs, at
        crossing[nodes] = found.take(at_rest(pointer), mode="clip")
