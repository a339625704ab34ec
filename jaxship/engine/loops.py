"""Loops and branches that depend on data.

A CPU follows them as they are. On a GPU each test makes the device wait for the host, so there a loop takes a
fixed number of trips, and notes if they were too few. Like a buffer's size, that number never changes a
result: the block of days is then done again with more.
"""

import contextlib
import contextvars
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool

from jaxship.engine.arrays import batch_max

Value = TypeVar("Value")


class LoopTrips(NamedTuple):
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
    hops: int = 16

    def grown(self, cut_short: int) -> "LoopTrips":
        return LoopTrips(*(trips << (cut_short >> kind & 1) for kind, trips in enumerate(self)))


_UNROLLED = ("gates", "relaxations")
"""Their bodies are small, and XLA fuses them into few kernels."""


@dataclass
class Counter:
    """Of the loops that are traced in one body, and all that those hold."""

    trips: LoopTrips | None
    cut_short: Array
    """A bit for each kind of loop that had too few trips."""


_counter = contextvars.ContextVar[Counter | None]("counter", default=None)


@contextlib.contextmanager
def limited(trips: LoopTrips | None) -> Iterator[Counter]:
    """Loops that are traced within take these numbers of trips; or with None, as many as they need."""
    counter = Counter(trips, jnp.int32(0))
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

    def trip(state: tuple[Value, Array], _: None) -> tuple[tuple[Value, Array], None]:
        with limited(outer.trips) as inner:
            after = body(state[0])
        return (after, state[1] | inner.cut_short), None

    trips = getattr(outer.trips, kind)
    (carry, cut_short), _ = lax.scan(trip, (carry, outer.cut_short), length=trips, unroll=kind in _UNROLLED)
    outer.cut_short = cut_short | goes_on(carry).astype(jnp.int32) << LoopTrips._fields.index(kind)
    return carry


def if_any(wanted: Bool[Array, "..."], work: Callable[[], Value], idle: Callable[[], Value]) -> Any:
    """`work()`, or the quicker `idle()`, which gives the same when nothing is wanted."""
    return work() if is_limited() else lax.cond(batch_max(wanted.any()), work, idle)
