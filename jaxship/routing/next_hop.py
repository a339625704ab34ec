"""Next-hop tables: from every node, the way to each of some targets."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from jaxship.network import SeaNetwork
from jaxship.routing.elimination import Links, eliminated, ways_to
from jaxship.storage import Arrays, cached, fingerprint
from jaxship.units import NEVER, SPEED_KNOTS

MAX_NODES = np.iinfo(np.int16).max

_TARGETS_PER_BATCH, _TARGETS_PER_SWEEP = 128, 2048
_MANY_TARGETS, _CELLS_PER_PAIR = 400, 4
"""With fewer targets, or a sea so dense that more pairs must be joined, Dijkstra's search is quicker."""
_DOUBLINGS_UNTESTED = 6
_WORTH_CACHING = 1_000_000  # table cells


@dataclass(frozen=True, eq=False)
class RouteTable:
    """Arrays are (targets, nodes).

    An arc is an edge with a direction: arc `2 * e` runs along `edges[e]`, arc `2 * e + 1` against it.
    """

    network: SeaNetwork
    minutes: np.ndarray
    """Sailing time to the target; `NEVER` if there is no way."""
    next_hop: np.ndarray
    """The next node; the node itself at the target, or if there is no way."""
    next_crossing: np.ndarray
    """The first arc on the way that a gate cuts, as an index into `gate_arcs(network)`; else -1."""
    nodes: np.ndarray | None = None
    """If only some nodes have a column, those in order. All ports do, so theirs stay where they were."""

    def columns(self, nodes: np.ndarray) -> np.ndarray:
        if self.nodes is None:
            return nodes
        return np.asarray(np.searchsorted(self.nodes, np.arange(self.network.n_nodes))[nodes])

    def only(self, nodes: np.ndarray | None) -> "RouteTable":
        if nodes is None:
            return self
        return RouteTable(
            self.network, **{name: part.take(nodes, 1) for name, part in self.arrays().items()}, nodes=nodes
        )

    def arrays(self) -> Arrays:
        return {"minutes": self.minutes, "next_hop": self.next_hop, "next_crossing": self.next_crossing}

    def path(self, node: int, target: int) -> list[int]:
        nodes = [node]
        while (hop := int(self.next_hop[target, nodes[-1]])) != nodes[-1]:
            nodes.append(hop)
        return nodes

    def crossings(self, nodes: np.ndarray, targets: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield (which routes, an index into `gate_arcs`): each route's first gate arc, then its second..."""
        heads = self.columns(arc_ends(self.network, gate_arcs(self.network))[1])
        routes, nodes = np.arange(len(nodes)), self.columns(nodes)
        while True:
            crossing = self.next_crossing[targets[routes], nodes]
            routes, crossing = routes[crossing >= 0], crossing[crossing >= 0]
            if not len(routes):
                return
            yield routes, crossing
            nodes = heads[crossing]

    def port_minutes(self) -> np.ndarray:
        """(ports, ports) sailing times, for a table whose first targets are the ports."""
        return self.minutes[: self.network.n_ports, : self.network.n_ports]

    def port_transits(self) -> np.ndarray:
        """(gates, from port, to port): how often each route crosses each gate."""
        n = self.network.n_ports
        counts = np.zeros((len(self.network.gates), n * n), np.int8)
        for routes, arcs in self.crossings(*np.divmod(np.arange(n * n), n)):
            for gate, cuts in enumerate(gates_of_arcs(self.network)):
                counts[gate, routes[cuts[arcs]]] += 1
        return counts.reshape(-1, n, n)


def arcs_of(edges: np.ndarray) -> np.ndarray:
    """Both arcs of each edge in an (edges,) mask."""
    return np.flatnonzero(np.repeat(edges, 2))


def gate_arcs(network: SeaNetwork) -> np.ndarray:
    return arcs_of(np.asarray(network.gate_edges.any(axis=0)))


def gates_of_arcs(network: SeaNetwork) -> np.ndarray:
    """(gates, gate arcs) mask."""
    return network.gate_edges[:, gate_arcs(network) // 2]


def arc_ends(network: SeaNetwork, arcs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nodes at which the arcs start, and at which they end."""
    return network.edges[arcs // 2, arcs % 2], network.edges[arcs // 2, 1 - arcs % 2]


def junctions(network: SeaNetwork) -> np.ndarray:
    """The ports, and the ends of the gates' edges. Normal traffic needs the routes from no other node."""
    return np.union1d(np.arange(network.n_ports), network.edges[gate_arcs(network) // 2])


def is_large(network: SeaNetwork) -> bool:
    """Whether its tables are worth keeping in the user's cache, from which they are mapped."""
    return network.n_ports * network.n_nodes >= _WORTH_CACHING


def cached_if_large(
    kind: str, network: SeaNetwork, closed: np.ndarray, speed_knots: float, search: Callable[[], Arrays]
) -> Arrays:
    if not is_large(network):
        return search()
    sea = network.edges, network.minutes(speed_knots), gate_arcs(network), network.n_ports
    return cached(kind, fingerprint(2, *sea, closed), search, mapped=True)


def port_routes(
    network: SeaNetwork, closed: np.ndarray | None = None, speed_knots: float = SPEED_KNOTS
) -> RouteTable:
    """Routes to every port, without the edges in the mask `closed`. Large tables are cached per user."""
    shut = np.zeros(len(network.edges), bool) if closed is None else closed

    def search() -> Arrays:
        return shortest_routes(network, np.arange(network.n_ports), shut, speed_knots).arrays()

    return RouteTable(network, **cached_if_large("routes", network, shut, speed_knots, search))


def shortest_routes(
    network: SeaNetwork,
    targets: np.ndarray,
    closed: np.ndarray | None = None,
    speed_knots: float = SPEED_KNOTS,
    nodes: np.ndarray | None = None,
) -> RouteTable:
    """Routes to the nodes `targets`, without the edges in the mask `closed`: from all nodes, or these."""
    minutes, next_hop = shortest_ways(network, targets, closed, speed_knots)
    return RouteTable(network, minutes, next_hop, first_crossings(network, next_hop)).only(nodes)


def shortest_ways(
    network: SeaNetwork, targets: np.ndarray, closed: np.ndarray | None, speed_knots: float
) -> tuple[np.ndarray, np.ndarray]:
    """A `RouteTable`'s `minutes` and `next_hop`."""
    n = network.n_nodes
    if n > MAX_NODES:
        raise ValueError(f"The network has {n:,} nodes; next-hop tables hold at most {MAX_NODES:,}.")
    arcs = arcs_of(np.ones(len(network.edges), bool) if closed is None else ~closed)
    (tails, heads), lengths = arc_ends(network, arcs), network.minutes(speed_knots)[arcs // 2]
    minutes, next_hop = np.empty((len(targets), n), np.int32), np.empty((len(targets), n), np.int16)
    if len(targets) >= _MANY_TARGETS:
        links: Links = [{} for _ in range(n)]
        for tail, head, length in zip(tails.tolist(), heads.tolist(), lengths.tolist(), strict=True):
            if tail != head:
                links[tail][head] = length
        if gone := eliminated(links, len(targets) * n // _CELLS_PER_PAIR):
            for first in range(0, len(targets), _TARGETS_PER_SWEEP):
                rows = slice(first, first + _TARGETS_PER_SWEEP)
                minutes[rows], next_hop[rows] = ways_to(targets[rows], links, gone)
            return minutes, next_hop

    from scipy import sparse  # reading results never needs it

    graph = sparse.csr_array((lengths.astype(float), (tails, heads)), shape=(n, n))
    for first in range(0, len(targets), _TARGETS_PER_BATCH):
        rows = slice(first, first + _TARGETS_PER_BATCH)
        # The graph is symmetric, so a node's predecessor from the target is its next hop towards it.
        distance, before = sparse.csgraph.dijkstra(graph, indices=targets[rows], return_predecessors=True)
        minutes[rows] = np.minimum(distance, NEVER)
        next_hop[rows] = np.where(before < 0, np.arange(n), before)
    return minutes, next_hop


def first_crossings(network: SeaNetwork, next_hop: np.ndarray) -> np.ndarray:
    """Each cell points down its route, and rests on a crossing or the end."""
    tails, heads = arc_ends(network, gate_arcs(network))
    crossing = np.full(next_hop.shape, -1, np.int16)
    for found, hops, taken in zip(crossing, next_hop, next_hop[:, tails] == heads, strict=True):
        pointer, arcs = hops.astype(np.intp), np.flatnonzero(taken)
        found[tails[arcs]], pointer[tails[arcs]] = arcs, tails[arcs]
        found[:] = found.take(_at_rest(pointer), mode="clip")
    return crossing


def _at_rest(pointer: np.ndarray) -> np.ndarray:
    """Where each chain of pointers ends, by doubling. Testing for that costs as much as a step."""
    for _ in range(_DOUBLINGS_UNTESTED):
        pointer = pointer.take(pointer, mode="clip")
    while True:
        before, pointer = pointer, pointer.take(pointer, mode="clip")
        if np.array_equal(before, pointer):
            return pointer
