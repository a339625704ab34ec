"""Calls exported from a simulation calibrate back to the world that made them."""

import numpy as np
import pytest
from scipy import stats

from jaxship import Scenario, Timeline
from jaxship.calibration.calls import calibrate_calls
from jaxship.markov import validate_markov
from jaxship.runner import ship_calls
from tests.worlds import flow_world, small_world


@pytest.fixture(scope="module")
def simulated():
    """A world whose stays and idle times differ by class and port, and 4,000 days of its calls."""
    rng, base = np.random.default_rng(1), small_world()
    flows = rng.random((3, base.n_ports, base.n_ports)) + 0.2
    stay_days, idle_days = rng.uniform(0.5, 3, (2, 3, base.n_ports))
    flows += flows.transpose(0, 2, 1)
    world = flow_world(base.network, base.ports, flows, base.ships, 6, stay_days, idle_days, 0.3)
    calm = Scenario(timeline=Timeline(baseline=(60, 100), shock_day=110, end_day=4000))
    return world, flows / flows.sum(axis=2, keepdims=True), ship_calls(calm, world)


def test_transitions_stays_and_idling_come_back(simulated, tmp_path):
    world, by_port, calls = simulated
    calls.to_parquet(tmp_path / "calls.parquet")
    # Voyages are so long here that some ships make under ten calls in a year.
    again = calibrate_calls(tmp_path / "calls.parquet", min_calls=1)
    n = world.n_ports
    place = np.array([list(world.ports["id"]).index(code) for code in again.ports["id"]])
    assert list(again.ships) == list(world.ships)

    counts = np.zeros((3, n, n, n))
    kind, *ports, weight = (column.to_numpy() for _, column in again.history_moves.items())
    counts[kind, *place[ports]] = weight
    chance = 0.7 * by_port[:, None] + 0.3 * np.eye(n)[:, None]
    expected = chance * counts.sum(axis=3, keepdims=True)
    chi_square, freedom = ((counts - expected) ** 2 / expected).sum(), 3 * n * n * (n - 1)
    print(f"{len(calls):,} calls; transitions: chi-square {chi_square:.0f} on {freedom} degrees of freedom")
    assert 0.001 < stats.chi2.sf(chi_square, freedom) < 0.999

    for name, idle in (("stay_days", False), ("idle_days", True)):
        spells = calls[calls["idle"] == idle].groupby(["vessel_class", "port"], observed=False).size()
        # An exponential's mean has a relative standard error of one over the root of the count.
        error = getattr(again, name) / getattr(world, name)[:, place] - 1
        z = error * np.sqrt(spells.to_numpy().reshape(3, n)[:, place])
        print(f"{name}: root-mean-square z {np.sqrt((z**2).mean()):.2f}")
        assert 0.001 < stats.chi2.sf((z**2).sum(), z.size) < 0.999


def test_validation_finds_the_order_of_the_simulated_world(simulated):
    assert validate_markov(simulated[2]).best_order == 2
