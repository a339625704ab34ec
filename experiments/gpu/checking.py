"""The same seeds on a device, by the JAX engine, and by the CPU engine."""

import time
from typing import Any

import jax
import numpy as np

from jaxship import Scenario, Timeline, World, builtin_world
from jaxship.engine import Simulator
from jaxship.engine.devices import find_devices
from jaxship.engine.xla.loops import LoopTrips

_SHOCK_DAY = 100
_CPU_SEEDS = 2


def check_device(device: str, seeds: int, days: int) -> bool:
    """Whether the first seeds' calls, transits and delays are the same, under either form of loop."""
    chosen, world, agreed = find_devices(device, "jax")[0], builtin_world(), True
    timeline = Timeline(baseline=(50, _SHOCK_DAY), shock_day=_SHOCK_DAY, end_day=_SHOCK_DAY + days)
    scenario = Scenario.closing("suez,panama,malacca", min(50, days / 2), timeline=timeline)
    checked = min(seeds, _CPU_SEEDS)
    expected = _timed(
        "The CPU engine, one core",
        "cpu",
        jax.devices("cpu")[0],
        world,
        scenario,
        [[seed] for seed in range(checked)],
        None,
    )
    for form, trips in (("fixed trips", LoopTrips()), ("free loops", None)):
        found = _timed(
            f"{chosen.device_kind}, {form}", "jax", chosen, world, scenario, [list(range(seeds))], trips
        )
        same = all(np.array_equal(own[:checked], usual) for own, usual in zip(found, expected, strict=True))
        print(f"  {'equal to' if same else 'NOT equal to'} the CPU's in {expected[0].sum():,} calls")
        agreed &= same
    return agreed


def _timed(
    name: str,
    engine: str,
    device: Any,
    world: World,
    scenario: Scenario,
    batches: list[list[int]],
    trips: LoopTrips | None,
) -> list[np.ndarray]:
    with jax.default_device(device):
        simulator = Simulator(world, scenario.timeline.end_day, engine=engine)
        if engine == "jax":
            simulator.engine.trips = trips
        prepared, seconds = simulator.prepare(scenario), []

        def run(seeds: list[int]) -> list[np.ndarray]:
            state, before = simulator.advance(simulator.start(seeds), _SHOCK_DAY)
            state, after = simulator.advance(simulator.fork(state, prepared), simulator.end_day, prepared)
            calls = np.concatenate([before.calls, after.calls], axis=1)
            return [calls, simulator.transits(state), simulator.delays(state)]

        for _ in range(2):
            began = time.perf_counter()
            found = list(map(run, batches))
            seconds.append(time.perf_counter() - began)
    each = 1000 * seconds[1] / simulator.end_day / sum(map(len, batches))
    print(f"{name}: {each:.3f} ms for each seed and day, after {seconds[0] - seconds[1]:.0f} s of compiling")
    if trips is not None and simulator.engine.trips != trips:
        print(f"  It needed more trips than it began with: {simulator.engine.trips}")
    return [np.concatenate(parts) for parts in zip(*found, strict=True)]
