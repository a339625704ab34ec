"""One seed with a 50-day closure of Suez, Panama and Malacca, by each simulator, on one core."""

import functools

import numpy as np

from experiments.benchmark.cimba_model import prepare_cimba
from experiments.benchmark.event_queue import SCHEDULERS, EventQueue
from experiments.benchmark.measure import TRIPLE, median_seconds, one_seed, timed
from experiments.benchmark.simpy_model import run_simpy
from jaxship import Scenario, Timeline, World
from jaxship.engine import Simulator

DAYS, SHOCK_DAY, CLOSED_DAYS = 1500, 1200, 50
SIMPY = Timeline(baseline=(60, 100), shock_day=100, end_day=200)


def compare_engines(world: World, repeats: int) -> None:
    # The others count no gate transits, so jaxship does not either.
    simulator, by_jax = (Simulator(world, DAYS, DAYS, engine) for engine in ("cpu", "jax"))
    queue = EventQueue(simulator, TRIPLE, SHOCK_DAY, CLOSED_DAYS)
    works = {
        name: functools.partial(one_seed, own, own.prepare(Scenario.closing(TRIPLE, CLOSED_DAYS)))
        for name, own in (("jaxship", simulator), ("its JAX engine", by_jax))
    }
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

    # These two draw their own random numbers.
    cimba = prepare_cimba(queue, 0, DAYS)
    result, pair = cimba(), median_seconds({"Cimba": cimba, "jaxship": works["jaxship"]}, repeats)
    _report_alike("Cimba", pair["Cimba"], pair["jaxship"], result, calls)

    short = Simulator(world, SIMPY.end_day, SIMPY.end_day)
    expected = one_seed(short, short.prepare(Scenario.closing(TRIPLE, CLOSED_DAYS, timeline=SIMPY)))
    model = EventQueue(short, TRIPLE, SIMPY.shock_day, CLOSED_DAYS)
    elapsed, result = timed(lambda: run_simpy(model, 0, SIMPY.end_day))
    # Its first days are quiet, so scale by the calls made, not by the days.
    _report_alike("SimPy", elapsed / result.sum() * calls.sum(), timed(works["jaxship"])[0], result, expected)

    _order_within_a_day(simulator, queue)


def _report_alike(name: str, seconds: float, jaxship: float, calls: np.ndarray, expected: np.ndarray) -> None:
    ratio, r = (
        calls.sum() / expected.sum(),
        np.corrcoef(calls.sum(axis=(0, 1)), expected.sum(axis=(0, 1)))[0, 1],
    )
    print(
        f"  {name:18}{1000 * seconds / DAYS:7.1f} ms a day {seconds / jaxship:6.0f} x"
        f"   calls {ratio:.3f} of jaxship's, r = {r:.4f} over ports"
    )
    if abs(ratio - 1) > 0.02 or r < 0.99:
        raise SystemExit(f"{name} disagrees with jaxship.")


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
