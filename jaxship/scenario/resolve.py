"""A scenario applied to one world: names become edges and ports, windows become model time."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from jaxship.errors import InputError, located
from jaxship.network.sphere import great_circle_nm
from jaxship.places import Choice, find_country
from jaxship.routing.astar import Window
from jaxship.scenario.behaviour import Behaviour
from jaxship.scenario.given import described
from jaxship.scenario.model import Scenario, gate_of
from jaxship.scenario.shocks import (
    Closure,
    DemandShift,
    GateShock,
    PlaceShock,
    PortShock,
    RouteShock,
    Slowdown,
    Strike,
    Surcharge,
    TransitLimit,
)
from jaxship.units import MINUTES_PER_DAY, NEVER
from jaxship.world import World
from jaxship.world.model import per_world

_LONGEST_STAY = 10
"""Times the mean. The engines draw none that is longer."""


@dataclass(frozen=True, eq=False)
class Obstacle:
    """A closure, a slowdown or a surcharge. Times are minutes."""

    edges: np.ndarray
    window: Window
    known_from: int
    dated: bool
    """Whoever knows of it also knows when it ends."""
    types: tuple[int, ...]
    share: float
    real: bool = True
    """False for a surcharge: ships plan with its extra minutes, but do not spend them."""


@dataclass(frozen=True, eq=False)
class Limit:
    edges: np.ndarray
    per_day: dict[int, int]
    """By model day; other days have no limit."""
    while_queued: set[int] = field(default_factory=set)
    """The days of `per_day` whose limit holds only if ships are queueing as they begin."""


@dataclass(frozen=True, eq=False)
class Scaling:
    ports: np.ndarray
    days: range
    factor: float


@dataclass(frozen=True, eq=False)
class Pause:
    """Ports at which no ship berths between two minutes."""

    ports: np.ndarray
    start: int
    end: int
    stops_work: bool = False
    """Whether the ships that are at a berth lose that time too."""
    longest_stay: int = 0
    """So many minutes before it starts, a ship may berth whose work it stops."""


@dataclass(frozen=True, eq=False)
class Reopening:
    """From the day on which a shock ends, until a port has no queue at midnight."""

    ports: np.ndarray
    minute: int
    per_day: np.ndarray
    """The most berthings, at each of `ports`."""


@dataclass(eq=False)
class Disruption:
    """Shocks that change nothing are left out."""

    obstacles: list[Obstacle] = field(default_factory=list)
    limits: list[Limit] = field(default_factory=list)
    berths: list[Scaling] = field(default_factory=list)
    stays: list[Scaling] = field(default_factory=list)
    demand: list[Scaling] = field(default_factory=list)
    pauses: list[Pause] = field(default_factory=list)
    """Sorted by start. Ports that only shut, and for whole days, are among `berths` instead."""
    reopenings: list[Reopening] = field(default_factory=list)
    gate_of_edge: dict[int, int] = field(default_factory=dict)
    """Indices into `Scenario.gates`."""

    def first_day(self) -> int | None:
        """The first day on which a call may differ from those with no shock.

        A warning does not bring it forward: only ships that would meet the shock change course for it.
        """
        days = [obstacle.window.start // MINUTES_PER_DAY for obstacle in self.obstacles]
        days += [min(limit.per_day) for limit in self.limits]
        days += [scaling.days.start for scaling in (*self.berths, *self.stays, *self.demand)]
        days += [pause.start // MINUTES_PER_DAY for pause in self.pauses]
        return min(days, default=None)

    def fork_day(self, otherwise: int) -> int:
        """The last day on which ships are as with no shock. A stay is settled on the day that it begins."""
        if (first := self.first_day()) is None:
            return otherwise
        days = [(pause.start - pause.longest_stay) // MINUTES_PER_DAY for pause in self.pauses]
        return max(min([first, *days]), 0)

    def shutdowns(self) -> list[Pause]:
        return [*(_as_pause(own) for own in self.berths if own.factor == 0), *self.pauses]

    def at_ports(self) -> list[Pause]:
        """Where and when each shock to ports holds, whatever it does."""
        return [*map(_as_pause, (*self.berths, *self.stays)), *self.pauses]

    def edges(self) -> tuple[int, ...]:
        """All that are ever closed, slowed or limited, in order."""
        parts = [obstacle.edges for obstacle in self.obstacles] + [limit.edges for limit in self.limits]
        return tuple(sorted({edge for part in parts for edge in part.tolist()}))

    def gates_clear(self) -> int:
        """The minute from which no gate is shocked."""
        ends = [obstacle.window.end for obstacle in self.obstacles]
        return max([0, *ends, *((max(limit.per_day) + 1) * MINUTES_PER_DAY for limit in self.limits)])

    def news(self) -> list[int]:
        """The minutes at which ships learn something."""
        told = {obstacle.known_from for obstacle in self.obstacles}
        return sorted(told | {obstacle.window.end for obstacle in self.obstacles if not obstacle.dated})

    def beliefs(
        self, time: int, ship_type: int, share_draw: float, real_only: bool = False
    ) -> dict[int, list[Window]]:
        """By edge, what a ship expects at `time`. A shock holds for it if `share_draw` is below the share."""
        windows = defaultdict(list)
        for obstacle in self.obstacles:
            known = obstacle.known_from <= time < obstacle.window.end and (obstacle.real or not real_only)
            if known and ship_type in obstacle.types and share_draw < obstacle.share:
                window = obstacle.window if obstacle.dated else obstacle.window._replace(end=NEVER)
                for edge in obstacle.edges.tolist():
                    windows[edge].append(window)
        return dict(windows)


def _as_pause(scaling: Scaling) -> Pause:
    return Pause(scaling.ports, scaling.days.start * MINUTES_PER_DAY, scaling.days.stop * MINUTES_PER_DAY)


def factors(scalings: list[Scaling], day: int, n_ports: int) -> np.ndarray:
    """(ports,) product of the scalings in force."""
    product = np.ones(n_ports)
    for scaling in scalings:
        if day in scaling.days:
            product[scaling.ports] *= scaling.factor
    return product


def resolve(scenario: Scenario, world: World) -> Disruption:
    """Raises `InputError` for a gate, port or country that the world lacks."""
    found, limits = Disruption(), list[_Limited]()
    if scenario.given and world.source.details.get("given") != described(scenario.given):
        raise InputError(
            f"{scenario.label} has a given shock, so it needs the world that standing_world gives."
        )
    each = scenario.places(), scenario.numbered(), scenario.shocks, scenario.windows()
    for place, numbered, shock, window in zip(*each, strict=True):
        start, end = (round((scenario.timeline.shock_day + day) * MINUTES_PER_DAY) for day in window)
        days = range(start // MINUTES_PER_DAY, end // MINUTES_PER_DAY)
        # A scenario with no name was not written as a file, so a place in one would only puzzle.
        with located(f"{scenario.name}: {place}" if scenario.name else "", shock=numbered):
            if isinstance(shock, GateShock):
                edges = np.flatnonzero(world.network.cut(shock.gate, shock.line))
                found.gate_of_edge |= dict.fromkeys(edges.tolist(), scenario.gates.index(gate_of(shock)))
            if isinstance(shock, RouteShock):
                found.obstacles += (obstacles := _obstacles(shock, world, edges, start, end))
                if obstacles and isinstance(shock, Closure) and shock.reopening_per_day:
                    # Ships that were held far away come late, so an early lull does not end the backlog.
                    sure = math.ceil((2 * end - start) / MINUTES_PER_DAY)
                    after = range(days.stop, scenario.timeline.end_day)
                    _add_limit(limits, _Limited(edges, after, shock.reopening_per_day, sure))
            elif isinstance(shock, TransitLimit):
                _add_limit(limits, _Limited(edges, days, shock.per_day))
            elif isinstance(shock, PortShock):
                _add_port_shock(found, shock, world, start, end, scenario.behaviour)
            elif isinstance(shock, DemandShift):
                found.demand += _scalings(ports_hit(shock, world), days, shock.factor)
    found.limits = _by_gate(limits)
    found.pauses.sort(key=lambda pause: pause.start)
    return found


def _add_port_shock(
    found: Disruption, shock: PortShock, world: World, start: int, end: int, behaviour: Behaviour | None
) -> None:
    ports, days = ports_hit(shock, world), range(start // MINUTES_PER_DAY, end // MINUTES_PER_DAY)
    if end == start or shock.berth_factor == shock.stay_factor == 1:
        return
    if isinstance(shock, Strike):
        longest = _LONGEST_STAY * world.by_fleet("stay_days")[:, ports].max() * MINUTES_PER_DAY
        found.pauses.append(Pause(ports, start, end, True, math.ceil(longest) + 1))
    elif start % MINUTES_PER_DAY or end % MINUTES_PER_DAY:
        found.pauses.append(Pause(ports, start, end))
    else:
        found.berths += _scalings(ports, days, shock.berth_factor)
        found.stays += _scalings(ports, days, shock.stay_factor)
    usual = behaviour.reopening_factor if behaviour and shock.berth_factor == 0 else None
    if factor := shock.reopening_factor or usual:
        most = np.ceil(np.round(factor * normal_calls(world)[ports], 6))
        found.reopenings.append(Reopening(ports, end, np.maximum(most, 1).astype(int)))


@per_world
def normal_calls(world: World) -> np.ndarray:
    """(ports,) a day, in the steady state."""
    legs = world.fleet_legs().query("origin != destination")
    return np.bincount(legs["destination"], legs["per_day"], world.n_ports)


def _obstacles(shock: RouteShock, world: World, edges: np.ndarray, start: int, end: int) -> list[Obstacle]:
    extra = NEVER
    if isinstance(shock, Slowdown):
        extra = round(shock.extra_hours * 60)
    elif isinstance(shock, Surcharge):
        extra = round(shock.extra_days * MINUTES_PER_DAY)
    with located("classes"):
        types = world.types_named(shock.classes)
    if not (end > start and extra and types and shock.share):
        return []
    notice = round(shock.warning_days * MINUTES_PER_DAY) if shock.info in ("warning", "full") else 0
    dated = shock.info in ("reopening", "full")
    window, real = Window(start, end, extra), not isinstance(shock, Surcharge)
    return [Obstacle(edges, window, max(start - notice, 0), dated, types, shock.share, real)]


class _Limited(NamedTuple):
    """A transit limit, or a reopening."""

    edges: np.ndarray
    days: range
    per_day: int
    sure: int = NEVER
    """From this day on, a reopening lasts only as long as its queue."""


def _add_limit(limits: list[_Limited], new: _Limited) -> None:
    if not new.days:
        return
    if any(
        np.isin(new.edges, old.edges).any() and not np.array_equal(new.edges, old.edges) for old in limits
    ):
        raise InputError("it shares only some sea lanes with another limit. Put both on the same chokepoint.")
    limits.append(new)


def _by_gate(limits: list[_Limited]) -> list[Limit]:
    """Limits on one gate share a queue, so that a backlog keeps its order when the limit changes.

    Where they overlap the least holds, but a reopening ends when a later reopening or limit begins.
    """
    found: dict[bytes, Limit] = {}
    for edges, days, per_day, sure in limits:
        limit = found.setdefault(edges.tobytes(), Limit(edges, {}))
        starts = (other.days.start for other in limits if np.array_equal(other.edges, edges))
        taken_over = [start for start in starts if start > days.start and sure < NEVER]
        for day in range(days.start, min([days.stop, *taken_over])):
            if day < sure:
                limit.while_queued.discard(day)
            elif day not in limit.per_day:
                limit.while_queued.add(day)
            limit.per_day[day] = min(per_day, limit.per_day.get(day, per_day))
    return list(found.values())


def _scalings(ports: np.ndarray, days: range, factor: float) -> list[Scaling]:
    return [Scaling(ports, days, factor)] if days and factor != 1 else []


def ports_hit(shock: PlaceShock, world: World) -> np.ndarray:
    choices = [world.gazetteer.choose(name) for name in shock.ports]
    hit = world.ports["id"].isin([choice.port.id for choice in choices]).to_numpy()
    for name in shock.countries:
        inside = (world.ports["iso3"] == find_country(name, world.ports["iso3"].unique())).to_numpy()
        if not inside.any():
            raise InputError(f"this world has no port in {name!r}. Leave that country out.")
        hit = hit | inside
    if shock.radius_nm is not None:
        away = great_circle_nm(world.ports[["lon", "lat"]].to_numpy(), np.array([shock.lon, shock.lat]))
        if away.min() > shock.radius_nm:
            raise InputError(
                f"no port is within radius_nm = {shock.radius_nm:g} of lon {shock.lon}, lat {shock.lat}. "
                f"The nearest is {world.ports['name'][away.argmin()]}, {away.min():,.0f} nm away. Check that "
                "lon and lat are not swapped, or widen the circle."
            )
        hit = hit | (away <= shock.radius_nm)
    return np.flatnonzero(hit)


def named_ports(scenario: Scenario, world: World) -> dict[str, Choice]:
    """The port that each name in the scenario was taken for."""
    shocks = *scenario.shocks, *scenario.given
    names = [name for shock in shocks if isinstance(shock, PlaceShock) for name in shock.ports]
    return {name: world.gazetteer.choose(name) for name in names}
