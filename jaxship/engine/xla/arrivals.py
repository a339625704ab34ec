"""The ships of one turn: who they are, what they are due for, and what they will draw."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array

from jaxship.engine import draws
from jaxship.engine.state import AT_SEA, Leg, Schedule
from jaxship.engine.tables.world import WorldTables
from jaxship.engine.xla.arrays import take
from jaxship.engine.xla.buffers import Buffer
from jaxship.engine.xla.day import Today


class Arrivals(NamedTuple):
    """Ships that reach a port or a gate's queue, or wake from idling. Each array is by slot."""

    buffer: Buffer
    leg: Leg
    """The leg that ends here."""
    time: Array
    key: Array
    """Of this turn's draws."""
    schedule: Schedule | None = None


def arrive(today: Today, due: Buffer) -> Arrivals:
    ships = today.ships
    leg = Leg(*take(ships.legs, due.ship).T)
    arrivals = Arrivals(due, leg, take(ships.due, due.ship), draws.call_key(ships.seed, due.ship, leg.call))
    if ships.adapting is None:
        return arrivals
    where = jnp.where(leg.event == AT_SEA, take(ships.adapting.node, due.ship), leg.previous)
    schedule = Schedule(*take(ships.adapting.schedule, due.ship).T)
    return arrivals._replace(leg=leg._replace(previous=where), schedule=schedule)


def spell(world: WorldTables, mean_minutes: Array, leg: Leg, key: Array, purpose: draws.Purpose) -> Array:
    """A stay or a spell of idling at the leg's port, in minutes, from the (fleets, ports) means."""
    unit = take(world.exponential, draws.quantile(key, purpose))
    return draws.duration(take(mean_minutes, leg.fleet, leg.port), unit)
