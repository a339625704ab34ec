"""`jaxship.sim` under a user's own transformations, against the CPU engine and worked cases."""

import functools
import subprocess
import sys

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax import lax

import jaxship
from jaxship import (
    Closure,
    DemandShift,
    InputError,
    PortShock,
    Scenario,
    Slowdown,
    Surcharge,
    TransitLimit,
    sim,
)
from jaxship.engine import Simulator
from jaxship.engine.tables.effects import END
from jaxship.units import NEVER
from tests.engine.seas import TIMELINE, five_fleets, random_behaviour, random_world, simulate

WORLD, CALM = five_fleets(3), Scenario(timeline=TIMELINE)


def scenario(*shocks):
    return Scenario(shocks=shocks, timeline=TIMELINE)


def scanned(model, state, days, **changes):
    return lax.scan(lambda state, _: sim.step(model, state, **changes), state, length=days)


@pytest.mark.parametrize("world", [WORLD, random_world(4, order_two=True)])
def test_ships_start_where_the_engines_do(world):
    seeds = [0, 7, 2**32 - 1]
    own = jax.vmap(sim.init, (None, 0))(sim.make(world, CALM), jnp.array(seeds, jnp.uint32)).ships
    expected = Simulator(world, 100).start(seeds).ships
    np.testing.assert_array_equal(own.due, expected.due)
    np.testing.assert_array_equal(own.legs, expected.legs)


def test_seeds_and_lengths_under_vmap_give_the_calls_of_a_run():
    """With adaptive ships, a queue at a gate, a shut port, and the user's 64-bit setting."""

    def lasting(days):
        return scenario(
            Closure(gate="west", start=2, days=days, info="warning", warning_days=4),
            TransitLimit(gate="mid", start=5, days=20, per_day=1),
            PortShock(ports="P4", start=3, days=9, berth_factor=0),
        ).with_behaviour(random_behaviour(0))

    def one(model, days, seed):
        model = model.with_shock(days=days)
        return scanned(model, sim.init(model, seed), 100)

    with jax.enable_x64():
        many = jax.jit(jax.vmap(jax.vmap(one, (None, None, 0)), (None, 0, None)))
        last, calls = many(sim.make(WORLD, lasting(1)), jnp.array([0.5, 12.5, 30]), jnp.arange(2))
    assert not last.overflowed.any()
    for days, own in zip([0.5, 12.5, 30], calls, strict=True):
        np.testing.assert_array_equal(own, simulate(WORLD, lasting(days), [0, 1]).calls)
    ran = jaxship.run(lasting(30), WORLD, [1], maps=False, lead_days=0, cache=False).daily(level="port")
    np.testing.assert_array_equal(
        ran["calls"].sel(vessel_class="all").squeeze(), calls[2, 1, 40:].sum(axis=1)
    )


@pytest.mark.parametrize("seed", range(3))
def test_changed_numbers_give_the_tables_of_a_model_made_with_them(seed):
    rng = np.random.default_rng(seed)

    def numbers():
        def window(**more):
            return {
                "start": rng.integers(80) / 4,
                "days": rng.integers(1, 80) / 4,
                "share": 0.25 * rng.integers(1, 5),
                **more,
            }

        days = [{"start": int(rng.integers(20)), "days": int(rng.integers(1, 20))} for _ in range(2)]
        more = [
            {"warning_days": 9.5},
            {},
            {"extra_hours": rng.integers(1, 99)},
            {"extra_days": rng.integers(1, 9)},
        ]
        return [{name: float(value) for name, value in window(**own).items()} for own in more] + days

    def made(numbers):
        kinds = [
            functools.partial(Closure, gate="west", info="full", classes=["cargo"]),
            functools.partial(Closure, gate="mid"),
            functools.partial(Slowdown, gate="north", info="reopening"),
            functools.partial(Surcharge, gate="south"),
            functools.partial(PortShock, countries="EGY", berth_factor=0, stay_factor=2),
            functools.partial(DemandShift, ports="P1", factor=2),
        ]
        shocks = [kind(**own) for kind, own in zip(kinds, numbers, strict=True)]
        return sim.make(WORLD, scenario(*shocks).with_behaviour("adaptive"))

    def tables(model):
        gates = model.effects.gates
        rows = [sorted(zip(*(part.tolist() for part in own), strict=True)) for own in gates[1:4]]
        rows = [[row for row in own if row[1][END]] for own in rows]
        assert all((np.diff(own.minutes[own.minutes[:, END] > 0, 0]) >= 0).all() for own in gates[1:4])
        others = model.effects.ports, model.effects.demand, model.effects.rules, gates.over
        return rows, set(gates.news.tolist()) | {NEVER}, [part.tolist() for part in jax.tree.leaves(others)]

    model, wanted = made(numbers()), numbers()
    for number, own in enumerate(wanted):
        model = model.with_shock(number, **own)
    assert tables(model) == tables(made(wanted))


def test_a_shared_warm_up_and_berths_by_the_day_equal_a_port_shock():
    calm, closed = sim.make(WORLD, CALM), PortShock(ports="P4", start=3, days=9, berth_factor=0)
    state, calls = sim.init(calm, 5), []
    for day in range(100):
        state = sim.fork(calm, state) if day == 40 else state
        state, today = sim.step(calm, state, berths=calm.berths.at[4].multiply(int(not 43 <= day < 52)))
        calls.append(today)
    assert not state.overflowed and sim.step(calm, state, berths=calm.berths)[0].overflowed
    np.testing.assert_array_equal(calls, simulate(WORLD, scenario(closed), [5]).calls[0])
    assert not np.array_equal(calls, simulate(WORLD, CALM, [5]).calls[0])


def test_a_users_choice_of_port():
    def rule(kind, ships):
        shuttle = jnp.where(ships.port == 0, 6, 0)
        return jnp.stack([ships.usual, ships.usual + 99, shuttle, jnp.where(ships.draw < 0.5, 1, 7)])[kind]

    def calls(model, kind):
        return scanned(model, sim.init(model, 2), 100, next_port=functools.partial(rule, kind))

    last, (same, ignored, shuttling, by_chance) = jax.jit(jax.vmap(calls, (None, 0)))(
        sim.make(WORLD, CALM), jnp.arange(4)
    )
    assert not last.overflowed.any()
    for own in (same, ignored):
        np.testing.assert_array_equal(own, simulate(WORLD, CALM, [2]).calls[0])
    assert np.flatnonzero(shuttling[70:].sum(axis=(0, 1))).tolist() == [0, 6]
    assert np.flatnonzero(by_chance[70:].sum(axis=(0, 1))).tolist() == [1, 7]


def test_too_little_room_is_flagged_for_good(monkeypatch):
    monkeypatch.setattr("jaxship.sim.model.usual_sizes", lambda world: (2, 2, 2, 2, 2, 2, 2, 4))
    model = sim.make(WORLD, CALM)
    flags = lax.scan(
        lambda state, _: (after := sim.step(model, state)[0], after.overflowed), sim.init(model, 0), length=60
    )[1]
    assert flags[-1] and flags.tolist() == sorted(flags.tolist())
    assert sim.make(WORLD, CALM, room=3).sizes.due == 6


def test_bad_arguments_are_named():
    limited = sim.make(
        WORLD, scenario(TransitLimit(gate="mid", days=5, per_day=1), Closure(gate="west", days=3))
    )
    calm, adaptive = sim.make(WORLD, CALM), sim.make(WORLD, CALM.with_behaviour("adaptive"))
    state = sim.init(calm, 0)
    for message, wrong in {
        "room must be": lambda: sim.make(WORLD, room=0),
        "scenario must be": lambda: sim.make(WORLD, "suez"),
        "seed must be a whole": lambda: sim.init(calm, -1),
        "not a random key": lambda: sim.init(calm, jax.random.key(0)),
        "no number 0": lambda: calm.with_shock(days=3),
        "cannot change this transit_limit": lambda: limited.with_shock(days=3),
        "days, share, start, not that extra_hours": lambda: limited.with_shock(1, extra_hours=3),
        "not one seed of this model": lambda: sim.step(limited, state),
        r"berths must be whole numbers of shape \(8,\)": lambda: sim.step(calm, state, berths=jnp.ones(8)),
        "next_port's result": lambda: sim.step(calm, state, next_port=lambda ships: 3),
        "paper's ships": lambda: sim.step(
            adaptive, sim.fork(adaptive, state), next_port=lambda ships: ships.port
        ),
    }.items():
        with pytest.raises(InputError, match=message):
            wrong()


def test_nothing_changes_the_settings_of_jax(tmp_path):
    WORLD.save(tmp_path / "toy.world")
    program = """if True:
        import jax
        before = dict(jax.config.values)
        import jaxship
        from jaxship import sim
        sim.init(sim.make("toy.world"), 0)
        timeline = jaxship.Timeline(baseline=(1, 5), shock_day=5, end_day=9)
        jaxship.run(jaxship.Scenario(timeline=timeline), "toy.world", 1, maps=False, engine="jax")
        assert before.items() <= jax.config.values.items()  # an import may declare a further setting
    """
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
