"""Picking the next port."""

import jax
import jax.numpy as jnp
from jaxtyping import Array

from jaxship.engine import draws
from jaxship.engine.arrays import take
from jaxship.engine.draws import Purpose
from jaxship.engine.moves import ALIASED, KEPT, PORT_BITS, PORT_MASK, THRESHOLD
from jaxship.engine.shocks import Demand
from jaxship.engine.state import ARRIVES, WAKES, Leg
from jaxship.engine.tables import WorldTables


@jax.named_scope("next port")
def next_leg(
    world: WorldTables, demand: Demand | None, day: Array, key: Array, vessel_class: Array, leg: Leg
) -> Leg:
    entry = leg.row_start + draws.below(key, Purpose.COLUMN, leg.row_length)
    line = take(world.moves, entry)
    first = draws.fraction(key, Purpose.ALIAS) < line[:, THRESHOLD]
    outcome = jnp.where(first[:, None], line[:, KEPT], line[:, ALIASED])

    if demand is not None:
        phase = take(demand.phase, day)
        offset = phase * len(world.moves)
        keep = take(demand.moves, offset + entry)[:, -2:]
        kept = draws.fraction(key, Purpose.KEEP) < jnp.where(first, keep[:, 0], keep[:, 1])
        line = take(
            demand.moves, offset + leg.row_start + draws.below(key, Purpose.SHIFTED_COLUMN, leg.row_length)
        )
        first = draws.fraction(key, Purpose.SHIFTED_ALIAS) < line[:, THRESHOLD]
        instead = jnp.where(first[:, None], line[:, KEPT], line[:, ALIASED])
        outcome = jnp.where((kept | (phase < 0))[:, None], outcome, instead)

    if world.return_chance is not None:
        back = vessel_class * world.n_ports + leg.previous
        chance = take(world.return_chance, vessel_class)
        if demand is not None:
            shifted = take(demand.return_chance, phase * len(world.port_rows) + back)
            chance = jnp.where((phase >= 0) & (leg.previous != leg.port), shifted, chance)
        returns = draws.fraction(key, Purpose.RETURN) < chance
        outcome = jnp.where(returns[:, None], take(world.port_rows, back), outcome)

    port = outcome[:, 0] & PORT_MASK
    event = jnp.where(port == leg.port, WAKES, ARRIVES).astype(jnp.int32)
    return Leg(leg.port, port, outcome[:, 1], outcome[:, 0] >> PORT_BITS, event, leg.call + 1)
