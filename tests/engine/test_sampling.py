"""The draws and tables that the engine shares with the reference, against their definitions."""

from collections import defaultdict

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

from jaxship import DemandShift, InputError, Scenario
from jaxship.engine import Simulator, draws
from jaxship.engine.draws import ONE, Purpose
from jaxship.engine.startup import StartUp
from jaxship.engine.tables.alias import alias_tables
from jaxship.engine.tables.moves import PORT_MASK, MoveRows
from jaxship.engine.xla.finding import find, for_each_chunk
from tests.engine.seas import random_world


def test_alias_tables_give_back_their_weights():
    rng = np.random.default_rng(0)
    lengths = rng.integers(1, 40, 500)
    starts = np.cumsum(lengths) - lengths
    weight = np.where(
        rng.random(lengths.sum()) < 0.5, rng.integers(3, size=lengths.sum()), rng.pareto(0.7, lengths.sum())
    )
    weight[starts] += 1
    threshold, alias = alias_tables(weight, starts)
    row = np.repeat(np.arange(500), lengths)
    assert (row[alias] == row).all()
    mass = threshold + np.bincount(alias, ONE - threshold, len(weight))
    np.testing.assert_allclose(mass / ONE / lengths[row], weight / np.bincount(row, weight)[row], atol=1e-6)
    assert (mass[weight == 0] == 0).all()


def chances(lines, n_ports, weights=(1, 1)):
    first = lines[:, 0] / ONE
    pairs = zip((lines[:, 1], lines[:, 3]), (first, 1 - first), weights, strict=True)
    return sum(np.bincount(port & PORT_MASK, p * w, n_ports) for port, p, w in pairs) / len(lines)


@pytest.mark.parametrize("factor", [np.ones(8), np.array([0, 0, 0, 0.5, 1, 1, 4, 1]), np.zeros(8)])
def test_every_history_draws_by_its_scaled_weights(factor):
    world = random_world(0, order_two=True)
    rows, n = MoveRows.of(world), world.n_ports
    usual, shifted = rows.table(), rows.shifted_table(factor)
    weights = defaultdict(lambda: np.zeros(n))
    for table in (world.port_moves, world.history_moves):
        for *key, port, weight in table.itertuples(index=False):
            weights[tuple(key)][port] = weight
    for kind, previous, port in np.ndindex(3, n, n):
        expected = weights.get((kind, previous, port), weights[kind, port]) * np.where(
            np.arange(n) == port, 1, factor
        )
        expected = expected / expected.sum() if expected.any() else np.eye(n)[port]
        (row,) = rows.find(*np.array([[kind], [previous], [port]]))
        entries = slice(rows.starts[row], rows.starts[row] + rows.lengths[row])
        kept = chances(usual[entries], n, shifted[entries, -2:].T / ONE)
        np.testing.assert_allclose(
            kept + (1 - kept.sum()) * chances(shifted[entries], n), expected, atol=1e-5
        )


def test_draws_are_uniform_and_independent():
    seed, ship, call = np.indices((4, 200, 250))
    key = draws.call_key(seed, ship, call)
    a, b = (draws.below(key, purpose, np.array(20)) for purpose in (Purpose.COLUMN, Purpose.ALIAS))
    for x, y in [(a, b), (a[0], a[1]), (a[:, ::2], a[:, 1::2]), (a[..., ::2], a[..., 1::2])]:
        assert stats.chisquare(np.bincount((20 * x + y).ravel(), minlength=400)).pvalue > 1e-3
    np.testing.assert_array_equal(jax.jit(draws.call_key)(seed, ship, call), key)


@pytest.mark.parametrize("mean", [200, 1440, 3650 * 1440])
def test_durations_are_exponential(mean):
    minutes = draws.duration(np.int32(mean), draws.exponential_table())
    assert minutes.mean() == pytest.approx(mean, rel=1e-3) and minutes.std() == pytest.approx(mean, rel=1e-3)
    assert (minutes > mean).mean() == pytest.approx(np.exp(-1), abs=2e-3)


def test_ships_start_within_30_days_in_proportion_to_time_spent():
    world = random_world(0)
    previous, port, minute = np.concatenate(
        [np.stack(StartUp(world).draw(seed))[:, :24] for seed in range(300)], axis=1
    )
    assert stats.kstest(minute / (30 * 1440), "uniform").pvalue > 1e-3
    legs = world.expected_legs().query("vessel_class == 0")
    expected = np.bincount(legs["destination"], legs["per_day"] * legs["days"]) / 24
    assert stats.chisquare(np.bincount(port), expected * len(port)).pvalue > 1e-3
    assert (previous != port).any()


@pytest.mark.parametrize("n", [5, 64, 1500, 2049, 70_000])
def test_finding_agrees_with_numpy(n):
    @jax.jit
    def tools(values, mask):
        def visit(visits, places, filled):
            return visits.at[places].add(filled.astype(np.int32))

        batched = jax.tree.map(
            lambda part: part[1], jax.vmap(lambda one: find(one, 40))(jnp.stack([~mask, mask]))
        )
        visits = for_each_chunk(mask, 7 + n // 50, visit, jnp.zeros_like(values))
        return (find(mask, 40), batched), visits

    rng = np.random.default_rng(n)
    for density in (0, 0.05, 0.5, 1):
        values, mask = np.zeros(n, np.int32), rng.random(n) < density
        both, visits = jax.device_get(tools(values, mask))
        for places, filled, total in both:
            np.testing.assert_array_equal(places[filled], np.flatnonzero(mask)[:40])
            assert total == mask.sum() and not places[~filled].any()
        np.testing.assert_array_equal(visits, mask)


def test_too_many_periods_of_shifted_demand_are_refused(monkeypatch):
    monkeypatch.setattr("jaxship.engine.tables.effects.MAX_SHIFTED_ENTRIES", 2 * 3 * 8 * 8)
    shifts = [DemandShift(ports="P0", start=start, days=10, factor=0.5) for start in (0, 5)]
    with pytest.raises(InputError, match="3 different periods, and this world has room for 2"):
        Simulator(random_world(0), 1500).prepare(Scenario(shocks=shifts))
