"""Ways between each port and the sea lanes that keep to the water: round headlands, and through channels."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from jaxship.network.graph import SHORTEST_CONNECTOR_NM, SeaNetwork
from jaxship.network.land import on_land
from jaxship.network.shortcuts import clear_of_gates, without_gates
from jaxship.network.sphere import EARTH_RADIUS_NM, great_circle_nm, wrap_longitude

# A chart reaches 120 cells from its port. With over 200 ports it reaches fewer, so that the time stays level.
_CELL_NM, _MOST_CELLS, _FEWEST_CELLS, _FEW_PORTS = 1.25, 120, 40, 200
# A mile over land counts as this many. The outline closes rivers and narrow channels, so land is no wall.
_LAND_COST = 12
_GRAZE_NM = 2
# A further way must save this much. One that saves over `_MOST_SAVED_NM` may have cut through an isthmus.
_LEAST_SAVED_NM, _LEAST_SAVED_SHARE, _MOST_SAVED_NM = 10, 0.15, 300
# Route tables grow with the nodes, so many ports share these out. First ways may borrow.
_MOST_BENDS, _SPARE_BENDS = 4_000, 4_000


def with_approaches(network: SeaNetwork) -> SeaNetwork:
    """Bend each port's connector so that it crosses as little land as it can.

    Then add a way to each node nearby that it would reach only by doubling back. No way crosses a gate.
    """
    graph, edges, length_nm = without_gates(network), network.edges.copy(), network.length_nm.copy()
    bends: dict[tuple[float, ...], int] = {}
    lines: list[tuple[int, int]] = []
    # A port's connector is about to be replaced, so no way may count on it.
    lanes = graph[network.n_ports :, network.n_ports :]
    for port in range(network.n_ports):
        for nth, (points, node) in enumerate(_ways(network, lanes, port)):
            if len(bends) + len(points) > _MOST_BENDS * (port + 1) / network.n_ports + _SPARE_BENDS * (
                not nth
            ):
                break
            numbers = [bends.setdefault((port, *point), network.n_nodes + len(bends)) for point in points]
            steps = list(itertools.pairwise([port, *numbers, node]))
            if not nth:
                edges[port] = steps.pop(0)
            lines += steps
    points = np.r_[network.points, np.reshape(list(bends), (-1, 3))[:, 1:]]
    connectors = edges[: network.n_ports]
    added = set(map(tuple, np.sort(np.reshape(lines, (-1, 2))).tolist())) - set(
        map(tuple, connectors.tolist())
    )
    more = np.array(sorted(added), int).reshape(-1, 2)
    length_nm[: network.n_ports], more_nm = (
        np.maximum(great_circle_nm(*points[own.T]), SHORTEST_CONNECTOR_NM) for own in (connectors, more)
    )
    return replace(network, points=points, edges=edges, length_nm=length_nm).with_edges(more, more_nm)


def _ways(network: SeaNetwork, lanes: sparse.csr_array, port: int) -> Iterator[tuple[list[list[float]], int]]:
    """Each as its bends and the node at which it ends. The first ends at a node of the lanes."""
    n, here = network.n_ports, network.points[port]
    radius = int(np.clip(_MOST_CELLS * np.sqrt(_FEW_PORTS / n), _FEWEST_CELLS, _MOST_CELLS))
    chart = _chart(*here.tolist(), radius, max(_CELL_NM, 2 * network.length_nm[port] / radius))
    cells = chart.cells_of(network.points)
    near = replace(network, gates=tuple(gate for gate in network.gates if chart.may_hold(gate.line)))
    nodes = np.flatnonzero(cells >= 0)
    nodes = nodes[np.argsort(chart.cost[cells[nodes]], kind="stable")]
    so_far, trunk = np.full(network.n_nodes, np.inf), set[int]()
    for node in nodes[nodes >= n].tolist() + nodes[(port < nodes) & (nodes < n)].tolist():
        if node < n and not trunk:
            return
        if trunk and not _saves(so_far[node], float(great_circle_nm(here, network.points[node]))):
            continue
        path = chart.path(cells[node])
        if trunk and chart.land_nm([cell for cell in path if cell not in trunk], node < n) > _GRAZE_NM:
            continue
        line = np.array([here, *chart.bends(path), network.points[node]])
        miles = float(great_circle_nm(line[:-1], line[1:]).sum())
        if trunk and not (_saves(so_far[node], miles) and so_far[node] - miles <= _MOST_SAVED_NM):
            continue
        if clear_of_gates(near, line[:-1], line[1:]).all():
            yield line[1:-1].tolist(), node
            trunk = trunk or set(path)
            if node >= n:
                onward = miles + csgraph.dijkstra(lanes, indices=node - n, limit=2 * _MOST_SAVED_NM)
                so_far[n:] = np.minimum(so_far[n:], onward)
                so_far[:n] = so_far[network.edges[:n, 1]] + network.length_nm[:n]


def _saves(miles_now: float, miles: float) -> bool:
    return miles_now - miles >= max(_LEAST_SAVED_NM, _LEAST_SAVED_SHARE * miles)


class _Chart:
    """A square grid with a port in the middle, and the cheapest way from there to each cell."""

    def __init__(self, lon: float, lat: float, radius: int, cell_nm: float) -> None:
        self._centre, self._radius, self._cell_nm = np.array([lon, lat]), radius, cell_nm
        north = np.degrees(self._cell_nm / EARTH_RADIUS_NM)
        self._degrees = np.array([north / max(np.cos(np.radians(lat)), 0.05), north])
        offsets, neighbours, lengths = _grid(radius)
        self._land = on_land(self._points(offsets))
        weights = lengths * np.where(self._land, _LAND_COST, 1.0)[neighbours]
        starts = np.arange(0, neighbours.size + 1, neighbours.shape[1], dtype=np.int32)
        graph = sparse.csr_array((weights.ravel(), neighbours.ravel(), starts))
        self.cost, self._before = csgraph.dijkstra(graph, indices=len(offsets) // 2, return_predecessors=True)

    def _points(self, offsets: np.ndarray) -> np.ndarray:
        points = self._centre + offsets * self._degrees
        points[:, 0] = wrap_longitude(points[:, 0])
        return np.asarray(points)

    def cells_of(self, points: np.ndarray) -> np.ndarray:
        """-1 for those off the chart."""
        away = np.c_[wrap_longitude(points[:, 0] - self._centre[0]), points[:, 1] - self._centre[1]]
        at = np.rint(away / self._degrees).astype(int)
        return np.where((np.abs(at) <= self._radius).all(axis=1), _numbers(at, self._radius), -1)

    def may_hold(self, line: Sequence[tuple[float, float]]) -> bool:
        """By its bounding box, with room for a great circle's bulge. One across the date line always may."""
        east, north = zip(*line, strict=True)
        reach = self._degrees * self._radius + 1 + 0.1 * (max(east) - min(east))
        low, high = self._centre - reach, self._centre + reach
        beside = (max(east) < low[0] or high[0] < min(east)) and low[0] > -180 and high[0] < 180
        return max(east) - min(east) > 180 or not (beside or max(north) < low[1] or high[1] < min(north))

    def path(self, cell: int) -> list[int]:
        cells = [cell]
        while (cell := self._before[cell]) >= 0:
            cells.append(cell)
        return cells[::-1]

    def land_nm(self, path: list[int], to_a_quay: bool) -> float:
        land = self._land[path]
        return self._cell_nm * float((np.trim_zeros(~land, "b") == 0).sum() if to_a_quay else land.sum())

    def bends(self, path: list[int]) -> np.ndarray:
        """The path pulled taut: each stretch runs as far as it can without crossing more land."""
        at, ashore = _grid(self._radius)[0][path], np.cumsum(self._land[path])
        kept = [0]
        while (start := kept[-1]) < len(path) - 1:
            ends = np.arange(start + 1, len(path))
            shares = np.linspace(0, 1, len(ends) + 1)[1:]
            away = (at[ends] - at[start]).T
            dots = np.rint(at[start, :, None, None] + away[:, :, None] * shares).astype(int)
            land = self._land[_numbers(np.moveaxis(dots, 0, -1), self._radius)].mean(axis=1)
            land *= np.abs(away).max(axis=0)
            kept.append(int(ends[land <= ashore[ends] - ashore[start] + 0.5].max(initial=start + 1)))
        return self._points(at[kept[1:-1]])


# Whoever asks for many routes names the same ports again.
_chart = functools.lru_cache(maxsize=32)(_Chart)


def _numbers(offsets: np.ndarray, radius: int) -> np.ndarray:
    return (offsets[..., 0] + radius) * (2 * radius + 1) + offsets[..., 1] + radius


@functools.lru_cache(maxsize=2)
def _grid(radius: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each cell's offset from the middle, its eight neighbours, and the lengths of the steps to them."""
    offsets = np.array(list(itertools.product(range(-radius, radius + 1), repeat=2)))
    steps = np.array([step for step in itertools.product((-1, 0, 1), repeat=2) if any(step)])
    neighbours = _numbers(np.clip(offsets[:, None] + steps, -radius, radius), radius).astype(np.int32)
    return offsets, neighbours, np.hypot(*steps.T)
