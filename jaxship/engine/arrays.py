"""Array operations in the forms that XLA runs fast on CPUs and GPUs alike."""

import mmap
from collections.abc import Callable
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jax.custom_batching import custom_vmap
from jaxtyping import Array, ArrayLike, Int

WORD = 32
_ALIGNMENT = 64

Value = TypeVar("Value")


def default_device() -> Any:
    """This thread's device, or the name of a platform."""
    return jax.config.jax_default_device or jax.default_backend()  # type: ignore[attr-defined]


def on_cpu() -> bool:
    """Whether this thread computes on a CPU, as it may on a machine with a GPU."""
    return bool(getattr(default_device(), "platform", default_device()) == "cpu")


def materialised(value: Value) -> Value:
    """The same value, computed once and kept in memory.

    XLA's CPU backend fuses cheap arithmetic into every look-up that uses it, where it runs unvectorised
    and once per user. Stopping that halves the step. It takes effect under `programs.call`.
    """
    return lax.optimization_barrier(value) if on_cpu() else value


def shareable(size: int, dtype: type) -> np.ndarray:
    """An empty array that `jax.device_put` gives to a CPU without a copy. It must not change after that."""
    room = np.empty(size * np.dtype(dtype).itemsize + _ALIGNMENT, np.uint8)
    return room[-room.ctypes.data % _ALIGNMENT :][: len(room) - _ALIGNMENT].view(dtype)


def claim_pages(*empty: np.ndarray) -> None:
    """The first write to each page of new memory costs more than all the rest."""
    for array in empty:
        array.reshape(-1)[:: mmap.PAGESIZE // array.itemsize] = 0


def take(table: Array, index: Array) -> Array:
    return materialised(table.at[materialised(index)].get(mode="clip", wrap_negative_indices=False))


def put(table: Array, index: Array, values: ArrayLike, where: Array) -> Array:
    """The chosen indices must differ: a GPU applies conflicting writes in no set order."""
    return _cells(table, index, where).set(values, mode="drop", wrap_negative_indices=False)


def add(table: Array, index: Array, values: ArrayLike, where: Array) -> Array:
    """For a `where` that is nearly always the same. Otherwise `tally` is quicker."""
    return _cells(table, index, where).add(values, mode="drop", wrap_negative_indices=False)


def tally(table: Array, index: Array, where: Array) -> Array:
    """Add one where `where`, and nought elsewhere: a CPU then has no branch to guess."""
    index, ones = materialised((index, where.astype(table.dtype)))
    return table.at[index].add(ones, mode="drop", wrap_negative_indices=False)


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
