"""Shortcuts from ports, added lanes, draughts, and tables for seas that differ by a few edges."""

import networkx as nx
import numpy as np
import pytest

from jaxship.errors import InputError
from jaxship.network import listed_ports, sea_network
from jaxship.network.approaches import with_approaches
from jaxship.network.draughts import DRAUGHT_LIMITS_M, too_shallow
from jaxship.network.land import on_land
from jaxship.network.lanes import with_open_water_lanes, with_small_passages
from jaxship.network.shortcuts import with_shortcuts
from jaxship.network.sphere import along, great_circle_nm
from jaxship.routing.next_hop import arc_ends, gate_arcs
from jaxship.routing.query import route
from jaxship.routing.reopening import port_routes_by_sea
from jaxship.units import NEVER


@pytest.fixture(scope="module")
def plain():
    """Real ports, and points close to the gates."""
    rng, sea = np.random.default_rng(0), with_small_passages(sea_network())
    ports = rng.choice([(port.lon, port.lat) for port in listed_ports() if port.terminal], 100)
    beside_gates = np.repeat([np.mean(gate.line, axis=0) for gate in sea.gates], 2, axis=0)
    return sea.with_ports(np.r_[ports, beside_gates + rng.normal(0, 0.5, beside_gates.shape)])


def same_parts(a, b):
    return len(set(a)) == len(set(b)) == len(set(zip(a, b, strict=True)))


def test_land_is_where_it_is():
    places = {(2.35, 48.85): True, (-30, 30): False, (51, 42): False, (134, -25): True, (180, 0): False}
    assert on_land(np.array(list(places), float)).tolist() == list(places.values())


def test_shortcuts_cross_no_gate_and_no_land(plain):
    network, old = with_shortcuts(plain), len(plain.edges)
    assert len(network.edges) > old + 100 and not network.gate_edges[:, old:].any()
    assert (network.edges[:old] == plain.edges).all()
    assert len(np.unique(np.sort(network.edges), axis=0)) == len(network.edges)
    shares, miles = np.linspace(0, 1, 100), network.length_nm[old:, None]
    off_the_quay = np.minimum(shares, 1 - shares) * miles > 11
    ashore = on_land(along(*network.points[network.edges[old:].T], shares)) & off_the_quay
    # They are checked mile by mile, which may step over a corner.
    assert (ashore.mean(axis=1) * miles[:, 0]).max() <= 3


def test_approaches_cross_no_gate_and_less_land_and_cut_off_what_the_connectors_did(plain):
    network, n = with_approaches(plain), plain.n_ports
    own = np.r_[:n, len(plain.edges) : len(network.edges)]
    assert network.n_nodes > plain.n_nodes and not network.gate_edges[:, own].any()
    assert len(np.unique(np.sort(network.edges), axis=0)) == len(network.edges)
    assert (network.length_nm[own] >= great_circle_nm(*network.points[network.edges[own].T]) - 1e-9).all()
    for names in (["hormuz"], ["suez", "gibraltar"], ["bosporus"]):
        # The points beside the gates may lie on land, with water on either side.
        assert same_parts(*(sea.basins(sea.closed_edges(names))[:100] for sea in (plain, network)))

    def miles_ashore(sea):
        """On each port's way to its first node of the lanes."""
        graph, total = nx.Graph(sea.edges[np.r_[:n, len(plain.edges) : len(sea.edges)]].tolist()), 0
        for port in range(n):
            paths = nx.single_source_shortest_path(graph, sea.edges[port, 1]).values()
            line = sea.points[[port, *next(path for path in paths if n <= path[-1] < plain.n_nodes)]]
            ashore = on_land(along(line[:-1], line[1:], np.linspace(0, 1, 100))).mean(axis=1)
            total += ashore @ great_circle_nm(line[:-1], line[1:]) * (port < 100)
        return total

    assert miles_ashore(network) < 0.8 * miles_ashore(plain)


def test_closures_cut_off_what_they_did(plain):
    richer = with_shortcuts(with_open_water_lanes(plain))
    for names in (["hormuz"], ["suez", "gibraltar"], ["bosporus"], [gate.name for gate in plain.gates]):
        assert same_parts(*(network.basins(network.closed_edges(names)) for network in (plain, richer)))


def test_added_lanes_keep_to_open_water():
    lanes = with_open_water_lanes(sea_network())
    added = lanes.edges[len(sea_network().edges) :]
    ashore = on_land(along(*lanes.points[added.T], np.linspace(0, 1, 1000))).mean(axis=1)
    assert (ashore * lanes.length_nm[-len(added) :]).max() < 3  # the outline's own error
    assert len(np.unique(np.sort(lanes.edges), axis=0)) == len(lanes.edges)


@pytest.mark.parametrize("seed", range(4))
def test_two_points_in_open_water_are_joined_directly(seed):
    start = np.array([(64, 15), (-35, 30), (-125, -45), (5, 40)][seed]) + np.random.default_rng(seed).random(
        2
    )
    end = start + np.array([0.3, 0.4])
    assert route(tuple(start), tuple(end)).distance_nm == pytest.approx(great_circle_nm(start, end), abs=0.5)


def test_a_ship_bound_south_does_not_first_sail_north():
    (line,) = route((-10.5, 39.5), (-17, 20)).geometry["coordinates"]
    assert max(lat for _, lat in line) == 39.5


def test_deep_ships_go_round():
    assert route("Hamburg", "Gdansk").gates == ("kiel",)
    assert route("Hamburg", "Gdansk", close="kiel").gates == ("oresund",)
    assert route("Hamburg", "Gdansk", draught_m=12).gates == ("great-belt",)
    assert not route("Hamburg", "Gdansk", draught_m=16).reachable
    assert "lombok" in route("Colombo", "Shanghai", draught_m=21).gates
    assert "sunda" in route("Durban", "Shanghai", draught_m=12).gates
    assert "malacca" in route("Durban", "Shanghai", draught_m=20).gates
    assert too_shallow(15.2) == ("corinth", "oresund", "kiel", "torres", "kerch")
    assert with_small_passages(sea_network()).closed_edges(DRAUGHT_LIMITS_M).sum() >= len(DRAUGHT_LIMITS_M)
    with pytest.raises(InputError, match="in metres"):
        route("Hamburg", "Gdansk", draught_m=45)


def test_tables_with_edges_added_back_equal_networkx(plain):
    shut = [[], ["suez", "oresund", "kiel"], ["suez", "oresund", "kiel", "panama", "hormuz"], ["panama"]]
    masks, minutes = [plain.closed_edges(names) for names in shut], plain.minutes(10)
    gate_steps = set(zip(*(ends.tolist() for ends in arc_ends(plain, gate_arcs(plain))), strict=True))
    tails, heads = arc_ends(plain, gate_arcs(plain))
    for closed, table in zip(masks, port_routes_by_sea(plain, masks, 10), strict=True):
        graph = nx.Graph()
        graph.add_weighted_edges_from(np.c_[plain.edges, minutes][~closed].tolist())
        for target in range(0, plain.n_ports, 23):
            found = nx.single_source_dijkstra_path_length(graph, target)
            assert table.minutes[target].tolist() == [found.get(node, NEVER) for node in range(plain.n_nodes)]
            for node in found.keys() & set(range(0, plain.n_ports, 3)):
                path = table.path(node, target)
                assert nx.path_weight(graph, path, "weight") == found[node]
                arcs = [arc[0] for _, arc in table.crossings(np.array([node]), np.array([target]))]
                passed = [step for step in nx.utils.pairwise(path) if step in gate_steps]
                assert list(zip(tails[arcs], heads[arcs], strict=True)) == passed


@pytest.mark.parametrize("share", [0, 0.3, 0.6, 1])
def test_basins_are_the_connected_parts_in_the_order_of_their_first_nodes(share):
    sea = sea_network()
    closed = np.random.default_rng(0).random(len(sea.edges)) < share
    graph = nx.empty_graph(sea.n_nodes)
    graph.add_edges_from(sea.edges[~closed].tolist())
    expected = np.empty(sea.n_nodes, int)
    for number, nodes in enumerate(sorted(nx.connected_components(graph), key=min)):
        expected[list(nodes)] = number
    assert np.array_equal(sea.basins(closed), expected)
