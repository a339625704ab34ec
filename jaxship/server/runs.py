"""Many runs on one world, each giving its first seeds before the rest."""

import dataclasses
import functools
from collections.abc import Callable, Generator
from typing import Any, NamedTuple

from jaxship.engine import Prepared
from jaxship.engine.devices import find_devices
from jaxship.results import Results
from jaxship.runner.batch import new_simulator
from jaxship.runner.loop import Run
from jaxship.runner.plan import RunPlan
from jaxship.runner.workers import Threads, thread_count
from jaxship.storage.cache import trim_cache
from jaxship.world import World

FIRST_SEEDS = 2
"""The fewest that give an interval."""
_TIMELINES_KEPT = 3


class Interim(NamedTuple):
    results: Results
    """Valid only until the next is asked for."""
    notes: list[str]
    final: bool


class LiveRuns:
    """Keeps what a run would build anew: the simulators, and the last scenario's tables."""

    def __init__(
        self, world: World, device: str = "auto", threads: int | None = None, engine: str = "auto"
    ) -> None:
        self.world, self.devices = world, find_devices(device, engine)
        self._device, self._engine = device, engine
        self._threads = thread_count(threads)
        self._simulators = functools.lru_cache(_TIMELINES_KEPT * max(len(self.devices), 1))(new_simulator)
        self._recent: list[Prepared] = []
        self._ready: list[Prepared] = []

    @property
    def settings(self) -> dict[str, Any]:
        """For the questions that make runs of their own."""
        return {"world": self.world, "device": self._device, "engine": self._engine, "threads": self._threads}

    def keep_ready(self, plan: RunPlan) -> bool:
        """Keep a closure's tables, which any later shock to that gate on that timeline then shares."""
        simulator = self._simulators(self.world, plan.timeline.end_day, plan.first_shown, None)
        self._ready += map(simulator.prepare, plan.scenarios)
        return True

    def run(
        self, plan: RunPlan, stopped: Callable[[], bool], maps: bool = True
    ) -> Generator[Interim, None, None]:
        """After twice as many seeds each time. The last equals `jaxship.run`'s, unless it was `stopped`."""
        plan = dataclasses.replace(plan, engine=self._engine)
        workers = Threads(plan, self._device, self._threads, simulators=self._simulators)
        run, ends = Run(plan, workers), wave_ends(len(plan.seeds), max(FIRST_SEEDS, workers.count), maps)
        try:
            for wave, end in enumerate(ends, 1):
                final = wave == len(ends)
                if stopped() or any(stopped() for _ in run.simulate(plan.seeds[:end], maps and final)):
                    return
                self._recent = workers.held()
                yield Interim(run.results(), workers.notes(), final)
        finally:
            workers.close(wait=False)
            trim_cache()


def wave_ends(seeds: int, first: int, maps: bool) -> list[int]:
    """How many seeds are finished after each. The maps come with the last, and never hold up the first."""
    ends = [min(first, seeds)]
    while ends[-1] < seeds or (maps and len(ends) == 1):
        ends.append(min(2 * ends[-1], seeds))
    return ends
