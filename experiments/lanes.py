"""`python -m experiments.lanes > lanes.csv` chooses the lanes in jaxship/network/lanes.csv.

searoute's lanes are sparse in open water, so that routes zigzag and take the wrong strait. One at a time,
this adds the straight line that saves most ship-miles. The ships are those of `built-in-1`, which never
changes. Lines keep clear of land, of the great reefs and banks, and of narrow gates.
"""

import heapq

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from jaxship.calibration.builtin import BUILT_IN_1, builtin_world
from jaxship.network import SeaNetwork
from jaxship.network.draughts import DRAUGHT_LIMITS_M
from jaxship.network.land import on_land
from jaxship.network.sphere import GreatCircles, along, great_circle_nm

LANES = 300
VOYAGES = 4_000
SHORTEST_NM, LONGEST_NM, LEAST_SAVED_NM = 100, 1_500, 10
CLEARANCE_NM, STEP_NM = 8, 4
HIGHEST_LATITUDE = 56
# West, south, east, north. The land outline does not show them.
SHOALS = {
    "Spratlys": (111.5, 7, 117.8, 12),
    "Paracels": (111, 15.6, 113, 17.2),
    "Great Barrier Reef and Coral Sea reefs": (142, -22.5, 152.7, -10),
    "Bahama Banks": (-79.3, 22.2, -74.5, 27.3),
    "Nicaraguan Rise": (-83, 13, -79.5, 16.6),
    "Campeche Bank": (-92.5, 20, -88, 22.7),
    "Maldives": (72.5, -0.8, 73.8, 7.2),
    "Laccadives": (71.6, 10, 74, 12.5),
    "Chagos": (71, -7.6, 72.8, -5),
    "Red Sea": (32, 12, 44, 30),
}


def graph_of(network: SeaNetwork) -> sparse.csr_array:
    return sparse.csr_array((network.length_nm, network.edges.T), (network.n_nodes,) * 2)


def open_water(points: np.ndarray) -> np.ndarray:
    lon, lat = points[..., 0], points[..., 1]
    clear = ~on_land(points) & (np.abs(lat) <= HIGHEST_LATITUDE)
    for west, south, east, north in SHOALS.values():
        clear &= (lon < west) | (lon > east) | (lat < south) | (lat > north)
    return clear


def well_off_land(points: np.ndarray) -> np.ndarray:
    stretch = np.stack([1 / np.cos(np.radians(points[..., 1])), np.ones(points.shape[:-1])], axis=-1)
    angles = np.arange(8) * np.pi / 4
    offsets = np.c_[np.cos(angles), np.sin(angles)] * CLEARANCE_NM / 60
    return open_water(points) & np.all([open_water(points + offset * stretch) for offset in offsets], axis=0)


def candidates(network: SeaNetwork) -> np.ndarray:
    """(lines, 2) nodes, after a rough look for land."""
    nodes = network.n_ports + np.flatnonzero(well_off_land(network.points[network.n_ports :]))
    way = csgraph.dijkstra(graph_of(network), directed=False, indices=nodes)[:, nodes]
    straight = great_circle_nm(network.points[nodes, None], network.points[nodes])
    useful = (straight >= SHORTEST_NM) & (straight <= LONGEST_NM) & (way - straight >= LEAST_SAVED_NM)
    lines = nodes[np.argwhere(np.triu(useful))]
    lines = lines[open_water(along(*network.points[lines.T], np.linspace(0, 1, 24))).all(axis=1)]
    arcs = GreatCircles(*network.points[lines.T])
    main = ("bosporus", "bab-el-mandeb", "malacca", "malacca-south", "hormuz", "gibraltar")
    narrow = [gate for gate in network.gates if gate.name in main or gate.name in DRAUGHT_LIMITS_M]
    return lines[~np.any([arcs.crossing(gate.line) for gate in narrow], axis=0)]


def main() -> None:
    world = builtin_world(BUILT_IN_1)
    network, legs = world.network, world.expected_legs().query("origin < destination")
    miles = world.routes.minutes[legs["origin"], legs["destination"]] / 6
    # Drawn by their ship-miles, so that each stands for 1 / miles ships.
    drawn = np.random.default_rng(0).choice(
        len(legs), VOYAGES, p=legs["per_day"] * miles / (legs["per_day"] @ miles)
    )
    origin, destination = legs[["origin", "destination"]].to_numpy()[drawn].T
    from_ports = csgraph.dijkstra(
        graph_of(network), directed=False, indices=np.arange(world.n_ports)
    ).T.copy()

    def saved(line: np.ndarray) -> float:
        a, b = from_ports[line]
        via = np.minimum(a[origin] + b[destination], b[origin] + a[destination])
        gain = now - via - great_circle_nm(*network.points[line])
        return float(np.maximum(gain, 0) @ (1 / miles[drawn]))

    lines, now = candidates(network), from_ports[origin, destination]
    queue = [(-saved(line), number) for number, line in enumerate(lines)]
    heapq.heapify(queue)
    print("lon1,lat1,lon2,lat2")
    for _ in range(LANES):
        while True:
            number = heapq.heappop(queue)[1]
            ends = network.points[lines[number]]
            if (gain := saved(lines[number])) < -queue[0][0]:
                heapq.heappush(queue, (-gain, number))
            elif well_off_land(along(ends[:1], ends[1:], np.linspace(0, 1, LONGEST_NM // STEP_NM))).all():
                break
        length_nm = great_circle_nm(*ends)
        to_a, to_b = csgraph.dijkstra(graph_of(network), directed=False, indices=lines[number])[:, :, None]
        a, b = from_ports[lines[number]]
        np.minimum(from_ports, np.minimum(to_a + b, to_b + a) + length_nm, out=from_ports)
        network, now = (
            network.with_edges(lines[[number]], np.array([length_nm])),
            from_ports[origin, destination],
        )
        print(",".join(f"{value:.4f}" for value in ends.ravel()))


if __name__ == "__main__":
    main()
