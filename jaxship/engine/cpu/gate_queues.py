"""Waiting at a gate that lets only so many ships through in a day."""

from typing import Any

import numpy as np

from jaxship.engine.cpu.compiling import compiled
from jaxship.engine.cpu.day import DayInForce, Turns
from jaxship.engine.cpu.heaps import pop, push
from jaxship.engine.state import AT_GATE, HELD_AT_SEA, Ships
from jaxship.engine.tables.gate_slots import GateSlots
from jaxship.units import MINUTES_PER_DAY


@compiled
def queue_at_gates(day: DayInForce, limits: GateSlots, ships: Ships, turns: Turns, n: int) -> None:
    """A ship that has reached such a gate keeps its leg, and goes on with it at the first free slot."""
    queueing = 0
    for slot in range(n if len(limits.slots) else 0):
        if ships.legs[turns.ship[slot]].event >= AT_GATE:
            queueing = push(turns.in_order, queueing, np.int64(ships.due[turns.ship[slot]]) << 32 | slot)
    for still_queueing in range(queueing, 0, -1):
        first = pop(turns.in_order, still_queueing)
        slot, ready = first & 0xFFFFFFFF, first >> 32
        ship = turns.ship[slot]
        turns.wait[slot] = (
            _book(day, limits, ships.next_slot, limits.of_arc[ships.legs[ship].event - AT_GATE], ready)
            - ready
        )
        ships.delays[ship, HELD_AT_SEA] += turns.wait[slot]


@compiled
def _book(day: DayInForce, limits: GateSlots, next_slot: np.ndarray, limit: Any, ready: Any) -> Any:
    """The minute at which a ship may pass."""
    slots, lifted, slot = limits.slots[limit], limits.lifted[limit, day.number], np.int64(next_slot[limit])
    if limits.while_queued[limit, day.number] and (slot == 0 or slots[slot - 1] < day.midnight):
        return ready
    while slots[slot] < ready:
        slot += 1
    next_slot[limit] = slot + (slots[slot] < lifted)
    return min(slots[slot], lifted)


@compiled
def is_limited(limits: GateSlots, arc: Any, minute: Any) -> Any:
    day = min(minute // MINUTES_PER_DAY, limits.lifted.shape[1] - 1)
    return limits.of_arc[arc] >= 0 and limits.lifted[limits.of_arc[arc], day] > minute


@compiled
def queue_minutes(day: DayInForce, limits: GateSlots, next_slot: np.ndarray, limit: int) -> Any:
    """How long a ship that came at the day's first minute would wait."""
    return max(min(limits.slots[limit, next_slot[limit]], limits.lifted[limit, day.number]) - day.midnight, 0)
