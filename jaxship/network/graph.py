"""The sea as an undirected graph."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from jaxship.errors import InputError
from jaxship.network.gates import Gate, find_gate
from jaxship.network.sphere import GreatCircles, great_circle_nm, unit_vectors
from jaxship.units import PACE

# So that two ports on one spot are still a voyage apart.
SHORTEST_CONNECTOR_NM = 0.5


@dataclass(frozen=True, eq=False)
class SeaNetwork:
    """Nodes `0 .. n_ports - 1` are the ports, in the order in which they were attached."""

    points: np.ndarray
    """(nodes, 2): lon, lat."""
    edges: np.ndarray
    """(edges, 2): node numbers. Each pair stands once."""
    length_nm: np.ndarray
    """(edges,), never less than the great circle between the ends."""
    gates: tuple[Gate, ...]
    n_ports: int = 0

    @property
    def n_nodes(self) -> int:
        return len(self.points)

    def minutes(self, speed_knots: float) -> np.ndarray:
        """Sailing time per edge. Rounding up keeps the great circle a lower bound."""
        return np.maximum(np.ceil(self.length_nm * 60 / speed_knots - 1e-9), 1).astype(np.int32)

    def in_whole_paces(self, speed_knots: float) -> "SeaNetwork":
        """With each edge made just so much longer that it lasts a multiple of `PACE` minutes."""
        minutes = self.minutes(speed_knots)
        if not (minutes % PACE).any():
            return self
        return replace(self, length_nm=(minutes + -minutes % PACE) * (speed_knots / 60))

    def crossing(self, gate: Gate) -> np.ndarray:
        """(edges,) mask of the edges that a gate cuts."""
        return self._great_circles.crossing(gate.line)

    @functools.cached_property
    def _great_circles(self) -> GreatCircles:
        return GreatCircles(*self.points[self.edges.T])

    @functools.cached_property
    def gate_edges(self) -> np.ndarray:
        """(gates, edges) mask."""
        masks = [self.crossing(gate) for gate in self.gates]
        return np.array(masks, bool).reshape(len(self.gates), len(self.edges))

    def closed_edges(self, names: Iterable[str]) -> np.ndarray:
        """(edges,) mask of the edges that any of the named gates cuts."""
        rows = [self.gates.index(find_gate(name, self.gates)) for name in names]
        return np.asarray(self.gate_edges[rows].any(axis=0))

    def cut(self, name: str, line: Sequence[tuple[float, float]] | None) -> np.ndarray:
        """The same for one gate, which must cut some. With a `line` it is the user's own."""
        cut = self.closed_edges([name]) if line is None else self.crossing(Gate(name, tuple(line)))
        if not cut.any():
            raise InputError(
                f"{name!r} crosses no sea lane. Draw its line from shore to shore, as [lon, lat] pairs."
            )
        return cut

    def basins(self, closed: np.ndarray | None = None) -> np.ndarray:
        """(nodes,) labels, equal where ships can sail between two nodes without the `closed` edges.

        Every closure needs them, and SciPy's graph routines take far longer to import than this takes.
        """
        a, b = (self.edges if closed is None else self.edges[~closed]).T
        lowest = np.arange(self.n_nodes)  # of the nodes that each is known to be joined to
        while (apart := lowest[a] != lowest[b]).any():
            a, b = lowest[a[apart]], lowest[b[apart]]
            np.minimum.at(lowest, np.maximum(a, b), np.minimum(a, b))
            while (lowest != (further := lowest[lowest])).any():
                lowest = further
        return (np.cumsum(lowest == np.arange(self.n_nodes), dtype=np.int32) - 1)[lowest]

    def with_edges(self, edges: np.ndarray, length_nm: np.ndarray) -> "SeaNetwork":
        """They come after the others."""
        edges = np.concatenate([self.edges, edges]).astype(np.int32)
        return replace(self, edges=edges, length_nm=np.concatenate([self.length_nm, length_nm]))

    def with_ports(self, points: np.ndarray) -> "SeaNetwork":
        """Attach each (lon, lat) to the nearest node that it reaches without crossing a gate.

        Port `i` becomes node `i`, and its connector edge `i`.
        """
        if self.n_ports:
            raise ValueError("This network has its ports already.")
        points = np.asarray(points, float).reshape(-1, 2)
        n = len(points)
        nearest = self._nearest_clear(points)
        connector_nm = np.maximum(great_circle_nm(points, self.points[nearest]), SHORTEST_CONNECTOR_NM)
        return SeaNetwork(
            points=np.concatenate([points, self.points]),
            edges=np.concatenate([np.stack([np.arange(n), nearest + n], 1), self.edges + n]).astype(np.int32),
            length_nm=np.concatenate([connector_nm, self.length_nm]),
            gates=self.gates,
            n_ports=n,
        )

    def _nearest_clear(self, points: np.ndarray) -> np.ndarray:
        def blocked(starts: np.ndarray, nodes: np.ndarray) -> np.ndarray:
            hit, arcs = np.zeros(len(nodes), bool), GreatCircles(starts, self.points[nodes])
            for gate in self.gates:
                hit |= arcs.crossing(gate.line)
            return hit

        sea = unit_vectors(self.points)
        nearest = np.array([np.argmax(sea @ point) for point in unit_vectors(points)], int)
        for port in np.flatnonzero(blocked(points, nearest)):
            order = np.argsort(-(sea @ unit_vectors(points[port])), kind="stable")
            # Nearly always one of the first few is clear.
            for nodes in np.split(order, [64]):
                if len(clear := nodes[~blocked(np.broadcast_to(points[port], (len(nodes), 2)), nodes)]):
                    nearest[port] = clear[0]
                    break
            else:
                raise InputError(
                    f"Chokepoints cut {points[port].tolist()} off from the sea. Check its position."
                )
        return nearest
