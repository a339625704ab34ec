import numpy as np
import pandas as pd
import pytest

import jaxship
from jaxship import InputError
from jaxship.calibration.calls import calibrate_calls
from jaxship.calibration.inference import expected_calls
from tests.calls.made import START, at, calls_of, noted, spelt, wandering

DAY = pd.Timedelta(days=1)


def test_a_repeated_port_is_idling_and_no_call():
    world = calibrate_calls(calls_of("RRH" * 4))
    rotterdam = at(world, "R")
    assert spelt(world, "port_moves") == {"RR": 4, "RH": 4, "HR": 3}
    assert (world.stay_days[0, rotterdam], world.idle_days[0, rotterdam]) == (1, 10)
    assert world.observed_calls[0, rotterdam] == pytest.approx(4 / 111)


def test_stays_are_per_class_and_port_and_start_at_the_berth():
    cargo = calls_of("RH" * 6, stay_hours=12).assign(type="cargo")
    tanker = calls_of("RH" * 6, stay_hours=48).assign(type="tanker", imo=1)
    tanker["berthed"] = tanker["arrival"] + DAY / 2
    tanker.loc[tanker["port"] == "DEHAM", "departure"] = pd.NaT
    world = calibrate_calls(pd.concat([cargo, tanker]))
    # No tanker's stay in Hamburg is known, so the port's mean stands in.
    assert world.stay_days[[0, 2]][:, [at(world, "R"), at(world, "H")]].tolist() == [[0.5, 0.5], [1.5, 0.5]]


def test_without_departures_stays_are_assumed_and_the_world_says_so():
    world = calibrate_calls(calls_of("RH" * 6).drop(columns="departure"))
    assert world.stay_days[0, 0] == 30 / 24
    assert any("No stay was recorded" in limit for limit in world.source.limits)


def test_berths_are_the_90th_percentile_of_ships_present():
    calls = wandering(ships=150, calls=12).assign(vessel_type="cargo")
    world = calibrate_calls(calls)
    days = pd.date_range(calls["arrival"].min().floor("D"), calls["arrival"].max().floor("D"))
    first, last = calls["arrival"].dt.floor("D"), calls["departure"].dt.floor("D")
    for code, berths in zip(world.ports["id"], world.berths, strict=True):
        here = calls["port"] == code
        present = [calls["imo"][here & (first <= day) & (day <= last)].nunique() for day in days]
        assert berths == np.ceil(np.percentile(present, 90)) > 1


def test_a_port_with_rare_bursts_gets_berths_enough_for_its_load():
    calls = calls_of(*["RH" * 5] * 40, every_days=35, stay_hours=24)
    world = calibrate_calls(calls)
    assert (world.berths > (expected_calls(world) * world.stay_days).sum(axis=0)).all()
    assert noted(world, "2 ports given more berths")


def test_the_fleet_is_that_of_the_last_full_year():
    calls = calls_of("RH" * 40, "RH" * 20, "PS" * 25)  # To March 2023, January 2022 and May 2022.
    assert calibrate_calls(calls).source.details["reference_year"] == "2022"
    assert [calibrate_calls(calls, year=year).n_ships for year in (None, 2021)] == [2, 3]
    cut = calibrate_calls(calls, since="2021-01-11", until="2021-04-21")
    assert (cut.source.details["period"], cut.source.details["kept"]["calls"]) == (
        ["2021-01-11", "2021-04-21"],
        33,
    )


def test_a_stray_date_does_not_stretch_the_period():
    calls = calls_of("RH" * 6)
    stray = calls.iloc[[1]].assign(arrival=START - 7000 * DAY, departure=START - 6999 * DAY)
    assert calibrate_calls(pd.concat([calls, stray])).source.details["days"] == 111 + 1


def test_at_the_observed_speed_the_world_makes_the_observed_calls():
    calls = calls_of("RS" * 100, every_days=25)
    knots = jaxship.route("NLRTM", "SGSIN").distance_nm / (24 * 24)
    world = calibrate_calls(calls, speed_knots="observed")
    speeds = {row["group"]: row["mean_knots"] for row in world.source.details["speeds"]}
    assert speeds == pytest.approx(dict.fromkeys(["all", "cargo", "10,000 km or more"], knots), abs=0.01)
    np.testing.assert_allclose(expected_calls(world), world.observed_calls, rtol=0.01)
    assert any("times the calls" in limit for limit in calibrate_calls(calls).source.limits)


def test_records_that_miss_most_voyages_are_flagged():
    calls = calls_of("RH" * 6, every_days=30)
    assert any("leave out" in limit for limit in calibrate_calls(calls).source.limits)
    with pytest.raises(InputError, match="below 1 knot"):
        calibrate_calls(calls, speed_knots="observed")
