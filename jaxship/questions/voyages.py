"""A lane's ship, the waits that it meets, and what its voyage costs from each day of departure."""

import itertools
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from jaxship.analysis.queues import Queue, summed_rows
from jaxship.analysis.smoothing import shock_days
from jaxship.cargo import fuel, leg_cargo
from jaxship.engine.simulator import queue_rows
from jaxship.errors import InputError, located
from jaxship.network import find_gate
from jaxship.network.draughts import DEEPEST_M, DRAUGHT_LIMITS_M, STRAIT_LIMITS_M, too_shallow
from jaxship.network.sphere import great_circle_nm
from jaxship.questions.probe import Choice, Passage, Probe
from jaxship.questions.trials import Simulated
from jaxship.runner.plan import RunPlan
from jaxship.scenario import Closure
from jaxship.scenario.checked import Checked
from jaxship.scenario.given import in_form_for
from jaxship.scenario.model import DAYS_SEEN_AFTER, gate_of
from jaxship.scenario.resolve import factors
from jaxship.storage import Arrays
from jaxship.units import MINUTES_PER_DAY as DAY
from jaxship.units import NEVER, SPEED_KNOTS
from jaxship.world import World
from jaxship.world.ship_types import TYPE_KNOTS, ship_name

FIGURES = "late_days", "extra_nm", "extra_co2_t", "extra_usd"
_USD_A_DAY_PER_KG_CO2_A_MILE = 60
_TOLLS_A_TONNE = {"suez": 8, "panama": 12}

Amount = Annotated[float, Field(ge=0, le=1e9)]


class Costs(Checked):
    """What a lane's ship burns and pays. What is left out goes by its size, as docs/questions.md says."""

    usd_per_tonne_fuel: Amount = 600
    fuel_tonnes_a_day: Amount | None = None
    """At sea, at its usual speed on the lane."""
    usd_a_day: Amount | None = None
    """Its hire, and whatever else a day's delay costs you."""
    tolls_usd: Mapping[str, Amount] = {}
    """For one passage, by chokepoint."""
    speed_up: float = Field(default=0.1, ge=0, le=1)
    """The most that it adds to its speed when it goes round faster, as a share."""


class LaneShip(NamedTuple):
    kind: int
    name: str
    draught_m: float
    knots: float
    costs: Costs
    """With nothing left out."""

    @staticmethod
    def of(
        world: World,
        calls: list[int],
        name: str | None,
        draught: float | None,
        knots: float | None,
        costs: Costs,
    ) -> "LaneShip":
        """`world` is without any standing disruption, which changes the ships' ways but not their size."""
        with located("the type of ship"):
            kinds = world.types_named(["cargo" if name is None else ship_name(name)])
        kind = kinds[-1] if world.types[kinds[0]] == "other_cargo" else kinds[0]
        name, fleets = world.types[kind], np.flatnonzero(world.fleet_type == kind)
        draught = draught or _usual_draught(world, kind, calls)
        knots = knots or float(world.fleet_knots[fleets[0]] if len(fleets) else world.speed_knots)
        per_nm, rated = fuel.fuel_per_nm(name, draught), TYPE_KNOTS.get(name, SPEED_KNOTS)
        gates = {gate.name for gate in world.network.gates}
        tolls = {
            gate: round(usd * fuel.tonnes_for(name, draught), -4)
            for gate, usd in _TOLLS_A_TONNE.items()
            if gate in gates
        }
        with located("--toll"):
            tolls |= {find_gate(gate, world.network.gates).name: usd for gate, usd in costs.tolls_usd.items()}
        usual: dict[str, Any] = {
            "fuel_tonnes_a_day": round(24 * knots * per_nm * (knots / rated) ** 2, 1),
            "usd_a_day": round(_USD_A_DAY_PER_KG_CO2_A_MILE * 1000 * fuel.CO2_PER_FUEL * per_nm, -3),
        }
        usual |= costs.model_dump(exclude_none=True) | {"tolls_usd": tolls}
        return LaneShip(kind, name, draught, knots, Costs(**usual))


def _usual_draught(world: World, kind: int, calls: list[int]) -> float:
    """That of the ships on the longest leg, but no more than the gates that most ships pass allow."""
    legs, places = list(itertools.pairwise(calls)), world.ports[["lon", "lat"]].to_numpy()
    found = [leg_cargo(world).usual_ship(kind, *leg) for leg in legs]
    tonnes = found[int(np.argmax([great_circle_nm(places[a], places[b]) for a, b in legs]))][0]
    limits = DRAUGHT_LIMITS_M | STRAIT_LIMITS_M
    most = min((limits.get(gate, DEEPEST_M) for _, gates in found for gate in gates), default=DEEPEST_M)
    return round(min(fuel.draught_for(world.types[kind], tonnes), most), 1)


class _Waits:
    """The queues at the lane's ports and at the gates. It is the `Trial` that finds them."""

    log = False

    def __init__(self, plan: RunPlan, calls: list[int], days: int) -> None:
        self._plan, self._ports, self.last_days = plan, sorted(set(calls)), [days]

    def observe(self, done: Simulated, row: int) -> Arrays:
        (days,), gates = self.last_days, len(self._plan.scenarios[0].gates)
        at_gates = done.simulator.gate_waits(done.ended)[row, -days:, :gates]
        at_gates = np.pad(at_gates, ((0, 0), (0, gates - at_gates.shape[1]), (0, 0)))
        waits = np.hstack([done.recording.waits[row, -days:][:, self._ports], at_gates])
        queue = Queue.of(summed_rows([queue_rows(waits)]), 1, *np.ogrid[: waits.shape[1], :days])
        return {"waiting": queue.waiting, "ended": queue.waits_ended}

    def compare(self, _number: int, own: Arrays, twin: Arrays) -> Arrays:
        return own | {"waiting": own["waiting"] - twin["waiting"]}

    def take(self, found: Arrays) -> None:
        self._ahead = found["waiting"].mean(axis=0)
        self._served = np.pad(found["ended"].mean(axis=0).cumsum(axis=1), ((0, 0), (1, 0)))

    def at_gate(self, edge: int, minute: int) -> int:
        shocks = self._plan.disruptions[0]
        if not any(minute // DAY in limit.per_day and edge in limit.edges for limit in shocks.limits):
            return 0
        return self._turn(len(self._ports) + shocks.gate_of_edge[edge], minute) - minute

    def berthing(self, port: int, minute: int) -> int:
        """Beyond the wait that it would have in the twin."""
        minute = self._turn(self._ports.index(port), minute)
        for pause in sorted(self._plan.disruptions[0].shutdowns(), key=lambda own: own.start):
            if pause.start <= minute < pause.end and port in pause.ports:
                minute = pause.end
        return minute

    def _turn(self, place: int, minute: int) -> int:
        """When the ships that are ahead of it have been served. Fewer than one is chance."""
        day, served = minute / DAY - self._plan.timeline.shock_day, self._served[place]
        days = np.arange(len(served))
        if (ahead := np.interp(day, days[:-1] + 0.5, self._ahead[place])) < 1 or day < 0:
            return minute
        # Daily means can put a few too many ahead of it, so it waits no longer than the queue lasts.
        gone = np.flatnonzero((self._ahead[place] < 1) & (days[:-1] > day))
        then, turn = min(gone, default=np.inf), np.interp(day, days, served) + ahead
        if (after := int(np.searchsorted(served, turn))) < len(served):
            then = min(then, after - (served[after] - turn) / (served[after] - served[after - 1]))
        return minute + max(round((then - day) * DAY), 0) if then < np.inf else NEVER


class _Trip(NamedTuple):
    arrivals: list[int]
    """The minute at which it comes to each port after the first."""
    berthing: int
    """At the last."""
    via: list[str]
    nm: float
    fuel_tonnes: float


class Voyages:
    """The lane's ship, from any day of departure."""

    def __init__(self, plan: RunPlan, calls: list[int], ship: LaneShip) -> None:
        world, (self._shocks,), (scenario,) = plan.world, plan.disruptions, plan.scenarios
        self._world, self._calls, self.ship, self.zero = world, calls, ship, plan.timeline.shock_day * DAY
        avoided = [
            gate_of(shock)
            for shock in in_form_for(world.types, scenario.given)
            if isinstance(shock, Closure)
            and shock.share > 0.5
            and ship.kind in world.types_named(shock.classes)
        ]
        names = {gate.name for gate in world.network.gates} & {*too_shallow(ship.draught_m), *avoided}
        self._probe = Probe(
            world.network,
            ship.knots,
            world.network.closed_edges(names),
            self._shocks,
            ship.kind,
            self._at_gate,
        )
        for origin, port in itertools.pairwise(calls):
            ends = " to ".join(world.ports["name"][[origin, port]])
            if origin == port:
                raise InputError(f"The lane goes from {ends}. Name different ports.")
            if self._probe.usual(origin, port).arrival == NEVER:
                shut = f", with {' and '.join(avoided)} shut for good" * bool(avoided)
                raise InputError(f"There is no way from {ends} at a draught of {ship.draught_m:g} m{shut}.")
        fleets = [own for own, kind in zip(world.fleets, world.fleet_type, strict=True) if kind == ship.kind]
        self._stays = np.mean([own.stay_days for own in fleets or world.fleets], axis=0) * DAY
        self.usual = self._trip(0, None)
        horizon = plan.timeline.end_day - plan.timeline.shock_day
        needed = shock_days(scenario).stop + DAYS_SEEN_AFTER + self.usual.berthing // DAY
        self.waits = _Waits(plan, calls, min(needed, horizon))

    def _at_gate(self, edge: int, minute: int) -> int:
        return self.waits.at_gate(edge, minute)

    def _trip(self, due_to_leave: int, choice: Choice | None, faster: bool = False) -> _Trip:
        """With no `choice`, there is no shock."""
        ship, arrivals, edges, miles, hurrying = self.ship, list[int](), list[int](), 0.0, False
        time = due_to_leave - round(self._stays[self._calls[0]])
        moving = burnt = 0.0
        for number, (origin, port) in enumerate(itertools.pairwise(self._calls)):
            time = self._leaving(origin, time) if choice else time + round(self._stays[origin])
            usual = self._probe.usual(origin, port)
            leg = (
                self._probe.sail(origin, port, time, choice)
                if choice
                else Passage(time + usual.arrival, usual.edges)
            )
            minutes, saved = int(self._probe.minutes[leg.edges].sum()), 0
            if faster and (hurrying := hurrying or leg.turned < NEVER) and leg.arrival < NEVER:
                left = minutes - (max(leg.turned - time, 0) if leg.turned < NEVER else 0)
                late = leg.arrival - due_to_leave - self.usual.arrivals[number]
                saved = max(min(late, round(left * ship.costs.speed_up / (1 + ship.costs.speed_up))), 0)
                burnt += left * ((left / (left - saved)) ** 2 - 1) if saved else 0
            time, moving, burnt = leg.arrival - saved, moving + minutes - saved, burnt + minutes
            arrivals, edges, miles = [*arrivals, time], edges + leg.edges, miles + minutes * ship.knots / 60
        time = self.waits.berthing(self._calls[-1], time) if choice else time
        burnt += fuel.WAITING_SHARE * (time - due_to_leave - moving)
        passed = np.nonzero(self._world.network.gate_edges[:, edges].T)[1].tolist()
        via = [self._world.network.gates[gate].name for gate in passed]
        return _Trip(arrivals, time, via, miles, burnt / DAY * (ship.costs.fuel_tonnes_a_day or 0))

    def _leaving(self, port: int, arrival: int) -> int:
        if (berthing := self.waits.berthing(port, arrival)) >= NEVER:
            return NEVER
        stretch = factors(self._shocks.stays, berthing // DAY, self._world.n_ports)[port]
        leaving: int = berthing + round(self._stays[port] * stretch)
        for strike in self._shocks.pauses:
            if strike.stops_work and berthing <= strike.start < leaving and port in strike.ports:
                leaving += strike.end - strike.start
        return leaving

    def departure(self, day: int) -> dict[str, Any]:
        leaves = self.zero + day * DAY
        taken, waiting = (self._outcome(leaves, self._trip(leaves, choice)) for choice in ("model", "wait"))
        choices: dict[str, Any] = {"wait": waiting, "round": None, "round_faster": None}
        if any(own["late_days"] != 0 for own in (taken, waiting)):
            for name in ("round", "round_faster"):
                found = self._outcome(leaves, self._trip(leaves, "round", faster=name == "round_faster"))
                choices[name] = found if found["late_days"] is not None and found["extra_nm"] else None
        return {"day": day, **taken, "choices": choices}

    def _outcome(self, leaves: int, trip: _Trip) -> dict[str, Any]:
        """Its figures are None if it is still waiting when the run ends."""
        if trip.berthing >= NEVER:
            return {"via": trip.via, "arrival_days": None} | dict.fromkeys(FIGURES)
        usual, costs = self.usual, self.ship.costs
        late, burnt = (trip.berthing - leaves - usual.berthing) / DAY, trip.fuel_tonnes - usual.fuel_tonnes
        tolls = sum(
            usd * (trip.via.count(gate) - usual.via.count(gate)) for gate, usd in costs.tolls_usd.items()
        )
        return {
            "via": trip.via,
            "arrival_days": [round((minute - self.zero) / DAY, 4) for minute in trip.arrivals],
            "late_days": round(late, 2) + 0.0,
            "extra_nm": round(trip.nm - usual.nm),
            "extra_co2_t": round(burnt * fuel.CO2_PER_FUEL),
            "extra_usd": round(burnt * costs.usd_per_tonne_fuel + late * (costs.usd_a_day or 0) + tolls),
        }
