"""Timed jobs that any release can do. It lists them, and then does each one that is named on its input."""

import functools
import hashlib
import json
import sys
import time
import tracemalloc

import jax
import numpy as np

from jaxship import Scenario, World
from jaxship.engine import Simulator, State

TRIPLE = Scenario.closing("suez,panama,malacca", 50)
SHOCK_DAY, DAYS = 1200, 1500


def main(world: World) -> None:
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    simulator = Simulator(world, DAYS, transits_from=SHOCK_DAY)
    prepared = functools.cache(simulator.prepare)

    def warm_up() -> tuple[State, np.ndarray]:
        state, recording = simulator.advance(simulator.start([0]), SHOCK_DAY)
        return state, recording.calls

    def shocked(scenario: Scenario, days: int, state: State | None = None) -> np.ndarray:
        own = prepared(scenario)
        return simulator.advance(simulator.fork(state or warm(), own), SHOCK_DAY + days, own)[1].calls

    def whole() -> list[np.ndarray]:
        state, calls = warm_up()
        return [calls, shocked(TRIPLE, DAYS - SHOCK_DAY, state)]

    warm, adaptive = functools.cache(lambda: warm_up()[0]), TRIPLE.with_behaviour("adaptive")
    # Nothing holds these gates' tables between two turns.
    preparing = {
        f"preparing {gates}": Scenario.closing(gates, 50) for gates in ("suez", "hormuz", "dover,panama")
    }
    jobs = {
        "1,500 days, with three gates shut for 50": whole,
        "those 50 days alone": lambda: [shocked(TRIPLE, 50)],
        "the same with adaptive ships": lambda: [shocked(adaptive, 50)],
        "300 days from then on, with adaptive ships": lambda: [shocked(adaptive, 300)],
    }
    print(json.dumps([*jobs, *preparing]), flush=True)
    for name in map(str.strip, sys.stdin):
        began = time.perf_counter()
        calls = jobs[name]() if name in jobs else simulator.prepare(preparing[name]) and None
        answer = {"seconds": time.perf_counter() - began}
        if calls:
            answer["calls"] = hashlib.sha256(np.concatenate(calls, axis=1).tobytes()).hexdigest()
        else:
            tracemalloc.start()
            simulator.prepare(preparing[name])
            answer["peak"] = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        print(json.dumps(answer), flush=True)


main(World.load(sys.argv[1]))
