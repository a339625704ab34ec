"""The questions about a lane, a country, a sweep or a risk: what a client sends, and what the page gets."""

import abc
import base64
import functools
import io
import json
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import BaseModel, ConfigDict, Field

from jaxship.csvfile import save_csv
from jaxship.errors import InputError, located
from jaxship.questions.answer import Answer
from jaxship.questions.events import read_events
from jaxship.questions.exposures import DAYS_AFTER, exposure
from jaxship.questions.lanes import lane
from jaxship.questions.risks import Measure, risk
from jaxship.questions.sweeps import sweep_answer
from jaxship.questions.voyages import Costs
from jaxship.scenario import Scenario
from jaxship.scenario.file import parse_toml
from jaxship.server import limits
from jaxship.server.questions import SCENARIO_FILE, Asked, Room, at_most, checked_question, command_line
from jaxship.world import World

Days = Annotated[float, Field(gt=0, le=limits.DAYS_AFTER - DAYS_AFTER)]
Answering = Callable[..., Answer]
"""It takes the `Settings`."""


class Inquired(BaseModel, abc.ABC):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)
    name: ClassVar[str]

    seeds: int = Field(default=8, ge=1, le=limits.SEEDS)
    replaces: str | None = Field(
        default=None, description="The id of an earlier question, which is cancelled."
    )

    @abc.abstractmethod
    def checked(self, world: World) -> tuple[Answering, list[Any]]:
        """Also the words that follow the command's name."""


class LaneAsked(Inquired):
    name = "lane"

    ports: list[Annotated[str, Field(coerce_numbers_to_str=True)]]
    scenario: dict[str, Any] = Field(description="The content of a scenario file.")
    room: Room = False
    type: str | None = None
    draught: float | None = None
    fuel_price: float = Field(default=Costs().usd_per_tonne_fuel, ge=0, le=1e6)
    day_cost: float | None = Field(default=None, ge=0, le=1e9)

    def checked(self, world: World) -> tuple[Answering, list[Any]]:
        scenario = checked_question(Asked(scenario=self.scenario, room=self.room), world).scenario
        costs = Costs(usd_per_tonne_fuel=self.fuel_price, usd_a_day=self.day_cost)
        ship: dict[str, Any] = {"ship_type": self.type, "draught_m": self.draught, "costs": costs}
        flags = self.model_dump(include={"type", "draught", "fuel_price", "day_cost"}, exclude_defaults=True)
        words = [word for key, value in flags.items() for word in (f"--{key.replace('_', '-')}", value)]
        return functools.partial(lane, self.ports, scenario, **ship), [*self.ports, SCENARIO_FILE, *words]


class ExposureAsked(Inquired):
    name = "exposure"

    country: str
    days: Days = 30

    def checked(self, world: World) -> tuple[Answering, list[Any]]:
        return functools.partial(exposure, self.country, self.days), [self.country, "--days", self.days]


class SweepAsked(Inquired):
    name = "sweep"

    gates: list[str]
    days: list[Days]
    place: str = "World"

    def checked(self, world: World) -> tuple[Answering, list[Any]]:
        at_most(limits.SCENARIOS, len(self.gates) * len(self.days), "closures")
        gates, days = ",".join(self.gates), ",".join(f"{own:g}" for own in self.days)
        at_most(len(self.gates), gates.count(",") + 1, "gates in its list")
        words = ["--gates", gates, "--days", days, "--place", self.place]
        return functools.partial(sweep_answer, gates, self.days, place=self.place), words


class RiskAsked(Inquired):
    name = "risk"

    events: str = Field(description="The text of an events file.")
    ports: str = Field(description="The text of a table with the column `port`, and maybe `weight`.")
    measure: Measure = "calls"

    def checked(self, world: World) -> tuple[Answering, list[Any]]:
        with located("the events"):
            cases = read_events(events := parse_toml(self.events)).cases
        at_most(limits.SCENARIOS, len(cases), "lengths of events")
        for case in cases:
            checked_question(Asked(scenario=case.scenario.to_dict()), world)

        def answering(**settings: Any) -> Answer:
            with tempfile.TemporaryDirectory() as folder:
                (path := Path(folder, "ports.csv")).write_text(self.ports, encoding="utf-8")
                try:
                    return risk(events, path, measure=self.measure, **settings)
                except InputError as error:
                    raise InputError(str(error).replace(str(path), "the list of ports")) from None

        return answering, ["events.toml", "--ports", "ports.csv", "--measure", self.measure]


@dataclass(frozen=True, eq=False)
class Inquiry:
    """It stands in the queue as a `Question` does."""

    asked: Inquired
    answering: Answering
    words: list[Any]

    @staticmethod
    def of(asked: Inquired, world: World) -> "Inquiry":
        return Inquiry(asked.model_copy(update={"replaces": None}), *asked.checked(world))

    @property
    def seeds(self) -> int:
        return self.asked.seeds

    @property
    def scenario(self) -> Scenario | None:
        return Scenario.from_dict(self.asked.scenario) if isinstance(self.asked, LaneAsked) else None

    def same_as(self, other: object) -> bool:
        return isinstance(other, Inquiry) and self.asked == other.asked

    def command(self, world_name: str | None) -> str:
        words = [word if isinstance(word, str) else f"{word:.12g}" for word in self.words]
        return command_line([self.asked.name, *words], self.seeds, world=world_name)


def page_and_files(answer: Answer) -> tuple[bytes, dict[str, bytes]]:
    """What the page shows, as JSON, and the downloads by name."""
    files = {f"{name}.csv": io.BytesIO() for name in answer.tables} | {f"{answer.question}.png": io.BytesIO()}
    for name, table in answer.tables.items():
        save_csv(table, files[f"{name}.csv"])
    answer.plot().savefig(picture := files[f"{answer.question}.png"], format="png", dpi=160)
    page = {
        "heading": answer.heading,
        "parts": [part if isinstance(part, str) else part._asdict() for part in answer.parts],
        "figure": "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode(),
        "files": list(files),
    }
    return json.dumps(page).encode(), {name: file.getvalue() for name, file in files.items()}
