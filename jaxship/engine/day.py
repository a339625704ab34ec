"""What a day is given, what it changes, and what it leaves behind."""

import dataclasses
from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Bool, Int

from jaxship.engine.arrays import take
from jaxship.engine.buffers import Sizes
from jaxship.engine.effects import Effects
from jaxship.engine.quays import Quays
from jaxship.engine.state import Ships
from jaxship.engine.world_arrays import WorldArrays
from jaxship.units import MINUTES_PER_DAY
from jaxship.world import CLASSES

LOG_COLUMNS = ("ship", "event", "port", "next_port", "arrival", "berthing", "departure")


class Day(NamedTuple):
    """All that stays the same during one day."""

    world: WorldArrays
    """With the berths and stays that are in force."""
    effects: Effects
    number: Int[Array, ""]
    midnight: Int[Array, ""]
    """The minute at which it begins."""
    end: Int[Array, ""]
    """Ships that are due before this minute take a turn."""
    sizes: Sizes
    is_last: Bool[Array, ""]
    """Of its block. Only that day is logged."""


class Today(NamedTuple):
    """All that changes during one day."""

    ships: Ships
    quays: Quays
    calls: Int[Array, " cells"]
    """Completed so far, flat (classes, ports)."""
    log: Int[Array, "columns rows"] | None
    """`LOG_COLUMNS`; unused rows have ship -1."""
    needs: Sizes
    """What the buffers had to hold so far. Only `turns` writes it."""


class DayRecord(NamedTuple):
    calls: Int[Array, " cells"]
    needs: Int[Array, " sizes"]
    """If any exceeds its buffer's size, the day is void."""
    log: Int[Array, "columns rows"] | None


def make_day(world: WorldArrays, effects: Effects, number: Array, stop: Array, sizes: Sizes) -> Day:
    """From day `stop` on no ship is due, so that a scan of fixed length can end on any day."""
    if (ports := effects.ports) is not None:
        phase = take(ports.phase, number)
        world = dataclasses.replace(world, berths=ports.berths[phase], stay_minutes=ports.stay_minutes[phase])
    midnight = number * MINUTES_PER_DAY
    end = jnp.where(number < stop, midnight + MINUTES_PER_DAY, -1)
    return Day(world, effects, number, midnight, end, sizes, is_last=number == stop - 1)


def begin_day(day: Day, ships: Ships, log: Array | None) -> Today:
    return Today(
        ships,
        Quays.at_midnight(day.world.berths, ships.berthed, day.sizes.rows),
        calls=jnp.zeros(len(CLASSES) * day.world.n_ports, jnp.int32),
        log=log,
        needs=Sizes(*[jnp.int32(0)] * len(Sizes._fields)),
    )


def end_day(today: Today) -> tuple[Ships, DayRecord]:
    berthed = today.quays.served - today.calls.reshape(len(CLASSES), -1).sum(axis=0)
    record = DayRecord(today.calls, jnp.stack(today.needs), today.log)
    return dataclasses.replace(today.ships, berthed=berthed), record
