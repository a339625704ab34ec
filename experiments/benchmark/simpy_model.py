"""The model as most would write it: a SimPy process per ship, a resource per port.

It uses Python's own random numbers, so it agrees with jaxship in its averages, not call for call.
"""

import random
from collections.abc import Iterator

import numpy as np
import simpy

from experiments.benchmark.event_queue import EventQueue
from experiments.benchmark.event_rules import through_closure
from jaxship.units import MINUTES_PER_DAY as DAY


def run_simpy(model: EventQueue, seed: int, end_day: int) -> np.ndarray:
    """(days, classes, ports) completed calls."""
    world, t, rng = model.world, model.tables, random.Random(seed)
    env = simpy.Environment()
    ports = [simpy.Resource(env, berths) for berths in world.berths.tolist()]
    stay, idle, back = (
        (world.by_fleet("stay_days") * DAY).tolist(),
        (world.by_fleet("idle_days") * DAY).tolist(),
        world.by_fleet("return_chance").tolist(),
    )
    fleet_class = world.fleet_class.tolist()
    port_rows, moves = model.simulator.rows.port_outcomes().tolist(), t.moves.reshape(-1, 5)
    calls, route_set = np.zeros((end_day, *world.observed_calls.shape), np.int32), t.route_set.tolist()

    def ship(fleet: int, previous: int, bound: int, row_start: int, sets_off: int) -> Iterator[simpy.Event]:
        yield env.timeout(sets_off)
        while True:
            port = bound & 0xFFFF
            if port == previous:
                yield env.timeout(rng.expovariate(1) * idle[fleet][port])
            else:
                minutes = t.leg.item(route_set[fleet], port, previous)
                if minutes < 0 and env.now < t.end and env.now - minutes > t.start:
                    minutes = through_closure(t, route_set[fleet], previous, port, int(env.now)) - env.now
                yield env.timeout(abs(minutes))
                with ports[port].request() as berth:
                    yield berth
                    yield env.timeout(rng.expovariate(1) * stay[fleet][port])
                calls[int(env.now // DAY), fleet_class[fleet], port] += 1
            if rng.random() < back[fleet]:
                bound, row_start = port_rows[fleet * world.n_ports + previous]
            else:
                line = moves[row_start + rng.randrange(bound >> 16)].tolist()
                bound, row_start = line[1:3] if rng.getrandbits(24) < line[0] else line[3:]
            previous = port

    fleet, (previous, port, sets_off) = world.ship_fleet, model.start_up.draw(seed)
    rows = model.simulator.rows.outcomes(fleet, previous, port)
    for values in np.column_stack([fleet, previous, rows, sets_off]).tolist():
        env.process(ship(*values))
    env.run(until=end_day * DAY)
    return calls
