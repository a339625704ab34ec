"""What changes as one seed runs."""

import dataclasses
from collections.abc import Iterable
from typing import NamedTuple

import equinox as eqx
from jaxtyping import Array, Int, UInt32

from jaxship.engine.arrays import add
from jaxship.engine.moves import PORT_BITS, PORT_MASK

# What a ship does when it is next due. `AT_GATE + arc` joins the queue for that arc.
ARRIVES, WAKES, AT_GATE = range(3)

DELAYS = ("detour", "slow_passage", "held_at_sea", "berth_wait")
DETOUR, SLOW_PASSAGE, HELD_AT_SEA, BERTH_WAIT = range(len(DELAYS))


class Ships(eqx.Module):
    """Ships do not hop from node to node: each holds only where it is bound, and when it is due there.

    Arrays by ship are padded to whole words of a mask with ships that are never due.
    """

    seed: UInt32[Array, ""]
    due: Int[Array, " ships"]
    """A ship that waits for a berth keeps its arrival time here, and with it its place in the queue."""
    frees_berth: Int[Array, " ships"]
    """When its latest call ends; -1 if it has been due since."""
    legs: tuple[Int[Array, " ships"], ...]
    """Packed `Leg`s."""
    berthed: Int[Array, " ports"]
    """At midnight."""
    next_slot: Int[Array, " limits"]
    transits: Int[Array, " cells"]
    """Flat (days, gate edges, classes)."""
    delays: Int[Array, " delays"]
    """Flat (ships, DELAYS) minutes."""

    def delayed(self, cause: int, ship: Array, minutes: Array, where: Array) -> "Ships":
        return dataclasses.replace(self, delays=add(self.delays, ship * len(DELAYS) + cause, minutes, where))

    def leg(self, ship: Array) -> "Leg":
        # No barrier here, so that XLA drops the words that the caller does not read.
        return Leg.unpack(word.at[ship].get(mode="clip", wrap_negative_indices=False) for word in self.legs)


class Leg(NamedTuple):
    previous: Array
    port: Array
    """Where it is bound, or idling."""
    row_start: Array
    row_length: Array
    """Its row of the next-port table."""
    event: Array
    call: Array
    """The number of its next draws."""

    def pack(self) -> tuple[Array, ...]:
        bound, since = self.port | self.row_length << PORT_BITS, self.previous | self.event << PORT_BITS
        return bound, self.row_start, since, self.call

    @staticmethod
    def unpack(words: Iterable[Array]) -> "Leg":
        bound, row_start, since, call = words
        return Leg(
            since & PORT_MASK, bound & PORT_MASK, row_start, bound >> PORT_BITS, since >> PORT_BITS, call
        )
