import numpy as np
import pytest

from jaxship.network import sea_network
from jaxship.network.sphere import GreatCircles, great_circle_nm, split_at_date_line, unit_vectors


def test_a_degree_of_the_equator_is_sixty_miles():
    assert great_circle_nm(np.array([179.5, 0]), np.array([-179.5, 0])) == pytest.approx(60, abs=0.05)


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ((179, 0), (-179, 0), True),
        ((-179, 0), (179, 0), True),
        ((179, 6), (-179, 6), False),  # past the line's end
        ((-1, 0), (1, 0), False),  # the far side of the globe
        ((178, 0), (179, 0), False),
    ],
)
def test_crossing_a_line_on_the_date_line(start, end, expected):
    assert GreatCircles(np.array([start]), np.array([end])).crossing([(180, -5), (180, 5)])[0] == expected


def test_a_route_through_a_node_on_the_line_crosses_once():
    path = np.array([(-1.0, 0), (0, 0), (1, 0)])
    assert GreatCircles(path[:-1], path[1:]).crossing([(0, -1), (0, 1)]).sum() == 1


def test_paths_are_split_at_the_date_line():
    pieces = split_at_date_line(np.array([(178.0, 0), (-178, 4)]))
    assert pieces == [[[178, 0], [180, 2]], [[-180, 2], [-178, 4]]]


def test_each_of_the_28_gates_cuts_the_network():
    network = sea_network()
    cuts = dict(zip((gate.name for gate in network.gates), network.gate_edges.sum(axis=1), strict=True))
    assert len(cuts) == 28 and min(cuts.values()) >= 1
    assert [cuts[name] for name in ("suez", "panama", "malacca", "hormuz")] == [1, 1, 1, 1]
    assert np.abs(network.points[:, 0]).max() <= 180


def test_connectors_cross_no_gate_and_have_some_length():
    sea, rng = sea_network(), np.random.default_rng(0)
    beside_gates = np.repeat([np.mean(gate.line, axis=0) for gate in sea.gates], 10, axis=0)
    points = np.concatenate([beside_gates + rng.normal(0, 0.2, beside_gates.shape), sea.points[[5, 5]]])
    network = sea.with_ports(points)
    assert not network.gate_edges[:, : len(points)].any()
    assert network.length_nm[: len(points)].min() > 0
    nearest = (unit_vectors(points) @ unit_vectors(sea.points).T).argmax(axis=1)
    assert (network.edges[: len(points), 1] - len(points) != nearest).any()
