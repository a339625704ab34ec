import numpy as np
import pytest

from jaxship.engine.reference import AdaptiveReference, Reference
from jaxship.engine.tracks import Tracks
from jaxship.network.sphere import great_circle_nm
from jaxship.scenario import Behaviour
from jaxship.units import MINUTES_PER_DAY as DAY
from tests.engine.seas import everything_at_once, five_fleets, random_world, simulate


@pytest.mark.parametrize(
    ("make_world", "behaviour"),
    [(random_world, "paper"), (five_fleets, "paper"), (random_world, Behaviour(patience_days=1))],
)
def test_tracks_are_the_hops_of_the_reference(make_world, behaviour):
    world, scenario = make_world(201), everything_at_once(1).with_behaviour(behaviour)
    run = simulate(world, scenario, [1])
    tracks = Tracks(run.simulator, run.events[0], 1, run.prepared, run.state)
    first_turn = run.events[0].groupby("ship")["arrival"].min()  # the leg dealt at start-up has no event
    reference = (AdaptiveReference if scenario.behaviour else Reference)(world, scenario, 1).run()
    expected = [hop for hop in reference.hops if hop[2] >= first_turn[hop[0]]]

    found = [np.stack([h.ship, h.edge, h.entry, h.exit], 1) for h in tracks.hops(run.events[0])]
    assert sorted(map(tuple, np.concatenate(found).tolist())) == sorted(expected)

    in_window = [edge for _, edge, entry, _ in expected if 45 * DAY <= entry < 60 * DAY]
    traffic = np.bincount(in_window, minlength=len(world.network.edges))
    np.testing.assert_array_equal(tracks.lane_traffic(45, 60), traffic)

    places = tracks.positions(np.arange(world.n_ships), np.arange(100))
    assert np.isnan(places[0]).all()
    assert np.nanmax(great_circle_nm(places[1:], places[:-1])) <= 24 * world.speed_knots + 0.1
    berthed = [
        (s, p, start // DAY + 1)
        for s, p, _, start, end in run.call_list()
        if 60 < start // DAY < end // DAY < 99
    ]
    assert len(berthed) > 20
    for ship, port, day in berthed:
        np.testing.assert_allclose(places[day, ship], world.network.points[port], atol=1e-6)
