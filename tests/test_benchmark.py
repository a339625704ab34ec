"""The benchmark's rivals simulate the same model."""

import numpy as np

from experiments.benchmark.event_queue import EventQueue
from jaxship import Scenario
from jaxship.engine.reference import Reference
from jaxship.engine.simulator import Simulator
from tests.engine.seas import TIMELINE, random_world


def test_the_event_queues_equal_the_reference():
    world, gates = random_world(5), ["west", "south"]
    queue = EventQueue(Simulator(world, 100), gates, 40, 20)
    kind, results = np.repeat(np.arange(3), world.ships), []
    for scheduler, strict in [("heap", False), ("calendar", False), ("heap", True), ("prefetching", False)]:
        expected = np.zeros((100, 3, world.n_ports), int)
        reference = Reference(world, Scenario.closing(gates, 20, timeline=TIMELINE), 3, strict).run()
        for ship, port, _, _, leave in reference.calls:
            expected[leave // 1440 : leave // 1440 + 1, kind[ship], port] += 1
        np.testing.assert_array_equal(queue.run(3, scheduler, strict), expected)
        results.append(expected)
    assert (results[0] != results[2]).any()
