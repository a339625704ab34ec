import numpy as np
import pytest
from matplotlib.path import Path

from jaxship.network import sea_network
from jaxship.network.land import land_rings
from jaxship.network.land.__main__ import compact_rings
from jaxship.report import robinson
from jaxship.report.projection import arc_segments, outline
from jaxship.report.scales import colour_limit, round_up


def test_robinson_has_its_published_proportions():
    (equator, pole_line, _), (_, pole, south) = robinson([180, 180, 0], [0, 90, -45])
    assert pole / equator == pytest.approx(0.5072, abs=1e-4)
    assert pole_line / equator == pytest.approx(0.5322)
    assert south / pole == pytest.approx(-0.5571)
    assert robinson(190, 10) == robinson(-170, 10)


def test_an_arc_over_the_date_line_leaves_one_edge_and_enters_the_other():
    segments, arcs = arc_segments(np.array([[179.0, 0]]), np.array([[-178.0, 0]]))
    assert segments == pytest.approx(np.array([[[179, 0], [180, 0]], [[-178, 0], [-180, 0]]]))
    assert arcs.tolist() == [0, 0]


def test_no_lane_streaks_across_the_map_or_leaves_it():
    network, random = sea_network(), np.random.default_rng(0)
    anywhere = random.uniform((-180, -55), (180, 55), (300, 2))
    ends = np.concatenate(
        [network.points[network.edges], np.stack([anywhere, np.add(anywhere, (50, 5))], axis=1)]
    )
    segments, _ = arc_segments(ends[:, 0], ends[:, 1])
    assert len(segments) > len(ends)
    assert np.abs(segments[:, 0] - segments[:, 1]).max() < 20
    assert Path(outline() * 1.03).contains_points(segments.reshape(-1, 2)).all()


def test_land_is_where_it_should_be():
    def is_land(*point):
        return sum(Path(ring).contains_point(point) for ring in land_rings()) % 2 == 1

    # Paris, Alice Springs, and Chukotka on both sides of the date line; the Caspian and two oceans.
    assert all(is_land(*point) for point in [(2.3, 48.9), (133.9, -23.7), (175, 67), (-177, 67)])
    assert not any(is_land(*point) for point in [(51, 42), (-30, 30), (0, 68), (-140, -17)])
    assert max(np.abs(np.diff(ring[:, 0])).max() for ring in land_rings()) < 10


def test_an_island_on_the_date_line_is_cut_in_two():
    arc = [[178, 0], [0, 2], [-357, 0], [0, -2], [357, 0]]
    topology = {
        "transform": {"scale": [1, 1], "translate": [0, 0]},
        "arcs": [arc],
        "objects": {"land": {"geometries": [{"arcs": [[[0]]]}]}},
    }
    rings = [np.reshape(ring, (-1, 2)).cumsum(axis=0) / 50 for ring in compact_rings(topology)]
    assert [(ring[:, 0].min(), ring[:, 0].max()) for ring in rings] == [(-180, -179), (178, 180)]


def test_scales_end_on_round_numbers_that_small_ports_do_not_set():
    assert [round_up(value) for value in (0, np.nan, 0.03, 2, 2.1, 700)] == [1, 1, 0.05, 2, 5, 1000]
    assert colour_limit(np.array([-2.8, 1, np.nan, 90]), np.array([True, True, True, False])) == 3
