"""Listing the true places of a mask, which is how ships are gathered into a buffer."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jax.custom_batching import custom_vmap
from jaxtyping import Array, Bool, Int

from jaxship.engine.arrays import WORD, materialised, on_cpu, put
from jaxship.engine.loops import is_limited, repeat

Value = TypeVar("Value")

_BYTE = 8
_BITS_SET = np.argsort(
    ~np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], 1, bitorder="little"), 1, "stable"
)
"""(bytes, 8): the places of each byte's set bits come first."""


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
    # A GPU pays for each trip, and hardly for its width.
    size = min(size * (4 if is_limited() else 1), len(mask))
    with jax.named_scope("finding ships"):
        places, total = _listed(mask, len(mask) + size)

    def chunk(state: tuple[Value, Array]) -> tuple[Value, Array]:
        carry, done = state
        return work(carry, *_first(_window(places, done, size), total - done)), done + size

    return repeat("chunks", lambda state: state[1] < total, chunk, (carry, jnp.int32(0)))[0]


def _first(places: Array, count: Array) -> tuple[Array, Array]:
    """The first `count` places, followed by zeros; and which slots they fill."""
    filled = jnp.arange(len(places)) < count
    return materialised((jnp.where(filled, places, 0), filled))


def _listed(mask: Array, size: int) -> tuple[Array, Array]:
    """The places, followed by anything; and their number."""
    if not on_cpu():
        return _by_ranks(mask, size)
    listed = custom_vmap(lambda mask: _by_bytes(mask, size))
    listed.def_vmap(
        lambda _n, _axes, masks: (jax.vmap(lambda one: _by_ranks(one, size))(masks), (True, True))
    )
    return listed(mask)  # type: ignore[no-any-return]


def _by_ranks(mask: Array, size: int) -> tuple[Array, Array]:
    rank = jnp.cumsum(mask.astype(jnp.int32))
    return put(jnp.zeros(size, jnp.int32), rank - 1, jnp.arange(len(mask)), mask), rank[-1]


def _by_bytes(mask: Array, size: int) -> tuple[Array, Array]:
    """For one seed on a CPU, where XLA makes a single kernel of so small a loop."""
    flags = jnp.pad(mask, (0, -len(mask) % WORD)).reshape(-1, WORD).astype(jnp.uint32)
    words = (flags << jnp.arange(WORD, dtype=jnp.uint32)[None, :]).sum(axis=1, dtype=jnp.uint32)
    bits_set = jnp.asarray(_BITS_SET.ravel(), jnp.int32)

    def append(index: Array, listed: tuple[Array, Array]) -> tuple[Array, Array]:
        (places, total), word = listed, _window(words, index, 1)[0]
        for shift in range(0, WORD, _BYTE):
            byte = (word >> shift & 255).astype(jnp.int32)
            more = _window(bits_set, byte * _BYTE, _BYTE) + (index * WORD + shift)
            places = lax.dynamic_update_slice(places, more, (total,), allow_negative_indices=False)
            total += lax.population_count(byte)
        return places, total

    places, total = lax.fori_loop(0, len(words), append, (jnp.zeros(size + _BYTE, jnp.int32), jnp.int32(0)))
    return places[:size], total


def _window(values: Array, first: Array, size: int) -> Array:
    return lax.dynamic_slice(values, (first,), (size,), allow_negative_indices=False)
