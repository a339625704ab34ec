"""The engine, with its queues and start-up, against what each world was fitted to, and what it was not."""

import numpy as np
import pandas as pd
import pytest

from experiments.world_scores import OBSERVED_CURVE, SimulatedYear
from jaxship.calibration.builtin import builtin_world
from jaxship.calibration.inference import MAIN_GATES, shipped_summary
from jaxship.calibration.inference.summary import by_class
from jaxship.calibration.portwatch import calibrate_portwatch, read_ports
from jaxship.calibration.trips.summarise import CountryTrips
from jaxship.readers.voyages import read_voyages
from jaxship.world import REGIONS


def by_region(calls, iso3):
    return [calls[np.asarray(iso3.isin(members))].sum() for members in REGIONS.values()]


def test_the_built_in_world_has_portwatchs_regions_and_gates_and_its_ships_come_back():
    year, summary = SimulatedYear(builtin_world()), shipped_summary()
    observed = by_class(summary["calls_per_year"]).sum(axis=1) / 365.25
    simulated = by_region(year.calls.sum(axis=0), year.world.ports["iso3"])
    assert simulated == pytest.approx(by_region(observed, observed.index), rel=0.1)
    for gate in MAIN_GATES:
        assert year.transits[gate] == pytest.approx(sum(summary["transits_per_day"][gate]), rel=0.1)
    curve = year.home_waters_curve()
    for k in (5, 10, 20, 30):
        assert curve[k] == pytest.approx(OBSERVED_CURVE[k], abs=0.08)


def test_the_real_portwatch_world_has_its_calls_and_gates_and_the_next_years_trips(reference_data):
    files = reference_data / "portwatch/ports.csv", reference_data / "portwatch/chokepoints_daily.csv"
    year = SimulatedYear(calibrate_portwatch(*files))
    ports = pd.read_csv(files[0], index_col="portid").loc[year.world.ports["id"]]
    trips = CountryTrips(read_voyages(reference_data / "trips/country_pairs.csv"), read_ports(files[0]))
    types = (["container", "general_cargo", "RoRo"], ["dry_bulk"], ["tanker"])
    for kind, (simulated, names) in enumerate(zip(year.calls, types, strict=True)):
        observed = ports[[f"vessel_count_{name}" for name in names]].sum(axis=1)
        assert np.corrcoef(simulated, observed)[0, 1] >= 0.99
        assert simulated.sum() * 365.25 == pytest.approx(observed.sum(), rel=0.03)
        assert year.overlap(trips, kind) >= 0.85
    means = pd.read_csv(files[1]).query("year <= 2023").groupby("portid")["n_total"].mean()
    for number, gate in enumerate(MAIN_GATES, 1):
        assert year.transits[gate] == pytest.approx(means[f"chokepoint{number}"], rel=0.1)
