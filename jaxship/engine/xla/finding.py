"""Listing the true places of a mask, which is how ships are gathered into a buffer."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int

from jaxship.engine.xla.arrays import put
from jaxship.engine.xla.loops import repeat

Value = TypeVar("Value")

_WORD = 32
_ONE_BLOCK = 2048
"""A GPU sorts so many values, or sums their triangle, in one short kernel."""


class Found(NamedTuple):
    places: Int[Array, " slots"]
    """In order. A slot that is not `filled` holds place 0."""
    filled: Bool[Array, " slots"]
    total: Int[Array, ""]
    """How many there are, whether or not all fit."""


@jax.named_scope("finding ships")
def find(mask: Bool[Array, " n"], size: int) -> Found:
    places, total = _listed(mask, size)
    return Found(*_first(places, total), total)


def for_each_chunk(
    mask: Array, size: int, work: Callable[[Value, Array, Array], Value], carry: Value
) -> Value:
    """Call `work(carry, places, filled)` on the true places of `mask`, `size` at a time."""
    size = min(size, len(mask))
    with jax.named_scope("finding ships"):
        places, total = _listed(mask, len(mask) + size)

    def chunk(state: tuple[Value, Array]) -> tuple[Value, Array]:
        carry, done = state
        return work(carry, *_first(lax.dynamic_slice(places, (done,), (size,)), total - done)), done + size

    return repeat("chunks", lambda state: state[1] < total, chunk, (carry, jnp.int32(0)))[0]


def _first(places: Array, count: Array) -> tuple[Array, Array]:
    """The first `count` places, followed by zeros; and which slots they fill."""
    filled = jnp.arange(len(places)) < count
    return jnp.where(filled, places, 0), filled


def _listed(mask: Array, size: int) -> tuple[Array, Array]:
    """The places, followed by anything; and their number."""
    place = jnp.arange(len(mask))
    if len(mask) <= _ONE_BLOCK:
        places = lax.sort(jnp.where(mask, place, len(mask)), is_stable=False)
        return jnp.pad(places, (0, max(size - len(mask), 0)))[:size], mask.sum(dtype=jnp.int32)
    # A place's rank is the number of bits set before it, in its own word and in the words before that.
    bit = jnp.uint32(1) << jnp.arange(_WORD, dtype=jnp.uint32)[None, :]
    words = jnp.where(jnp.pad(mask, (0, -len(mask) % _WORD)).reshape(-1, _WORD), bit, 0).sum(axis=1)
    counts, word = lax.population_count(words).astype(jnp.int32), jnp.arange(len(words))
    if len(words) <= _ONE_BLOCK:
        ends = jnp.where(word[None, :] <= word[:, None], counts[None, :], 0).sum(axis=1)
    else:
        ends = jnp.cumsum(counts)
    rank = ends[:, None] - lax.population_count(words[:, None] & ~(bit - 1)).astype(jnp.int32)
    return put(jnp.zeros(size, jnp.int32), rank.ravel()[: len(mask)], place, mask), ends[-1]
