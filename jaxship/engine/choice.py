"""Picking the next port."""

import jax
import jax.numpy as jnp
from jaxtyping import Array

from jaxship.engine import draws
from jaxship.engine.arrays import materialised, take
from jaxship.engine.arrivals import Arrivals
from jaxship.engine.berths import Visits
from jaxship.engine.day import Day
from jaxship.engine.draws import Purpose
from jaxship.engine.effects import DemandEffects
from jaxship.engine.moves import ALIASED, KEPT, PORT_BITS, PORT_MASK, THRESHOLD
from jaxship.engine.sailing import Departures
from jaxship.engine.state import ARRIVES, WAKES, Leg
from jaxship.engine.world_arrays import WorldArrays


def choose_next_ports(day: Day, arrivals: Arrivals, visits: Visits) -> Departures:
    leg = _next_leg(day.world, day.effects.demand, day.number, arrivals)
    return Departures(arrivals.buffer.ship, materialised(leg), visits.leaving, visits.goes_on)


@jax.named_scope("next port")
def _next_leg(world: WorldArrays, demand: DemandEffects | None, day: Array, arrivals: Arrivals) -> Leg:
    leg = arrivals.leg
    if world.return_chance is None:
        outcome = _draw(world, demand, day, leg, arrivals.key)
    else:
        back = arrivals.fleet * world.n_ports + leg.previous
        chance = take(world.return_chance, arrivals.fleet)
        if demand is not None:
            phase = take(demand.phase, day)
            shifted = take(demand.return_chance, phase * len(world.port_rows) + back)
            chance = jnp.where((phase >= 0) & (leg.previous != leg.port), shifted, chance)
        returns = draws.fraction(arrivals.key, Purpose.RETURN) < chance
        # A ship reads the start of the table that it has no use for, as that is in the cache.
        drawn = _draw(
            world, demand, day, leg._replace(row_start=jnp.where(returns, 0, leg.row_start)), arrivals.key
        )
        outcome = jnp.where(returns[:, None], take(world.port_rows, jnp.where(returns, back, 0)), drawn)

    port = outcome[:, 0] & PORT_MASK
    event = jnp.where(port == leg.port, WAKES, ARRIVES).astype(jnp.int32)
    return Leg(leg.port, port, outcome[:, 1], outcome[:, 0] >> PORT_BITS, event, leg.call + 1)


def _draw(world: WorldArrays, demand: DemandEffects | None, day: Array, leg: Leg, key: Array) -> Array:
    """(slots, 2): an outcome from each ship's row of the next-port table."""
    entry = leg.row_start + draws.below(key, Purpose.COLUMN, leg.row_length)
    line = take(world.moves, entry)
    first = draws.fraction(key, Purpose.ALIAS) < line[:, THRESHOLD]
    outcome = jnp.where(first[:, None], line[:, KEPT], line[:, ALIASED])
    if demand is None:
        return outcome

    phase = take(demand.phase, day)
    offset = phase * len(world.moves)
    keep = take(demand.moves, offset + entry)[:, -2:]
    kept = draws.fraction(key, Purpose.KEEP) < jnp.where(first, keep[:, 0], keep[:, 1])
    line = take(
        demand.moves, offset + leg.row_start + draws.below(key, Purpose.SHIFTED_COLUMN, leg.row_length)
    )
    first = draws.fraction(key, Purpose.SHIFTED_ALIAS) < line[:, THRESHOLD]
    instead = jnp.where(first[:, None], line[:, KEPT], line[:, ALIASED])
    return jnp.where((kept | (phase < 0))[:, None], outcome, instead)
