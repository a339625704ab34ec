"""Waiting at a gate that lets only so many ships through in a day."""

import dataclasses

import jax.numpy as jnp

from jaxship.engine.arrivals import Arrivals
from jaxship.engine.day import Day, Today
from jaxship.engine.sailing import Departures
from jaxship.engine.state import AT_GATE, HELD_AT_SEA, Leg


def queue_at_gates(
    day: Day, today: Today, arrivals: Arrivals, departures: Departures
) -> tuple[Today, Departures]:
    """A ship that has reached such a gate keeps its leg, and goes on with it at the first free slot."""
    gates, ships, leg = day.effects.gates, today.ships, arrivals.leg
    if gates is None or gates.limits is None:
        return today, departures
    queues = arrivals.buffer.filled & (leg.event >= AT_GATE)
    next_slot, time = gates.limits.book(
        ships.next_slot, day.number, leg.event - AT_GATE, departures.time, queues
    )
    ships = dataclasses.replace(ships, next_slot=next_slot)
    ships = ships.delayed(HELD_AT_SEA, departures.ship, time - arrivals.time, queues)
    onward = Leg(*(jnp.where(queues, old, new) for old, new in zip(leg, departures.leg, strict=True)))
    return today._replace(ships=ships), departures._replace(leg=onward, time=time)
