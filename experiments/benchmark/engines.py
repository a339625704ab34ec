"""One seed with a 50-day closure of Suez, Panama and Malacca, by each simulator, on one core."""

import functools

import numpy as np
from numba import njit

from experiments.benchmark.event_queue import SCHEDULERS, EventQueue
from experiments.benchmark.measure import TRIPLE, median_seconds, one_seed, timed
from experiments.benchmark.phases import time_phases
from experiments.benchmark.simpy_model import run_simpy
from jaxship import Scenario, Timeline, World
from jaxship.engine import Simulator

DAYS, SHOCK_DAY, CLOSED_DAYS = 1500, 1200, 50
SIMPY = Timeline(baseline=(60, 100), shock_day=100, end_day=200)


def compare_engines(world: World, repeats: int) -> None:
    # The others count no gate transits, so jaxship does not either.
    simulator = Simulator(world, DAYS, transits_from=DAYS)
    prepared = simulator.prepare(Scenario.closing(TRIPLE, CLOSED_DAYS))
    queue = EventQueue(simulator, TRIPLE, SHOCK_DAY, CLOSED_DAYS)
    works = {"jaxship": functools.partial(one_seed, simulator, prepared)}
    works |= {f"numba {kind}": functools.partial(queue.run, 0, kind) for kind in SCHEDULERS}

    first = {name: timed(work) for name, work in works.items()}
    seconds, calls = median_seconds(works, repeats), first["jaxship"][1]
    for name, (cold, result) in first.items():
        differ = np.abs(result - calls).sum()
        print(
            f"  {name:18}{1000 * seconds[name] / DAYS:7.3f} ms a day"
            f" {seconds[name] / seconds['jaxship']:6.2f} x"
            f"   compiling {max(cold - seconds[name], 0):.1f} s   {differ} of {calls.sum():,} calls differ"
        )
        # Only between routes of exactly equal length may the two choose differently.
        if differ > calls.sum() / 10_000:
            raise SystemExit(f"{name} disagrees with jaxship.")

    short = Simulator(world, SIMPY.end_day, SIMPY.end_day)
    expected = one_seed(short, short.prepare(Scenario.closing(TRIPLE, CLOSED_DAYS, timeline=SIMPY)))
    model = EventQueue(short, TRIPLE, SIMPY.shock_day, CLOSED_DAYS)
    elapsed, result = timed(lambda: run_simpy(model, 0, SIMPY.end_day))
    # Its first days are quiet, so scale by the calls made, not by the days.
    per_day = elapsed / result.sum() * calls.sum() / DAYS
    ratio, r = (
        result.sum() / expected.sum(),
        np.corrcoef(result.sum(axis=(0, 1)), expected.sum(axis=(0, 1)))[0, 1],
    )
    print(
        f"  {'SimPy':18}{1000 * per_day:7.1f} ms a day {per_day * DAYS / seconds['jaxship']:6.0f} x"
        f"   calls {ratio:.3f} of jaxship's, r = {r:.4f} over ports"
    )
    if abs(ratio - 1) > 0.02 or r < 0.99:
        raise SystemExit("SimPy disagrees with jaxship.")

    print(f"  Floor for random reads: {1000 * _read_floor(simulator):.3f} ms a day")
    time_phases(simulator)
    _order_within_a_day(simulator, queue)


def _read_floor(simulator: Simulator, days: int = 200) -> float:
    """Seconds a day for a bare loop over the run's reads of the two tables too large for a core's cache."""
    state, _ = simulator.advance(simulator.start([0]), 200)
    events = simulator.advance(state, 200 + days, log=True)[1].events[0]
    fleet = simulator.world.ship_fleet[events["ship"]]
    port, onward = events["port"].to_numpy(), events["next_port"].to_numpy()
    previous = events.groupby("ship")["port"].shift().fillna(events["port"]).to_numpy(int)
    row = simulator.rows.find(fleet, previous, port)
    route_set, n = simulator.world.fleet_routes.route_set[fleet], simulator.world.n_ports
    entry = simulator.rows.starts[row] + np.random.default_rng(0).integers(simulator.rows.lengths[row])
    reads = (
        (simulator.rows.table().ravel(), entry * 5),
        (np.array(simulator.arrays.routes.ways), (route_set * n + onward) * n + port),
    )
    print(f"  {len(events) / days:,.0f} turns a day (calls and idle spells)")
    return median_seconds({"reads": lambda: [_sum_at(*read) for read in reads]}, 7)["reads"] / days


@njit
def _sum_at(table, places):
    total = 0
    for place in places:
        total += table[place]
    return total


def _order_within_a_day(simulator: Simulator, queue: EventQueue, seeds: int = 4) -> None:
    """What serving a ship's second arrival of a day after all first arrivals changes."""
    calm = EventQueue(simulator, [], SHOCK_DAY, 0)
    for strict in (False, True):
        twin, shocked = (
            np.mean([model.run(seed, "heap", strict).sum(axis=(1, 2)) for seed in range(seeds)], axis=0)
            for model in (calm, queue)
        )
        lost = (twin - shocked).sum() / twin[800:1000].mean()
        name = "strict order" if strict else "jaxship's order"
        print(f"  {name}: {twin[800:].mean():.2f} calls a day, {lost:.4f} days lost ({seeds} seeds)")
