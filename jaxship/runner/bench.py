"""A plan set up on one device."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import jax

from jaxship.analysis.places import Places
from jaxship.engine import Prepared, Simulator
from jaxship.runner.plan import Plan


class Bench:
    """Threads may share it. Each works within `jax.default_device(bench.device)`."""

    def __init__(self, plan: Plan, device: Any) -> None:
        self.plan, self.device, self.places = plan, device, Places(plan.world.ports)
        with jax.default_device(device):
            self.simulator = Simulator(plan.world, plan.timeline.end_day, transits_from=plan.first_shown)
        # The warm-up needs no scenario, so their route tables are built while it compiles and runs.
        self._builder = ThreadPoolExecutor(1, "jaxship-tables")
        self._prepared = [
            self._builder.submit(self._prepare, number) for number in range(len(plan.scenarios))
        ]

    def _prepare(self, number: int) -> Prepared:
        with jax.default_device(self.device):
            return self.simulator.prepare(self.plan.scenarios[number])

    def prepared(self, number: int) -> Prepared:
        return self._prepared[number].result()

    def fork_day(self, number: int) -> int:
        return min(self.prepared(number).first_day, self.plan.timeline.shock_day)

    def notes(self) -> list[str]:
        """Of the scenarios that are ready so far."""
        ready = [future for future in self._prepared if future.done() and not future.cancelled()]
        return [note for future in ready if not future.exception() for note in future.result().notes]

    def close(self) -> None:
        self._builder.shutdown(wait=False, cancel_futures=True)
