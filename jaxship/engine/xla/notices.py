"""What ships that adapt are told at midnight. All go by it that day, so their order does not matter."""

import jax.numpy as jnp

from jaxship.engine.xla.day import Day, Today, adapted
from jaxship.engine.xla.gate_queues import queue_minutes
from jaxship.units import MINUTES_PER_DAY


def post_notices(day: Day, today: Today) -> Today:
    """Which ports have room for diverted calls, and how long the queue is at each limited gate."""
    rules, gates, ships = day.effects.rules, day.effects.gates, today.ships
    if rules is None or ships.adapting is None:
        return today
    # A scan goes on past the day on which it is asked to stop, and must then change nothing that lasts.
    booked_until = jnp.maximum(ships.adapting.booked_until, day.end - MINUTES_PER_DAY)
    calm = (day.midnight < rules.disturbed_from) | (day.midnight >= rules.disturbed_until)
    posted = ships.adapting.queue_minutes
    if gates is not None and len(gates.limits.slots):
        waits = jnp.where(rules.foresee, queue_minutes(gates.limits, ships.next_slot, day.number), 0)
        posted = posted.at[day.number].set(waits, mode="drop")
    has_room = calm & (booked_until < day.end)
    return today._replace(
        ships=adapted(ships, booked_until=booked_until, has_room=has_room, queue_minutes=posted)
    )
