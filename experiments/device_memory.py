"""Device memory of the day step for a batch of seeds, from the compiler's own analysis.

    python experiments/device_memory.py [SEEDS]

It compiles for the default device, so on a machine with a GPU the figures are that GPU's.
"""

import sys

import jax
import numpy as np

from jaxship import Scenario
from jaxship.engine.simulator import BLOCK_DAYS, Simulator, run_block
from jaxship.runner.devices import seed_bytes
from jaxship.runner.plan import make_plan


def main(seeds: int) -> None:
    scenario = Scenario.closing("suez,panama,malacca", 50, "full")
    plan = make_plan(scenario, None, lead_days=60)
    simulator = Simulator(plan.world, plan.timeline.end_day)
    effects, ships = simulator.prepare(scenario).effects, simulator.start(range(seeds)).ships
    days = np.int32(0), np.int32(BLOCK_DAYS)
    program = run_block.lower(simulator.arrays, effects, ships, *days, simulator.sizes[0], False).compile()
    memory = program.memory_analysis()
    print(f"{scenario.label}, {seeds} seeds, compiled for {jax.devices()[0].device_kind}")
    for name, size in [
        ("tables and ships", memory.argument_size_in_bytes),
        ("outputs", memory.output_size_in_bytes),
        ("scratch", memory.temp_size_in_bytes),
        ("the runner's allowance", seeds * seed_bytes(plan)),
    ]:
        print(f"{name:<24}{size / 1e6:7,.0f} MB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 50)
