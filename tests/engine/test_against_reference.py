"""Both engines equal the reference simulator call for call."""

import dataclasses
import itertools

import numpy as np
import pytest

from jaxship.engine import DELAYS, Simulator
from jaxship.engine.reference import REPLAN_MINUTES
from jaxship.engine.xla import planning
from jaxship.engine.xla.buffers import Sizes
from jaxship.engine.xla.loops import LoopTrips
from jaxship.runner.batch import Batch
from jaxship.runner.resume import pack, unpack
from jaxship.scenario import REGIMES, Closure, Scenario, Timeline
from jaxship.scenario.resolve import factors
from jaxship.units import MINUTES_PER_DAY as DAY
from jaxship.world import CLASSES
from tests.engine.comparing import assert_same, check
from tests.engine.seas import (
    STAGED,
    TIMELINE,
    everything_at_once,
    five_fleets,
    five_types,
    random_behaviour,
    random_closures,
    random_world,
    simulate,
    stoppages,
)
from tests.worlds import flow_world

CALM = Scenario(timeline=TIMELINE)

# Worlds with history moves need programs of their own, so they also try the large worlds' form of the step.
both_forms = pytest.mark.parametrize(("order_two", "sizes"), [(False, None), (True, STAGED)])


@both_forms
def test_calm_worlds(order_two, sizes):
    waited = twice = idled = 0
    for seed in range(6):
        run, reference = check(random_world(seed, order_two), CALM, seed, sizes=sizes)
        waited += sum(start > arrival + DAY for _, _, arrival, start, _ in reference.calls)
        twice += len(reference.calls) - len(
            {(ship, arrival // DAY) for ship, _, arrival, *_ in reference.calls}
        )
        idled += (run.events[0]["port"] == run.events[0]["next_port"]).sum()
    assert min(waited, twice, idled) > 100


@pytest.mark.parametrize("info", [*REGIMES, None])
def test_closures(info):
    for seed in range(5):
        check(random_world(100 + seed), random_closures(seed, info), seed)


@both_forms
def test_every_kind_of_shock_at_once(order_two, sizes, request):
    if sizes:
        request.getfixturevalue("as_released")
    for seed in range(10):
        world, scenario = random_world(200 + seed, order_two), everything_at_once(seed)
        engines = (
            ["cpu"] if seed > (0 if sizes else 2) else ["cpu", "jax"]
        )  # later seeds have other shapes to compile
        run, reference = check(world, scenario, seed, engines, sizes=sizes)

        for port in range(world.n_ports):
            stays = np.array([call[3:] for call in run.call_list() if call[1] == port]).reshape(-1, 2)
            for start, _ in stays:
                factor = factors(reference.shocks.berths, start // DAY, world.n_ports)[port]
                present = ((stays[:, 0] <= start) & (start < stays[:, 1])).sum()
                # Ships that berthed before a cut stay on, but no ship berths into a full port.
                assert present <= (max(round(world.berths[port] * factor + 1e-9), 1) if factor else 0)

        limit = reference.shocks.limits[0]
        gate = np.flatnonzero(world.network.gate_edges[:, limit.edges[0]])[0]
        through = run.simulator.transits(run.state)[0, :, gate].sum(axis=1)
        sure = limit.per_day.keys() - limit.while_queued
        assert len(sure) > 30 and all(through[day] <= limit.per_day[day] for day in sure)


@pytest.mark.parametrize("closed", [None, "south", "mid", "north,south"])
def test_five_fleets_of_which_one_is_barred_from_a_gate(closed):
    """With north and south shut, only the barred fleet has no way east."""
    for seed, info in enumerate(REGIMES):
        world = five_fleets(300 + seed)
        scenario = Scenario.closing(closed, 20, info, 5, TIMELINE) if closed else CALM
        run, reference = check(world, scenario, seed)
        through_mid = {ship for ship, edge, *_ in reference.hops if world.network.gate_edges[2, edge]}
        assert through_mid.isdisjoint(range(9, 23)) and through_mid & set(range(9))
        assert {port for ship, port, *_ in run.call_list() if 23 <= ship < 33} == {4, 5, 6, 7}
        lost = run.simulator.delays(run.state)[0, CLASSES.index("tanker"), :3].sum()
        assert (lost > 0) == (closed is not None)


def test_fleets_with_different_bars_under_every_kind_of_shock():
    """The JAX engine meets these worlds with adaptive ships."""
    for seed in range(8):
        rng = np.random.default_rng(seed)
        one, other = (rng.choice(["north", "mid", "south"], n, replace=False).tolist() for n in (1, 2))
        check(five_fleets(400 + seed, [one, other, one, other, one]), everything_at_once(seed), seed, ["cpu"])


def test_types_speeds_and_stoppages_beside_every_other_shock():
    """The JAX engine meets these with adaptive ships."""
    for seed in range(12):
        shocks = [*everything_at_once(seed).shocks * (seed % 2), *stoppages(seed)]
        check(five_types(seed), Scenario(shocks=shocks, timeline=TIMELINE), seed, ["cpu"])


def test_sixty_four_fleets():
    world = five_fleets(5)
    fleets = [
        dataclasses.replace(own, name=str(n), ships=int(n % 16 > 0), stay_days=own.stay_days * (1 + n / 64))
        for n, own in zip(range(64), itertools.cycle(world.fleets))
    ]
    run, _ = check(dataclasses.replace(world, fleets=fleets), CALM, 5)
    assert len({ship for ship, *_ in run.call_list()}) == 60


def test_no_ship_enters_a_closed_gate_and_none_is_lost():
    world = random_world(7)
    shocks = [Closure(gate=gate, days=30) for gate in ("west", "mid", "south")]  # west has no way round
    run, _ = check(world, Scenario(shocks=shocks, timeline=TIMELINE), 7)
    transits = run.simulator.transits(run.state)[0].sum(axis=2)
    assert transits[:40, 0].sum() > 0 and transits[:40, 2:].sum() > 0
    assert transits[40:70, [0, 2, 3]].sum() == 0
    assert run.simulator.delays(run.state)[0, :, DELAYS.index("held_at_sea")].min() > 0
    assert {ship for ship, _, arrival, *_ in run.call_list() if arrival > 70 * DAY} == set(
        range(world.n_ships)
    )


def test_ports_that_no_route_reaches():
    world = random_world(8)
    keep = ~world.network.gate_edges[0]
    network = dataclasses.replace(
        world.network, edges=world.network.edges[keep], length_nm=world.network.length_nm[keep]
    )
    scenario = Scenario(shocks=[Closure(gate="mid", days=10)], timeline=TIMELINE)
    run, _ = check(dataclasses.replace(world, network=network), scenario, 8)
    assert run.calls[0, :30].sum() > 10 * run.calls[0, 70:].sum()


def test_replanning_every_20_days_changes_nothing():
    """The reference replans on the way and the engine does not, so this needs voyages that long."""
    world = dataclasses.replace(random_world(9), speed_knots=1.5)
    run, _ = check(world, random_closures(3), 9)
    assert world.routes.port_minutes().max() > 2 * REPLAN_MINUTES
    calls = run.call_list()
    assert sum(a[0] == b[0] and b[2] - a[4] > REPLAN_MINUTES for a, b in itertools.pairwise(calls)) > 20


@pytest.mark.parametrize(
    "sizes", [Sizes(32, 32, 4, 32, 32, 16, 32, 32), Sizes(16, 16, 128, 256, 16, 128, 256, 4)]
)
def test_overflowing_buffers_are_redone_larger(sizes):
    run, _ = check(random_world(1), CALM, 1, sizes=sizes)
    assert len(run.simulator.engine.sizes) > 1


def test_the_fixed_trips_of_a_gpu_give_the_same():
    """Adaptive ships under every kind of shock take every kind of loop."""
    scenario = everything_at_once(0).with_behaviour("adaptive")
    check(random_world(200), scenario, 0, trips=LoopTrips(5, 7, 1, 2, 5, 3, 1), fork_day=0)


def test_too_few_trips_are_redone_with_more():
    simulator = Simulator(random_world(1), TIMELINE.end_day, engine="jax")
    expected = simulator.advance(simulator.start([1]), 90)[1].calls
    simulator.engine.trips = LoopTrips(turns=3, settling=12)
    np.testing.assert_array_equal(simulator.advance(simulator.start([1]), 90)[1].calls, expected)
    assert simulator.engine.trips == LoopTrips(turns=6, settling=12)


def test_forking_early_changes_nothing():
    check(random_world(2), random_closures(2), 2, fork_day=0)


def test_the_host_takes_over_when_the_search_does_not_fit(monkeypatch):
    monkeypatch.setattr(planning, "MAX_SEARCH_EDGES", 0)
    run, _ = check(five_fleets(3), random_closures(5), 3)
    assert "CPU engine plan" in run.prepared.notes[0]


def test_a_seed_does_not_depend_on_its_batch():
    """The adaptive ships' test of a batch has the other kinds of shock."""
    world, scenario = random_world(4, order_two=True), random_closures(4)
    together = simulate(world, scenario, [5, 6, 7], STAGED, engine="jax")
    assert_same(together, simulate(world, scenario, [5, 6, 7]))
    for index, seed in enumerate([5, 6, 7]):
        alone = simulate(world, scenario, [seed])
        assert alone.call_list() == together.call_list(index)
        for part in (alone.simulator.transits, alone.simulator.delays):
            np.testing.assert_array_equal(part(alone.state)[0], part(together.state)[index])
    assert together.call_list(0) != together.call_list(1)


def test_routes_that_pass_through_a_port():
    for seed in range(4):
        world = random_world(300 + seed)
        # The lane from node 1 to node 6 now leaves from the port at node 1.
        network, edges = world.network, world.network.edges.copy()
        lane = edges.tolist().index([world.n_ports + 1, world.n_ports + 6])
        edges[lane, 0] = 2
        length_nm = network.length_nm + 30 * (np.arange(len(edges)) == lane)
        network = dataclasses.replace(network, edges=edges, length_nm=length_nm)
        world = dataclasses.replace(world, network=network)
        _, reference = check(world, random_closures(seed, None), seed)
        assert any(edge == lane for _, edge, _, _ in reference.hops)


def test_many_seas_and_shocks_on_the_cpu_engine():
    """It needs no program for each shape, so it can take many more cases, and batches that are full."""
    for seed in range(1000, 1020):
        rng = np.random.default_rng(seed)
        bars = [
            rng.choice(["north", "mid", "south"], rng.integers(3), replace=False).tolist() for _ in range(5)
        ]
        world, scenario = five_fleets(seed, bars), everything_at_once(seed)
        if seed % 20 < 2:
            world = dataclasses.replace(
                world,
                fleets=[dataclasses.replace(own, ships=10 * own.ships) for own in world.fleets],
                berths=10 * world.berths,
            )
        drawn = Closure(gate="own", line=[(7, rng.uniform(-1, 3)), (7, 5)], start=rng.uniform(0, 20), days=9)
        shocks = [shock for shock in (*scenario.shocks, drawn) if rng.random() < 0.6]
        behaviour = random_behaviour(seed) if seed % 2 else "paper"
        check(world, Scenario(shocks=shocks, timeline=TIMELINE, behaviour=behaviour), seed, engines=["cpu"])


def test_a_drawn_line_in_a_world_with_no_gates():
    world = random_world(11)
    world = dataclasses.replace(world, network=dataclasses.replace(world.network, gates=()))
    drawn = Closure(gate="own", line=[(5, 1), (5, 5)], days=15)
    run, _ = check(world, Scenario(shocks=[drawn], timeline=TIMELINE), 11)
    assert run.simulator.delays(run.state)[0, :, DELAYS.index("detour")].sum() > 0


def test_the_cpu_engines_lists_are_redone_larger():
    """Two ports side by side, with stays of minutes: each ship makes dozens of calls a day."""
    flows = np.zeros((3, 8, 8))
    flows[:, 4, 5] = flows[:, 5, 4] = 1
    world = random_world(1)
    world = flow_world(world.network, world.ports, flows, [30, 0, 0], berths=3, stay_days=0.01)
    run, _ = check(
        world, Scenario(timeline=Timeline(baseline=(20, 30), shock_day=30, end_day=35)), 1, ["cpu"]
    )
    assert run.simulator.engine.room > 1


@pytest.mark.parametrize("order", [("cpu", "jax"), ("jax", "cpu")])
def test_each_engine_goes_on_from_the_others_state(order):
    world, scenario = five_fleets(400, [["mid"], ["north", "south"]] * 2 + [["mid"]]), everything_at_once(0)
    scenario = scenario.with_behaviour(random_behaviour(0))
    whole, simulators = simulate(world, scenario, [0]), [Simulator(world, 100, engine=name) for name in order]
    prepared = [simulator.prepare(scenario) for simulator in simulators]
    state, _ = simulators[0].advance(simulators[0].start([0]), prepared[0].first_day)
    state = simulators[1].fork(state, prepared[1])
    for turn, day in enumerate((47, 55, 61, 100)):
        (stored,) = unpack(pack([Batch((0,), state=state)]))
        state, recording = simulators[turn % 2].advance(stored.state, day, prepared[turn % 2])
        np.testing.assert_array_equal(recording.calls, whole.calls[:, :day][:, -recording.calls.shape[1] :])
    assert_same(whole, dataclasses.replace(whole, state=state))
