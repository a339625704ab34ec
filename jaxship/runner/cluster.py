"""Batches on a Dask cluster. The world travels with the work, so workers need no shared disk."""

import platform
import queue
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from jaxship import __version__
from jaxship.engine import MODEL_VERSION
from jaxship.errors import InputError
from jaxship.runner.batch import Batch
from jaxship.runner.cluster_tasks import pack_plan, unpack_batch
from jaxship.runner.local import POLL_SECONDS, Finished, put_until
from jaxship.runner.pace import Pace
from jaxship.runner.plan import RunPlan

CONNECT_SECONDS = 10.0
ROLL_CALL_SECONDS = 1.0
DESERTED_SECONDS = 120.0
"""How long a run waits for a new worker, once the last one has gone."""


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
            # Its table of differing libraries would alarm for nothing. Those that matter are checked below.
            with warnings.catch_warnings(
                action="ignore", category=distributed.versions.VersionMismatchWarning
            ):
                self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address!r}. Start one with `dask scheduler`, and give the "
                "address that it prints, such as tcp://127.0.0.1:8786."
            ) from error
        self._plan, self._device, self._address = plan, device, address
        self._lost = (CancelledError, distributed.KilledWorker, OSError)
        self._task = _portable_task(__version__, MODEL_VERSION)
        self._checked: set[str] = set()
        self._closed = threading.Event()
        self._last_seen = time.monotonic()
        self._notes: list[str] = []
        try:
            self._check_python(
                "The scheduler", self._client.sync(self._client.scheduler.versions, packages=[])
            )
            self._roll_call(present := self._present())
        except BaseException:
            self.close()
            raise
        self.name = f"Dask cluster at {address}, {len(present)} worker{'s' * (len(present) != 1)}"
        self.engine = plan.engine
        """Under `auto` each worker chooses by its own devices, and says which in a note."""
        self.under_way: dict[tuple[int, ...], Batch] = {}

    def default_batch(self, seeds: int) -> int:
        return 1

    def notes(self) -> list[str]:
        return self._notes

    def work(self, batches: Sequence[Batch], maps: bool) -> Iterator[Finished | None]:
        try:
            yield from self._work([()] * maps + [batch.seeds for batch in batches])
        except self._lost as error:
            raise InputError(
                f"The cluster at {self._address} could not finish a batch ({type(error).__name__}). "
                "Check its scheduler and its workers' memory, then run the same command again."
            ) from error

    def _work(self, jobs: list[tuple[int, ...]]) -> Iterator[Finished | None]:
        key, roll_calls = uuid.uuid4().hex, Pace(ROLL_CALL_SECONDS)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # As a task's result, unlike scattered data, it is sent again if every worker that holds it dies.
            plan = self._client.submit(bytes, pack_plan(self._plan), key=f"jaxship-plan-{key}")
        pending, done, fetched = {}, queue.SimpleQueue[Any](), queue.Queue[tuple[str, Any]](1)
        for number, seeds in enumerate(jobs):
            name, arguments = f"jaxship-{key}-{number}", (key, plan, self._device, list(seeds))
            pending[name] = seeds, self._client.submit(self._task, *arguments, key=name, priority=-number)
            pending[name][1].add_done_callback(done.put)
        threading.Thread(target=self._fetch, args=(done, fetched, len(jobs)), daemon=True).start()
        while pending:
            if roll_calls.due:
                with roll_calls.timing():
                    present = self._present()
                self._roll_call(present)
            try:
                name, answer = fetched.get(timeout=POLL_SECONDS)
            except queue.Empty:
                yield None
                continue
            if isinstance(answer, BaseException):
                raise answer
            found, notes = unpack_batch(_unless_fault("A worker", answer))
            seeds, future = pending.pop(name)
            future.release()
            self._note(*notes)
            yield Finished(seeds, found)

    def _fetch(self, done: queue.SimpleQueue, fetched: queue.Queue, count: int) -> None:
        """On its own thread, as it waits without end for a result that was lost with the last worker."""
        while count and not self._closed.is_set():
            try:
                future = done.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            try:
                answer = future.result()
            except BaseException as error:  # the caller's thread raises it
                answer = error
            put_until(self._closed, fetched, (future.key, answer))
            count -= 1

    def _present(self) -> set[str]:
        return set(self._client.nthreads())

    def _roll_call(self, present: set[str]) -> None:
        """Check the workers that are new, and say so if there is none."""
        if new := sorted(present - self._checked):
            asked = {"msg": {"op": "versions", "packages": []}, "workers": new, "on_error": "ignore"}
            for worker, versions in self._client.sync(self._client.scheduler.broadcast, **asked).items():
                self._check_python(f"The worker at {worker}", versions)
            for worker, answer in self._client.run(self._task, workers=new, on_error="ignore").items():
                _unless_fault(f"The worker at {worker}", answer)
            self._checked.update(new)
        if present:
            self._last_seen = time.monotonic()
        elif not self._checked:
            self._note("The cluster has no workers yet. Waiting for them.")
        elif time.monotonic() - self._last_seen < DESERTED_SECONDS:
            self._note(f"No worker is left. Waiting {DESERTED_SECONDS:g} s for another.")
        else:
            raise InputError(
                f"No worker is left in the cluster at {self._address}. See their logs, start new ones, then "
                "run the same command again."
            )

    @staticmethod
    def _check_python(who: str, versions: dict[str, Any]) -> None:
        """Dask sends compiled Python, which another release may crash on."""
        theirs, ours = versions["host"]["python"].split(".")[:2], list(platform.python_version_tuple()[:2])
        if theirs != ours:
            raise InputError(
                f"{who} runs Python {'.'.join(theirs)}, not {'.'.join(ours)}. Dask needs the same everywhere."
            )

    def _note(self, *notes: str) -> None:
        self._notes = list(dict.fromkeys([*self._notes, *notes]))

    def close(self) -> None:
        self._closed.set()
        self._client.close()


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
            from jaxship.runner.cluster_tasks import simulate
        except Exception as error:
            return f"cannot import jaxship ({type(error).__name__}: {error})"
        return simulate(*arguments) if arguments else b""

    return task


def _unless_fault(who: str, answer: bytes | str) -> bytes:
    if isinstance(answer, str):
        raise InputError(f"{who} {answer}. Install the same release on every worker.")
    return answer
