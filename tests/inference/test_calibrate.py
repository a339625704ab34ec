import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import stats

from jaxship.calibration.inference import Assumptions, describe_fit, expected_calls, expected_transits
from jaxship.calibration.portwatch import calibrate_portwatch
from jaxship.cli import main
from jaxship.errors import InputError
from jaxship.world import World
from tests.inference.made import GATES, ports_table, transits_table, true_transits


def calibrate(ports=None, transits=None, **assumed):
    ports = ports_table() if ports is None else ports
    transits = transits_table() if transits is None else transits
    return calibrate_portwatch(ports, transits, assumptions=Assumptions(**{"gates": GATES, **assumed}))


def warnings(world):
    assert set(world.source.details["warnings"]) <= set(world.source.limits)
    return " ".join(world.source.details["warnings"])


def idle_share(world):
    idling = world.expected_legs().query("origin == destination").groupby("vessel_class")["per_day"].sum()
    return idling.to_numpy() * world.idle_days[:, 0] / world.ships


@pytest.fixture(scope="module")
def world():
    return calibrate()


def test_calls_and_fitted_gates_are_matched(world):
    assert expected_calls(world) == pytest.approx(world.observed_calls, rel=0.005)
    transits = expected_transits(world).sum(axis=1)
    assert transits[list(GATES)].tolist() == pytest.approx(true_transits()[list(GATES)].tolist(), rel=0.012)
    fit = world.source.details["fit"]
    assert fit["gates"]["dover"]["role"] == "left out"
    assert fit["left_out_median_error"] == pytest.approx(
        abs(transits["dover"] / true_transits()["dover"] - 1), abs=1e-3
    )


def test_berths_are_the_90th_percentile_of_ships_present(world):
    present = (world.observed_calls * (world.stay_days + 1)).sum(axis=0)
    assert world.berths.tolist() == stats.poisson.ppf(0.9, present).tolist()


def test_row_order_does_not_matter(world):
    shuffled = (table.sample(frac=1, random_state=0) for table in (ports_table(), transits_table()))
    assert calibrate(*shuffled).fingerprint == world.fingerprint


def test_days_outside_the_range_have_no_influence(world):
    daily = pd.concat([transits_table(), transits_table("2021-01-31", scale=0.5)])
    given = {"assumptions": Assumptions(gates=GATES)}
    before = calibrate_portwatch(ports_table(), daily, transits_until="2021-01-30", **given)
    assert before.fingerprint == world.fingerprint
    after = calibrate_portwatch(ports_table(), daily, transits_from="2021-01-31", **given)
    assert expected_transits(after).loc["suez"].sum() == pytest.approx(true_transits()["suez"] / 2, rel=0.012)
    assert "2021-01-31 to 2021-03-01" in after.source.description
    with pytest.raises(InputError, match="give `transits` too"):
        calibrate_portwatch(ports_table(), transits_until="2021-01-30")


def test_each_assumption_changes_its_part_and_keeps_the_calls(world):
    changed = calibrate(
        return_chance=(0, 0.5, 0.6), stay_days=3, idle_share=0.2, idle_move_share=0.25, berth_factor=2
    )
    assert changed.return_chance.tolist() == [0, 0.5, 0.6]
    assert changed.berths.tolist() == (2 * stats.poisson.ppf(0.9, 4 * world.observed_calls.sum(0))).tolist()
    assert idle_share(changed) == pytest.approx([0.2] * 3, abs=0.01)
    legs = changed.expected_legs()
    assert legs.query("origin == destination")["per_day"].sum() / legs["per_day"].sum() == pytest.approx(0.25)
    assert expected_calls(changed) == pytest.approx(world.observed_calls, rel=0.005)


def test_with_a_given_fleet_less_idling_means_longer_legs(world):
    share = idle_share(world) - 0.02
    busier = calibrate(ships=world.ships, idle_share=share)
    assert idle_share(busier) == pytest.approx(share, abs=0.006)  # a type may have no longer legs to give
    assert expected_calls(busier) == pytest.approx(world.observed_calls, rel=0.005)


@pytest.mark.parametrize(
    ("assumed", "words"),
    [
        ({"ships": 10}, "10 dry_bulk ships are too few"),
        ({"ships": 2000, "idle_share": 0.1}, "not 10%"),
        ({"berth_factor": 0.2}, "Berths are too few"),
        ({"gates": ["suez", "bosporus"]}, "no transits for bosporus"),
    ],
)
def test_what_cannot_be_met_is_said(world, assumed, words):
    assert words in warnings(calibrate(**assumed))
    assert words not in warnings(world)


def test_a_gate_that_no_route_crosses_is_dropped_and_named():
    world = calibrate(ports_table().query("portname != 'Jebel Ali'"))
    assert world.source.details["fit"]["gates"]["hormuz"]["role"] == "not fitted"
    assert "Transits at hormuz cannot be fitted" in describe_fit(world)


def test_a_few_ports_get_a_small_fleet_and_none_of_the_worlds_transits():
    world = calibrate_portwatch(ports_table()[:4])
    assert "shipped chokepoint means" in world.source.description
    assert "No chokepoint is fitted" in warnings(world)
    assert world.n_ships < 500
    assert expected_calls(world) == pytest.approx(world.observed_calls, rel=0.005)


def test_a_port_busier_than_all_others_a_missing_class_and_a_port_without_calls():
    ports = ports_table()[:4].assign(vessel_count_tanker=[1000, 100, 150, 0], vessel_count_dry_bulk=0)
    ports.loc[3, ports.filter(like="vessel_count").columns] = 0
    world = calibrate_portwatch(ports, assumptions=Assumptions(types="classes"))
    assert "Rotterdam has more tanker calls than all other ports together" in warnings(world)
    assert world.ships[1] == 0
    assert sorted(expected_calls(world)[2] * 365.25) == pytest.approx([0, 100, 150, 250], rel=0.01)
    with pytest.raises(InputError, match="no ship can sail"):
        calibrate_portwatch(ports[:1])


def test_a_port_far_inland_is_named():
    ports = ports_table()
    ports.loc[0, ["lon", "lat"]] = 87.6, 43.8
    assert "from any sea lane: Rotterdam" in warnings(calibrate_portwatch(ports))


@pytest.mark.parametrize(
    "assumed",
    [
        {"return_chance": 1},
        {"stay_days": (1, 2)},
        {"idle_share": np.nan},
        {"berth_factor": 0},
        {"gates": ["sues"]},
    ],
)
def test_impossible_assumptions_are_refused(assumed):
    with pytest.raises(InputError, match=r"Give|Did you mean suez"):
        Assumptions(**assumed)


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ports_table().to_csv("ports.csv", index=False)
    transits_table().to_csv("daily.csv", index=False)
    return lambda line: CliRunner().invoke(main, f"calibrate portwatch {line}")


def test_the_command_writes_the_world_and_prints_the_fit(command, world):
    assert "shipped chokepoint means" in command("ports.csv --out my.world --return-chance 0,0.1,0.2").stdout
    assert World.load("my.world").return_chance.tolist() == [0, 0.1, 0.2]
    result = command(f"ports.csv --transits daily.csv --fit-gates {','.join(GATES)} --out my.world")
    assert result.exit_code == 0
    assert "fit, not validation" in result.stdout
    assert World.load("my.world").fingerprint == world.fingerprint
    assert World.load("my.world").source == world.source


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ports.csv --out ports.csv", "exists and is not a world"),
        ("ports.csv --out .", "exists and is not a world"),
        ("daily.csv --out w", "Give PortWatch's table of ports"),
        ("ports.csv --transits ports.csv --out w", "Give PortWatch's daily chokepoint table"),
        ("missing.csv --out w", "Cannot read missing.csv"),
        ("ports.csv --stay-days long --out w", "--stay-days takes one number"),
    ],
)
def test_bad_input_changes_nothing(command, tmp_path, line, message):
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    result = command(line)
    assert (result.exit_code, message in result.stderr) == (2, True)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_the_papers_method_is_a_recipe_that_other_flags_change(command):
    assert command("ports.csv --method paper --return-chance 0.2 --out paper.world").exit_code == 0
    expected = calibrate_portwatch(ports_table(), assumptions=Assumptions.paper(return_chance=0.2))
    written = World.load("paper.world")
    assert written.fingerprint == expected.fingerprint
    assert [fleet.history_moves.empty for fleet in written.fleets] == [False] * 3
