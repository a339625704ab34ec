"""Cases whose answers are worked out on paper, or known from queueing theory."""

import math

import numpy as np
import pandas as pd
import pytest

from jaxship.engine import Simulator, State, draws
from jaxship.engine.state import ARRIVES, DETOUR, Leg
from jaxship.network import Gate, SeaNetwork
from jaxship.scenario import Closure, DemandShift, PortShock, Scenario, Slowdown, Timeline, TransitLimit
from jaxship.units import MINUTES_PER_DAY as DAY
from tests.worlds import flow_world

# Days of sailing. The canal way takes 4 days and the cape way 10. A ship at the canal is 1 day from A.
#
#   A --1-- 2 ==1== 3 --2-- B
#    \      (canal)        /
#     5 ------ 4 ------- 5
POINTS = np.array([(0, 0), (4, 0), (1, 0), (2, 0), (2, -3)], float)
EDGES = np.array([(0, 2), (2, 3), (3, 1), (0, 4), (4, 1)], np.int32)
SEA = SeaNetwork(POINTS, EDGES, np.array([1, 1, 2, 5, 5]) * 240.0, (Gate("canal", ((1.5, -1), (1.5, 1))),), 2)
PORTS = pd.DataFrame(
    {"id": ["A", "B"], "name": ["A", "B"], "iso3": "", "locode": "", "lon": [0, 4], "lat": 0}
)
TIMELINE = Timeline(baseline=(40, 100), shock_day=100, end_day=200)


def shuttle(ships, berths, stay_days=1.0):
    return flow_world(SEA, PORTS, np.tile(1 - np.eye(2), (3, 1, 1)), [ships, 0, 0], berths, stay_days)


def voyage(leaves, *shocks):
    """(day of arrival at B, days sailed) for a cargo ship that leaves A on day `leaves`, on either engine."""
    found = set()
    for engine in ("cpu", "jax"):
        simulator = Simulator(shuttle(1, 1), 200, engine=engine)
        ships = simulator.start([0]).ships
        leg = Leg(*ships.legs[0, 0])._replace(previous=0, port=1, event=ARRIVES)
        ships.legs[0, 0], ships.due[0, 0] = leg, (104 + leaves) * DAY
        state = simulator.fork(
            State(ships, 98), simulator.prepare(Scenario(shocks=shocks, timeline=TIMELINE))
        )
        found.add((int(state.ships.due[0, 0]) / DAY - 100, 4 + simulator.delays(state)[0, 0, DETOUR] / DAY))
    (same,) = found
    return same


@pytest.mark.parametrize(
    ("info", "days", "leaves", "expected"),
    [
        # Waiting arrives 3 days after the reopening, going round on day 10: they break even at 7 days.
        ("reopening", 6.75, 0, (9.75, 4)),
        ("reopening", 7.25, 0, (10, 10)),
        # With no date it goes round, however short the closure, and finishes the edge it is on.
        ("none", 0.5, 0, (10, 10)),
        # Caught at the canal, going back and round takes 11 more days: they break even at 8.
        ("reopening", 7.75, -1, (10.75, 4)),
        ("reopening", 8.25, -1, (11, 12)),
        # Turned back, it reaches A on day 1, finds the canal open again, and turns once more.
        ("none", 0.5, -1, (5, 6)),
        # Warned, it goes round from the start, unless it can enter before the closure.
        ("warning", 20, -1, (9, 10)),
        ("warning", 20, -1.25, (2.75, 4)),
        ("none", 20, -1.25, (2.75, 4)),
        # Knowing both ends, it sets off on day -1 and can be round by day 9: they break even at 6.
        ("full", 5.75, -1, (8.75, 4)),
        ("full", 6.25, -1, (9, 10)),
    ],
)
def test_wait_or_go_round(info, days, leaves, expected):
    assert voyage(leaves, Closure(gate="canal", days=days, info=info)) == expected


def test_slow_passages():
    assert voyage(0, Slowdown(gate="canal", days=30, extra_hours=5 * 24)) == (9, 4)
    assert voyage(0, Slowdown(gate="canal", days=30, extra_hours=7 * 24)) == (10, 10)
    # Sitting out the last day of the slowdown beats paying for it.
    assert voyage(0, Slowdown(gate="canal", days=2, extra_hours=5 * 24, info="reopening")) == (5, 4)


def test_with_no_way_through_a_ship_holds_where_it_is():
    both = {"gate": "all", "line": [(1.5, -5), (1.5, 1)], "days": 20}
    assert voyage(0, Closure(**both)) == (24, 4)
    assert voyage(0, Closure(**both, info="reopening")) == (23, 4)


def test_other_classes_pass():
    assert voyage(0, Closure(gate="canal", days=30, classes="tanker")) == (4, 4)


def run(world, *shocks):
    simulator = Simulator(world, 200)
    prepared = simulator.prepare(Scenario(shocks=shocks, timeline=TIMELINE))
    state, _ = simulator.advance(simulator.start([0]), 100)
    state, recording = simulator.advance(simulator.fork(state, prepared), 200, prepared)
    return (
        recording.calls[0].sum(axis=1),
        simulator.transits(state)[0, 100:].sum(axis=(1, 2)),
        simulator.delays(state),
    )


def test_a_share_of_ships_goes_round_and_pays_six_days_a_voyage():
    # A ship makes a call every 5 days by the canal, and every 11 by the cape.
    share_draws = draws.fraction(
        draws.call_key(np.zeros(1), np.arange(1000), np.zeros(1)), draws.Purpose.SHARE
    )
    barred = (share_draws < 0.3 * draws.ONE).sum()
    calls, transits, delays = run(shuttle(1000, 1000), Closure(gate="canal", days=100, share=0.3))
    assert barred == pytest.approx(300, abs=50)
    assert transits[20:].mean() == pytest.approx((1000 - barred) / 5, rel=0.01)
    assert calls[20:].sum(axis=1).mean() == pytest.approx((1000 - barred) / 5 + barred / 11, rel=0.01)
    assert delays[0, 0, 0] / DAY == pytest.approx(barred * 100 / 11 * 6, rel=0.1)


def test_a_limit_is_used_in_full_and_its_backlog_leaves_at_once():
    _, transits, _ = run(shuttle(1000, 1000), TransitLimit(gate="canal", days=30, per_day=50))
    assert transits[1:30].tolist() == [50] * 29
    assert transits[30] > 700  # all but the 250 ships that 50 a day keep on their 5-day cycle


@pytest.mark.parametrize(
    "shock",
    [
        Closure(gate="canal", days=0),
        Closure(gate="canal", days=30, share=0),
        Slowdown(gate="canal", days=30, extra_hours=0),
        TransitLimit(gate="canal", days=0, per_day=1),
        PortShock(ports="A", days=30, berth_factor=1, stay_factor=1),
        DemandShift(ports="A", days=30, factor=1),
        Closure(
            gate="canal", days=30, classes="tanker"
        ),  # goes through the route search, and changes nothing
    ],
)
def test_a_shock_of_nothing_changes_nothing(shock):
    for shocked, twin in zip(run(shuttle(1000, 1000), shock), run(shuttle(1000, 1000)), strict=True):
        np.testing.assert_array_equal(shocked, twin)


def test_waits_match_erlang_c():
    """Ships that idle long at B between voyages reach A as a Poisson stream."""
    berths, flows = 3, np.tile([[0.0, 1], [1, 1]], (3, 1, 1))
    world = flow_world(SEA, PORTS, flows, [1000, 0, 0], [berths, 1000], stay_days=1.0, idle_days=490.0)
    simulator = Simulator(world, 20_000)
    _, recording = simulator.advance(simulator.start([0, 1]), 20_000, log=True)
    calls = pd.concat(simulator.calls(events) for events in recording.events).query(
        "port == 0 and arrival_day > 1000"
    )
    wait = calls["berthing_day"] - calls["arrival_day"]

    load = len(calls) / (2 * 19_000)
    queued = load**berths / math.factorial(berths) * berths / (berths - load)
    erlang_c = queued / (queued + sum(load**k / math.factorial(k) for k in range(berths)))
    assert load == pytest.approx(2, rel=0.03)
    assert (wait > 0).mean() == pytest.approx(erlang_c, rel=0.03)
    assert wait.mean() == pytest.approx(erlang_c / (berths - load), rel=0.1)
