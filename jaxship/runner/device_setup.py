"""A run's simulator and its scenarios' tables, on one device."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import jax

from jaxship.analysis.columns import PlaceColumns
from jaxship.engine import Prepared, Simulator
from jaxship.runner.plan import RunPlan
from jaxship.runner.twin_cache import TwinCache

Simulators = Callable[[RunPlan, Any], Simulator]
"""Gives the one for a plan and a device."""


def new_simulator(plan: RunPlan, device: Any) -> Simulator:
    with jax.default_device(device):
        return Simulator(plan.world, plan.timeline.end_day, plan.first_shown, plan.engine)


class DeviceSetup:
    """Threads may share it. Each works within `jax.default_device(setup.device)`."""

    def __init__(self, plan: RunPlan, device: Any, simulators: Simulators = new_simulator) -> None:
        self.plan, self.device, self.places = plan, device, PlaceColumns(plan.world.ports)
        self.twins, self.simulator = TwinCache(plan), simulators(plan, device)
        self.notes: list[str] = []
        """Of the scenarios that have been ready so far."""
        self._builder = ThreadPoolExecutor(1, "jaxship-tables")
        self._held: dict[int, Future[Prepared]] = {}

    def hold(self, numbers: range, seeds: int = 1) -> None:
        """Keep these scenarios' tables, and no others.

        They are built while the warm-up compiles and runs. So is the first one's program, for a batch of
        `seeds`.
        """
        if list(self._held) != list(numbers):
            self._held = {}
            for number in numbers:
                self._held[number] = self._builder.submit(self._prepare, number)
                if number == 0:
                    self._builder.submit(self._compile, self._held[0], seeds)

    def prepared(self, number: int) -> Prepared:
        """One that is not held is built anew each time."""
        return self._held[number].result() if number in self._held else self._prepare(number)

    def held(self) -> list[Prepared]:
        return [future.result() for future in self._held.values()]

    def _prepare(self, number: int) -> Prepared:
        with jax.default_device(self.device):
            prepared = self.simulator.prepare(self.plan.scenarios[number])
        self.notes += [note for note in prepared.notes if note not in self.notes]
        return prepared

    def _compile(self, prepared: Future[Prepared], seeds: int) -> None:
        with jax.default_device(self.device):
            self.simulator.compile_ahead(prepared.result(), seeds)

    def close(self) -> None:
        self._builder.shutdown(wait=False, cancel_futures=True)
