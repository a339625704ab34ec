"""Route tables on the device, and counting the gates that a passage crosses."""

from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int

from jaxship.engine.arrays import add, shareable, take
from jaxship.engine.loops import repeat
from jaxship.network import SeaNetwork
from jaxship.routing.next_hop import RouteTable, arc_ends, gate_arcs
from jaxship.routing.recipes import Recipe, for_each_block
from jaxship.units import MINUTES_PER_DAY, NEVER
from jaxship.world import CLASSES

# One word holds a route's minutes and the first gate arc on it.
_ARC_BITS = 10
_NO_WAY = (1 << (31 - _ARC_BITS)) - 1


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


class RoutePacker:
    """Makes `PackedRoutes` from the first `n_nodes` nodes, a block of targets at a time."""

    def __init__(self, network: SeaNetwork, n_sets: int, n_targets: int, n_nodes: int) -> None:
        self._tails, self._heads = arc_ends(network, gate_arcs(network))
        if (n_arcs := len(self._tails)) >= 1 << _ARC_BITS:
            raise ValueError(f"The world's gates cut {n_arcs // 2} edges; at most 511 are supported.")
        self.ways, self._onward = (
            shareable(n_sets * n_targets * width, np.int32).reshape(n_sets, n_targets, width)
            for width in (n_nodes, n_arcs)
        )

    def put(self, route_set: int, rows: slice, block: RouteTable) -> None:
        minutes, crossing, n_nodes = block.minutes, block.next_crossing, self.ways.shape[2]
        _pack(minutes[:, :n_nodes], crossing[:, :n_nodes], self.ways[route_set, rows])
        _pack(minutes[:, self._tails], crossing[:, self._heads], self._onward[route_set, rows])

    def packed(self) -> PackedRoutes:
        ways, onward = (jax.device_put(words.reshape(-1)) for words in (self.ways, self._onward))
        return PackedRoutes(ways, onward, *self.ways.shape, len(self._tails))


def pack_routes(by_set: list[RouteTable], n_nodes: int) -> PackedRoutes:
    packer = RoutePacker(by_set[0].network, len(by_set), len(by_set[0].minutes), n_nodes)
    for_each_block([Recipe(table) for table in by_set], packer.put)
    return packer.packed()


def _pack(minutes: np.ndarray, arc: np.ndarray, words: np.ndarray) -> None:
    np.minimum(minutes, _NO_WAY, out=words)
    words <<= _ARC_BITS
    words += arc + 1


def _unpack(words: Array) -> tuple[Array, Array]:
    minutes = words >> _ARC_BITS
    return jnp.where(minutes == _NO_WAY, NEVER, minutes), (words & ((1 << _ARC_BITS) - 1)) - 1
