"""Worlds of fleets. `engine/test_against_reference.py` has them beside the reference simulator."""

import dataclasses
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from jaxship import Closure, Fleet, InputError, Scenario, World
from jaxship.analysis.exposure import static_exposure
from jaxship.calibration.inference import expected_calls, expected_transits
from jaxship.engine.tables.moves import MoveRows
from jaxship.experiments.backtest.forecasts import static_forecasts
from jaxship.experiments.static import detour_cost
from jaxship.world import fleet_routes
from tests.engine.seas import five_fleets, random_world
from tests.engine.test_worked_cases import PORTS, SEA, run

BY_CLASS = ("ships", "stay_days", "idle_days", "histories", "port_moves", "history_moves", "return_chance")


def shuttling(name, ships, stay_days, barred_gates=()):
    legs = pd.DataFrame([(0, 1, 1), (1, 0, 1)])
    histories, moves = (
        legs.set_axis(names, axis=1)
        for names in (["previous", "port", "weight"], ["port", "next_port", "weight"])
    )
    return Fleet(name, "tanker", ships, stay_days, 1, histories, moves, barred_gates=barred_gates)


def canal_and_cape():
    """520 ships call every 4 + 1 days by the canal, and 480 every 10 + 2 by the cape: 104 and 40 a day."""
    fleets = [shuttling("small", 520, 1), shuttling("large", 480, 2, "Canal")]
    return World(SEA, PORTS, fleets=fleets, berths=[1000, 1000])


def test_the_steady_state_follows_each_fleets_own_routes():
    world = canal_and_cape()
    assert world.fleet_legs()["per_day"].tolist() == [52, 52, 20, 20]
    assert world.expected_legs().to_numpy().tolist() == [[2, 0, 1, 72, 500 / 72], [2, 1, 0, 72, 500 / 72]]
    assert expected_calls(world).tolist() == [[0, 0], [0, 0], [72, 72]]
    assert expected_transits(world).loc["canal"].tolist() == [0, 0, 104]
    assert static_exposure(world, "canal")["share"].sel(scope="Global", vessel_class="all") == 104 / 144
    cost = {"ships_a_day": 104, "detour_days": 6, "slope_if_undiminished": 100 * 104 * 6 / 5 / 144}
    assert detour_cost(world, ["canal"]) == pytest.approx(cost)


def test_a_line_of_ones_own_keeps_the_bars_even_under_a_gates_name():
    across_the_cape = Closure(gate="canal", line=[(1, -5), (1, -0.5)], start="2021-01-01", days=2)
    days = pd.date_range("2021-01-01", periods=1)
    left, usual = static_forecasts(canal_and_cape(), Scenario(shocks=[across_the_cape]), days)["port"]
    assert (left.to_numpy().sum(), usual.to_numpy().sum()) == (104, 144)


def test_a_closure_costs_a_barred_fleet_nothing():
    calls, transits, _ = run(canal_and_cape())
    assert (calls.sum(axis=1).mean(), transits.mean()) == pytest.approx((144, 104), rel=0.01)
    calls, transits, delays = run(canal_and_cape(), Closure(gate="canal", days=100))
    assert calls[23:].sum(axis=1).mean() == pytest.approx(520 / 11 + 40, rel=0.01) and not transits.any()
    assert delays[0, 2, 0] / 1440 == pytest.approx(520 * 100 / 11 * 6, rel=0.1)


def test_the_attributes_by_class_are_means_over_its_fleets():
    world = canal_and_cape()
    assert world.ships.tolist() == [0, 0, 1000]
    assert world.stay_days[2] == pytest.approx((104 * 1 + 40 * 2) / 144)
    assert world.histories.to_numpy().tolist() == [[2, 0, 1, 72], [2, 1, 0, 72]]


@pytest.mark.parametrize("seed", range(3))
def test_a_world_made_of_those_means_has_the_same_steady_state(seed):
    world = five_fleets(seed, barred=[()] * 5)
    fleets = [dataclasses.replace(own, history_moves=own.history_moves[:0]) for own in world.fleets]
    world = dataclasses.replace(world, fleets=fleets)
    by_class = {name: getattr(world, name) for name in BY_CLASS}
    merged = World(world.network, world.ports, berths=world.berths, **by_class)
    assert [fleet.name for fleet in merged.fleets] == ["cargo", "dry_bulk", "tanker"]
    np.testing.assert_allclose(expected_calls(merged), expected_calls(world), rtol=1e-5)
    # The flows are symmetric, so as many ships leave by a leg as come by it.
    np.testing.assert_allclose(merged.port_moves["weight"], merged.histories["weight"], rtol=0.2)


def test_the_released_arguments_work_by_position_and_come_back_as_attributes():
    old = random_world(0, order_two=True)
    order = "network ports ships berths stay_days idle_days observed_calls histories port_moves source"
    new = World(*(getattr(old, name) for name in [*order.split(), "history_moves", "return_chance"]), 10.0)
    assert new.fingerprint == old.fingerprint and new.ships.tolist() == [24, 16, 20]
    assert new.history_moves.columns.tolist() == ["vessel_class", "previous", "port", "next_port", "weight"]


def test_replacing_a_part_by_class_keeps_the_fleets():
    world = five_fleets(0)
    changed = dataclasses.replace(world, ships=np.array([5, 0, 46]), idle_days=np.full((3, 8), 4))
    assert [fleet.ships for fleet in changed.fleets] == [18, 28, 2, 0, 3]
    assert (changed.by_fleet("idle_days") == 4).all() and changed.fleets[1].barred_gates == ("mid",)
    np.testing.assert_array_equal(changed.by_fleet("stay_days"), world.by_fleet("stay_days"))
    assert dataclasses.replace(world).fingerprint == world.fingerprint
    with pytest.raises(InputError, match="cargo ships, but no fleet of that class"):
        dataclasses.replace(canal_and_cape(), ships=np.array([1, 0, 1]))


def test_fleets_come_back_as_they_were_saved(tmp_path):
    world = five_fleets(0)
    world.save(tmp_path / "a.world")
    loaded = World.load(tmp_path / "a.world")
    assert loaded.fingerprint == world.fingerprint
    for ours, theirs in zip(world.fleets, loaded.fleets, strict=True):
        for field in dataclasses.fields(Fleet):
            np.testing.assert_array_equal(getattr(ours, field.name), getattr(theirs, field.name))


def test_a_world_of_format_1_is_three_fleets_and_keeps_its_fingerprint(tmp_path):
    world = World.load(Path(__file__).parent / "stored/0.1.0/toy.world")
    assert [(fleet.name, fleet.ships) for fleet in world.fleets] == [
        ("cargo", 24),
        ("dry_bulk", 16),
        ("tanker", 20),
    ]
    world.save(tmp_path / "again.world")
    assert World.load(tmp_path / "again.world").fingerprint == world.fingerprint


def with_first_fleet(world, **changes):
    return dataclasses.replace(
        world, fleets=[dataclasses.replace(world.fleets[0], **changes), *world.fleets[1:]]
    )


@pytest.mark.parametrize("world", [random_world(0), five_fleets(0)], ids=["three", "five"])
def test_the_fingerprint_heeds_bars_and_classes_but_not_names(world):
    changes = [{}, {"name": "other"}, {"barred_gates": ["north"]}, {"vessel_class": "dry_bulk"}]
    same, renamed, *others = (with_first_fleet(world, **change).fingerprint for change in changes)
    assert same == renamed and len({same, *others}) == 3


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"barred_gates": ["nort"]}, "fleet 'small tankers'.*no chokepoint named 'nort'. Did you mean north"),
        ({"barred_gates": ["west"]}, "sails from P0 to P2, and there is no way round west"),
        ({"vessel_class": "ferry"}, "'ferry' is not one of cargo"),
        ({"name": "liners"}, "two fleets are named 'liners'"),
        ({"name": None}, "name is None"),
        ({"ships": -1}, "ships is not within"),
        ({"ships": "many"}, "ships holds text"),
        ({"stay_days": [1, 2]}, r"stay_days has shape \(2,\), not \(8,\)"),
        ({"return_chance": 1.5}, "return_chance is not within"),
        ({"port_moves": pd.DataFrame({"port": [0], "weight": 1})}, "no column next_port"),
        ({"histories": pd.DataFrame({"previous": ["P0"], "port": 1, "weight": 1})}, "not a row number"),
        ({"histories": pd.DataFrame({"previous": [8], "port": 1, "weight": 1})}, "out of range"),
    ],
)
def test_fleets_that_cannot_sail_are_refused(change, words):
    with pytest.raises(InputError, match=f"This world cannot be simulated: .*{words}"):
        with_first_fleet(five_fleets(0), **change)


def test_the_limits_on_fleets_and_on_their_routes(monkeypatch):
    def world_of(count):
        fleets = [shuttling(str(n), 1, 1, ["canal"] * (n % 2)) for n in range(count)]
        return World(SEA, PORTS, fleets=fleets, berths=[1, 1])

    most = world_of(256)
    assert len(most.fleet_routes.tables) == 2 and len(MoveRows.of(most).weight) == 2
    for count in (0, 257):
        with pytest.raises(InputError, match=f"{count} fleets, not 1 to 256"):
            world_of(count)
    monkeypatch.setattr(fleet_routes, "MAX_ROUTE_CELLS", 19)
    with pytest.raises(InputError, match=r"2 sets of barred chokepoints.*routes of 1"):
        world_of(2)
    with pytest.raises(InputError, match="ships is missing"):
        World(SEA, PORTS, berths=[1, 1])
