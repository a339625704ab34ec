"""The paper's ships in plain Python, short enough to hold beside the paper.

They move node by node, plan with A*, and plan again on news and every 20 days.
"""

import functools
import heapq
import itertools
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from jaxship.engine import draws
from jaxship.engine.draws import Purpose
from jaxship.engine.startup import StartUp
from jaxship.engine.tables.moves import ALIASED, KEPT, PORT_MASK, THRESHOLD, MoveRows
from jaxship.routing.astar import Navigator, Window
from jaxship.scenario import Scenario
from jaxship.scenario.resolve import Pause, factors, resolve
from jaxship.scenario.standing import standing_world
from jaxship.units import MINUTES_PER_DAY, NEVER
from jaxship.world import Fleet, World

DAY = MINUTES_PER_DAY
REPLAN_MINUTES = 20 * DAY


@dataclass
class Ship:
    number: int
    fleet: int
    previous: int
    port: int
    """Its place on its itinerary."""
    node: int
    bound: int = -1
    """The port that it sails to. Only a ship that adapts is ever bound for another than `port`."""
    doing: str = "idling"
    """`idling`, `sailing`, `queueing` at the gate under `limit`, or `thinking` again at sea."""
    limit: int = -1
    call: int = 0

    # Only `AdaptiveReference` sets these.
    scheduled: int = 0
    top_knots: float | None = None
    """While it hurries."""
    queues: dict[int, int] = field(default_factory=dict)
    """By limit, the wait that it expects."""
    queues_until: int = NEVER
    review: int = NEVER
    """When what it has seen of the queues is stale, and when it next thinks about its port."""


class Reference:
    """With `strict`, second arrivals of a day are served in true order, not after all first ones."""

    def __init__(self, world: World, scenario: Scenario, seed: int, strict: bool = False) -> None:
        if scenario.behaviour is not None:
            raise ValueError("Ships that adapt need `AdaptiveReference`.")
        world = standing_world(world, scenario.given)
        self.world, self.seed, self.strict = world, seed, strict
        self.end_day, self.shocks = scenario.timeline.end_day, resolve(scenario, world)
        self.navigator = functools.cache(self.make_navigator)
        self.edge_minutes = functools.cache(lambda knots: world.network.minutes(knots).tolist())
        self.rows = MoveRows.of(world)
        self.moves = self.rows.table()
        self.shifted_moves: dict[bytes, np.ndarray] = {}
        self.at_berth: dict[int, list[int]] = defaultdict(list)
        self.berthings: Counter[tuple[int, int]] = Counter()
        self.left_waiting: set[tuple[int, int]] = set()
        """These two are by port and day."""
        self.last_slot: dict[int, int] = defaultdict(lambda: -1)

        self.calls: list[tuple[int, int, int, int, int]] = []
        """(ship, port, arrival, berthing, departure), in minutes."""
        self.hops: list[tuple[int, int, int, int]] = []
        """(ship, edge, entry, exit)."""
        self.holds: list[tuple[int, int]] = []
        """From when until when a ship lay still at sea. Most take no time."""
        self.berth_waits: Counter[int] = Counter()
        """Minutes, by type."""

    def run(self) -> "Reference":
        start_up = StartUp(self.world)
        previous, port, first = (column.tolist() for column in start_up.draw(self.seed))
        fleets = [number for number, fleet in enumerate(self.world.fleets) for _ in range(fleet.ships)]
        ships = [Ship(i, fleet, previous[i], port[i], previous[i]) for i, fleet in enumerate(fleets)]
        first = [self.set_off(ship, time) for ship, time in zip(ships, first, strict=True)]
        events = [(time // DAY, 0, time, number) for number, time in enumerate(first)]
        heapq.heapify(events)
        while events[0][0] < self.end_day:
            day, turn, time, number = heapq.heappop(events)
            due = self.take_turn(ships[number], day, time)
            if due is None:
                heapq.heappush(events, (day + 1, 0, time, number))
            else:
                later = turn + 1 if due // DAY == day and not self.strict else 0
                heapq.heappush(events, (due // DAY, later, due, number))
        return self

    def fleet(self, ship: Ship) -> Fleet:
        return self.world.fleets[ship.fleet]

    def ship_type(self, ship: Ship) -> int:
        return int(self.world.fleet_type[ship.fleet])

    def idle_days(self, ship: Ship) -> float:
        return float(self.world.idle_spell_days[ship.fleet, ship.port])

    def make_navigator(self, fleet: int, knots: float | None = None) -> Navigator:
        network, barred = self.world.network, self.world.fleets[fleet].barred_gates
        return Navigator(network, knots or self.world.fleet_knots[fleet], network.closed_edges(barred))

    def take_turn(self, ship: Ship, day: int, time: int) -> int | None:
        """When the ship is next due; None if it gets no berth today."""
        if ship.doing == "queueing":
            slot = self.book_slot(ship.limit, time)
            self.holds.append((time, slot))
            return self.sail(ship, slot, slot)
        if ship.doing == "sailing":
            start = self.first_free_berth(ship.bound, day, max(time, day * DAY))
            self.berth_waits[self.ship_type(ship)] += min(start, (day + 1) * DAY) - max(time, day * DAY)
            if start >= (day + 1) * DAY:
                self.left_waiting.add((ship.bound, day))
                return None
            self.berthings[ship.bound, day] += 1
            stretch = factors(self.shocks.stays, day, self.world.n_ports)[ship.bound]
            stay = self.exponential(ship, Purpose.STAY, self.fleet(ship).stay_days[ship.bound] * stretch)
            stopped = self.minutes_stopped(ship.bound, start, stay)
            self.berth_waits[self.ship_type(ship)] += stopped
            self.at_berth[ship.bound].append(start + stay + stopped)
            self.leave_berth(ship, time, start, start + stay + stopped, stopped > 0)
            time = start + stay + stopped

        ship.previous, ship.port = ship.port, self.next_port(ship, day)
        return self.set_off(ship, time)

    def leave_berth(self, ship: Ship, arrival: int, berthing: int, leaving: int, stopped: bool) -> None:
        self.calls.append((ship.number, ship.bound, arrival, berthing, leaving))

    def set_off(self, ship: Ship, time: int) -> int:
        idle = self.exponential(ship, Purpose.IDLE, self.idle_days(ship))
        ship.call += 1
        if ship.port == ship.previous:
            ship.doing = "idling"
            return time + idle
        ship.bound = ship.port
        return self.sail(ship, time, None)

    def first_free_berth(self, port: int, day: int, time: int) -> int:
        factor = factors(self.shocks.berths, day, self.world.n_ports)[port]
        if factor == 0 or self.has_berthed_its_most(port, day):
            return NEVER
        berths = max(int(self.world.berths[port] * factor + 0.5), 1)
        leaving = self.at_berth[port] = sorted(leave for leave in self.at_berth[port] if leave >= day * DAY)
        time = time if len(leaving) < berths else max(time, leaving[-berths])
        while pause := self.pause_at(port, time):
            time = pause.end
        return time

    def pause_at(self, port: int, time: int) -> Pause | None:
        return next(
            (own for own in self.shocks.pauses if own.start <= time < own.end and port in own.ports), None
        )

    def minutes_stopped(self, port: int, berthing: int, stay: int) -> int:
        """Minute by minute, until the stay's work is done."""
        strikes = [own for own in self.shocks.pauses if own.stops_work and port in own.ports]
        struck = {minute for own in strikes for minute in range(own.start, own.end)}
        if not struck:
            return 0
        worked = (minute for minute in itertools.count(berthing) if minute not in struck)
        return next(itertools.islice(worked, stay - 1, None)) + 1 - berthing - stay

    def has_berthed_its_most(self, port: int, day: int) -> bool:
        """A slow reopening holds while every midnight since has found a queue."""
        for reopening in self.shocks.reopenings:
            if reopening.minute < (day + 1) * DAY and port in reopening.ports:
                nights = range((reopening.minute - 1) // DAY, day)
                most = reopening.per_day[reopening.ports == port][0]
                if self.berthings[port, day] >= most and all(
                    (port, night) in self.left_waiting for night in nights
                ):
                    return True
        return False

    def book_slot(self, limit: int, time: int) -> int:
        shock, day = self.shocks.limits[limit], time // DAY
        if day in shock.while_queued and self.last_slot[limit] < day * DAY:
            return time
        # One that waits until the limit is lifted takes no slot, but no ship served after it goes before it.
        slot = self.free_slot(limit, time)
        self.last_slot[limit] = slot if slot // DAY in shock.per_day else slot - 1
        return slot

    def free_slot(self, limit: int, time: int) -> int:
        per_day, day = self.shocks.limits[limit].per_day, time // DAY
        while day in per_day:
            for slot in (day * DAY + i * DAY // per_day[day] for i in range(per_day[day])):
                if slot >= time and slot > self.last_slot[limit]:
                    return slot
            day += 1
        return day * DAY

    def sail(self, ship: Ship, time: int, slot: int | None) -> int:
        """Move to the ship's port, or to a gate's queue. `slot` is a minute at which it may pass one."""
        ship.doing, knots = "sailing", ship.top_knots or self.world.fleet_knots[ship.fleet]
        stopped = time
        while ship.node != ship.bound and time < NEVER:
            if time >= ship.review:
                ship.doing = "thinking"
                break
            news, replan = min(self.next_news(time), ship.review), time + REPLAN_MINUTES
            believed, real = self.beliefs(ship, time, ship.queues), self.beliefs(ship, time, {}, True)
            route = self.navigator(ship.fleet, knots).route(ship.node, ship.bound, time, believed)
            if route is None:
                time = news
            for hop in route or ():
                if time >= replan:
                    break
                if hop.entry >= news:
                    time = max(time, news)
                    break
                for index, limit in enumerate(self.shocks.limits):
                    if hop.edge in limit.edges and hop.entry // DAY in limit.per_day and hop.entry != slot:
                        ship.doing = "queueing" if hop.entry < ship.queues_until else "thinking"
                        ship.limit = index
                        self.holds.append((stopped, hop.entry))
                        return hop.entry
                slowed = sum(
                    extra for start, end, extra in real.get(hop.edge, ()) if start <= hop.entry < end
                )
                ship.node, time = hop.node, hop.entry + self.edge_minutes(knots)[hop.edge] + slowed
                self.hops.append((ship.number, hop.edge, hop.entry, time))
                self.holds.append((stopped, hop.entry))
                stopped = time
                if time < hop.exit:  # it had reckoned with a surcharge or a queue
                    break
        if time < NEVER:
            self.holds.append((stopped, time))
        return time

    def next_news(self, time: int) -> int:
        return min((minute for minute in self.shocks.news() if minute > time), default=NEVER)

    def beliefs(
        self, ship: Ship, time: int, queues: dict[int, int], real_only: bool = False
    ) -> dict[int, list[Window]]:
        share_draw = self.drawn(draws.fraction, ship.number, 0, Purpose.SHARE) / draws.ONE
        windows = self.shocks.beliefs(time, self.ship_type(ship), share_draw, real_only)
        for limit, wait in queues.items():
            for edge in self.shocks.limits[limit].edges.tolist():
                windows.setdefault(edge, []).append(Window(0, NEVER, wait))
        return windows

    # The draws.

    def key(self, ship: int, call: int) -> np.ndarray:
        return _keys(self.seed, ship, call // _AT_ONCE)[call % _AT_ONCE, None]

    def drawn(self, kind: Callable, ship: int, call: int, purpose: Purpose) -> int:
        return _drawn(kind, purpose, self.seed, ship, call // _AT_ONCE)[call % _AT_ONCE]

    def exponential(self, ship: Ship, purpose: Purpose, mean_days: float) -> int:
        unit = draws.exponential_table()[self.drawn(draws.quantile, ship.number, ship.call, purpose)]
        return int(draws.duration(round(mean_days * DAY), unit))

    def next_port(self, ship: Ship, day: int) -> int:
        key = self.key(ship.number, ship.call)
        fraction = functools.partial(self.drawn, draws.fraction, ship.number, ship.call)
        demand = factors(self.shocks.demand, day, self.world.n_ports)
        appeal = 1 if ship.previous == ship.port else min(demand[ship.previous], 1)
        if fraction(Purpose.RETURN) < self.fleet(ship).return_chance * appeal * draws.ONE:
            return ship.previous

        row = self.rows.find(*(np.array([value]) for value in (ship.fleet, ship.previous, ship.port)))

        def draw(table: np.ndarray, column: Purpose, alias: Purpose) -> tuple[int, int, bool]:
            entry = int((self.rows.starts[row] + draws.below(key, column, self.rows.lengths[row]))[0])
            first = fraction(alias) < table[entry, THRESHOLD]
            return int(table[entry, KEPT if first else ALIASED] & PORT_MASK), entry, first

        port, entry, first = draw(self.moves, Purpose.COLUMN, Purpose.ALIAS)
        if (demand != 1).any():
            if demand.tobytes() not in self.shifted_moves:
                self.shifted_moves[demand.tobytes()] = self.rows.shifted_table(demand)
            shifted = self.shifted_moves[demand.tobytes()]
            if fraction(Purpose.KEEP) >= shifted[entry, -2 if first else -1]:
                port = draw(shifted, Purpose.SHIFTED_COLUMN, Purpose.SHIFTED_ALIAS)[0]
        return port


# NumPy draws for many calls in the time of one.
_AT_ONCE = 128


@functools.lru_cache(maxsize=1024)
def _keys(seed: int, ship: int, part: int) -> np.ndarray:
    return np.asarray(
        draws.call_key(np.array([seed]), np.array([ship]), part * _AT_ONCE + np.arange(_AT_ONCE))
    )


@functools.lru_cache(maxsize=4096)
def _drawn(kind: Callable, purpose: Purpose, seed: int, ship: int, part: int) -> list[int]:
    return list(kind(_keys(seed, ship, part), purpose).tolist())
