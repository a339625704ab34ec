"""How the engine's time grows with the job, on one core."""

import functools

import numpy as np

from experiments.benchmark.measure import TRIPLE, before_and_after, median_seconds, print_ratios
from experiments.benchmark.worlds import with_more_ships
from jaxship import Scenario, Timeline, World
from jaxship.engine import Simulator
from jaxship.scenario import REGIMES


def scale_up(world: World, repeats: int) -> None:
    def job(world: World, stretch: int = 1) -> functools.partial:
        timeline = Timeline(shock_day=1200 * stretch, end_day=1500 * stretch)
        simulator = Simulator(world, timeline.end_day, timeline.shock_day)
        prepared = simulator.prepare(Scenario.closing(TRIPLE, 50, timeline=timeline))
        # Not `one_seed`: joining 300 MB of calls would time the machine's fresh pages, and not the engine.
        before_and_after(simulator, prepared)
        return functools.partial(before_and_after, simulator, prepared)

    usual = job(world)
    works = {
        "one seed": usual,
        "10 x ships": job(with_more_ships(world, 10)),
        "10 x days": job(world, 10),
        "10 x seeds": lambda: [sum(map(np.sum, usual(seed))) for seed in range(10)],
    }
    print_ratios(median_seconds(works, repeats))


def after_the_fork(world: World, repeats: int) -> None:
    """The 300 days from the shock on, transits counted."""
    simulator = Simulator(world, 1500, 1200)
    state, _ = simulator.advance(simulator.start([0]), 1200)

    def job(*arguments: object) -> object:
        prepared = simulator.prepare(Scenario.closing(*arguments))
        return lambda: simulator.advance(simulator.fork(state, prepared), 1500, prepared)

    works = {f"triple, {info}": job(TRIPLE, 50, info) for info in REGIMES}
    works |= {
        "Hormuz, 56 days": job("hormuz", 56, "reopening"),
        "no shock": lambda: simulator.advance(state, 1500),
    }
    median_seconds(works, 1)
    print_ratios(median_seconds(works, repeats))
