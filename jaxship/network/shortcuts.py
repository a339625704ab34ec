"""Further ways into and out of each port, so that a route joins the lanes in the direction of its voyage."""

import numpy as np
from scipy import sparse

from jaxship.network.graph import SHORTEST_CONNECTOR_NM, SeaNetwork
from jaxship.network.land import on_land
from jaxship.network.sphere import EARTH_RADIUS_NM, GreatCircles, along, great_circle_nm

LONGEST_NM, _FURTHEST_NM = 250, 1_500
# A straight line that would save more than this has probably slipped through a gap in the outline.
_MOST_SAVED_NM = 300
_LEAST_SAVED_NM = 3
_DIRECTIONS = 8
_TRIED_PER_DIRECTION = 3
# The outline is rough, so a quay may lie this far inside it, and a line may graze it by this much.
_QUAY_INLAND_NM, _GRAZE_NM = 8, 2
_PORTS_PER_BATCH = 256


def with_shortcuts(network: SeaNetwork) -> SeaNetwork:
    """Join each port, in each of eight directions, to the node or port where a straight line saves most.

    No line crosses land or a gate, and each joins two nodes that were joined before with all gates shut.
    So closures cut off just what they did. The new edges come last, and are lanes like any other.
    """
    batches = np.split(np.arange(network.n_ports), range(_PORTS_PER_BATCH, network.n_ports, _PORTS_PER_BATCH))
    graph = without_gates(network)
    port, node, bearing = np.concatenate([_promising(network, graph, ports) for ports in batches], axis=1)
    clear = _over_water(network, port, node) & clear_of_gates(network, *network.points[[port, node]])
    best = np.unique((port * _DIRECTIONS + bearing)[clear], return_index=True)[1]
    return _with_lines(network, np.c_[port, node][clear][best])


def with_every_shortcut(network: SeaNetwork) -> SeaNetwork:
    """The same with every line that saves anything, for a few ports. Those far out at sea reach further."""
    ports = np.arange(network.n_ports)
    way = sparse.csgraph.dijkstra(without_gates(network), indices=ports)
    straight = great_circle_nm(network.points[ports, None], network.points)
    reach = np.clip(3 * network.length_nm[ports, None], LONGEST_NM, _FURTHEST_NM)
    port, node = np.nonzero((straight <= reach) & (way - straight >= _LEAST_SAVED_NM) & np.isfinite(way))
    plausible = (way - straight)[port, node] <= _MOST_SAVED_NM
    plausible |= _over_water(network, port, node, ashore=False)
    clear = (
        plausible & _over_water(network, port, node) & clear_of_gates(network, *network.points[[port, node]])
    )
    return _with_lines(network, np.c_[port, node][clear])


def clear_of_gates(network: SeaNetwork, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    lines, clear = GreatCircles(starts, ends), np.ones(len(starts), bool)
    for gate in network.gates:
        clear &= ~lines.crossing(gate.line)
    return clear


def _with_lines(network: SeaNetwork, ends: np.ndarray) -> SeaNetwork:
    edges = np.unique(np.sort(ends, axis=1), axis=0)
    length_nm = np.maximum(great_circle_nm(*network.points[edges.T]), SHORTEST_CONNECTOR_NM)
    return network.with_edges(edges, length_nm)


def without_gates(network: SeaNetwork) -> sparse.csr_array:
    free = ~network.gate_edges.any(axis=0)
    one_way = sparse.csr_array((network.length_nm[free], network.edges[free].T), (network.n_nodes,) * 2)
    return one_way + one_way.T


def _promising(network: SeaNetwork, graph: sparse.csr_array, ports: np.ndarray) -> np.ndarray:
    """Rows of port, node and direction: a few for each direction, the greatest saving first."""
    way = sparse.csgraph.dijkstra(graph, indices=ports, limit=LONGEST_NM + _MOST_SAVED_NM)
    row, node = np.nonzero(np.isfinite(way))
    start, end = network.points[ports[row]], network.points[node]
    straight = great_circle_nm(start, end)
    saved = way[row, node] - straight
    east = ((end[:, 0] - start[:, 0] + 180) % 360 - 180) * np.cos(np.radians(start[:, 1]))
    turn = np.arctan2(east, end[:, 1] - start[:, 1]) / (2 * np.pi)
    bearing = np.floor(turn * _DIRECTIONS).astype(int) % _DIRECTIONS

    useful = np.flatnonzero((straight <= LONGEST_NM) & (saved >= _LEAST_SAVED_NM) & (saved <= _MOST_SAVED_NM))
    # The lines that save most are mostly those over land, so a rough look comes before the ranking.
    useful = useful[~on_land(along(start[useful], end[useful], np.linspace(0.2, 0.8, 7))).any(axis=1)]
    group = (row * _DIRECTIONS + bearing)[useful]
    order = np.lexsort((straight[useful] / 50 - saved[useful], group))
    rank = np.arange(len(order)) - np.searchsorted(group[order], group[order])
    tried = useful[order[rank < _TRIED_PER_DIRECTION]]
    return np.stack([ports[row[tried]], node[tried], bearing[tried]])


def _over_water(network: SeaNetwork, port: np.ndarray, node: np.ndarray, ashore: bool = True) -> np.ndarray:
    """With `ashore`, a line may touch land at its ends, as far as the shortest way from there to water."""
    start, end = network.points[port], network.points[node]
    length = great_circle_nm(start, end)[:, None]
    miles = np.minimum(np.arange(length.max(initial=0) + 1), length)
    ends, which = np.unique(np.r_[port, node], return_inverse=True)
    first, last = np.split(_inland_nm(network.points[ends])[which, None] + _GRAZE_NM, 2)
    clear = np.arange(len(port))
    for offset in range(4):  # every fourth mile at a time. A line that has met land is followed no further
        some, whole = miles[clear, offset::4], length[clear]
        land = on_land(along(start[clear], end[clear], some / np.maximum(whole, 1e-9)))
        if ashore:
            land &= (some > first[clear]) & (whole - some > last[clear])
        clear = clear[~land.any(axis=1)]
    return np.isin(np.arange(len(port)), clear)


def _inland_nm(points: np.ndarray) -> np.ndarray:
    """How far each point is from water; 0 if that is too far for a quay."""
    radius, angle = np.arange(_QUAY_INLAND_NM + 1), np.arange(16) * np.pi / 8
    degrees = np.degrees(radius[:, None, None] * np.c_[np.sin(angle), np.cos(angle)] / EARTH_RADIUS_NM)
    stretch = np.c_[1 / np.cos(np.radians(points[:, 1])), np.ones(len(points))]
    around = points[:, None, None] + degrees[None] * stretch[:, None, None]
    return np.argmax(~on_land(around).all(axis=2), axis=1)
