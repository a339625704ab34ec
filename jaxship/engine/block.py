"""The engine's main program: `lax.scan` over a block of days, and `vmap` over seeds."""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Int

from jaxship.engine.arrays import over_seeds
from jaxship.engine.buffers import Sizes
from jaxship.engine.day import LOG_COLUMNS, DayRecord, make_day
from jaxship.engine.effects import Effects
from jaxship.engine.loops import LoopTrips, if_any, limited
from jaxship.engine.state import Ships
from jaxship.engine.step import day_step
from jaxship.engine.world_arrays import WorldArrays
from jaxship.world import CLASSES

BLOCK_DAYS = 50
"""Days per device call. One length means one compiled program for runs of any length."""


class BlockRecord(NamedTuple):
    ships: Ships
    calls: Int[Array, "seeds days cells"]
    needs: Int[Array, "seeds days sizes"]
    cut_short: Int[Array, "seeds days"]
    """As in `loops.Counter`. After a day with too little room or too few trips, the block is void."""
    log: Int[Array, "seeds columns rows"] | None
    """Of the last day."""


def scan_block(
    world: WorldArrays,
    effects: Effects,
    ships: Ships,
    first: Array,
    stop: Array,
    sizes: Sizes,
    logged: bool,
    trips: LoopTrips | None = None,
) -> BlockRecord:
    """Days `first` to `stop`, for a batch of seeds. The clock is not batched.

    They are at most `BLOCK_DAYS`; or just one with both fixed `trips` and a log, as no day is then skipped.
    """

    def step(carry: tuple[Ships, Array | None], number: Array) -> tuple[Any, Any]:
        (ships, log), day = carry, make_day(world, effects, number, stop, sizes)
        calls, room = jnp.zeros(len(CLASSES) * world.n_ports, jnp.int32), jnp.zeros(len(sizes), jnp.int32)
        with limited(trips) as counter:
            ships, record = if_any(
                number < stop, lambda: day_step(day, ships, log), lambda: (ships, DayRecord(calls, room, log))
            )
        return (ships, record.log), (record.calls, record.needs, counter.cut_short)

    def one_seed(ships: Ships) -> BlockRecord:
        log = jnp.full((len(LOG_COLUMNS), sizes.turn_rows), -1, jnp.int32) if logged else None
        days = first + jnp.arange(1 if trips and logged else BLOCK_DAYS)
        (ships, log), daily = lax.scan(step, (ships, log), days)
        return BlockRecord._make((ships, *daily, log))

    return over_seeds(one_seed, ships)  # type: ignore[no-any-return]
