import numpy as np
import pytest
from scipy import optimize, sparse

from jaxship.calibration.inference.entropy import max_entropy
from jaxship.calibration.inference.flows import Pairs, decay_from_fleet, decay_from_transits, fit_flows


def coast(seed, n=40, decay=2.0, gate_logs=(0, 0, 0, 0)):
    """Ports along a line with four gates on it, and flows of the fitted form with known parameters."""
    rng = np.random.default_rng(seed)
    place, size = np.sort(rng.uniform(0, 30, n)), rng.lognormal(0, 1, n)
    days = np.abs(place[:, None] - place)
    crossings = np.array([(place[:, None] < gate) != (place < gate) for gate in (6, 12, 18, 24)], np.int8)
    flows = np.outer(size, size) * (1 + days) ** -decay * np.exp(np.tensordot(gate_logs, crossings, 1))
    np.fill_diagonal(flows, 0)
    pairs = Pairs.among(flows.sum(axis=0), days * 1440, crossings)
    return pairs, flows[pairs.first, pairs.second], (crossings * flows).sum(axis=(1, 2))


def test_three_ports_have_only_one_answer():
    # Calls of 3, 4 and 5 a day need A-B 1, A-C 2 and B-C 3, however far apart the ports are.
    minutes = np.array([[0, 10, 9000], [10, 0, 500], [9000, 500, 0]])
    pairs = Pairs.among(np.array([3.0, 4, 5]), minutes, np.zeros((0, 3, 3), np.int8))
    assert fit_flows(pairs, 2.5, np.zeros(0)).per_day == pytest.approx([1, 2, 3], rel=2e-3)


@pytest.mark.parametrize("seed", range(3))
def test_the_dual_equals_direct_maximisation_of_entropy(seed):
    rng = np.random.default_rng(seed)
    features, prior = rng.random((12, 4)), rng.uniform(0.5, 2, 12)
    totals = features.T @ rng.uniform(0.5, 2, 12)
    direct = optimize.minimize(
        lambda flows: (flows * (np.log(flows / prior) - 1)).sum(),
        prior,
        bounds=[(1e-9, None)] * 12,
        constraints=optimize.LinearConstraint(features.T, totals, totals),
        tol=1e-12,
    ).x
    flows, _ = max_entropy(sparse.csr_array(features), np.log(prior), totals, np.full(4, 1e-9))
    assert flows == pytest.approx(direct, rel=2e-3)


@pytest.mark.parametrize("seed", range(3))
def test_known_flows_and_gate_factors_are_recovered(seed):
    pairs, truth, transits = coast(seed, gate_logs=(-1, 0.5, 0, 1))
    flows = fit_flows(pairs, 2.0, transits)
    assert flows.gate_logs == pytest.approx([-1, 0.5, 0, 1], abs=0.01)
    assert flows.per_day == pytest.approx(truth, rel=0.01)


@pytest.mark.parametrize("decay", [1.0, 2.0, 3.2])
def test_the_decay_is_recovered_from_transits_or_from_ships_at_sea(decay):
    pairs, truth, transits = coast(0, decay=decay)
    assert decay_from_transits(pairs, transits, np.ones(4, bool)) == pytest.approx(decay, abs=0.02)
    assert decay_from_fleet(pairs, transits, 2 * truth @ pairs.days) == pytest.approx(decay, abs=0.02)


@pytest.mark.parametrize("factor", [0, 1000])
def test_an_impossible_gate_is_dropped_and_the_rest_still_fit(factor):
    pairs, truth, transits = coast(1)
    flows = fit_flows(pairs, 2.0, transits * [1, factor, 1, 1])
    assert flows.fitted.tolist() == [True, False, True, True]
    assert flows.per_day == pytest.approx(truth, rel=0.01)


def test_a_sample_keeps_long_hauls_gate_traffic_and_every_port():
    pairs, truth, transits = coast(2, n=600)
    sample = pairs.sample(truth, 15_000)
    flows = np.zeros((600, 600))
    flows[pairs.first, pairs.second] = truth
    weighted = flows[sample.first, sample.second] * np.exp(sample.log_weight)
    assert len(weighted) == 15_000
    assert weighted[sample.days > 15].sum() == pytest.approx(truth[pairs.days > 15].sum(), rel=0.08)
    assert 2 * weighted @ sample.crossings == pytest.approx(transits, rel=0.05)
    tiny = pairs.sample(truth, 100)
    assert len({*tiny.first, *tiny.second}) == 600
