"""Routes under any closure, from one table of the sea with every gate cut out.

All gates together cut few edges. So a closure needs only an overlay: the best time from each end of those
edges to each target, through the gates that stay open. The way from any node is then the lesser of its
gate-free way and the best way through an end.
"""

from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Int16, Int32, UInt32

from jaxship.network import SeaNetwork
from jaxship.routing.next_hop import arc_ends, cached_if_large, gate_arcs, shortest_ways
from jaxship.units import NEVER

# A way is one word: its minutes, and below them one more than the first gate arc on it. So the least of
# several words is the quickest way, and of equal ones that with no gate. The sum of two words fits.
ARC_BITS = 10
ARC_MASK = (1 << ARC_BITS) - 1
NO_WAY = (1 << (31 - ARC_BITS)) - 1

_NO_WAY_WORD = NO_WAY << ARC_BITS
_WAYS_AT_ONCE = 4096
_BUFFER = 1024
"""NumPy adds rows that are longer than its buffer without copying them, which saves a third."""


class GateFreeTable(NamedTuple):
    """Its targets are the ports, the ends of the gates' edges, and the ends of any other edges cut out."""

    target: Int32[Any, " targets"]
    minutes: Int32[Any, "targets nodes"]
    next_hop: Int16[Any, "targets nodes"]
    to_ends: UInt32[Any, "nodes ends"]
    """Ways to the ends of the gates' edges."""
    tail_row: Int32[Any, " gate_arcs"]
    """The target at which each gate arc starts."""
    head_end: Int32[Any, " gate_arcs"]
    """The end to which it leads."""
    head: Int32[Any, " gate_arcs"]
    length: Int32[Any, " gate_arcs"]


def packed(minutes: np.ndarray, arc: np.ndarray | int = -1) -> np.ndarray:
    """Ways, as words. An arc of -1 means that there is no gate on the way."""
    return ((np.minimum(minutes, NO_WAY) << ARC_BITS) + arc + 1).astype(np.uint32)


def way_minutes(words: np.ndarray) -> np.ndarray:
    minutes = (words >> ARC_BITS).astype(np.int32)
    return np.where(minutes < NO_WAY, minutes, NEVER)


def countable_gate_arcs(network: SeaNetwork) -> np.ndarray:
    if len(arcs := gate_arcs(network)) > ARC_MASK:
        raise ValueError(
            f"The world's chokepoints cut {len(arcs) // 2} edges; at most {ARC_MASK // 2} are supported."
        )
    return arcs


def gate_free_table(
    network: SeaNetwork, speed_knots: float, also_cut: np.ndarray | None = None
) -> GateFreeTable:
    """It is cached per user, unless it lacks the edges of the mask `also_cut` too."""
    arcs, cut = countable_gate_arcs(network), np.asarray(network.gate_edges.any(axis=0))
    tails, heads = arc_ends(network, arcs)
    ends = np.unique(tails)
    targets = np.concatenate([np.arange(network.n_ports), ends])
    if also_cut is not None:
        targets, cut = np.append(targets, np.setdiff1d(network.edges[also_cut], ends)), cut | also_cut

    def search() -> dict[str, np.ndarray]:
        minutes, next_hop = shortest_ways(network, targets, cut, speed_knots)
        to_ends = np.ascontiguousarray(packed(minutes[network.n_ports :][: len(ends)]).T)
        return {"minutes": minutes, "next_hop": next_hop, "to_ends": to_ends}

    found = cached_if_large("gateless", network, cut, speed_knots, search) if also_cut is None else search()
    return GateFreeTable(
        target=targets.astype(np.int32),
        tail_row=(network.n_ports + np.searchsorted(ends, tails)).astype(np.int32),
        head_end=np.searchsorted(ends, heads).astype(np.int32),
        head=heads.astype(np.int32),
        length=network.minutes(speed_knots)[arcs // 2].astype(np.int32),
        **found,
    )


def solve_overlay(table: GateFreeTable, is_open: np.ndarray) -> UInt32[np.ndarray, "targets ends"]:
    """The way from each end to each target, if only the gate arcs of the mask `is_open` may be passed."""
    nodes = np.empty(table.to_ends.shape[1], int)
    nodes[table.head_end] = table.head
    arcs, gate_free = np.flatnonzero(is_open), table.to_ends[nodes]
    tails, heads = table.head_end[arcs ^ 1], table.head_end[arcs]

    # The times between the ends, by Floyd and Warshall's method.
    between = gate_free.copy()
    np.minimum.at(between, (tails, heads), packed(table.length[arcs]))
    for end in range(len(nodes)):
        np.minimum(between, between[:, end, None] + between[end], out=between)

    # Each way between them then gets its first gate arc, and goes on to the targets with no gate.
    from_arcs = np.minimum(packed(table.length[arcs], arcs)[:, None] + between[heads], _NO_WAY_WORD)
    between = np.minimum(gate_free, _joined(gate_free[:, tails], from_arcs))
    return np.ascontiguousarray(_joined(between, table.to_ends[table.target].T).T)


def _joined(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The least `first[i, k] + second[k, j]` for each i and j."""
    best, second = np.empty((len(first), second.shape[1]), np.uint32), np.ascontiguousarray(second)
    with np.errstate():  # which restores the size of NumPy's buffer
        np.setbufsize(_BUFFER)
        for row, own in zip(best, first, strict=True):
            (own[:, None] + second).min(axis=0, initial=_NO_WAY_WORD, out=row)
    return best


def overlay_minutes(
    table: GateFreeTable, overlay: np.ndarray, node: np.ndarray, row: np.ndarray
) -> np.ndarray:
    """From each node to the target of each row; `NEVER` if there is no way."""
    words = packed(table.minutes[row, node])
    for first in range(0, len(node), _WAYS_AT_ONCE):
        some = slice(first, first + _WAYS_AT_ONCE)
        through = (table.to_ends[node[some]] + overlay[row[some]]).min(axis=1, initial=_NO_WAY_WORD)
        np.minimum(words[some], through, out=words[some])
    return way_minutes(words)
