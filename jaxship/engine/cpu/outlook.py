"""What a ship that adapts expects of a voyage: the queues that it foresees, and when it will think again."""

from typing import Any

import numpy as np

from jaxship.engine.cpu.compiling import compiled
from jaxship.engine.cpu.planning import next_news
from jaxship.engine.cpu.routes import usual_minutes
from jaxship.engine.state import AT_GATE, Query
from jaxship.engine.tables.effects import GateEffects
from jaxship.engine.tables.gate_slots import GateSlots
from jaxship.engine.tables.rules import Rules
from jaxship.engine.tables.shocked_sea import OPEN_SEA
from jaxship.units import MINUTES_PER_DAY, NEVER


@compiled
def voyage_outlook(gates: GateEffects, rules: Rules, query: Query, day: int) -> tuple[Any, Any]:
    """Two minutes, for a voyage that was chosen on `day`.

    From the first on, a ship that reaches a limited gate looks at the queue again before it joins. From the
    second on, it thinks again about its port at the first node that it reaches. A ship at sea gives up only
    a port that gates may cut off, and only from the open sea.
    """
    part, review = gates.sea.part[query.route_set], NEVER
    if (
        (rules.skip or rules.divert)
        and query.time < gates.over
        and part[query.node] == OPEN_SEA != part[query.port]
        and usual_minutes(gates.sea, query.route_set, query.node, query.port) < NEVER
    ):
        first_shock = max(rules.first_day * MINUTES_PER_DAY, query.time + 1)
        review = first_shock if day < rules.first_day else next_news(gates, query.time)
    return (day + 1) * MINUTES_PER_DAY if rules.foresee else NEVER, review


@compiled
def foresee_queues(limits: GateSlots, posted: np.ndarray, day: int, event: Any, arcs: np.ndarray) -> None:
    """Reckon with the waits that were posted on `day`, but with none where the ship holds a slot."""
    held = limits.of_arc[event - AT_GATE] if event >= AT_GATE else -1
    for number, limit in enumerate(limits.of_arc):
        arcs[number].queue = posted[max(day, 0), limit] if 0 <= limit != held else 0
