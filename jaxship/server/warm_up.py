"""Doing at the start, while nobody asks, what questions would otherwise wait for."""

import contextlib
import functools
import logging
import threading
from collections.abc import Callable, Iterator

from pydantic import BaseModel, Field

from jaxship.engine.xla.engine import EDGES_PER_PROGRAM
from jaxship.errors import InputError
from jaxship.server import answers
from jaxship.server.jobs import JobQueue
from jaxship.server.page import calls_a_day
from jaxship.server.presets import presets
from jaxship.server.questions import Asked, Question, checked_question
from jaxship.world import World


class WarmUpStage(BaseModel):
    stage: str = Field(description="In words. Questions are answered at any stage, but later ones sooner.")
    done: bool = False


class WarmUp:
    def __init__(self, jobs: JobQueue) -> None:
        self._jobs, self.now = jobs, WarmUpStage(stage="Starting")
        self.thread = threading.Thread(target=self._work, name="jaxship-warm-up", daemon=True)

    def _work(self) -> None:
        try:
            for stage, step in self._steps(self._jobs.runs.world):
                self.now = WarmUpStage(stage=stage)
                while not self._jobs.closed and (self._jobs.busy or not step()):
                    self._jobs.wait_until_idle()
        except Exception as error:
            logging.getLogger("jaxship").error("The warm-up failed.", exc_info=error)
            self.now = WarmUpStage(stage="The warm-up failed: the server's terminal says why", done=True)
        else:
            self.now = WarmUpStage(stage="Ready", done=True)

    def _steps(self, world: World) -> Iterator[tuple[str, Callable[[], bool]]]:
        """A step returns False if it gave way to a real question."""
        first, *others = _one_of_each_kind(world)
        yield "Compiling, and simulating normal traffic", functools.partial(self._rehearse, first, True)
        for number, question in enumerate(others, 1):
            stage = f"Compiling other kinds of shock: {number} of {len(others)}"
            yield stage, functools.partial(self._rehearse, question, False)

    def _rehearse(self, question: Question, in_full: bool) -> bool:
        def stopped() -> bool:
            return self._jobs.busy or self._jobs.closed

        for interim in self._jobs.runs.run(question.plan, question.seeds, stopped, maps=in_full):
            if interim.final:
                if in_full:
                    answers.page_json(interim.results)
                return True
        return False


def _one_of_each_kind(world: World) -> list[Question]:
    """On the JAX engine each compiles another program. The first also simulates the twins."""
    by_width: dict[int, str] = {}
    for gate, edges in zip(world.network.gates, world.network.gate_edges.sum(axis=1), strict=True):
        if edges:
            by_width.setdefault((edges - 1) // EDGES_PER_PROGRAM, gate.name)
    gates = [{"gate": by_width[width], "days": 30} for width in sorted(by_width)]
    scenarios: list[dict] = [{"closure": gate} for gate in gates[:1]]
    # Its backlog needs larger buffers, which then serve any other port's.
    busiest = world.ports["id"].iloc[calls_a_day(world).argmax()]
    scenarios.append({"port_shock": {"ports": busiest, "days": 30, "berth_factor": 0}})
    scenarios += [{"closure": gate} for gate in gates[1:]]
    scenarios += [{"slowdown": gate | {"extra_hours": 24}} for gate in gates[:1]]
    first, *others = (Asked(scenario=scenario) for scenario in scenarios)
    others += [preset.asked for preset in presets(world)]
    questions = []
    for asked in (first, *(asked.model_copy(update={"seeds": 1}) for asked in others)):
        with contextlib.suppress(InputError):
            questions.append(checked_question(asked, world))
    return questions
