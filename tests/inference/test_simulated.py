"""The engine, with its queues and start-up, against the figures that each world was fitted to."""

import numpy as np
import pandas as pd
import pytest

from jaxship.calibration.builtin import builtin_world
from jaxship.calibration.inference import MAIN_GATES, shipped_summary
from jaxship.calibration.inference.summary import by_class
from jaxship.calibration.portwatch import calibrate_portwatch
from jaxship.engine import Simulator
from jaxship.world import REGIONS

pytestmark = pytest.mark.usefixtures("as_released")


def simulate(world, first=800, last=1200):
    """Calls a day as (classes, ports), and transits a day by gate."""
    simulator = Simulator(world, last, transits_from=first)
    state, _ = simulator.advance(simulator.start([0]), first)
    state, recording = simulator.advance(state, last)
    transits = simulator.transits(state)[0].mean(axis=0).sum(axis=1)
    return recording.calls[0].mean(axis=0), pd.Series(transits, [gate.name for gate in world.network.gates])


def by_region(calls, iso3):
    return [calls[np.asarray(iso3.isin(members))].sum() for members in REGIONS.values()]


def test_the_built_in_world_has_portwatchs_regions_and_gates():
    world, summary = builtin_world(), shipped_summary()
    calls, transits = simulate(world)
    observed = by_class(summary["calls_per_year"]).sum(axis=1) / 365.25
    simulated = by_region(calls.sum(axis=0), world.ports["iso3"])
    assert simulated == pytest.approx(by_region(observed, observed.index), rel=0.1)
    for gate in MAIN_GATES:
        assert transits[gate] == pytest.approx(sum(summary["transits_per_day"][gate]), rel=0.1)


def test_the_real_portwatch_world_has_its_calls_and_gates(reference_data):
    files = reference_data / "portwatch/ports.csv", reference_data / "portwatch/chokepoints_daily.csv"
    world = calibrate_portwatch(*files)
    calls, transits = simulate(world)
    ports = pd.read_csv(files[0], index_col="portid").loc[world.ports["id"]]
    types = (["container", "general_cargo", "RoRo"], ["dry_bulk"], ["tanker"])
    for simulated, names in zip(calls, types, strict=True):
        observed = ports[[f"vessel_count_{name}" for name in names]].sum(axis=1)
        assert np.corrcoef(simulated, observed)[0, 1] >= 0.99
        assert simulated.sum() * 365.25 == pytest.approx(observed.sum(), rel=0.03)
    means = pd.read_csv(files[1]).query("year <= 2023").groupby("portid")["n_total"].mean()
    for number, gate in enumerate(MAIN_GATES, 1):
        assert transits[gate] == pytest.approx(means[f"chokepoint{number}"], rel=0.1)
