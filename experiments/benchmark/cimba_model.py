"""The model in Cimba: ships compiled by numba, on an event queue written in C.

A ship is a chain of events, not a process. A process takes two memory mappings, and by default Linux allows
65,530: too few for the built-in fleet. Only a process can hold a resource, so a port counts its free berths.

It uses Cimba's own random numbers, so it agrees with jaxship in its averages, not call for call.
"""

from collections.abc import Callable

import cimba as cb
import numpy as np

from experiments.benchmark.event_queue import EventQueue
from experiments.benchmark.event_rules import through_closure
from jaxship.units import MINUTES_PER_DAY as DAY


class _Caller(cb.Model):
    """What a port knows of a ship."""

    @cb.function
    def moor(self) -> None:
        pass


class _Port(cb.Model):
    free: int
    waiting: cb.Store[_Caller]

    def __init__(self, berths: int) -> None:
        self.free = berths


def prepare_cimba(model: EventQueue, seed: int, end_day: int) -> Callable[[], np.ndarray]:
    """A run that gives (days, classes, ports) completed calls. It compiles when it is first called."""
    world, t = model.world, model.tables
    stay, idle = world.by_fleet("stay_days") * DAY, world.by_fleet("idle_days") * DAY
    back, (n_classes, n_ports) = world.by_fleet("return_chance"), world.observed_calls.shape
    port_rows, moves = model.simulator.rows.port_outcomes(), t.moves.reshape(-1, 5)
    fleet_class, route_set, leg, start, end = t.fleet_class, t.route_set, t.leg, t.start, t.end
    fleet, (previous, port, sets_off) = world.ship_fleet, model.start_up.draw(seed)
    ships = np.column_stack([fleet, previous, model.simulator.rows.outcomes(fleet, previous, port), sets_off])

    class Ports(cb.Model):
        ports: list[_Port]
        calls: cb.Dataset

    class Ship(_Caller):
        sea: cb.Ref[Ports]
        fleet: int
        previous: int
        bound: int
        row_start: int

        @cb.function
        def sail(self, delay: float) -> None:
            port, now, routes = self.bound & 0xFFFF, cb.now() + delay, route_set[self.fleet]
            if port == self.previous:
                cb.schedule(self.leave, delay + cb.random.exponential() * idle[self.fleet, port])
                return
            minutes = float(leg[routes, port, self.previous])
            if minutes < 0 and now < end and now - minutes > start:
                minutes = through_closure(t, routes, self.previous, port, int(now)) - now
            cb.schedule(self.arrive, delay + abs(minutes))

        @cb.event
        def arrive(self):
            here = self.sea.ports[self.bound & 0xFFFF]
            here.free -= 1
            if here.free < 0:
                here.waiting.put(self)
            else:
                self.moor()

        @cb.function
        def moor(self) -> None:
            cb.schedule(self.leave, cb.random.exponential() * stay[self.fleet, self.bound & 0xFFFF])

        @cb.event
        def leave(self):
            fleet, port = self.fleet, self.bound & 0xFFFF
            if port != self.previous:
                self.sea.calls.record((int(cb.now() / DAY) * n_classes + fleet_class[fleet]) * n_ports + port)
                here = self.sea.ports[port]
                here.free += 1
                if here.free <= 0:
                    here.waiting.get().moor()
            if cb.random.uniform() < back[fleet]:
                row = fleet * n_ports + self.previous
                self.bound, self.row_start = port_rows[row, 0], port_rows[row, 1]
            else:
                line = self.row_start + int(
                    cb.random.uniform() * (self.bound >> 16)
                )  # `dice` refuses one face
                column = 1 if cb.random.uniform() * 2**24 < moves[line, 0] else 3
                self.bound, self.row_start = moves[line, column], moves[line, column + 1]
            self.previous = port
            self.sail(0.0)

    class Sea(Ports):
        @cb.on_start
        def launch(self):
            cb.schedule(self.stop, end_day * DAY)
            for fleet, previous, bound, row_start, delay in ships:
                ship = cb.spawn(
                    Ship, sea=self, fleet=fleet, previous=previous, bound=bound, row_start=row_start
                )
                ship.sail(delay)

        @cb.event
        def stop(self):
            cb.end_trial()

    sea = Sea()
    sea.ports, sea.calls = [_Port(berths) for berths in world.berths.tolist()], cb.Dataset()
    sea.calls.capture()
    experiment = cb.Experiment(sea, seed=seed)

    def run() -> np.ndarray:
        _, cells = experiment.run(workers=1, on_failure="raise")[sea].calls.trial(0, 0)
        calls = np.bincount(cells.astype(np.int64), minlength=end_day * n_classes * n_ports)
        return calls.reshape(end_day, n_classes, n_ports)

    return run
