"""Drawing the next port."""

import jax
import jax.numpy as jnp
from jaxtyping import Array

from jaxship.engine import draws
from jaxship.engine.arrays import either, materialised, take
from jaxship.engine.day import Day
from jaxship.engine.draws import Purpose
from jaxship.engine.moves import (
    ALIASED,
    KEPT,
    LINE_WORDS,
    PORT_BITS,
    PORT_MASK,
    SHIFTED_LINE_WORDS,
    THRESHOLD,
)
from jaxship.engine.state import ARRIVES, WAKES, Leg


@jax.named_scope("next port")
def next_leg(day: Day, fleet: Array, leg: Leg, key: Array) -> Leg:
    """The move that follows `leg` on a ship's itinerary. `key` is that of the draws at its end."""
    world, demand = day.world, day.effects.demand
    line = leg.row_start + draws.below(key, Purpose.COLUMN, leg.row_length)
    returns = jnp.zeros(line.shape, bool)
    if world.return_chance is not None:
        back, chance = fleet * world.n_ports + leg.previous, take(world.return_chance, fleet)
        if demand is not None:
            phase = take(demand.phase, day.number)
            shifted = take(demand.return_chance, phase * len(world.stay_minutes) + back)
            chance = jnp.where((phase >= 0) & (leg.previous != leg.port), shifted, chance)
        returns = draws.fraction(key, Purpose.RETURN) < chance
        line = jnp.where(returns, world.n_entries + back, line)
    first, outcome = _draw(world.moves, line * LINE_WORDS, key, Purpose.ALIAS)

    if demand is not None:
        phase = take(demand.phase, day.number)
        offset = phase * world.n_entries
        keep = take(demand.moves, (offset + line) * SHIFTED_LINE_WORDS + LINE_WORDS + jnp.where(first, 0, 1))
        line = offset + leg.row_start + draws.below(key, Purpose.SHIFTED_COLUMN, leg.row_length)
        _, instead = _draw(demand.moves, line * SHIFTED_LINE_WORDS, key, Purpose.SHIFTED_ALIAS)
        outcome = either(returns | (phase < 0) | (draws.fraction(key, Purpose.KEEP) < keep), outcome, instead)

    bound, row_start = outcome
    port = bound & PORT_MASK
    event = jnp.where(port == leg.port, WAKES, ARRIVES).astype(jnp.int32)
    return Leg(leg.port, port, row_start, bound >> PORT_BITS, event, leg.call + 1)


def _draw(table: Array, start: Array, key: Array, purpose: Purpose) -> tuple[Array, tuple[Array, Array]]:
    """Whether each ship takes the first outcome of the line at `start`, and the words of the one it takes."""
    first = draws.fraction(key, purpose) < take(table, start + THRESHOLD)
    outcome = materialised(start + jnp.where(first, KEPT, ALIASED))
    return first, (take(table, outcome), take(table, outcome + 1))
