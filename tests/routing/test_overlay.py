"""A closure's overlay against a search of the whole network without its edges."""

import networkx as nx
import numpy as np
import pytest

from jaxship.engine.tables.shocked_sea import make_shocked_sea
from jaxship.engine.tables.world import world_tables
from jaxship.network import Gate, SeaNetwork
from jaxship.routing import next_hop
from jaxship.routing.next_hop import arc_ends, gate_arcs, shortest_ways
from jaxship.routing.overlay import ARC_MASK, overlay_minutes, way_minutes
from jaxship.units import NEVER
from jaxship.world.fleet_routes import FleetRoutes
from tests.worlds import small_world


def every_way(table, overlay):
    rows, nodes = np.indices(table.minutes.shape).reshape(2, -1)
    return overlay_minutes(table, overlay, nodes, rows).reshape(table.minutes.shape)


def random_grid(rng):
    """Lanes of only three lengths, so that many ways are equal. Some ports are at the ends of gates."""
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(7, 7), label_attribute="point")
    points = np.array([point for _, point in graph.nodes(data="point")], float)
    edges = np.array([edge for edge in graph.edges if rng.random() < 0.85], np.int32)
    gates = tuple(
        Gate(f"gate{n}", ((lon + 0.5, lat - 0.4), (lon + 0.5, lat + rng.integers(7) + 0.4)))
        for n, (lon, lat) in enumerate(rng.integers(-1, 6, (6, 2)).tolist())
    )
    return SeaNetwork(points, edges, rng.integers(1, 4, len(edges)) * 70.0, gates, 12)


def test_times_equal_dijkstras_and_each_way_passes_only_open_gates():
    cut_off = 0
    for seed in range(60):
        network = random_grid(rng := np.random.default_rng(seed))
        names = np.array([gate.name for gate in network.gates])
        routes = FleetRoutes(network, [[], names[rng.random(6) < 0.3].tolist()], 10)
        closed = network.gate_edges[rng.random(6) < 0.4].any(axis=0) | (
            rng.random(len(network.edges)) < seed % 2 / 9
        )
        table, overlays = routes.overlays(closed)
        for overlay, barred in zip(overlays, routes.barred_edges, strict=True):
            graph = nx.empty_graph(network.n_nodes)
            graph.add_weighted_edges_from(
                np.c_[network.edges, network.minutes(10)][~(closed | barred)].tolist()
            )
            found = dict(nx.all_pairs_dijkstra_path_length(graph))
            expected = [
                [found[target].get(node, NEVER) for node in graph] for target in table.target.tolist()
            ]
            assert every_way(table, overlay).tolist() == expected
            cut_off += (np.array(expected) == NEVER).any()

            # A way's time is that to its first gate arc, through it, and on from its end.
            row, end = np.nonzero(overlay & ARC_MASK)
            arc, node = (overlay[row, end] & ARC_MASK) - 1, table.target[network.n_ports + end]
            parts = table.minutes[table.tail_row[arc], node] + table.length[arc]
            assert (
                parts + way_minutes(overlay[row, table.head_end[arc]]) == way_minutes(overlay[row, end])
            ).all()
            assert not (closed | barred)[gate_arcs(network)[arc] // 2].any()
    assert 20 < cut_off < 120


@pytest.mark.parametrize("seed", range(6))
def test_times_on_the_real_network_equal_a_new_search(seed):
    network, rng = small_world().network, np.random.default_rng(seed)
    closed = network.gate_edges[rng.random(len(network.gates)) < seed / 5].any(axis=0)
    table, (overlay,) = small_world().fleet_routes.overlays(closed)
    rows = rng.choice(len(table.target), 12)
    expected = shortest_ways(network, table.target[rows], closed, 10)[0]
    for row, minutes in zip(rows, expected, strict=True):
        nodes = np.arange(network.n_nodes)
        np.testing.assert_array_equal(
            overlay_minutes(table, overlay, nodes, np.full_like(nodes, row)), minutes
        )


def test_a_closure_of_named_gates_shares_the_worlds_table_and_needs_no_search(monkeypatch):
    world = small_world()
    table, _ = world.fleet_routes.gate_free, world_tables(world)
    monkeypatch.setattr("scipy.sparse.csgraph.dijkstra", None)
    monkeypatch.setattr(next_hop, "eliminated", None)
    sea = make_shocked_sea(world, np.flatnonzero(world.network.closed_edges(["suez", "dover"])))
    assert sea.table is table
    tails, _ = arc_ends(world.network, 2 * sea.edge + np.arange(len(sea.edge)) % 2)
    assert table.target[sea.tail_row].tolist() == tails.tolist()
