"""What a run is to compute, checked before any work begins."""

import platform
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import jax
import numpy as np

from jaxship import __version__
from jaxship.analysis.smoothing import REACH
from jaxship.engine import MODEL_VERSION
from jaxship.engine.simulator import checked_engine
from jaxship.errors import InputError, did_you_mean
from jaxship.saving.manifest import FORMAT_VERSION
from jaxship.scenario import Behaviour, Scenario, Timeline
from jaxship.scenario.resolve import Disruption, resolve
from jaxship.world import World
from jaxship.world.likeness import world_record

MOST_DETAILED = 4
"""Up to this many scenarios, all are detailed unless the caller chooses."""

TABLES_AT_ONCE = 8
"""How many scenarios' large tables are in memory together."""


@dataclass(frozen=True, eq=False)
class RunPlan:
    world: World
    scenarios: tuple[Scenario, ...]
    detailed: tuple[int, ...]
    """The numbers of the scenarios that keep their heavy parts."""
    lead_days: int
    fork_days: tuple[int, ...]
    """When each scenario leaves the twin."""
    groups: tuple[range, ...]
    """The scenarios' numbers, in runs whose tables are in memory together."""
    tables_at_once: int
    """How many large tables that takes, at most."""
    cache: bool = True
    """Whether warm-ups and twins are looked for in the user's cache, and kept there."""
    engine: str = "auto"

    @property
    def quiet_until(self) -> int:
        """No scenario forks from the twin before this day."""
        return min(self.fork_days)

    @property
    def timeline(self) -> Timeline:
        return self.scenarios[0].timeline

    @property
    def first_shown(self) -> int:
        """The first day of the daily series."""
        return self.timeline.shock_day - self.lead_days

    @property
    def first_kept(self) -> int:
        """The first day whose calls anything needs."""
        return min(max(self.timeline.baseline[0] - REACH, 0), self.first_shown)

    def meta(self, device: str, world: dict[str, Any] | None = None) -> dict[str, Any]:
        """`run.json`, but for the seeds. `world` is its `world_record`, if that is at hand."""
        return {
            "format": FORMAT_VERSION,
            "world": world or world_record(self.world),
            "scenarios": [scenario.to_dict() for scenario in self.scenarios],
            "detailed": [self.scenarios[number].label for number in self.detailed],
            "lead_days": self.lead_days,
            "versions": {
                "jaxship": __version__,
                "model": MODEL_VERSION,
                "jax": jax.__version__,
                "python": platform.python_version(),
            },
            "device": device,
        }


def make_plan(
    scenarios: Scenario | Iterable[Scenario],
    world: World | None,
    detail: Iterable[str] | None = None,
    lead_days: int = 0,
    behaviour: Behaviour | str | None = None,
    cache: bool = True,
    engine: str = "auto",
) -> RunPlan:
    forms = {label: scenario.under(behaviour) for label, scenario in _by_label(_listed(scenarios)).items()}
    by_label = _by_label([scenario for each in forms.values() for scenario in each])
    labels, timeline = list(by_label), next(iter(by_label.values())).timeline
    if detail is None:
        detail = labels if len(labels) <= MOST_DETAILED else []
    chosen = {detail} if isinstance(detail, str) else set(detail)
    chosen = (chosen - set(forms)) | {form.label for label in chosen for form in forms.get(label, ())}
    for label in chosen - set(labels):
        raise InputError(
            f"detail names {label!r}, which is no scenario's label.{did_you_mean(label, labels)}"
        )
    if world is None:
        from jaxship.calibration.builtin import builtin_world

        world = builtin_world()
    if not isinstance(world, World):
        raise InputError(f"world must be a World, not {world!r}. World.load(path) reads a saved one.")
    disruptions = [resolve(scenario, world) for scenario in by_label.values()]
    first_days, tables = [disruption.first_day() for disruption in disruptions], _tables(world, disruptions)
    return RunPlan(
        world,
        tuple(by_label.values()),
        detailed=tuple(number for number, label in enumerate(labels) if label in chosen),
        lead_days=min(lead_days, timeline.shock_day),
        fork_days=tuple(
            timeline.shock_day if day is None else min(day, timeline.shock_day) for day in first_days
        ),
        groups=_groups(tables),
        tables_at_once=min(len(set().union(*tables)), TABLES_AT_ONCE),
        cache=cache,
        engine=checked_engine(engine),
    )


def _tables(world: World, disruptions: list[Disruption]) -> list[set[object]]:
    """Scenarios that draw the same lines share a route table. Each demand shift has its own next ports."""
    by_scenario, every_edge = [], np.arange(len(world.network.edges))
    for number, disruption in enumerate(disruptions):
        tables: set[object] = {number} if disruption.demand else set()
        if world.fleet_routes.is_drawn(np.isin(every_edge, disruption.edges())):
            tables.add(disruption.edges())
        by_scenario.append(tables)
    return by_scenario


def _groups(by_scenario: list[set[object]]) -> tuple[range, ...]:
    starts, held = [0], set[object]()
    for number, tables in enumerate(by_scenario):
        if len(held | tables) > TABLES_AT_ONCE and held:
            starts.append(number)
            held = set()
        held |= tables
    return tuple(map(range, starts, [*starts[1:], len(by_scenario)]))


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, Scenario | str) else [given]


def _by_label(scenarios: list[Any]) -> dict[str, Scenario]:
    if not scenarios or not all(isinstance(scenario, Scenario) for scenario in scenarios):
        raise InputError('Give a Scenario or a list of them, such as Scenario.closing("suez", 30).')
    by_label: dict[str, Scenario] = {}
    for scenario in scenarios:
        if by_label.setdefault(scenario.label, scenario) != scenario:
            raise InputError(f"Two different scenarios are labelled {scenario.label}. Give each a name.")
        if scenario.timeline != scenarios[0].timeline:
            raise InputError(
                f"{scenario.label} and {scenarios[0].label} have different timelines, so they cannot share a "
                "twin. Give them the same one, or run them apart."
            )
    return by_label
