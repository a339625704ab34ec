"""Many runs on one world in one process, each giving its first seeds before the rest."""

import dataclasses
import threading
from collections.abc import Callable, Generator
from typing import Any, NamedTuple

import jax

from jaxship.cargo import LegCargo
from jaxship.engine import Simulator
from jaxship.results import Results
from jaxship.runner.batch import Batch
from jaxship.runner.device_setup import new_simulator
from jaxship.runner.devices import find_devices
from jaxship.runner.finished_seeds import FinishedSeeds
from jaxship.runner.local import Threads
from jaxship.runner.plan import RunPlan
from jaxship.runner.study import MAX_THREADS, whole_number
from jaxship.storage.cache import trim_cache
from jaxship.world import World
from jaxship.world.likeness import world_record

FIRST_SEEDS = 2
"""The fewest that give an interval."""
_TIMELINES_KEPT = 3


class Interim(NamedTuple):
    results: Results
    """Valid only until the next is asked for."""
    notes: list[str]
    final: bool


class LiveRuns:
    """Keeps what a run would build anew: the simulator, the cargo on each leg, the last scenario's tables."""

    def __init__(
        self, world: World, device: str = "auto", threads: int | None = None, engine: str = "auto"
    ) -> None:
        self.world, self._device, self._engine = world, device, engine
        self._threads = None if threads is None else whole_number("--threads", threads, 1, MAX_THREADS)
        find_devices(device, engine)  # so that a wrong choice is refused at once
        self._simulators = dict[tuple[int, int], dict[Any, Simulator]]()
        self._record = world_record(world)
        self._legs: LegCargo | None = None
        self._recent: list[Any] = []
        self._lock = threading.Lock()

    def run(
        self, plan: RunPlan, seeds: int, stopped: Callable[[], bool], maps: bool = True
    ) -> Generator[Interim, None, None]:
        """After twice as many seeds each time. The last equals `jaxship.run`'s, unless it was `stopped`."""
        plan = dataclasses.replace(plan, engine=self._engine)
        workers = Threads(plan, self._device, self._threads, None, self._simulator)
        meta = plan.meta(workers.name, self._record) | {"engine": workers.engine, "usd_per_tonne": None}
        finished = FinishedSeeds(plan, meta, self._leg_cargo)
        try:
            for new, with_maps in _waves(seeds, max(FIRST_SEEDS, workers.count), maps):
                if stopped():
                    return
                size = workers.default_batch(len(new))
                batches = [Batch(tuple(new[first : first + size])) for first in range(0, len(new), size)]
                for outcome in workers.work(batches, with_maps):
                    if stopped():
                        return
                    if outcome is not None:
                        finished.add(*outcome)
                self._recent = workers.prepared()
                final = len(finished.seeds) == seeds and with_maps == maps
                yield Interim(finished.results(), workers.notes(), final)
        finally:
            workers.close()
            trim_cache()

    def _simulator(self, plan: RunPlan, device: Any) -> Simulator:
        key = plan.timeline.end_day, plan.first_shown
        with self._lock:
            by_device = self._simulators[key] = self._simulators.pop(key, {})
            if len(self._simulators) > _TIMELINES_KEPT:
                del self._simulators[next(iter(self._simulators))]
                # The metrics are compiled for each length of run, and JAX would keep them all.
                jax.clear_caches()
            if device not in by_device:
                by_device[device] = new_simulator(plan, device)
            return by_device[device]

    def _leg_cargo(self, world: World) -> LegCargo:
        self._legs = self._legs or LegCargo(world)
        return self._legs


def _waves(seeds: int, first: int, maps: bool) -> list[tuple[range, bool]]:
    """The seeds of each, and whether it makes the maps. Those come last, and never hold up the first."""
    ends = [min(first, seeds)]
    while ends[-1] < seeds:
        ends.append(min(2 * ends[-1], seeds))
    if maps and len(ends) == 1:
        ends.append(seeds)
    spans = list(map(range, [0, *ends], ends))
    return [(span, maps and span is spans[-1]) for span in spans]
