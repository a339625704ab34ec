import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from jaxship.network import sea_network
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
