"""Route tables on the device, and counting the gates that a passage crosses."""

from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int

from jaxship.engine.arrays import add, shareable, take
from jaxship.engine.loops import repeat
from jaxship.routing.next_hop import RouteTable, arc_ends, gate_arcs
from jaxship.units import MINUTES_PER_DAY, NEVER
from jaxship.world import CLASSES

# One word holds a route's minutes and the first gate arc on it.
_ARC_BITS = 10
_NO_WAY = (1 << (31 - _ARC_BITS)) - 1
_CELLS_AT_ONCE = 1 << 18


class _Counting(NamedTuple):
    transits: Array
    arc: Array
    """The next on each passage, or -1."""


class PackedRoutes(eqx.Module):
    """Flat arrays of packed (minutes, next gate arc). They have a row for each route set and target."""

    ways: Int[Array, " ways"]
    """(rows, nodes)."""
    onward: Int[Array, " onward"]
    """(rows, gate arcs): minutes from the arc's start, and the next gate arc after its end."""
    n_sets: int = eqx.field(static=True)
    n_targets: int = eqx.field(static=True)
    n_nodes: int = eqx.field(static=True)
    n_arcs: int = eqx.field(static=True)

    def row(self, route_set: Array, target: Array) -> Array:
        return target if self.n_sets == 1 else route_set * self.n_targets + target

    def way(self, node: Array, row: Array) -> tuple[Array, Array]:
        return _unpack(take(self.ways, row * self.n_nodes + node))

    def count_transits(
        self,
        transits: Array,
        arc: Array,
        row: Array,
        arrival: Array,
        vessel_class: Array,
        until: Array | int = NEVER,
        weight: int = 1,
    ) -> Array:
        """Count `arc` and those after it, on passages that would reach the row's target at `arrival`.

        Only arcs entered before `until` count. An arc of -1 means there is none.
        """

        def count(counting: _Counting) -> _Counting:
            transits, arc = counting
            remaining, following = _unpack(take(self.onward, row * self.n_arcs + arc))
            entry = arrival - remaining
            enters = (arc >= 0) & (entry < until)
            transits = self.count_arc(transits, arc, entry, vessel_class, enters, weight)
            return _Counting(transits, jnp.where(enters, following, -1))

        if not self.n_arcs:
            return transits
        first = _Counting(transits, arc)
        return repeat("gates", lambda counting: counting.arc >= 0, count, first).transits

    def count_arc(
        self, transits: Array, arc: Array, entry: Array, vessel_class: Array, where: Array, weight: int = 1
    ) -> Array:
        cell = (entry // MINUTES_PER_DAY * (self.n_arcs // 2) + (arc >> 1)) * len(CLASSES) + vessel_class
        return add(transits, cell, weight, where) if self.n_arcs else transits


def pack_routes(by_set: list[list[RouteTable]], n_nodes: int) -> PackedRoutes:
    """Each route set's tables one after another, from the first `n_nodes` nodes only."""
    tables = [table for own in by_set for table in own]
    tails, heads = arc_ends(tables[0].network, gate_arcs(tables[0].network))
    if len(tails) >= 1 << _ARC_BITS:
        raise ValueError(f"The world's gates cut {len(tails) // 2} edges; at most 511 are supported.")
    ways = _packed([(table.minutes[:, :n_nodes], table.next_crossing[:, :n_nodes]) for table in tables])
    onward = _packed([(table.minutes[:, tails], table.next_crossing[:, heads]) for table in tables])
    n_targets = sum(len(table.minutes) for table in by_set[0])
    return PackedRoutes(ways, onward, len(by_set), n_targets, n_nodes, len(tails))


def _packed(tables: list[tuple[np.ndarray, np.ndarray]]) -> Array:
    """Pairs of minutes and arcs, end to end."""
    words, first = shareable(sum(minutes.size for minutes, _ in tables), np.int32), 0
    for table in tables:
        pieces = table[0].size // _CELLS_AT_ONCE + 1
        for minutes, arc in zip(*(np.array_split(part, pieces) for part in table), strict=True):
            piece = words[first : (first := first + minutes.size)].reshape(minutes.shape)
            np.minimum(minutes, _NO_WAY, out=piece)
            piece <<= _ARC_BITS
            piece += arc + 1
    return jax.device_put(words)


def _unpack(words: Array) -> tuple[Array, Array]:
    minutes = words >> _ARC_BITS
    return jnp.where(minutes == _NO_WAY, NEVER, minutes), (words & ((1 << _ARC_BITS) - 1)) - 1
