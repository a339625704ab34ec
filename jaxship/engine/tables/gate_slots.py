"""The slots of gates with a limit on transits a day."""

from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Bool, Int32

from jaxship.engine.tables.world import ints
from jaxship.scenario.resolve import Limit
from jaxship.units import MINUTES_PER_DAY, NEVER


class GateSlots(NamedTuple):
    """A limited day has evenly spaced slots. A ship takes the first that is free."""

    of_arc: Int32[Any, " arcs"]
    """Which limit an arc is under, or -1."""
    slots: Int32[Any, "limits slots"]
    """Minutes, padded with `NEVER`."""
    lifted: Int32[Any, "limits days"]
    """The first midnight, from each day on, that begins a day with no limit."""
    while_queued: Bool[Any, "limits days"]
    """Days whose limit holds only if ships are queueing as they begin."""


def make_gate_slots(limits: list[Limit], arc_edges: np.ndarray, end_day: int) -> GateSlots:
    of_arc = np.full(len(arc_edges), -1)
    slots = np.full((len(limits), 1 + max((sum(own.per_day.values()) for own in limits), default=0)), NEVER)
    lifted = np.tile(np.arange(end_day + 1) * MINUTES_PER_DAY, (len(limits), 1))
    while_queued = np.zeros(lifted.shape, bool)
    for index, limit in enumerate(limits):
        while_queued[index, list(limit.while_queued)] = True
        of_arc[np.isin(arc_edges, limit.edges)] = index
        days = sorted(limit.per_day.items())
        minutes = np.concatenate([(day * n + np.arange(n)) * MINUTES_PER_DAY // n for day, n in days])
        slots[index, : len(minutes)] = minutes
        for day, _ in reversed(days):
            lifted[index, day] = lifted[index, day + 1]
    return GateSlots(ints(of_arc), ints(slots), ints(lifted), while_queued)
