"""Doing at the start, while nobody asks, what questions would otherwise wait for."""

import contextlib
import functools
import logging
import threading
from collections.abc import Callable, Iterator
from typing import Any

from pydantic import BaseModel, Field

from jaxship.errors import InputError
from jaxship.scenario.resolve import normal_calls
from jaxship.server import answers
from jaxship.server.jobs import JobQueue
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
        first, *others = rehearsals(world, bool(self._jobs.runs.devices))
        yield "Compiling, and simulating normal traffic", functools.partial(self._rehearse, first, True)
        # On a GPU the tables would take the room of seeds.
        for gate in () if self._jobs.runs.devices else world.network.gates:
            with contextlib.suppress(InputError):
                plan = checked_question(
                    Asked(scenario={"closure": {"gate": gate.name, "days": 30}}), world
                ).plan
                yield (
                    "Finding the ways round each chokepoint",
                    functools.partial(self._jobs.runs.keep_ready, plan),
                )
        for number, question in enumerate(others, 1):
            stage = f"Compiling other kinds of shock: {number} of {len(others)}"
            yield stage, functools.partial(self._rehearse, question, False)

    def _rehearse(self, question: Question, in_full: bool) -> bool:
        def stopped() -> bool:
            return self._jobs.busy or self._jobs.closed

        for interim in self._jobs.runs.run(question.plan, stopped, maps=in_full):
            if interim.final:
                if in_full:
                    answers.page_json(interim.results)
                return True
        return False


def rehearsals(world: World, on_jax: bool) -> list[Question]:
    """The first simulates the twins. Each of the others needs a program that no earlier one does."""
    widths = zip(world.network.gates, world.network.gate_edges.sum(axis=1).tolist(), strict=True)
    gates = {gate.name: edges for gate, edges in widths if edges}
    shocks: list[dict[str, Any]] = [{"closure": {"gate": gate, "days": 30}} for gate in list(gates)[:1]]
    busiest = world.ports["id"].iloc[normal_calls(world).argmax()]
    shocks.append({"port_shock": {"ports": busiest, "days": 30, "berth_factor": 0}})
    first, *others = (
        Asked(scenario=scenario) for scenario in shocks + (_other_shapes(gates) if on_jax else [])
    )
    if on_jax:
        others += [preset.asked for preset in presets(world)]
    else:
        others = [first.model_copy(update={"behaviour": "adaptive"})]
    questions = []
    for asked in (first, *(asked.model_copy(update={"seeds": 1}) for asked in others)):
        with contextlib.suppress(InputError):
            questions.append(checked_question(asked, world))
    return questions


def _other_shapes(gates: dict[str, int]) -> list[dict[str, Any]]:
    """The JAX engine has a program for each width of gate, in edges, and for each kind of shock."""
    from jaxship.engine.xla.engine import EDGES_PER_PROGRAM

    by_width: dict[int, dict[str, Any]] = {}
    for gate, edges in gates.items():
        by_width.setdefault((edges - 1) // EDGES_PER_PROGRAM, {"gate": gate, "days": 30})
    shut = list(by_width.values())
    return [{"closure": own} for own in shut[1:]] + [
        {"slowdown": own | {"extra_hours": 24}} for own in shut[:1]
    ]
