"""A run's simulator and its scenarios' tables, on one device."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import jax

from jaxship.analysis.columns import PlaceColumns
from jaxship.engine import Prepared, Simulator
from jaxship.runner.plan import RunPlan


class DeviceSetup:
    """Threads may share it. Each works within `jax.default_device(setup.device)`."""

    def __init__(self, plan: RunPlan, device: Any) -> None:
        self.plan, self.device, self.places = plan, device, PlaceColumns(plan.world.ports)
        with jax.default_device(device):
            self.simulator = Simulator(plan.world, plan.timeline.end_day, transits_from=plan.first_shown)
        self.notes: list[str] = []
        """Of the scenarios that have been ready so far."""
        self._builder = ThreadPoolExecutor(1, "jaxship-tables")
        self._held: dict[int, Future[Prepared]] = {}

    def hold(self, numbers: range) -> None:
        """Keep these scenarios' tables, and no others. They are built while the warm-up compiles and runs."""
        if list(self._held) != list(numbers):
            self._held = {}
            self._held = {number: self._builder.submit(self._prepare, number) for number in numbers}

    def prepared(self, number: int) -> Prepared:
        """One that is not held is built anew each time."""
        return self._held[number].result() if number in self._held else self._prepare(number)

    def _prepare(self, number: int) -> Prepared:
        with jax.default_device(self.device):
            prepared = self.simulator.prepare(self.plan.scenarios[number])
        self.notes += [note for note in prepared.notes if note not in self.notes]
        return prepared

    def close(self) -> None:
        self._builder.shutdown(wait=False, cancel_futures=True)
