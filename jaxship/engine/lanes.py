"""Route tables on the device, and counting the gates that a passage crosses."""

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Int

from jaxship.engine.arrays import add, batch_max, take
from jaxship.routing.next_hop import RouteTable, arc_ends, gate_arcs
from jaxship.units import MINUTES_PER_DAY, NEVER
from jaxship.world import CLASSES

# One word holds a route's minutes and the first gate arc on it.
_ARC_BITS = 10
_NO_WAY = (1 << (31 - _ARC_BITS)) - 1


class Lanes(eqx.Module):
    """Flat arrays of packed (minutes, next gate arc)."""

    ways: Int[Array, " ways"]
    """(targets, nodes)."""
    onward: Int[Array, " onward"]
    """(targets, gate arcs): minutes from the arc's start, and the next gate arc after its end."""
    n_nodes: int = eqx.field(static=True)
    n_arcs: int = eqx.field(static=True)

    def way(self, node: Array, target: Array) -> tuple[Array, Array]:
        return _unpack(take(self.ways, target * self.n_nodes + node))

    def count_transits(
        self,
        transits: Array,
        arc: Array,
        target: Array,
        arrival: Array,
        vessel_class: Array,
        until: Array | int = NEVER,
        weight: int = 1,
    ) -> Array:
        """Count `arc` and those after it, on passages that would reach `target` at `arrival`.

        Only arcs entered before `until` count. An arc of -1 means there is none.
        """

        def count(carry: tuple[Array, Array]) -> tuple[Array, Array]:
            transits, arc = carry
            remaining, following = _unpack(take(self.onward, target * self.n_arcs + arc))
            entry = arrival - remaining
            enters = (arc >= 0) & (entry < until)
            transits = self.count_arc(transits, arc, entry, vessel_class, enters, weight)
            return transits, jnp.where(enters, following, -1)

        if not self.n_arcs:
            return transits
        return lax.while_loop(lambda carry: batch_max((carry[1] >= 0).any()), count, (transits, arc))[0]

    def count_arc(
        self, transits: Array, arc: Array, entry: Array, vessel_class: Array, where: Array, weight: int = 1
    ) -> Array:
        cell = (entry // MINUTES_PER_DAY * (self.n_arcs // 2) + (arc >> 1)) * len(CLASSES) + vessel_class
        return add(transits, cell, weight, where) if self.n_arcs else transits


def pack_lanes(tables: list[RouteTable], n_nodes: int) -> Lanes:
    """The tables' targets one after another, from the first `n_nodes` nodes only."""
    tails, heads = arc_ends(tables[0].network, gate_arcs(tables[0].network))
    if len(tails) >= 1 << _ARC_BITS:
        raise ValueError(f"The world's gates cut {len(tails) // 2} edges; at most 511 are supported.")
    ways = [_pack(table.minutes[:, :n_nodes], table.next_crossing[:, :n_nodes]) for table in tables]
    onward = [_pack(table.minutes[:, tails], table.next_crossing[:, heads]) for table in tables]
    flat_ways, flat_onward = (jnp.asarray(np.concatenate(parts, axis=None)) for parts in (ways, onward))
    return Lanes(flat_ways, flat_onward, n_nodes, len(tails))


def _pack(minutes: np.ndarray, arc: np.ndarray) -> np.ndarray:
    words = np.minimum(minutes, _NO_WAY)
    words <<= _ARC_BITS
    words += arc
    words += 1
    return words


def _unpack(words: Array) -> tuple[Array, Array]:
    minutes = words >> _ARC_BITS
    return jnp.where(minutes == _NO_WAY, NEVER, minutes), (words & ((1 << _ARC_BITS) - 1)) - 1
