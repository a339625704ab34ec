"""Each rule of ships that adapt, surcharges and reopenings, in cases that are worked out on paper."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from jaxship import InputError
from jaxship.engine import DELAYS
from jaxship.engine.state import ARRIVES, WAKES
from jaxship.network import Gate, SeaNetwork
from jaxship.scenario import (
    Behaviour,
    Closure,
    DemandShift,
    PortShock,
    Scenario,
    Surcharge,
    Timeline,
    TransitLimit,
)
from jaxship.units import MINUTES_PER_DAY as DAY
from tests.engine.comparing import check
from tests.engine.seas import simulate
from tests.worlds import flow_world

# Days of sailing. From A, the canal way takes 3 days to J and 6 to B; round the cape they take 13 and 10.
#
#   A --1-- 5 ==1== 6 --1-- J --3-- B --0.5-- N
#    \      (canal)                / \
#     5 --------- 7 ------------ 5    2 (strait) -- G
A, J, B, N, G = range(5)
POINTS = np.array([(0, 0), (3, 0), (6, 0), (7, 0), (6, -4), (1, 0), (2, 0), (3, -3)], float)
EDGES = np.array([(A, 5), (5, 6), (6, J), (J, B), (B, N), (A, 7), (7, B), (B, G)], np.int32)
GATES = Gate("canal", ((1.5, -0.5), (1.5, 0.5))), Gate("strait", ((5.5, -2), (6.5, -2)))
SEA = SeaNetwork(POINTS, EDGES, np.array([1, 1, 1, 3, 0.5, 5, 5, 2]) * 240.0, GATES, 5)
PORTS = pd.DataFrame(
    {
        "id": [*"AJBNG"],
        "name": [*"AJBNG"],
        "iso3": "",
        "locode": "",
        "lon": POINTS[:5, 0],
        "lat": POINTS[:5, 1],
    }
)
TIMELINE = Timeline(baseline=(40, 100), shock_day=100, end_day=260)
SHIPS = 40
NO_RULE = {"skip": False, "divert": False, "catch_up": False, "foresee": False}


def rotation(*moves):
    """Ships that follow these moves, with no time to speak of in port. Rare others keep the shapes equal."""
    flows = np.full((3, 5, 5), 1e-9)
    for origin, destination in moves:
        flows[:, origin, destination] = 1
    return flow_world(SEA, PORTS, flows, [SHIPS, 0, 0], 100, stay_days=1e-4, idle_days=3.0)


@dataclasses.dataclass
class Outcome:
    events: pd.DataFrame
    """In days after day 0."""
    changes: np.ndarray
    """(skipped, diverted away, diverted here) by port."""
    canal: np.ndarray
    held_days: float

    def calls(self, port=None, first=-100, last=160):
        events = self.events
        calls = events[(events["event"] == ARRIVES) & events["arrival"].between(first, last, "left")]
        return calls if port is None else calls[calls["port"] == port]

    def legs(self, origin, first, last):
        """The port of the next call, and the days until it, of ships that end a call there in those days."""
        calls = self.calls()
        after = calls.groupby("ship")[["port", "arrival"]].shift(-1)
        chosen = (calls["port"] == origin) & calls["departure"].between(first, last)
        days = (after["arrival"] - calls["departure"]).round(1)
        assert chosen.sum() >= 10
        return set(zip(after["port"][chosen], days[chosen], strict=True))


def outcome(world, *shocks, **rules):
    scenario = Scenario(shocks=shocks, timeline=TIMELINE, behaviour=Behaviour(**NO_RULE | rules))
    run = simulate(world, scenario, [0], fork_day=100)
    events = run.events[0].sort_values(["ship", "arrival"], kind="stable", ignore_index=True)
    times = ["arrival", "berthing", "departure"]
    return Outcome(
        events.assign(**(events[times] / DAY - 100)),
        run.simulator.changed_calls(run.state)[0, :, 0],
        run.simulator.transits(run.state)[0, 100:, 0, 0],
        run.simulator.delays(run.state)[0, 0, DELAYS.index("held_at_sea")] / DAY,
    )


LOOP = rotation((A, J), (J, B), (B, A))
CANAL_SHUT = Closure(gate="canal", days=60)


@pytest.mark.parametrize(("patience_days", "expected"), [(8.4, (B, 10)), (8.6, (J, 13))])
def test_a_call_is_skipped_when_its_delay_exceeds_the_patience(patience_days, expected):
    # J is 10 days late, of which half the usual 3 are forgiven. B is 4 days late.
    found = outcome(LOOP, CANAL_SHUT, skip=True, patience_days=patience_days, patience_share=0.5)
    assert found.legs(A, 0, 40) == {expected}
    skipped = len(found.calls(A, 0, 60)) if expected[0] == B else 0
    assert found.changes.tolist() == [[0, skipped, 0, 0, 0], [0] * 5, [0] * 5]


@pytest.mark.parametrize(("catch_up", "days"), [(False, 3), (True, 9)])
def test_a_ship_that_skips_does_not_call_ahead_of_its_schedule(catch_up, days):
    # From J it would have sailed 3 days to A and 6 to B. Straight to B is 3.
    shut = PortShock(ports="A", days=60, berth_factor=0)
    found = outcome(rotation((J, A), (A, B), (B, J)), shut, skip=True, catch_up=catch_up)
    assert found.legs(J, 5, 40) == {(B, days)}


def test_calls_at_a_shut_port_go_to_its_neighbour_until_the_wait_is_short():
    world, shut = rotation((A, B), (B, J), (J, N), (N, A)), PortShock(ports="B", days=40, berth_factor=0)
    found = outcome(world, shut, divert=True, reopening_factor=False)
    # A ship that leaves A on day 28 is due at B on day 34, and accepts the six days until it opens.
    assert found.legs(A, 0, 27.9) == {(N, 6.5)}
    waiting = found.calls(B, 34, 40)
    assert len(waiting) > 5 and (waiting["berthing"] == 40).all()
    assert found.changes[1, B] == found.changes[2, N] == found.changes[1:].sum() / 2 > 50
    for limits in ({"divert_nm": 119.0}, {"spare_share": 0.0}):
        assert not outcome(world, shut, divert=True, **limits).changes.any()


def test_a_late_ship_makes_up_each_idle_spell_until_it_is_on_time():
    world, shut = rotation((A, B), (B, A), (A, A), (B, B)), Closure(gate="canal", days=3, info="full")
    twin, never, adaptive = outcome(world), outcome(world, shut), outcome(world, shut, catch_up=True)

    def by_turn(found):
        events = found.events.assign(turn=found.events.groupby("ship").cumcount())
        return events.set_index(["ship", "turn"])["arrival"]

    usual = by_turn(twin)
    lost, behind = (
        (by_turn(run) - usual).dropna().loc[lambda late: usual < 100] for run in (never, adaptive)
    )
    idled = usual.groupby("ship").diff().where((twin.events["event"] == WAKES).to_numpy(), 0)[lost.index]
    expected = (lost - idled.where(lost > 0, 0).groupby("ship").cumsum()).clip(lower=0)
    assert (lost.groupby("ship").last() > 0.5).sum() >= 5
    np.testing.assert_allclose(behind, expected, atol=0.01)
    assert behind.groupby("ship").last().max() == 0


def test_ships_that_foresee_a_queue_go_round_once_it_is_as_long_as_the_detour():
    # One ship a day passes. Blind to the queue, 40 ships make one call a day. With foresight the queue
    # settles at the detour's 4 days, so that every leg takes 10, and they make four.
    world, limit = rotation((A, B), (B, A)), TransitLimit(gate="canal", days=150, per_day=1)
    blind, foreseeing = outcome(world, limit), outcome(world, limit, foresee=True)
    assert len(blind.calls(None, 50, 150)) / 100 == pytest.approx(1, abs=0.03)
    assert len(foreseeing.calls(None, 50, 150)) / 100 == pytest.approx(4, rel=0.08)
    assert foreseeing.canal[50:150].max() == 1


def test_a_surcharge_turns_away_the_cheaper_detour_and_slows_no_ship():
    # Going round costs 4 days from B to A, and 10 from A to J.
    for extra_days, back, out in [(3.9, 6, 3), (4.1, 10, 3), (9.9, 10, 3), (10.1, 10, 13)]:
        found = outcome(LOOP, Surcharge(gate="canal", days=150, extra_days=extra_days))
        assert (found.legs(B, 0, 60), found.legs(A, 0, 60)) == ({(A, back)}, {(J, out)})


def test_a_reopened_canal_passes_its_capacity_until_the_backlog_is_gone():
    # 40 ships on legs of 3 days are 13 a day, and all are waiting after a closure of 6. At 20 a day the
    # backlog takes two days, and then nothing passes until the first have come back.
    world = rotation((A, J), (J, A))
    rush = outcome(world, Closure(gate="canal", days=6, info="reopening"))
    assert rush.canal[:7].tolist() == [0] * 6 + [40]
    steady = outcome(world, Closure(gate="canal", days=6, info="reopening", reopening_per_day=20))
    assert steady.canal[:9].tolist() == [0] * 6 + [20, 20, 0]


@pytest.mark.parametrize(
    "later",
    [
        Closure(gate="canal", start=60, days=6, info="reopening", reopening_per_day=25),
        TransitLimit(gate="canal", start=66, days=9, per_day=25),
    ],
)
def test_a_later_reopening_or_limit_takes_over_from_an_old_reopening(later):
    old = Closure(gate="canal", days=6, info="reopening", reopening_per_day=14)
    shut = [Closure(gate="canal", start=60, days=6, info="reopening")] * isinstance(later, TransitLimit)
    passed = outcome(rotation((A, J), (J, A)), old, *shut, later).canal
    assert passed[6:9].tolist() == [14, 14, 12] and passed[65:68].tolist() == [0, 25, 15]


def test_ships_with_nowhere_to_go_idle_by_the_day_in_a_world_that_has_no_idling():
    flows = np.zeros((3, 5, 5))
    flows[:, A, J] = flows[:, J, A] = 1
    scenario = Scenario(shocks=[DemandShift(ports="J", days=30, factor=0)], timeline=TIMELINE)
    world = flow_world(SEA, PORTS, flows, [SHIPS, 0, 0], 100, idle_days=0.0)
    check(world, scenario, 0, engines=["cpu"])
    spells = (simulate(world, scenario, [0]).events[0]["event"] == WAKES).sum()
    assert 22 * SHIPS < spells < 32 * SHIPS

    flows[:, A, A] = 1
    with pytest.raises(InputError, match="ships at A with no port to go to"):
        simulate(flow_world(SEA, PORTS, flows, [SHIPS, 0, 0], 100, idle_days=0.0), scenario, [0])
    # Ships at A have a way out, but not those whose last call was at A too.
    flows[:, A, B] = flows[:, B, A] = 1
    moves = pd.DataFrame({"vessel_class": 0, "previous": A, "port": A, "next_port": [A, J], "weight": 1.0})
    world = dataclasses.replace(
        flow_world(SEA, PORTS, flows, [SHIPS, 0, 0], 100, idle_days=0.0), history_moves=moves
    )
    with pytest.raises(InputError, match="ships at A with no port to go to"):
        simulate(world, scenario, [0])


def test_behind_a_shut_strait_only_the_ships_inside_are_held():
    world = rotation((A, B), (B, G), (G, A))

    def held_late(**rules):
        """The mean number of ships that are held from day 60 to day 90."""
        short, long = (outcome(world, Closure(gate="strait", days=days), **rules) for days in (60, 90))
        return (long.held_days - short.held_days) / 30, long

    assert held_late()[0] == pytest.approx(SHIPS)
    held, found = held_late(skip=True, catch_up=True)
    # The strait is the whole way to G, so those inside are the ones that were on it when it shut.
    inside = len(found.calls(G, 0, 2))
    assert held == pytest.approx(inside) and 0 < inside < 15
    assert found.calls(G, 2, 90).empty
    assert found.calls(A, 60, 90)["ship"].nunique() == SHIPS - inside
