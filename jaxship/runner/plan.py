"""What a run is to compute, checked before any work begins."""

import itertools
import numbers
import platform
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import metadata
from typing import Any

import numpy as np

from jaxship import __version__
from jaxship.analysis.smoothing import REACH
from jaxship.engine import MODEL_VERSION
from jaxship.engine.devices import checked_engine
from jaxship.errors import InputError, did_you_mean, whole_number
from jaxship.saving.manifest import FORMAT_VERSION
from jaxship.scenario import Behaviour, Scenario, Timeline
from jaxship.scenario.resolve import Disruption, named_ports, resolve
from jaxship.scenario.shocks import MAX_DAYS
from jaxship.scenario.standing import standing_world
from jaxship.world import World
from jaxship.world.likeness import world_record

MAX_SEEDS, MAX_THREADS = 10_000, 1_024
LEAD_DAYS = 60
MOST_DETAILED = 4
"""Up to this many scenarios, all are detailed unless the caller chooses."""
TABLES_AT_ONCE = 8
"""How many scenarios' large tables are in memory together."""
_PROCESS_BYTES, _THREAD_BYTES, _CELL_BYTES = 1 << 30, 64 << 20, 8


@dataclass(frozen=True, eq=False)
class RunPlan:
    world: World
    scenarios: tuple[Scenario, ...]
    seeds: tuple[int, ...]
    disruptions: tuple[Disruption, ...]
    detailed: tuple[int, ...]
    """The numbers of the scenarios that keep their heavy parts."""
    lead_days: int
    fork_days: tuple[int, ...]
    """When each scenario leaves the twin."""
    groups: tuple[range, ...]
    """The scenarios' numbers, in runs whose tables are in memory together."""
    tables_at_once: int
    """How many large tables that takes, at most."""
    cache: bool
    """Whether warm-ups and twins are looked for in the user's cache, and kept there."""
    engine: str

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

    @property
    def remarks(self) -> list[str]:
        """On names that could have meant other ports."""
        chosen = (choice for own in self.scenarios for choice in named_ports(own, self.world).values())
        return list(dict.fromkeys(choice.remark for choice in chosen if choice.remark))

    def adapts(self, number: int | None = None) -> bool:
        """Whether the scenario of that number has adaptive ships; or any, if None."""
        return any(own.behaviour and number in (None, at) for at, own in enumerate(self.scenarios))

    @property
    def seed_bytes(self) -> int:
        """An upper estimate of the device memory that one more seed in a batch takes."""
        world, end = self.world, self.timeline.end_day
        gate_edges = int(world.network.gate_edges.any(axis=0).sum())
        days = (end - self.first_kept) + 2 * (end - self.timeline.shock_day)
        ships = 4 * (13 * world.n_ships + end * gate_edges * len(world.types))
        return 8 * ships + days * 4 * (len(world.types) + 6) * world.n_ports

    def threads_within(self, memory: int, batch: int) -> int:
        """How many of a CPU's threads fit beside the libraries and the route tables, and at least one."""
        tables = len(self.world.fleet_routes.barred_edges) + 1 + self.tables_at_once
        shared = _PROCESS_BYTES + _CELL_BYTES * tables * self.world.n_ports * self.world.network.n_nodes
        return max((memory - shared) // (_THREAD_BYTES + batch * self.seed_bytes), 1)

    def meta(self, device: str) -> dict[str, Any]:
        """`run.json`, but for the seeds."""
        libraries = {"jax": metadata.version("jax"), "python": platform.python_version()}
        return {
            "format": FORMAT_VERSION,
            "world": world_record(self.world),
            "scenarios": [scenario.to_dict() for scenario in self.scenarios],
            "detailed": [self.scenarios[number].label for number in self.detailed],
            "lead_days": self.lead_days,
            "versions": {"jaxship": __version__, "model": MODEL_VERSION, **libraries},
            "device": device,
        }


def make_plan(
    scenarios: Scenario | Iterable[Scenario],
    world: World,
    detail: Iterable[str] | None = None,
    lead_days: int = 0,
    behaviour: Behaviour | str | None = None,
    cache: bool = True,
    engine: str = "auto",
    seeds: int | Iterable[int] = 1,
    as_begun: Callable[[Scenario], Scenario] = lambda scenario: scenario,
) -> RunPlan:
    """`as_begun` gives the form in which a folder already holds a scenario."""
    listed = _by_label(_listed(scenarios))
    forms = {label: list(map(as_begun, scenario.under(behaviour))) for label, scenario in listed.items()}
    world = standing_world(world, next(iter(listed.values())).given)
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
    disruptions = tuple(resolve(scenario, world) for scenario in by_label.values())
    return RunPlan(
        world,
        tuple(by_label.values()),
        _checked_seeds(seeds),
        disruptions,
        tuple(number for number, label in enumerate(labels) if label in chosen),
        min(whole_number("lead_days", lead_days, 0, MAX_DAYS), timeline.shock_day),
        tuple(min(own.fork_day(timeline.shock_day), timeline.shock_day) for own in disruptions),
        *_groups(world, disruptions),
        cache,
        checked_engine(engine),
    )


def _checked_seeds(seeds: Any) -> tuple[int, ...]:
    if isinstance(seeds, numbers.Number | str | bytes) or not np.iterable(seeds):
        return tuple(range(whole_number("--seeds", seeds, 1, MAX_SEEDS)))
    given = [whole_number("Each of --seeds", s, 0, 2**32 - 1) for s in itertools.islice(seeds, MAX_SEEDS + 1)]
    if not 0 < len(given) <= MAX_SEEDS or len(set(given)) < len(given):
        raise InputError(f"--seeds must list 1 to {MAX_SEEDS:,} seeds, each once.")
    return tuple(sorted(given))


def _groups(world: World, disruptions: tuple[Disruption, ...]) -> tuple[tuple[range, ...], int]:
    """Scenarios that draw the same lines share a route table. Each demand shift has its own next ports."""
    starts, held, most, every_edge = [0], set[object](), 0, np.arange(len(world.network.edges))
    for number, disruption in enumerate(disruptions):
        tables: set[object] = {number} if disruption.demand else set()
        if world.fleet_routes.is_drawn(np.isin(every_edge, disruption.edges())):
            tables.add(disruption.edges())
        if len(held | tables) > TABLES_AT_ONCE and held:
            starts.append(number)
            held = set()
        most = max(most, len(held := held | tables))
    return tuple(map(range, starts, [*starts[1:], len(disruptions)])), most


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
                "baseline run. Give them the same one, or run them apart."
            )
        if set(scenario.given) != set(scenarios[0].given):
            raise InputError(
                f"{scenario.label} and {scenarios[0].label} have different given shocks, so they cannot "
                "share a baseline run. Run them apart."
            )
    return by_label
