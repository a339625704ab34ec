"""Tonnes and dollars."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from jaxship import Closure, Scenario, builtin_world, calibrate_portwatch
from jaxship.calibration.inference import expected_calls
from jaxship.cargo import LegCargo, shipped_figures, usual_tonnes
from jaxship.cargo.summarise import fit_prices, summarise
from tests.worlds import small_world

# The US Energy Information Administration's, for the first half of 2025, at 7.33 barrels a tonne.
OIL_TONNES_A_DAY = {"hormuz": 20.9e6 / 7.33, "malacca-south": 23.2e6 / 7.33}


@pytest.mark.parametrize("source", ["built-in", "portwatch"])
def test_tankers_carry_the_oil_through_hormuz_and_malacca(source, request):
    if source == "built-in":
        world = builtin_world()
    else:
        world = calibrate_portwatch(request.getfixturevalue("reference_data") / "portwatch/ports.csv")
    tankers = LegCargo(world).through_gates()["tanker"]
    print(f"{source}, million tonnes a day:", (tankers / 1e6).round(2).to_dict())
    assert tankers[list(OIL_TONNES_A_DAY)].to_dict() == approx(OIL_TONNES_A_DAY, rel=0.25)


def test_a_ports_calls_carry_its_countrys_tonnes_and_more_if_they_come_through_the_gate():
    world, scenario = builtin_world(), Scenario.closing("Suez Canal", 30)
    rates, rotterdam = LegCargo(world).rates(scenario), world.ports["id"].tolist().index("NLRTM")
    calls = 30 * expected_calls(world, by_type=True)
    tonnes = rates.exposed_calls * rates.exposed_tonnes + (calls - rates.exposed_calls) * rates.other_tonnes
    for code in ("NLD", "JPN", "AUS"):
        own = (world.ports["iso3"] == code).to_numpy()
        assert tonnes[:, own].sum() / calls[:, own].sum() == approx(
            shipped_figures()["tonnes_per_call"][code], 0.05
        )
    assert (rates.exposed_tonnes[:, rotterdam] > 2 * rates.other_tonnes[:, rotterdam]).all()
    # No ship carries more than 400,000 tonnes, and a call unloads and loads.
    assert rates.exposed_tonnes.max() < 2 * 400_000


def test_only_the_ships_that_a_closure_holds_for_are_exposed():
    legs = LegCargo(small_world())
    everyone = legs.rates(Scenario.closing("suez", 20)).exposed_calls
    some = legs.rates(Scenario(shocks=[Closure(gate="suez", days=10, share=0.5, classes="tanker")]))
    assert everyone.all(axis=0).any() and some.exposed_calls == approx(everyone * [[0], [0], [0.25]])


def test_without_legs_a_countrys_tonnes_are_shared_by_the_size_of_ships():
    figures, calls = shipped_figures(), np.array([[3.0, 1], [1, 0], [0, 0]])
    tonnes = usual_tonnes(pd.Series(["NLD", ""]), calls)
    assert (tonnes * calls).sum(axis=0) == approx(
        [4 * figures["tonnes_per_call"]["NLD"], figures["world_tonnes"]]
    )
    assert tonnes[1, 0] / tonnes[0, 0] == approx(
        figures["tonnes_per_ship"][1] / figures["tonnes_per_ship"][0]
    )


def test_enough_gates_overrule_the_assumed_prices():
    tonnes, prices = np.random.default_rng(0).random((3000, 3)) ** 4, [1500, 400, 900]
    assert fit_prices(pd.DataFrame(tonnes / (tonnes @ prices)[:, None])) == approx(prices, rel=0.01)


def test_the_shipped_figures_are_what_the_tables_give(reference_data):
    names = "portwatch/country_monthly.csv", "portwatch/chokepoints_daily.csv", "trade/chokepoint_value.csv"
    assert summarise(*(reference_data / name for name in names)) == shipped_figures()
