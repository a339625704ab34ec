"""Array operations in the forms that XLA runs fast on CPUs and GPUs alike."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
from jax import lax
from jax.custom_batching import custom_vmap
from jaxtyping import Array, ArrayLike, Bool, Int, UInt32

WORD = 32

Value = TypeVar("Value")


def on_cpu() -> bool:
    """Whether this thread computes on a CPU, as it may on a machine with a GPU."""
    chosen = jax.config.jax_default_device or jax.default_backend()  # type: ignore[attr-defined]
    return getattr(chosen, "platform", chosen) == "cpu"


def materialised(value: Value) -> Value:
    """The same value, computed once and kept in memory.

    XLA's CPU backend fuses cheap arithmetic into every look-up that uses it, where it runs unvectorised
    and once per user. Stopping that halves the step. It takes effect under `programs.call`.
    """
    return lax.optimization_barrier(value) if on_cpu() else value


def take(table: Array, index: Array) -> Array:
    return materialised(table.at[materialised(index)].get(mode="clip", wrap_negative_indices=False))


def put(table: Array, index: Array, values: ArrayLike, where: Array) -> Array:
    """The chosen indices must differ: a GPU applies conflicting writes in no set order."""
    return _cells(table, index, where).set(values, mode="drop", wrap_negative_indices=False)


def add(table: Array, index: Array, values: ArrayLike, where: Array) -> Array:
    return _cells(table, index, where).add(values, mode="drop", wrap_negative_indices=False)


def either(where: Array, chosen: Value, other: Value) -> Value:
    """`jnp.where` for records of arrays."""
    return jax.tree.map(lambda one, another: jnp.where(where, one, another), chosen, other)


def _cells(table: Array, index: Array, where: Array) -> Any:
    return table.at[materialised(jnp.where(where, index, len(table)))]


@custom_vmap
def batch_max(value: Array) -> Array:
    """The largest over all seeds. With loop bounds that differ by seed, `vmap` copies all loop state."""
    return value


@batch_max.def_vmap
def _(_size: int, _batched: list[bool], value: Array) -> tuple[Array, bool]:
    return value.max(), False


def over_seeds(function: Callable[[Any], Any], batch: Any) -> Any:
    """`vmap`, except that a batch of one goes without it: XLA's batched look-ups are slower."""
    if len(jax.tree.leaves(batch)[0]) > 1:
        return jax.vmap(function)(batch)
    return jax.tree.map(lambda part: part[None], function(jax.tree.map(lambda part: part[0], batch)))


def prefix_sum(counts: Int[Array, " n"]) -> Int[Array, " n"]:
    """`cumsum` for totals under 2**24, by triangular matrices: several times faster, and as exact."""
    n = len(counts)
    rows = counts[None, :] if n <= WORD else jnp.pad(counts, (0, -n % WORD)).reshape(-1, WORD)
    triangle = jnp.triu(jnp.ones((rows.shape[1],) * 2, jnp.float32))
    within = jnp.matmul(rows.astype(jnp.float32), triangle, precision="highest").astype(jnp.int32)
    if n > WORD:
        within += (prefix_sum(within[:, -1]) - within[:, -1])[:, None]
    return materialised(within.reshape(-1)[:n])


class Marked(NamedTuple):
    """The true places of a mask, packed 32 to a word."""

    words: UInt32[Array, " words"]
    ends: Int[Array, " words"]
    """How many places are marked up to the end of each word."""

    @property
    def total(self) -> Int[Array, ""]:
        return self.ends[-1]

    @jax.named_scope("finding ships")
    def pick(self, size: int, skip: ArrayLike = 0) -> tuple[Int[Array, " slots"], Bool[Array, " slots"]]:
        """The first `size` marked places after `skip` of them, in order, and which slots hold one."""
        rank = jnp.arange(size) + skip
        passed = add(jnp.zeros(size, jnp.int32), jnp.maximum(self.ends - skip, 0), 1, jnp.array(True))
        word = prefix_sum(passed)
        bits = take(self.words, word)
        wanted = rank - take(self.ends, word) + _count(bits)
        place = word * WORD
        for width in (16, 8, 4, 2, 1):
            low = _count(bits & ((1 << width) - 1))
            higher = wanted >= low
            wanted -= jnp.where(higher, low, 0)
            place += jnp.where(higher, width, 0)
            bits = jnp.where(higher, bits >> width, bits)
        filled = rank < self.total
        return materialised((jnp.where(filled, place, 0), filled))


@jax.named_scope("finding ships")
def mark(mask: Bool[Array, " n"]) -> Marked:
    flags = materialised(jnp.pad(mask, (0, -len(mask) % WORD))).reshape(-1, WORD).astype(jnp.uint32)
    words = (flags << jnp.arange(WORD, dtype=jnp.uint32)[None, :]).sum(axis=1, dtype=jnp.uint32)
    return Marked(words, prefix_sum(_count(words)))


def _count(bits: Array) -> Array:
    return lax.population_count(bits).astype(jnp.int32)


def for_marked(mask: Array, size: int, work: Callable[[Value, Array, Array], Value], carry: Value) -> Value:
    """Call `work(carry, places, filled)` on the true places of `mask`, `size` at a time."""
    marked, size = mark(mask), min(size, len(mask))
    chunks = batch_max((marked.total + size - 1) // size)
    return lax.fori_loop(0, chunks, lambda i, carry: work(carry, *marked.pick(size, i * size)), carry)


def order_by(*keys: tuple[Array, int]) -> Int[Array, " slots"]:
    """A stable argsort by (values, their width in bits), the first key foremost.

    It is made of sorts of plain 32-bit keys, which cost a fraction of a sort that carries an index.
    """
    n = len(keys[0][0])
    place_bits = max(n - 1, 1).bit_length()
    place = jnp.arange(n, dtype=jnp.uint32)
    order = jnp.arange(n)
    for values, width in reversed(keys):
        for shift in range(0, width, WORD - place_bits):
            digits = take(values, order).astype(jnp.uint32) >> shift
            ranked = lax.sort(digits << place_bits | place, is_stable=False)
            order = take(order, (ranked & ((1 << place_bits) - 1)).astype(jnp.int32))
    return order


def first_places(groups: Int[Array, " slots"], n_groups: int) -> Int[Array, " groups"]:
    """Where each group starts in a sorted array; the array's length if it is not there."""
    places = jnp.arange(len(groups))
    return (
        jnp.full(n_groups, len(groups), jnp.int32)
        .at[groups]
        .min(places, mode="drop", wrap_negative_indices=False)
    )
