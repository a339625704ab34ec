"""The rules of ships that adapt, added to the reference simulator in plain Python."""

import copy
import functools
from collections import Counter, defaultdict
from typing import Any

from jaxship.engine import draws
from jaxship.engine.draws import Purpose
from jaxship.engine.reference.paper_ships import DAY, Reference, Ship
from jaxship.engine.tables.neighbours import find_neighbours
from jaxship.routing.astar import Window
from jaxship.scenario import Scenario
from jaxship.scenario.resolve import resolve
from jaxship.units import NEVER
from jaxship.world import World


class AdaptiveReference(Reference):
    def __init__(self, world: World, scenario: Scenario, seed: int) -> None:
        assert scenario.behaviour is not None
        super().__init__(world, scenario.with_behaviour("paper"), seed)
        self.shocks = resolve(scenario, self.world)
        self.rules, first_day = scenario.behaviour, self.shocks.first_day()
        self.first_day = scenario.timeline.shock_day if first_day is None else first_day
        self.neighbours = find_neighbours(self.world, self.rules)
        self.all_shut = {edge: [Window(0, NEVER)] for edge in self.shocks.edges()}
        self.hub = functools.cache(self.find_hub)
        self.booked_until: dict[int, int] = defaultdict(int)
        self.day = -1
        self.has_room: set[int] = set()
        self.queues: dict[int, int] = {}
        """By limit, the wait that was posted at midnight."""

        self.changes: Counter[tuple[str, int, int]] = Counter()
        """Calls, by what became of them, type and port."""

    def post_notices(self, day: int) -> None:
        self.day, midnight, ports = day, day * DAY, range(self.world.n_ports)
        for port in ports:
            self.booked_until[port] = max(self.booked_until[port], midnight)
        free = (port for port in ports if self.booked_until[port] < midnight + DAY)
        self.has_room = {port for port in free if not self.disturbed(port, midnight, midnight)}
        if self.rules.foresee:
            self.queues = {n: self.free_slot(n, midnight) - midnight for n in range(len(self.shocks.limits))}

    def take_turn(self, ship: Ship, day: int, time: int) -> int | None:
        if day != self.day:
            self.post_notices(day)
        now = max(time, day * DAY)
        at_shut_port = ship.doing == "sailing" and self.stays_shut(ship.bound, now, now)
        if ship.doing == "thinking" or (at_shut_port and self.gives_up):
            return self.decide(ship, now, at_sea=True)
        return super().take_turn(ship, day, time)

    def leave_berth(self, ship: Ship, arrival: int, berthing: int, leaving: int, stopped: bool) -> None:
        super().leave_berth(ship, arrival, berthing, leaving, stopped)
        disturbed = stopped or self.disturbed(ship.bound, arrival, berthing)
        ship.scheduled += self.usual_stay(ship) if disturbed else leaving - arrival

    def set_off(self, ship: Ship, time: int) -> int:
        if ship.call == 0:
            ship.scheduled = time
        minutes = self.begin_move(ship)
        if ship.port != ship.previous:
            ship.bound = ship.port
            return self.decide(ship, time, at_sea=False)
        ship.doing = "idling"
        return max(ship.scheduled, time + 1) if self.rules.catch_up else time + minutes

    def begin_move(self, ship: Ship) -> int:
        """Put the move from `previous` to `port` on its schedule. Returns how long that usually takes."""
        if ship.port == ship.previous:
            minutes = self.exponential(ship, Purpose.IDLE, self.idle_days(ship))
        else:
            minutes = self.minutes(ship.fleet, ship.previous, ship.port, {})
        ship.call, ship.scheduled = ship.call + 1, min(ship.scheduled + minutes, NEVER)
        return minutes

    def decide(self, ship: Ship, time: int, at_sea: bool) -> int:
        usual = self.minutes(ship.fleet, ship.node, ship.bound, {})
        untouched = self.leaves_in_calm(ship, time) and not self.stays_shut(ship.bound, time, time)
        if not self.gives_up or self.day < self.first_day or usual == NEVER or untouched:
            return self.sail(ship, time, None)
        late, cut_off = self.late(ship, ship.bound, time, usual), self.cut_off(ship, ship.bound)
        no_way = self.stays_shut(ship.bound, time, time + usual) or (late and cut_off)
        trapped = cut_off and self.cut_off(ship, self.hub(ship.fleet))
        if trapped or not (no_way or (late and not at_sea)):
            return self.sail(ship, time, None)

        if self.rules.divert and self.divert(ship, usual):
            return self.sail(ship, time, None)
        if self.rules.skip and (due := self.skip(ship, time)) is not None:
            return due
        if self.rules.skip and no_way:
            self.changes["skipped", self.ship_type(ship), ship.port] += 1
            ship.doing, ship.scheduled = "idling", ship.scheduled + self.usual_stay(ship)
            return time + usual + self.usual_stay(ship)
        leaves = max(time, (self.day + 1) * DAY) if ship.node == ship.bound else time
        self.berth_waits[self.ship_type(ship)] += leaves - time
        return self.sail(ship, leaves, None)

    def divert(self, ship: Ship, usual: int) -> bool:
        kind = self.ship_type(ship)
        near = zip(
            self.neighbours.port[kind, ship.port], self.neighbours.weight[kind, ship.port], strict=True
        )
        usable = [
            (int(port), weight)
            for port, weight in near
            if weight
            and port in self.has_room - {ship.node}
            and self.minutes(ship.fleet, ship.node, port, self.all_shut) <= usual + self.patience(usual)
        ]
        if not usable:
            return False
        total = sum(weight for _, weight in usable)
        drawn = draws.below(self.key(ship.number, ship.call), Purpose.NEIGHBOUR, total)[0]
        ship.bound = [port for port, weight in usable for _ in range(weight)][drawn]
        self.booked_until[ship.bound] += self.neighbours.booking_minutes[kind, ship.bound]
        self.changes.update([("diverted_away", kind, ship.port), ("diverted_here", kind, ship.bound)])
        return True

    def skip(self, ship: Ship, time: int) -> int | None:
        """When the ship is next due, if a later call will do."""
        ahead, passed = copy.copy(ship), []
        for _ in range(self.rules.look_ahead):
            if ahead.port != ahead.previous:
                passed.append(ahead.port)
                ahead.scheduled += self.usual_stay(ahead)
            before = copy.copy(ahead)
            ahead.previous, ahead.port = ahead.port, self.next_port(ahead, self.day)
            self.begin_move(ahead)
            port, usual = ahead.port, self.minutes(ship.fleet, ship.node, ahead.port, {})
            if port in (ahead.previous, ship.node) or usual == NEVER:
                continue
            if not self.late(ship, port, time, usual) and not self.stays_shut(port, time, time + usual):
                self.changes.update(("skipped", self.ship_type(ship), port) for port in passed)
                in_time = ahead.scheduled - self.expected(ship, port, time)
                if self.rules.catch_up and time < in_time:
                    vars(ship).update(vars(before), doing="idling")
                    return in_time
                vars(ship).update(vars(ahead), bound=port)
                return self.sail(ship, time, None)
        return None

    def sail(self, ship: Ship, time: int, slot: int | None) -> int:
        if slot is None and ship.node < self.world.n_ports:
            self.choose_speed(ship, time)
        ship.queues = {n: wait for n, wait in self.queues.items() if slot is None or n != ship.limit}
        if slot is None and self.leaves_in_calm(ship, time):
            ship.queues = {}
        ship.queues_until = (self.day + 1) * DAY if self.rules.foresee else NEVER
        ship.review = NEVER
        if (
            self.gives_up
            and time < self.shocks.gates_clear()
            and self.cut_off(ship, ship.bound)
            and not self.cut_off(ship, self.hub(ship.fleet))
            and self.minutes(ship.fleet, ship.node, ship.bound, {}) < NEVER
        ):
            early = self.day < self.first_day
            ship.review = max(self.first_day * DAY, time + 1) if early else self.next_news(time)
        return super().sail(ship, time, slot)

    def choose_speed(self, ship: Ship, time: int) -> None:
        if self.rules.catch_up and self.fleet(ship).speed_knots:
            pace = self.world.fleet_pace[ship.fleet]
            top = self.world.fleet_knots[ship.fleet] * pace / round(pace / (1 + self.rules.speed_up))
            at_best = time + self.minutes(ship.fleet, ship.node, ship.bound, {}, knots=top)
            ship.top_knots = top if at_best >= ship.scheduled else None

    # What a ship knows.

    @property
    def gives_up(self) -> bool:
        return self.rules.skip or self.rules.divert

    def leaves_in_calm(self, ship: Ship, time: int) -> bool:
        """A ship that leaves port once all gates are clear forgets the queues that it saw as it berthed."""
        return time >= self.shocks.gates_clear() and ship.node < self.world.n_ports

    def minutes(
        self, fleet: int, node: int, port: int, windows: Any, time: int = 0, knots: float | None = None
    ) -> int:
        hops = self.navigator(fleet, knots).route(node, port, time, windows)
        return NEVER if hops is None else hops[-1].exit - time if hops else 0

    def patience(self, usual: int) -> int:
        return round(self.rules.patience_days * DAY) + usual * round(100 * self.rules.patience_share) // 100

    def expected(self, ship: Ship, port: int, time: int) -> int:
        return self.minutes(ship.fleet, ship.node, port, self.beliefs(ship, time, self.queues), time)

    def late(self, ship: Ship, port: int, time: int, usual: int) -> bool:
        return self.expected(ship, port, time) - usual > self.patience(usual)

    def cut_off(self, ship: Ship, port: int) -> bool:
        return self.minutes(ship.fleet, ship.node, port, self.all_shut) == NEVER

    def find_hub(self, fleet: int) -> int:
        ports = range(self.world.n_ports)
        return max(ports, key=lambda a: sum(self.minutes(fleet, a, b, self.all_shut) < NEVER for b in ports))

    def stays_shut(self, port: int, now: int, arrival: int) -> bool:
        shutdowns = (shock for shock in self.shocks.shutdowns() if port in shock.ports)
        opens = max((shock.end for shock in shutdowns if shock.start <= now), default=0)
        return opens - arrival > self.patience(0)

    def disturbed(self, port: int, first: int, last: int) -> bool:
        shocks = [shock for shock in self.shocks.at_ports() if port in shock.ports]
        return any(shock.start <= last for shock in shocks) and any(first < shock.end for shock in shocks)

    def usual_stay(self, ship: Ship) -> int:
        return self.exponential(ship, Purpose.STAY, self.fleet(ship).stay_days[ship.port])
