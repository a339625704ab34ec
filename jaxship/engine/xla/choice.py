"""Drawing the next port."""

import jax
import jax.numpy as jnp
from jaxtyping import Array

from jaxship.engine import draws
from jaxship.engine.draws import Purpose
from jaxship.engine.state import ARRIVES, WAKES, Leg
from jaxship.engine.tables.moves import (
    ALIASED,
    KEPT,
    LINE_WORDS,
    PORT_BITS,
    PORT_MASK,
    THRESHOLD,
)
from jaxship.engine.tables.world import WorldTables
from jaxship.engine.xla.arrays import either, take
from jaxship.engine.xla.day import Day


@jax.named_scope("next port")
def next_leg(day: Day, leg: Leg, key: Array) -> Leg:
    """The move that follows `leg` on a ship's itinerary. `key` is that of the draws at its end."""
    world, demand = day.world, day.effects.demand
    chance = take(world.return_chance, leg.fleet)
    if demand is not None:
        phase = jnp.full_like(chance, take(demand.phase, day.number))
        shifted = take(demand.return_chance, phase, leg.fleet, leg.previous)
        chance = jnp.where((phase >= 0) & (leg.previous != leg.port), shifted, chance)
    returns = draws.fraction(key, Purpose.RETURN) < chance
    entry = leg.row_start + draws.below(key, Purpose.COLUMN, leg.row_length)
    back = line_to(world, leg.fleet, leg.previous)
    first, outcome = _draw(take(world.moves, jnp.where(returns, back, entry)), key, Purpose.ALIAS)

    if demand is not None:
        keep = take(demand.moves, phase, entry, LINE_WORDS + jnp.where(first, 0, 1))
        entry = leg.row_start + draws.below(key, Purpose.SHIFTED_COLUMN, leg.row_length)
        _, instead = _draw(take(demand.moves, phase, entry), key, Purpose.SHIFTED_ALIAS)
        outcome = either(returns | (phase < 0) | (draws.fraction(key, Purpose.KEEP) < keep), outcome, instead)

    bound, row_start = outcome
    port = bound & PORT_MASK
    event = jnp.where(port == leg.port, WAKES, ARRIVES).astype(jnp.int32)
    return Leg(leg.port, port, row_start, bound >> PORT_BITS, event, leg.call + 1, leg.fleet, leg.frees_berth)


def line_to(world: WorldTables, fleet: Array, port: Array) -> Array:
    """The line of `world.moves` that always leads to this port."""
    return len(world.moves) - world.stay_minutes.size + fleet * len(world.berths) + port


def _draw(lines: Array, key: Array, purpose: Purpose) -> tuple[Array, tuple[Array, Array]]:
    """Whether each ship takes the first outcome of its line, and the words of the one it takes."""
    first = draws.fraction(key, purpose) < lines[:, THRESHOLD]
    kept, aliased = ((lines[:, start], lines[:, start + 1]) for start in (KEPT, ALIASED))
    return first, either(first, kept, aliased)
