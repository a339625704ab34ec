"""Batches on a Dask cluster. The world travels with the work, so workers need no shared disk.

All that travels is JSON and plain arrays, so their libraries may differ.
"""

import collections
import platform
import queue
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from jaxship import __version__
from jaxship.engine import MODEL_VERSION
from jaxship.engine.devices import find_devices, using
from jaxship.errors import InputError
from jaxship.runner.batch import Batch, DeviceSetup, steps
from jaxship.runner.maps import map_steps
from jaxship.runner.plan import RunPlan, make_plan
from jaxship.runner.workers import POLL_SECONDS, Pace
from jaxship.scenario import Scenario
from jaxship.scenario.shocks import KINDS
from jaxship.storage.archives import archive_bytes, parse_archive
from jaxship.world import World
from jaxship.world.store import flatten, unflatten

CONNECT_SECONDS, ROLL_CALL_SECONDS = 10.0, 1.0
DESERTED_SECONDS = 120.0
"""How long a run waits for a new worker, once the last one has gone."""
_VERSION = 1

_setups: dict[str, DeviceSetup] = {}
_lock = threading.Lock()


class Cluster:
    """Dask gives a lost worker's batch to another, which starts it again."""

    def __init__(self, plan: RunPlan, device: str, address: str, batch: int | None = None) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. In jaxship's folder: pip install '.[cluster]'"
            ) from None
        try:
            # Its table of differing libraries would alarm for nothing. Those that matter are checked below.
            mismatch = distributed.versions.VersionMismatchWarning
            with warnings.catch_warnings(action="ignore", category=mismatch):
                self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address!r}. Start one with `dask scheduler`, and give the "
                "address that it prints, such as tcp://127.0.0.1:8786."
            ) from error
        self._plan, self._device, self._address, self._batch = plan, device, address, batch or 1
        self._lost = (CancelledError, distributed.KilledWorker, OSError)
        self._task, self._roll_calls = _portable_task(__version__, MODEL_VERSION), Pace(ROLL_CALL_SECONDS)
        self._checked, self._notes, self._last_seen = set[str](), dict[str, None](), time.monotonic()
        try:
            _check_python("The scheduler", self._client.sync(self._client.scheduler.versions, packages=[]))
            self._roll_call()
        except BaseException:
            self.close()
            raise
        self.name = f"Dask cluster at {address}, {len(self._checked)} worker{'s' * (len(self._checked) != 1)}"
        self.engine, self.under_way = plan.engine, dict[tuple[int, ...], Batch]()

    def batch_size(self, _seeds: int) -> int:
        return self._batch

    def notes(self) -> list[str]:
        return list(self._notes)

    def work(self, batches: Sequence[Batch], maps: bool) -> Iterator[Batch | None]:
        try:
            yield from self._work([()] * maps + [batch.seeds for batch in batches])
        except self._lost as error:
            raise InputError(
                f"The cluster at {self._address} could not finish a batch ({type(error).__name__}). "
                "Check its scheduler and its workers' memory, then run the same command again."
            ) from error

    def _work(self, jobs: list[tuple[int, ...]]) -> Iterator[Batch | None]:
        key, pending, done = uuid.uuid4().hex, {}, queue.SimpleQueue[Any]()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # As a task's result, unlike scattered data, it is sent again if every worker that holds it dies.
            plan = self._client.submit(bytes, pack_plan(self._plan), key=f"jaxship-plan-{key}")
        for number, seeds in enumerate(jobs):
            name, arguments = f"jaxship-{key}-{number}", (key, plan, self._device, list(seeds))
            pending[future := self._client.submit(self._task, *arguments, key=name, priority=-number)] = seeds
            future.add_done_callback(done.put)
        while pending:
            future, fetched = (yield from self._next(done)), queue.SimpleQueue[Any]()
            # On its own thread, as it waits without end for a result that was lost with the last worker.
            threading.Thread(target=_fetch, args=(future, fetched), daemon=True).start()
            meta, found = parse_archive(
                _unless_fault("A worker", (yield from self._next(fetched))), "batch", _VERSION
            )
            self._notes |= dict.fromkeys(meta["notes"])
            future.release()
            yield Batch(pending.pop(future), found=found)

    def _next(self, arriving: queue.SimpleQueue[Any]) -> Generator[None, None, Any]:
        while True:
            self._roll_calls.if_due(self._roll_call)
            try:
                return arriving.get(timeout=POLL_SECONDS)
            except queue.Empty:
                yield

    def _roll_call(self) -> None:
        """Check the workers that are new, and say so if there is none."""
        present = set(self._client.nthreads())
        if new := sorted(present - self._checked):
            asked = {"msg": {"op": "versions", "packages": []}, "workers": new, "on_error": "ignore"}
            for worker, versions in self._client.sync(self._client.scheduler.broadcast, **asked).items():
                _check_python(f"The worker at {worker}", versions)
            for worker, answer in self._client.run(self._task, workers=new, on_error="ignore").items():
                _unless_fault(f"The worker at {worker}", answer)
            self._checked.update(new)
        if present:
            self._last_seen = time.monotonic()
        elif not self._checked:
            self._notes["The cluster has no workers yet. Waiting for them."] = None
        elif time.monotonic() - self._last_seen < DESERTED_SECONDS:
            self._notes[f"No worker is left. Waiting {DESERTED_SECONDS:g} s for another."] = None
        else:
            raise InputError(
                f"No worker is left in the cluster at {self._address}. See their logs, start new ones, then "
                "run the same command again."
            )

    def close(self) -> None:
        self._client.close()


def _check_python(who: str, versions: dict[str, Any]) -> None:
    """Dask sends compiled Python, which another release may crash on."""
    theirs, ours = (
        ".".join(own[:2]) for own in (versions["host"]["python"].split("."), platform.python_version_tuple())
    )
    if theirs != ours:
        raise InputError(f"{who} runs Python {theirs}, not {ours}. Dask needs the same everywhere.")


def _fetch(future: Any, fetched: queue.SimpleQueue[Any]) -> None:
    try:
        fetched.put(future.result())
    except BaseException as error:  # the caller's thread raises it
        fetched.put(error)


def _portable_task(release: str, model: int) -> Callable[..., bytes | str]:
    """A nested function travels as its code, so it must use nothing else from this module.

    The scheduler then needs no jaxship, and a worker can say what it lacks.
    """

    def task(*arguments: Any) -> bytes | str:
        """With no arguments it only checks. A text is a fault."""
        try:
            from jaxship import __version__ as own_release
            from jaxship.engine import MODEL_VERSION as OWN_MODEL

            if (own_release, OWN_MODEL) != (release, model):
                return f"has jaxship {own_release} (model {OWN_MODEL}), not {release} (model {model})"
            from jaxship.runner.cluster import simulate
        except Exception as error:
            return f"cannot import jaxship ({type(error).__name__}: {error})"
        return simulate(*arguments) if arguments else b""

    return task


def _unless_fault(who: str, answer: bytes | str | BaseException) -> bytes:
    if isinstance(answer, str):
        raise InputError(f"{who} {answer}. Install the same release on every worker.")
    if isinstance(answer, BaseException):
        raise answer
    return answer


def pack_plan(plan: RunPlan) -> bytes:
    world, arrays = flatten(plan.world.parts())
    # A scenario's file groups its shocks by kind, and here they must keep their order.
    scenarios = [
        [scenario.to_dict(), [[shock.table, shock.model_dump(mode="json")] for shock in scenario.shocks]]
        for scenario in plan.scenarios
    ]
    settings = {name: getattr(plan, name) for name in ("lead_days", "cache", "engine", "seeds")}
    settings["detail"] = [plan.scenarios[number].label for number in plan.detailed]
    return archive_bytes("plan", _VERSION, {"world": world, "scenarios": scenarios, **settings}, arrays)


def unpack_plan(packed: bytes) -> RunPlan:
    meta, arrays = parse_archive(packed, "plan", _VERSION)
    scenarios = []
    for content, listed in meta.pop("scenarios"):
        shocks = tuple(KINDS[table](**values) for table, values in listed)
        scenarios.append(Scenario.from_dict(content).model_copy(update={"shocks": shocks}))
    return make_plan(scenarios, World(**unflatten(meta.pop("world"), arrays)._asdict()), **meta)


def simulate(key: str, packed: bytes, device: str, seeds: list[int]) -> bytes:
    """On a worker: a batch, or with no seeds the maps. It keeps the latest run's tables."""
    with _lock:
        if key not in _setups:
            _setups.clear()
            plan = unpack_plan(packed)
            _setups[key] = DeviceSetup(plan, *find_devices(device, plan.engine)[:1])
            # Its threads are at different scenarios, so it cannot take them a group at a time.
            _setups[key].hold(range(len(plan.scenarios)))
        setup = _setups[key]
    with using(setup.device):
        stages = steps(setup, Batch(tuple(seeds)), len(setup.plan.scenarios)) if seeds else map_steps(setup)
        found = collections.deque(stages, maxlen=1).pop().found
    notes = [f"A worker uses the {setup.simulator.engine.name} engine.", *setup.notes]
    return archive_bytes("batch", _VERSION, {"notes": notes}, found)
