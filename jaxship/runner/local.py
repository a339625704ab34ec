"""Batches on this machine: a thread for each core or GPU."""

import contextlib
import queue
import threading
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import jax

from jaxship.engine import Prepared
from jaxship.engine.simulator import engine_name
from jaxship.runner.batch import Batch, steps
from jaxship.runner.device_setup import DeviceSetup, Simulators, new_simulator
from jaxship.runner.devices import default_batch, device_name, find_devices, thread_count, threads_in_memory
from jaxship.runner.maps import map_steps
from jaxship.runner.plan import RunPlan
from jaxship.storage import Arrays

POLL_SECONDS = 0.1

WAVE_SEEDS = 16
"""How many seeds go through one group of scenarios before its tables make room for the next group's."""


class Finished(NamedTuple):
    seeds: tuple[int, ...]
    """Empty for the maps."""
    found: Arrays


def put_until(stopping: threading.Event, short: queue.Queue, item: Any) -> None:
    """Wait for room, unless the reader stops."""
    while not stopping.is_set():
        with contextlib.suppress(queue.Full):
            return short.put(item, timeout=POLL_SECONDS)


class Threads:
    """Both engines release the interpreter while they compute, so threads use every core."""

    def __init__(
        self,
        plan: RunPlan,
        device: str,
        threads: int | None,
        batch: int | None,
        simulators: Simulators = new_simulator,
    ) -> None:
        self._plan, self._devices = plan, find_devices(device, plan.engine)[:threads]
        self.count, self._notes = thread_count(self._devices), list[str]()
        if self._devices[0].platform == "cpu":
            if threads:
                self.count = threads
            elif (room := threads_in_memory(plan, batch or 1)) < self.count:
                self._notes.append(
                    f"The memory has room for {room} of {self.count} threads; --threads overrules that."
                )
                self.count = room
        self.name = device_name(self._devices, self.count)
        self.engine = engine_name(plan.engine, self._devices[0].platform == "cpu")
        self.under_way: dict[tuple[int, ...], Batch] = {}
        """The latest state of each unfinished batch."""
        self._setups: dict[Any, DeviceSetup] = {}
        self._simulators, self._batch_seeds = simulators, 1
        self._threads: list[threading.Thread] = []
        self._lock, self._stopping = threading.Lock(), threading.Event()

    def default_batch(self, seeds: int) -> int:
        return default_batch(self._plan, self._devices, seeds)

    def notes(self) -> list[str]:
        return self._notes + [note for setup in list(self._setups.values()) for note in list(setup.notes)]

    def prepared(self) -> list[Prepared]:
        """Whoever keeps these saves the next run with the same drawn lines from building their table."""
        return [prepared for setup in self._setups.values() for prepared in setup.held()]

    def work(self, batches: Sequence[Batch], maps: bool) -> Iterator[Finished | None]:
        """Yields what finishes, and None every `POLL_SECONDS` in between."""
        self._batch_seeds = len(batches[0].seeds) if batches else 1
        self.under_way.update({batch.seeds: batch for batch in batches if batch.state or batch.found})
        for wave in self._waves(batches):
            for group in self._plan.groups:
                jobs: list[Batch | None] = [self.under_way.get(batch.seeds, batch) for batch in wave]
                if maps:
                    # Early, so that no core waits for them at the end, but after the first results.
                    jobs.insert(1, None)
                    maps = False
                yield from self._share(jobs, group)

    def _waves(self, batches: Sequence[Batch]) -> list[Sequence[Batch]]:
        if len(self._plan.groups) == 1 or not batches:
            return [batches]
        size = self.count * max(WAVE_SEEDS // self.count // max(len(batch.seeds) for batch in batches), 1)
        return [batches[first : first + size] for first in range(0, len(batches), size)]

    def _share(self, wanted: list[Batch | None], group: range) -> Iterator[Finished | None]:
        """Take each batch to the end of `group`. A job of None is the maps."""
        jobs: queue.SimpleQueue[Batch | None] = queue.SimpleQueue()
        for job in wanted:
            jobs.put(job)
        # A short queue, so that results cannot pile up while the caller saves.
        count, threads = len(wanted), self.count
        done: queue.Queue[Finished | BaseException | None] = queue.Queue(threads)
        self._threads = [thread for thread in self._threads if thread.is_alive()]
        for number in range(min(threads, count)):
            device = self._devices[number % len(self._devices)]
            self._threads.append(threading.Thread(target=self._serve, args=(device, group, jobs, done)))
            self._threads[-1].start()
        while count:
            try:
                outcome = done.get(timeout=POLL_SECONDS)
            except queue.Empty:
                yield None
                continue
            if isinstance(outcome, BaseException):
                raise outcome
            count -= 1
            if outcome is not None:
                self.under_way.pop(outcome.seeds, None)
            yield outcome

    def _serve(self, device: Any, group: range, jobs: queue.SimpleQueue, done: queue.Queue) -> None:
        outcome: Finished | BaseException | None = None
        while not self._stopping.is_set() and not isinstance(outcome, BaseException):
            try:
                job = jobs.get_nowait()
            except queue.Empty:
                return
            try:
                with jax.default_device(device):
                    outcome = self._do(self._setup(device, group), job, group)
            except BaseException as error:  # the caller's thread raises it
                outcome = error
            put_until(self._stopping, done, outcome)

    def _setup(self, device: Any, group: range) -> DeviceSetup:
        with self._lock:
            if device not in self._setups:
                self._setups[device] = DeviceSetup(self._plan, device, self._simulators)
            self._setups[device].hold(group, self._batch_seeds)
            return self._setups[device]

    def _do(self, setup: DeviceSetup, job: Batch | None, group: range) -> Finished | None:
        """None if the batch has further groups to go, or was stopped."""
        if job is None:
            for found in map_steps(setup):  # noqa: B007
                if self._stopping.is_set():
                    return None
            return Finished((), found)
        for batch in steps(setup, job, group.stop):
            self.under_way[job.seeds] = batch
            if self._stopping.is_set():
                return None
        last = group.stop == len(self._plan.scenarios)
        return Finished(job.seeds, self.under_way[job.seeds].found) if last else None

    def close(self) -> None:
        self._stopping.set()
        for thread in self._threads:
            thread.join()
        for setup in self._setups.values():
            setup.close()
