"""Batches on a Dask cluster. The world travels with the work, so workers need no shared disk."""

import collections
import dataclasses
import queue
import threading
import uuid
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

import jax

from jaxship import __version__
from jaxship.engine import MODEL_VERSION
from jaxship.errors import InputError
from jaxship.runner.batch import Batch, steps
from jaxship.runner.device_setup import DeviceSetup
from jaxship.runner.devices import find_devices
from jaxship.runner.local import POLL_SECONDS, Finished
from jaxship.runner.maps import map_steps
from jaxship.runner.plan import RunPlan

CONNECT_SECONDS = 10.0


class Cluster:
    """Dask gives a lost worker's batch to another, which starts it again."""

    def __init__(self, plan: RunPlan, device: str, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. In jaxship's folder, run: pip install '.[cluster]'"
            ) from None
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address!r}. Start one with `dask scheduler`, and give the "
                "address that it prints, such as tcp://127.0.0.1:8786."
            ) from error
        self._plan, self._device, self._address = plan, device, address
        self._lost = (CancelledError, distributed.KilledWorker, OSError)
        workers = len(self._client.nthreads())
        self._notes = [] if workers else ["The cluster has no workers yet. Waiting for them."]
        self.name = f"Dask cluster at {address}, {workers} worker{'s' * (workers != 1)}"
        self.under_way: dict[tuple[int, ...], Batch] = {}

    def default_batch(self, seeds: int) -> int:
        return 1

    def notes(self) -> list[str]:
        return self._notes

    def work(self, batches: Sequence[Batch], maps: bool) -> Iterator[Finished | None]:
        # A fresh copy of the world leaves its route tables behind. As a task's result, unlike scattered
        # data, it is sent again if every worker that holds it dies.
        plan, key = (
            dataclasses.replace(self._plan, world=dataclasses.replace(self._plan.world)),
            uuid.uuid4().hex,
        )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            shared = self._client.submit(
                _receive, plan, (__version__, MODEL_VERSION), key=f"jaxship-plan-{key}"
            )
        pending, done = {}, queue.SimpleQueue[Any]()
        for number, seeds in enumerate([()] * maps + [batch.seeds for batch in batches]):
            name = f"jaxship-{key}-{number}"
            pending[name] = self._client.submit(
                _serve, key, shared, self._device, seeds, key=name, priority=-number
            )
            pending[name].add_done_callback(done.put)
        while pending:
            try:
                name = done.get(timeout=POLL_SECONDS).key
            except queue.Empty:
                yield None
                continue
            future = pending.pop(name)
            try:
                finished, notes = future.result()
            except self._lost as error:
                raise InputError(
                    f"The cluster at {self._address} could not finish a batch ({type(error).__name__}). "
                    "Check its scheduler and its workers' memory, then run the same command again."
                ) from error
            future.release()
            self._notes = list(dict.fromkeys(self._notes + notes))
            yield finished

    def close(self) -> None:
        self._client.close()


_setups: dict[str, DeviceSetup] = {}
_lock = threading.Lock()


def _receive(plan: RunPlan, versions: tuple[str, int]) -> tuple[RunPlan, tuple[str, int]]:
    return plan, versions


def _serve(
    key: str, shared: tuple[RunPlan, tuple[str, int]], device: str, seeds: tuple[int, ...]
) -> tuple[Finished, list[str]]:
    """On a worker: a batch, or with no seeds the maps. It keeps the latest run's tables."""
    plan, (release, model) = shared
    if (release, model) != (__version__, MODEL_VERSION):
        raise InputError(
            f"A worker has jaxship {__version__} (model {MODEL_VERSION}), not {release} (model {model}). "
            "Install the same release everywhere."
        )
    with _lock:
        if key not in _setups:
            _setups.clear()
            _setups[key] = DeviceSetup(plan, find_devices(device)[0])
            # Its threads are at different scenarios, so it cannot take them a group at a time.
            _setups[key].hold(range(len(plan.scenarios)))
        setup = _setups[key]
    with jax.default_device(setup.device):
        batches = steps(setup, Batch(seeds), len(plan.scenarios))
        stages = (batch.found for batch in batches) if seeds else map_steps(setup)
        return Finished(seeds, collections.deque(stages, maxlen=1).pop()), list(setup.notes)
