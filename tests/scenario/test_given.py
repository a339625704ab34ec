"""Standing disruptions, and the keys of storms, strikes and reopenings."""

import numpy as np
import pytest

import jaxship
from jaxship import (
    Closure,
    DemandShift,
    InputError,
    PortShock,
    Scenario,
    Slowdown,
    Storm,
    Strike,
    Surcharge,
    TransitLimit,
)
from jaxship.analysis.answer import answer
from jaxship.calibration.inference import expected_calls, expected_transits
from jaxship.scenario.standing import standing_world
from tests.engine.comparing import check
from tests.engine.seas import TIMELINE, five_types
from tests.engine.test_adaptive_worked_cases import PORTS, SEA
from tests.worlds import flow_world, small_world


def triangle():
    """From A the canal way takes 3 days to J and 6 to B, and the cape way 13 and 10. G is past a strait."""
    flows = np.zeros((3, 5, 5))
    flows[:, 0, 1] = flows[:, 0, 2] = flows[:, 2, 4] = 1
    flows += flows.transpose(0, 2, 1) + np.diag([2, 1, 2, 0, 1])
    return flow_world(SEA, PORTS, flows, [9000, 0, 0], 10_000, stay_days=1.0, idle_days=10.0)


def settled(*shocks):
    return standing_world(triangle(), Scenario(given=shocks).given)


def canal(world):
    return expected_transits(world).loc["canal"].sum()


@pytest.mark.parametrize(
    ("shock", "left"),
    [
        (Closure(gate="canal", share=0.3, given=True), 0.7),
        (Closure(gate="canal", given=True), 0),
        (Closure(gate="canal", classes=["tanker"], given=True), 1),
        (Closure(gate="mine", line=[(1.5, -0.4), (1.5, 0.4)], share=0.8, given=True), 0.2),
        # The detour to B is 4 days, and that to J is 10.
        (Surcharge(gate="canal", extra_days=5, given=True), 0.5),
        (TransitLimit(gate="canal", per_day=103, given=True), 103 / 400),
    ],
)
def test_so_many_keep_to_the_gate_and_idle_time_keeps_up_the_calls(shock, left):
    usual, world = triangle(), settled(shock)
    assert canal(usual) == pytest.approx(9000 * 4 / 88)
    if isinstance(shock, TransitLimit):
        left = shock.per_day / canal(usual)
    assert canal(world) == pytest.approx(left * canal(usual), abs=0.5)
    assert expected_calls(world) == pytest.approx(expected_calls(usual), rel=0.005)
    assert world.n_ships == pytest.approx(9000, abs=1)


def test_those_with_the_lesser_detour_go_round_first():
    world = settled(Closure(gate="canal", share=0.4, given=True))
    (avoiding,) = (fleet for fleet in world.fleets if fleet.barred_gates)
    assert 1 not in set(avoiding.histories.query("previous == 0")["port"])


@pytest.mark.parametrize(
    "shock",
    [
        Closure(gate="strait", given=True),
        Strike(ports="G", given=True),
        DemandShift(ports="G", factor=0, given=True),
    ],
)
def test_a_port_that_is_cut_off_for_good_has_no_calls(shock):
    calls = expected_calls(settled(shock)).sum(axis=0)
    assert calls[4] == 0 and calls[0] > 0.99 * expected_calls(triangle())[0, 0]


def test_the_ready_made_red_sea_also_fits_a_world_without_types():
    usual = small_world()
    world = standing_world(usual, Scenario(given="Red Sea").given)
    left = (expected_transits(world) / expected_transits(usual)).loc["bab-el-mandeb"]
    assert left.tolist() == pytest.approx([0.36, 0.54, 0.45], abs=0.05)


def test_a_gate_that_is_shut_for_good_adds_no_empty_fleets():
    world = standing_world(small_world(), Scenario(given=[Closure(gate="suez", given=True)]).given)
    assert [fleet.barred_gates for fleet in world.fleets] == [("suez",)] * 3


def test_slower_passages_and_ports_are_part_of_the_world():
    world = settled(
        Slowdown(gate="canal", extra_hours=24, given=True),
        PortShock(ports="B", berth_factor=0.5, stay_factor=3, given=True),
    )
    assert world.routes.minutes[1, 0] == 4 * 1440
    assert (world.berths[2], world.stay_days[0, 2], world.stay_days[0, 1]) == (5000, 3, 1)


def test_the_twin_has_it_too_so_only_a_further_shock_costs_calls():
    world, given = five_types(2), Closure(gate="mid", share=0.6, given=True)
    further = Scenario(shocks=[given, Closure(gate="west", days=9)], timeline=TIMELINE)
    alone = Scenario(shocks=[given], timeline=TIMELINE)
    assert Scenario.from_dict(further.to_dict()) == further and further.given == (given,)
    results = jaxship.run([alone, alone.with_behaviour("adaptive"), further], world, 2, maps=False)
    missed = abs(results.metrics("port").sel(metric="missed_calls")).max(["seed", "scope", "vessel_class"])
    assert missed.to_numpy().astype(bool).tolist() == [False, False, True]
    usual = jaxship.run(Scenario(timeline=TIMELINE), world, 2, maps=False).transits()["twin_transits"]
    assert (
        results.transits(alone.label)["twin_transits"].sel(gate="mid").sum()
        < 0.7 * usual.sel(gate="mid").sum()
    )
    assert (
        "The baseline run has this too: Mid is closed to 60% of ships."
        in answer(results, further.label)["details"]
    )
    check(world, further, 1, ["cpu"])
    with pytest.raises(InputError, match="different given shocks"):
        jaxship.run([further, Scenario(timeline=TIMELINE)], world, 1)


@pytest.mark.parametrize(
    ("table", "keys", "words"),
    [
        (
            "storm",
            {"lon": 1, "lat": 1, "radius_nm": -5, "days": 1},
            "radius_nm: -5 .* nautical miles, over 0",
        ),
        ("storm", {"lon": 1, "lat": 1, "radius_nm": "far", "days": 1}, "radius_nm: 'far' .* nautical miles"),
        ("storm", {"lon": 1, "radius_nm": 50, "days": 1}, "lat is missing"),
        ("port_shock", {"ports": "P1", "days": 1, "reopening_factor": 1}, "reopening_factor: 1 .* over 1"),
        ("port_shock", {"ports": "P1", "hours": 5, "berth_factor": 0.5}, "more than shut ports .* midnight"),
        ("strike", {"ports": "P1", "days": 1, "stay_factor": 2}, "a strike stops all work"),
        ("strike", {"ports": "P1", "days": 1, "hours": 2}, "give either days or end, or hours"),
        (
            "closure",
            {"gate": "mid", "days": 1, "classes": ["contaner"]},
            "classes: .* Did you mean .*container",
        ),
        ("closure", {"gate": "mid", "days": 30, "given": True}, "holds from long before day 0"),
        ("slowdown", {"gate": "mid", "extra_hours": 1, "share": 0.5, "given": True}, "holds for all ships"),
    ],
)
def test_a_bad_key_is_named_with_what_it_takes(table, keys, words):
    with pytest.raises(InputError, match=words):
        Scenario.from_dict({table: [keys]})


def test_a_storm_at_sea_says_how_far_the_nearest_port_is():
    storm = Scenario(shocks=[Storm(lon=40, lat=4, radius_nm=60, days=1)], timeline=TIMELINE)
    with pytest.raises(InputError, match=r"no port is within radius_nm = 60 .* nearest is P7, 1,9\d\d nm"):
        jaxship.run(storm, five_types(0), 1)
