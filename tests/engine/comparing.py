"""Holding both engines and the reference simulator to the same calls, transits and waits."""

import jax
import numpy as np
import pandas as pd

from jaxship.engine import DELAYS
from jaxship.engine.reference import AdaptiveReference, Reference
from jaxship.scenario.behaviour import CHANGES
from jaxship.units import MINUTES_PER_DAY as DAY
from jaxship.world import CLASSES
from tests.engine.seas import simulate


def assert_same(run, other):
    """In every array of the state, and every row of the log."""
    for (path, one), another in zip(
        jax.tree.leaves_with_path(run.state.ships), jax.tree.leaves(other.state.ships), strict=True
    ):
        np.testing.assert_array_equal(one, another, err_msg=jax.tree_util.keystr(path), strict=True)
    np.testing.assert_array_equal(run.calls, other.calls, strict=True)
    for events, others in zip(run.events, other.events, strict=True):
        pd.testing.assert_frame_equal(events, others)


def check(world, scenario, seed, engines=("cpu", "jax"), **options):
    """Returns the last engine's run, and the reference's."""
    *others, run = (simulate(world, scenario, [seed], engine=engine, **options) for engine in engines)
    for other in others:
        assert_same(run, other)
    reference = (AdaptiveReference if scenario.behaviour else Reference)(world, scenario, seed).run()
    assert run.call_list() == sorted(reference.calls)

    end_day = scenario.timeline.end_day
    kind = [CLASSES.index(fleet.vessel_class) for fleet in world.fleets for _ in range(fleet.ships)]
    daily = np.zeros_like(run.calls[0])
    for ship, port, _, _, leave in reference.calls:
        if leave < end_day * DAY:
            daily[leave // DAY, kind[ship], port] += 1
    np.testing.assert_array_equal(run.calls[0], daily)

    transits = np.zeros((end_day, len(world.network.gates), 3), int)
    for ship, edge, entry, _ in reference.hops:
        if entry < end_day * DAY:
            transits[entry // DAY, world.network.gate_edges[:, edge], kind[ship]] += 1
    np.testing.assert_array_equal(run.simulator.transits(run.state)[0], transits)

    waits = run.simulator.delays(run.state)[0, :, DELAYS.index("berth_wait")]
    assert waits.tolist() == [reference.berth_waits[c] for c in range(3)]

    changes = np.zeros((len(CHANGES), 3, world.n_ports), int)
    for (change, vessel_class, port), count in getattr(reference, "changes", {}).items():
        changes[CHANGES.index(change), vessel_class, port] = count
    np.testing.assert_array_equal(run.simulator.changed_calls(run.state)[0], changes)
    return run, reference
