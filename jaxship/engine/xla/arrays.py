"""Reading and writing arrays by slot. No index ever wraps, so -1 is harmless wherever a slot is unused."""

import math
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
from jax.custom_batching import custom_vmap
from jaxtyping import Array, ArrayLike

Value = TypeVar("Value")


def take(table: Array, *index: ArrayLike) -> Array:
    """An index that is out of range reads some other cell."""
    rows, row = _flat(table, index)
    return rows.at[row].get(mode="clip", wrap_negative_indices=False)


def put(table: Array, index: Any, values: ArrayLike, where: Array) -> Array:
    """The chosen indices must differ: a GPU applies conflicting writes in no set order."""
    return (
        _cells(table, index, where).set(values, mode="drop", wrap_negative_indices=False).reshape(table.shape)
    )


def add(table: Array, index: Any, values: ArrayLike, where: Array) -> Array:
    """What lies beyond the end of the first axis is dropped."""
    return (
        _cells(table, index, where).add(values, mode="drop", wrap_negative_indices=False).reshape(table.shape)
    )


def _cells(table: Array, index: Any, where: Array) -> Any:
    """`index` is one array, or a tuple of them for the first few axes."""
    rows, row = _flat(table, index if isinstance(index, tuple) else (index,))
    return rows.at[jnp.where(where, row, len(rows))]


def _flat(table: Array, index: tuple[ArrayLike, ...]) -> tuple[Array, Any]:
    """With the indexed axes as one. XLA would spend a kernel on joining several indices."""
    row: Any = index[0]
    for length, part in zip(table.shape[1:], index[1:], strict=False):
        row = row * length + part
    return table.reshape(math.prod(table.shape[: len(index)]), *table.shape[len(index) :]), row


def either(where: Array, chosen: Value, other: Value) -> Value:
    """`jnp.where` for records of arrays."""
    return jax.tree.map(lambda one, another: jnp.where(where, one, another), chosen, other)


@custom_vmap
def batch_max(value: Array) -> Array:
    """The largest over all seeds. With loop bounds that differ by seed, `vmap` copies all loop state."""
    return value


@batch_max.def_vmap
def _(_size: int, _batched: list[bool], value: Array) -> tuple[Array, bool]:
    return batch_max(value.max()), False  # again, for any `vmap` around this one
