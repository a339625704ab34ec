"""Loops and branches that depend on data.

A CPU follows them as they are. On a GPU each test makes the device wait for the host, so there a loop takes a
fixed number of trips, and notes how many it needed. Like a buffer's size, that number never changes a result:
a block of days that needed more is done again.
"""

import contextlib
import contextvars
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Bool

from jaxship.engine.arrays import batch_max

Value = TypeVar("Value")


class Trips(NamedTuple):
    """By kind of loop."""

    turns: int = 5
    """After the day's first."""
    settling: int = 6
    """Of the berthing times at full ports."""
    chunks: int = 1
    gates: int = 12
    """On one passage."""
    stretches: int = 4
    """Of one voyage."""
    relaxations: int = 3
    hops: int = 8

    def holds(self, needs: np.ndarray) -> bool:
        return bool((needs <= np.array(self)).all())

    def grown(self, needs: np.ndarray) -> "Trips":
        return Trips(*np.where(needs > np.array(self), 2 * np.array(self), self).tolist())


@dataclass
class Counter:
    """Of the loops that are traced in one body, and all that those hold."""

    trips: Trips | None
    needs: Array
    """By kind. A loop that was cut short needed one more than it had."""


_counter = contextvars.ContextVar[Counter | None]("counter", default=None)


@contextlib.contextmanager
def limited(trips: Trips | None) -> Iterator[Counter]:
    """Loops that are traced within take these numbers of trips; or with None, as many as they need."""
    counter = Counter(trips, jnp.zeros(0 if trips is None else len(trips), jnp.int32))
    token = _counter.set(None if trips is None else counter)
    try:
        yield counter
    finally:
        _counter.reset(token)


def is_limited() -> bool:
    return _counter.get() is not None


def repeat(
    kind: str, unfinished: Callable[[Value], Bool[Array, "..."]], body: Callable[[Value], Value], carry: Value
) -> Value:
    """`body`, while anything in any seed is unfinished. A trip too many must change nothing."""

    def goes_on(carry: Value) -> Array:
        return batch_max(unfinished(carry).any())

    if (outer := _counter.get()) is None:
        return lax.while_loop(goes_on, body, carry)

    def trip(_: Array, state: tuple[Value, Array, Array]) -> tuple[Value, Array, Array]:
        before, needed, needs = state
        with limited(outer.trips) as inner:
            after = body(before)
        return after, needed + goes_on(before).astype(jnp.int32), jnp.maximum(needs, inner.needs)

    carry, needed, needs = lax.fori_loop(
        0, getattr(outer.trips, kind), trip, (carry, jnp.int32(0), outer.needs)
    )
    outer.needs = needs.at[Trips._fields.index(kind)].max(needed + goes_on(carry).astype(jnp.int32))
    return carry


def if_any(wanted: Bool[Array, "..."], work: Callable[[], Value], idle: Callable[[], Value]) -> Any:
    """`work()`, or the quicker `idle()`, which gives the same when nothing is wanted."""
    return work() if is_limited() else lax.cond(batch_max(wanted.any()), work, idle)
