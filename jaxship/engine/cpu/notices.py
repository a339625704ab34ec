"""What ships that adapt are told at midnight. All go by it that day, so their order does not matter."""

from jaxship.engine.cpu.compiling import compiled
from jaxship.engine.cpu.day import DayInForce
from jaxship.engine.cpu.gate_queues import queue_minutes
from jaxship.engine.state import Adapting, Ships
from jaxship.engine.tables.gate_slots import GateSlots
from jaxship.engine.tables.rules import Rules


@compiled
def post_notices(day: DayInForce, limits: GateSlots, rules: Rules, ships: Ships, adapting: Adapting) -> None:
    """Which ports have room for diverted calls, and how long the queue is at each limited gate."""
    for port in range(len(adapting.has_room)):
        adapting.booked_until[port] = max(adapting.booked_until[port], day.midnight)
        calm = not rules.disturbed_from[port] <= day.midnight < rules.disturbed_until[port]
        adapting.has_room[port] = calm and adapting.booked_until[port] < day.end
    for limit in range(len(limits.slots) if rules.foresee else 0):
        adapting.queue_minutes[day.number, limit] = queue_minutes(day, limits, ships.next_slot, limit)
