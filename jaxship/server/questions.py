"""What a client asks, checked as a scenario file is, and the command that answers it too."""

import json
import math
import shlex
import subprocess
import sys
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import tomli_w
from pydantic import BaseModel, ConfigDict, Field, WithJsonSchema

from jaxship.errors import InputError, whole_number
from jaxship.runner.plan import LEAD_DAYS, RunPlan, make_plan
from jaxship.scenario import Behaviour, Scenario, Timeline
from jaxship.scenario.model import DAYS_SEEN_AFTER, timeline_for, with_a_shock
from jaxship.scenario.shocks import KINDS
from jaxship.server import limits
from jaxship.world import World

SCENARIO_FILE = "scenario.toml"

_SCENARIO_SCHEMA = {
    "type": "object",
    "description": "The content of a scenario file, with the same keys.",
    "properties": {
        "version": {"type": "integer"},
        "name": {"type": "string"},
        "timeline": Timeline.model_json_schema(),
        "behaviour": {"anyOf": [{"enum": ["paper", "adaptive"]}, Behaviour.model_json_schema()]},
        **{table: {"type": "array", "items": kind.model_json_schema()} for table, kind in KINDS.items()},
    },
    "additionalProperties": False,
    "examples": [{"closure": [{"gate": "suez", "days": 30}]}],
}


Room = Annotated[
    bool,
    Field(description="If it has no timeline, lengthen the run to see what follows, as `--days` does."),
]


class Asked(BaseModel):
    model_config = ConfigDict(extra="forbid")

    scenario: Annotated[dict[str, Any], WithJsonSchema(_SCENARIO_SCHEMA)]
    seeds: Annotated[Any, WithJsonSchema({"type": "integer", "minimum": 1, "maximum": limits.SEEDS})] = 8
    behaviour: Literal["paper", "adaptive", "both"] | None = Field(
        default=None, description="As `--behaviour`. By default the scenario's own."
    )
    room: Room = False
    replaces: str | None = Field(
        default=None, description="The id of an earlier question, which is cancelled."
    )


@dataclass(frozen=True, eq=False)
class Question:
    scenario: Scenario
    seeds: int
    behaviour: str | None
    plan: RunPlan

    def same_as(self, other: object) -> bool:
        own = self.scenario, self.seeds, self.behaviour
        return isinstance(other, Question) and own == (other.scenario, other.seeds, other.behaviour)

    def command(self, world_name: str | None) -> str:
        return command_line(["run", SCENARIO_FILE], self.seeds, behaviour=self.behaviour, world=world_name)

    def toml(self, world_name: str | None) -> str:
        return scenario_toml(self.scenario, self.command(world_name))


def command_line(words: list[str], seeds: int, **flags: str | None) -> str:
    words = ["jaxship", *words, "--seeds", str(seeds)]
    words += [word for flag, value in flags.items() if value for word in (f"--{flag}", value)]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def scenario_toml(scenario: Scenario, command: str) -> str:
    lines = ["The same figures come from:", *command.splitlines()]
    return "".join(f"# {line}\n" for line in lines) + tomli_w.dumps(scenario.to_dict())


def checked_question(asked: Asked, world: World) -> Question:
    seeds = whole_number("seeds", asked.seeds, 1, limits.SEEDS)
    scenario = with_a_shock(Scenario.from_dict(_with_room(asked.scenario) if asked.room else asked.scenario))
    try:
        json.dumps(scenario.to_dict(), ensure_ascii=False).encode()
    except UnicodeEncodeError:
        raise InputError("a name holds half of a character. Send it as valid Unicode.") from None
    timeline = scenario.timeline
    at_most(limits.SHOCKS, len(scenario.shocks) + len(scenario.given), "shocks")
    at_most(limits.DAYS_AFTER, timeline.end_day - timeline.shock_day, "days after day 0")
    at_most(limits.DAYS_BEFORE, timeline.shock_day, "days before day 0")
    plan = make_plan(scenario, world, lead_days=LEAD_DAYS, behaviour=asked.behaviour, seeds=seeds)
    at_most(limits.SHOCKED_EDGES, len(plan.disruptions[0].edges()), "sea lanes under its chokepoints")
    return Question(scenario, seeds, asked.behaviour, plan)


def _with_room(content: dict[str, Any]) -> dict[str, Any]:
    if "timeline" in content:
        return content

    def seeing(last: float) -> dict[str, Any]:
        timeline = timeline_for(min(last, limits.DAYS_AFTER - DAYS_SEEN_AFTER))
        return content | {"timeline": timeline.model_dump(mode="json")}

    return seeing(max((end for _, end in Scenario.from_dict(seeing(math.inf)).windows()), default=0))


def at_most(most: int, count: int, what: str) -> None:
    if count > most:
        raise InputError(
            f"the question has {count:,} {what}, and a server takes at most {most:,}. Use the command for it."
        )
