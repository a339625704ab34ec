"""What changes as one seed runs."""

from typing import NamedTuple

import equinox as eqx
import jax.numpy as jnp
from jaxtyping import Array, Int, UInt32

from jaxship.engine.moves import PORT_BITS, PORT_MASK

# What a ship does when it is next due. `AT_GATE + arc` joins the queue for that arc.
ARRIVES, WAKES, AT_GATE = 0, 1, 2

DELAYS = ("detour", "slow_passage", "held_at_sea", "berth_wait")
DETOUR, SLOW_PASSAGE, HELD_AT_SEA, BERTH_WAIT = range(len(DELAYS))


class Fleet(eqx.Module):
    """Ships do not hop from node to node: each holds only where it is bound, and when it is due there."""

    seed: UInt32[Array, ""]
    due: Int[Array, " ships"]
    """A ship that waits for a berth keeps its arrival time here, and with it its place in the queue."""
    frees_berth: Int[Array, " ships"]
    """When its latest call ends; -1 if it has been due since."""
    legs: Int[Array, "ships 4"]
    """Packed `Leg`s."""
    berthed: Int[Array, " ports"]
    """At midnight."""
    next_slot: Int[Array, " limits"]
    transits: Int[Array, " cells"]
    """Flat (days, gate edges, classes)."""
    delays: Int[Array, " delays"]
    """Flat (ships, DELAYS) minutes."""


class Leg(NamedTuple):
    """Stored as one row per ship, so that a look-up reads one line of memory."""

    previous: Array
    port: Array
    """Where it is bound, or idling."""
    row_start: Array
    row_length: Array
    """Its row of the next-port table."""
    event: Array
    call: Array
    """The number of its next draws."""

    def pack(self) -> Int[Array, "slots 4"]:
        first, third = self.port | self.row_length << PORT_BITS, self.previous | self.event << PORT_BITS
        return jnp.stack([first, self.row_start, third, self.call], axis=-1)

    @staticmethod
    def unpack(rows: Int[Array, "slots 4"]) -> "Leg":
        first, row_start, third, call = (rows[..., column] for column in range(4))
        return Leg(
            third & PORT_MASK, first & PORT_MASK, row_start, first >> PORT_BITS, third >> PORT_BITS, call
        )
