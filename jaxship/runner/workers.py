"""Batches on this machine's cores or GPUs."""

import collections
import itertools
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from typing import Any, Protocol

from jaxship.engine import Prepared
from jaxship.engine.cpu.ahead import is_compiling
from jaxship.engine.devices import find_devices, using
from jaxship.errors import whole_number
from jaxship.machine import usable_cores, usable_memory
from jaxship.runner.batch import Batch, DeviceSetup, Simulators, new_simulator, steps
from jaxship.runner.maps import MAPS, map_steps
from jaxship.runner.plan import MAX_THREADS, RunPlan

POLL_SECONDS = 0.1
WAVE_SEEDS = 16
"""How many seeds go through one group of scenarios before its tables make room for the next group's."""
REST = 40.0
"""After a chore, this many times its duration passes before it is due again: each takes under 2.5%."""


class Pace:
    """How often a chore is done during a run."""

    def __init__(self, least_seconds: float) -> None:
        self._least, self._next = least_seconds, time.monotonic() + least_seconds

    def if_due(self, chore: Callable[[], object]) -> None:
        if (began := time.monotonic()) >= self._next:
            chore()
            self._next = time.monotonic() + max(self._least, REST * (time.monotonic() - began))


def thread_count(threads: int | None) -> int | None:
    return None if threads is None else whole_number("--threads", threads, 1, MAX_THREADS)


class Workers(Protocol):
    name: str
    engine: str
    under_way: dict[tuple[int, ...], Batch]
    """The latest state of each unfinished batch."""

    def batch_size(self, seeds: int, /) -> int: ...
    def notes(self) -> list[str]: ...
    def close(self) -> None: ...
    def work(self, batches: Sequence[Batch], maps: bool, /) -> Iterator[Batch | None]:
        """Yields each batch as it finishes, and None every `POLL_SECONDS` in between."""


class Threads:
    """Both engines release the interpreter while they compute, so threads use every core."""

    def __init__(
        self,
        plan: RunPlan,
        device: str,
        threads: int | None = None,
        batch: int | None = None,
        simulators: Simulators = new_simulator,
        own_steps: Callable[[DeviceSetup, Batch, int], Iterator[Batch]] | None = None,
    ) -> None:
        devices = find_devices(device, plan.engine)[:threads]
        self._plan, self._batch, self._simulators, self._notes = plan, batch, simulators, list[str]()
        self._steps, self._gpus = (
            own_steps or steps,
            [device for device in devices if device.platform != "cpu"],
        )
        self.count = len(self._gpus) or threads or self._as_memory_allows(max(usable_cores(), len(devices)))
        on_devices = f" on {len(devices)} devices" * (len(devices) > 1)
        self.name = f"CPU, {self.count} thread{'s' * (self.count > 1)}{on_devices}"
        if self._gpus:
            self.name = f"{self.count} x {devices[0].device_kind}"
        self.engine, self.under_way = "jax" if devices else "cpu", dict[tuple[int, ...], Batch]()
        self._setups: dict[Any, DeviceSetup] = {}
        self._lock, self._stopping, self._own = threading.Lock(), threading.Event(), threading.local()
        own, turns = self._own, itertools.cycle(devices or [None])
        self._pool = futures.ThreadPoolExecutor(
            self.count, "jaxship-seeds", lambda: setattr(own, "device", next(turns))
        )

    def _as_memory_allows(self, threads: int) -> int:
        if (room := self._plan.threads_within(usable_memory(), self._batch or 1)) < threads:
            self._notes = [f"The memory has room for {room} of {threads} threads; --threads overrules that."]
        return min(room, threads)

    def batch_size(self, seeds: int) -> int:
        """By default one seed on a CPU, where more only spill its cache, and on GPUs as many as fit."""
        if self._batch or not self._gpus:
            return self._batch or 1
        from jaxship.engine.xla.devices import seeds_at_once

        return seeds_at_once(self._gpus, seeds, self._plan.seed_bytes)

    def notes(self) -> list[str]:
        return self._notes + [note for setup in list(self._setups.values()) for note in setup.notes]

    def held(self) -> list[Prepared]:
        """Whoever keeps these saves the next run with the same drawn lines from building their table."""
        return [future.result() for setup in self._setups.values() for future in setup.held.values()]

    def work(self, batches: Sequence[Batch], maps: bool) -> Iterator[Batch | None]:
        self.under_way.update({batch.seeds: batch for batch in batches if batch.state or batch.found})
        largest, size = max([1, *(len(batch.seeds) for batch in batches)]), len(batches) + 1
        if len(self._plan.groups) > 1:
            size = self.count * max(WAVE_SEEDS // self.count // largest, 1)
        for first, group in itertools.product(range(0, len(batches) or 1, size), self._plan.groups):
            jobs = [self.under_way.get(batch.seeds, batch) for batch in batches[first : first + size]]
            if maps and first == group.start == 0:
                jobs.insert(1, MAPS)  # early, so that no core waits for them, but after the first results
            yield from self._share(collections.deque(jobs), group, largest)

    def _share(self, jobs: collections.deque[Batch], group: range, seeds: int) -> Iterator[Batch | None]:
        """Few are handed out at a time, so that results cannot pile up while the caller saves."""
        begun: list[futures.Future[Batch | None]] = []
        while jobs or begun:
            while jobs and len(begun) < 2 * self.count:
                begun.append(self._pool.submit(self._do, jobs.popleft(), group, seeds))
            futures.wait(begun, POLL_SECONDS, futures.FIRST_COMPLETED)
            batch = None
            if ended := next(filter(futures.Future.done, begun), None):
                begun.remove(ended)
                if batch := ended.result():
                    self.under_way.pop(batch.seeds, None)
            yield batch

    def _do(self, batch: Batch, group: range, seeds: int) -> Batch | None:
        """Take it to the end of `group`. Returns None if it has further groups to go, or was stopped."""
        try:
            with using(device := self._own.device):
                with self._lock:
                    if device not in self._setups:
                        self._setups[device] = DeviceSetup(self._plan, device, self._simulators)
                    (setup := self._setups[device]).hold(group, seeds)
                onward = self._steps(setup, batch, group.stop) if batch.seeds else map_steps(setup)
                while self._may_go_on(batch) and (after := next(onward, None)):
                    batch = after
                    self.under_way.update({batch.seeds: batch} if batch.seeds else {})
        except BaseException:
            self._stopping.set()
            raise
        last = group.stop == len(self._plan.scenarios) or not batch.seeds
        return batch if last and batch.stage == len(self._plan.scenarios) else None

    def _may_go_on(self, batch: Batch) -> bool:
        """Waits while another process compiles what the batch needs next."""
        adaptive = self._plan.adapts(batch.stage if batch.seeds else None)
        while self.engine == "cpu" and is_compiling(adaptive) and not self._stopping.wait(POLL_SECONDS / 2):
            pass
        return not self._stopping.is_set()

    def close(self, wait: bool = True) -> None:
        self._stopping.set()
        self._pool.shutdown(wait, cancel_futures=True)
        for setup in list(self._setups.values()):
            setup.builder.shutdown(wait=False, cancel_futures=True)
        self._setups = {}
