import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from jaxship.network import SeaNetwork, sea_network
from jaxship.network.lanes import with_open_water_lanes
from jaxship.network.shortcuts import with_shortcuts
from jaxship.routing import next_hop, port_routes
from jaxship.units import NEVER
from tests.worlds import small_world


@pytest.mark.parametrize("gates", [[], ["suez", "panama"], ["hormuz"]])
def test_tables_agree_with_networkx(gates):
    network = small_world().network
    closed = network.closed_edges(gates)
    table = port_routes(network, closed)
    graph = nx.Graph()
    for edge in np.flatnonzero(~closed).tolist():
        graph.add_edge(*network.edges[edge].tolist(), edge=edge)
    nx.set_edge_attributes(
        graph, dict(zip(map(tuple, network.edges), network.minutes(10), strict=True)), "weight"
    )
    transits = table.port_transits()
    for target in (0, 3, 9):
        minutes = nx.single_source_dijkstra_path_length(graph, target)
        assert table.minutes[target].tolist() == [minutes.get(node, NEVER) for node in range(network.n_nodes)]
        for origin in set(range(network.n_ports)) & set(minutes):
            path = table.path(origin, target)
            assert path[-1] == target and nx.path_weight(graph, path, "weight") == minutes[origin]
            edges = [graph.edges[pair]["edge"] for pair in itertools.pairwise(path)]
            assert transits[:, origin, target].tolist() == network.gate_edges[:, edges].sum(axis=1).tolist()


@pytest.mark.parametrize("seed", range(6))
def test_elimination_gives_the_ways_of_dijkstra_even_among_equal_ones(seed, monkeypatch):
    """Short whole lengths make many ties. The sparser seas fall apart, and the densest is refused."""
    rng, n = np.random.default_rng(seed), 120
    edges = np.unique(np.sort(rng.integers(n, size=(60 * 2**seed, 2))), axis=0)
    network = SeaNetwork(np.zeros((n, 2)), edges, rng.integers(1, 4, len(edges)) / 6, ())
    question = network, rng.integers(n, size=100), rng.random(len(edges)) < 0.1, 10
    expected = next_hop.shortest_ways(*question)

    sweeps, sweep = [], next_hop.ways_to
    monkeypatch.setattr(next_hop, "ways_to", lambda *given: sweeps.append(1) or sweep(*given))
    for name, value in {"_MANY_TARGETS": 0, "_TARGETS_PER_SWEEP": 64, "_CELLS_PER_PAIR": 0.1}.items():
        monkeypatch.setattr(next_hop, name, value)
    for found, own in zip(next_hop.shortest_ways(*question), expected, strict=True):
        np.testing.assert_array_equal(found, own, strict=True)
    assert len(sweeps) == (2 if seed < 5 else 0)


def test_no_closure_shortens_a_route():
    network = small_world().network
    usual = port_routes(network).minutes
    for cuts in network.gate_edges:
        closed = port_routes(network, cuts).minutes
        assert (closed >= usual).all() and (closed > usual).any()


def test_the_cache_is_used_and_rebuilt_if_damaged_or_stale(tmp_path, monkeypatch):
    network, searches, search = small_world().network, [], next_hop.shortest_routes
    monkeypatch.setenv("JAXSHIP_CACHE", str(tmp_path))
    monkeypatch.setattr(next_hop, "_WORTH_CACHING", 0)
    monkeypatch.setattr(
        next_hop, "shortest_routes", lambda *arguments: searches.append(1) or search(*arguments)
    )
    expected = port_routes(network).minutes.copy()  # it is mapped from the file that is damaged below
    (file,) = tmp_path.iterdir()
    good = file.read_bytes()
    port_routes(network)
    assert len(searches) == 1

    port_routes(network, speed_knots=12)
    (other,) = set(tmp_path.iterdir()) - {file}
    flipped = good[:9000] + bytes([good[9000] ^ 1]) + good[9001:]
    for count, content in enumerate([b"", good[: len(good) // 2], flipped, other.read_bytes()], 3):
        file.write_bytes(content)
        np.testing.assert_array_equal(port_routes(network).minutes, expected)
        assert len(searches) == count


@pytest.mark.parametrize("canals_closed", [False, True])
def test_distances_against_linerlib(reference_data, canals_closed):
    pairs = pd.read_csv(reference_data / "distances/linerlib_dist_dense.csv", sep="\t")
    ports = pd.read_csv(reference_data / "distances/linerlib_ports.csv", sep="\t", index_col=0)
    ports = ports[["Longitude", "Latitude"]].dropna()
    ports = ports[ports.index.isin(pairs["fromUNLOCODe"]) & ~ports.index.duplicated()]
    if canals_closed:
        pairs = pairs[(pairs["IsPanama"] == 0) & (pairs["IsSuez"] == 0)]
    shortest = pairs.groupby(["fromUNLOCODe", "ToUNLOCODE"])["Distance"].min()
    origin, target = (ports.index.get_indexer(shortest.index.get_level_values(i)) for i in (0, 1))
    known = (origin >= 0) & (target >= 0) & (shortest > 0)

    network = with_shortcuts(with_open_water_lanes(sea_network()).with_ports(ports.to_numpy()))
    table = port_routes(network, network.closed_edges(["suez", "panama"] if canals_closed else []))
    error = np.abs(table.minutes[target, origin] / 6 / shortest - 1)[known]
    print(f"{len(error)} pairs: median {error.median():.2%}, 90th percentile {error.quantile(0.9):.2%}")
    assert len(error) > 30_000 and error.median() <= 0.015
