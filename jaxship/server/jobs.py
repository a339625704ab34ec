"""Questions in a queue, answered one at a time by all the cores."""

import contextlib
import dataclasses
import functools
import logging
import secrets
import threading
from collections.abc import Callable
from typing import Any, Literal

from jaxship.analysis.behaviours import main_answer
from jaxship.errors import InputError
from jaxship.machine import release_memory
from jaxship.runner import Progress
from jaxship.runner.study import BEGINS
from jaxship.server import answers, limits
from jaxship.server.inquiries import Inquiry, page_and_files
from jaxship.server.questions import Question
from jaxship.server.runs import LiveRuns

JobState = Literal["waiting", "running", "done", "cancelled", "failed"]


class QueueFull(InputError):
    pass


@dataclasses.dataclass(frozen=True, eq=False)
class Job:
    """A question as it stands. Each change makes a new one, so a reader never sees half of it."""

    id: str
    question: Question | Inquiry
    revision: int = 0
    state: JobState = "waiting"
    seeds_done: int = 0
    notes: tuple[str, ...] = ()
    error: str | None = None
    summary: dict[str, Any] | None = None
    page: bytes | None = None
    results: answers.KeptResults | None = None
    """Once a `Question` is done."""
    files: dict[str, bytes] = dataclasses.field(default_factory=dict)
    """An `Inquiry`'s, by name."""

    @property
    def is_over(self) -> bool:
        return self.state not in ("waiting", "running")


class JobQueue:
    def __init__(self, runs: LiveRuns) -> None:
        self.runs, self.closed = runs, False
        self._jobs: dict[str, Job] = {}
        """Waiting ones in their order, and the others by when they were last wanted."""
        self._changed = threading.Condition()
        self.thread = threading.Thread(target=self._work, name="jaxship-questions", daemon=True)

    def submit(self, question: Question | Inquiry, replaces: str | None = None) -> Job:
        """A question whose answer is still kept gets that."""
        remarks = tuple(question.plan.remarks) if isinstance(question, Question) else ()
        with self._changed:
            self.cancel(replaces or "")
            for job in self._in_state("done"):
                if job.question.same_as(question):
                    return self.get(job.id) or job
            if len(self._in_state("waiting")) >= limits.WAITING:
                raise QueueFull(f"{limits.WAITING} questions are waiting, the limit. Ask again shortly.")
            job = Job(secrets.token_urlsafe(16), question, notes=remarks)
            self._jobs[job.id] = job
            self._changed.notify_all()
            return job

    def get(self, id: str) -> Job | None:
        with self._changed:
            if (job := self._jobs.get(id)) is not None and job.is_over:
                self._jobs[id] = self._jobs.pop(id)
            return job

    def cancel(self, id: str) -> None:
        self._change(id, state="cancelled", summary=None, page=None)

    def ahead_of(self, job: Job) -> int:
        with self._changed:
            line = [other.id for other in self._in_state("running") + self._in_state("waiting")]
        return line.index(job.id) if job.id in line else 0

    @property
    def busy(self) -> bool:
        with self._changed:
            return bool(self._in_state("waiting", "running"))

    def wait_until_idle(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self.busy)

    def close(self) -> None:
        with self._changed:
            self.closed = True
            for id in list(self._jobs):
                self.cancel(id)
            self._changed.notify_all()

    def _in_state(self, *states: JobState) -> list[Job]:
        return [job for job in self._jobs.values() if job.state in states]

    def _change(self, id: str, **changes: Any) -> None:
        """One that is over stays as it is."""
        with self._changed:
            if (job := self._jobs.get(id)) is None or job.is_over:
                return
            del self._jobs[id]
            self._jobs[id] = dataclasses.replace(job, revision=job.revision + 1, **changes)
            answered, unanswered = self._in_state("done"), self._in_state("cancelled", "failed")
            for old in answered[: -limits.KEPT_ANSWERS] + unanswered[: -limits.KEPT_FAILURES]:
                del self._jobs[old.id]
            self._changed.notify_all()

    def _work(self) -> None:
        while job := self._next():
            try:
                self._answer(job)
            except Exception as error:
                self._change(job.id, state="failed", error=_explained(error), summary=None, page=None)
            if not self.busy:
                release_memory()

    def _next(self) -> Job | None:
        with self._changed:
            self._changed.wait_for(lambda: self.closed or self._in_state("waiting"))
            if self.closed:
                return None
            self._change((job := self._in_state("waiting")[0]).id, state="running")
            return job

    def _answer(self, job: Job) -> None:
        def stopped() -> bool:
            return (now := self.get(job.id)) is None or now.is_over

        if isinstance(job.question, Inquiry):
            with contextlib.suppress(_Stopped):
                self._answer_inquiry(job.id, job.question, stopped)
            return
        with contextlib.closing(self.runs.run(job.question.plan, stopped)) as waves:
            for whole, notes, final in waves:
                results = whole if final else answers.in_outline(whole)
                self._change(
                    job.id,
                    state="done" if final else "running",
                    seeds_done=len(results.seeds),
                    notes=(*job.notes, *notes),
                    page=answers.page_json(results),
                    summary=main_answer(results),
                    results=answers.KeptResults(results) if final else None,
                )

    def _answer_inquiry(self, id: str, inquiry: Inquiry, stopped: Callable[[], bool]) -> None:
        change, notes = functools.partial(self._change, id), list[str]()

        class Told(Progress):
            seeds = 0

            def note(self, message: str) -> None:
                notes.extend([message] * (not message.startswith(BEGINS)))

            def update(self, done: float, _total: int) -> None:
                if stopped():
                    raise _Stopped
                if int(done) > self.seeds:
                    self.seeds = int(done)
                    change(seeds_done=self.seeds)

        answer = inquiry.answering(**self.runs.settings, seeds=inquiry.seeds, progress=Told())
        page, files = page_and_files(answer)
        change(
            state="done",
            seeds_done=inquiry.seeds,
            notes=tuple(notes),
            summary=answer.data,
            page=page,
            files=files,
        )


class _Stopped(Exception):
    pass


def _explained(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The server's memory ran out. Ask for a shorter run, or start it with fewer --threads."
    logging.getLogger("jaxship").error("A question failed.", exc_info=error)
    return f"The simulation failed ({type(error).__name__}). The server's terminal has the details."
