"""Loops and branches that depend on data.

On a CPU they are followed as they are. On a GPU each test makes the device wait for the host, so there a loop
takes a fixed number of trips, and notes if they were too few. Like a buffer's size, that number never changes
a result: the block of days is then done again with more.
"""

import contextlib
import contextvars
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool

from jaxship.engine.xla.arrays import batch_max

Value = TypeVar("Value")


class LoopTrips(NamedTuple):
    """By kind of loop."""

    turns: int = 5
    """After the day's first."""
    settling: int = 5
    """Of the berthing times at full ports, after the first reckoning."""
    chunks: int = 1
    gates: int = 12
    """On one passage."""
    stretches: int = 4
    """Of one voyage."""
    relaxations: int = 3
    hops: int = 1
    """Of up to 128 edges each, to where news reaches a ship."""

    def grown(self, cut_short: int) -> "LoopTrips":
        return LoopTrips(*(trips << (cut_short >> kind & 1) for kind, trips in enumerate(self)))


_UNROLLED = ("settling", "relaxations", "hops")
"""Their bodies are small, and XLA fuses them into few kernels."""


@dataclass
class Counter:
    """Of the loops that are traced in one body, and all that those hold."""

    trips: LoopTrips | None
    cut_short: Array
    """A bit for each kind of loop that had too few trips."""

    def note(self, kind: str, unfinished: Array) -> None:
        self.cut_short |= unfinished.any().astype(jnp.int32) << LoopTrips._fields.index(kind)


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


def has_fixed_trips() -> bool:
    return _counter.get() is not None


def repeat(
    kind: str, unfinished: Callable[[Value], Bool[Array, "..."]], body: Callable[[Value], Value], carry: Value
) -> Value:
    """`body`, while anything in any seed is unfinished. A trip too many must change nothing."""
    if (outer := _counter.get()) is None:
        return lax.while_loop(lambda carry: batch_max(unfinished(carry).any()), body, carry)

    def trip(state: tuple[Value, Array], _: None) -> tuple[tuple[Value, Array], None]:
        with limited(outer.trips) as inner:
            after = body(state[0])
        return (after, state[1] | inner.cut_short), None

    trips = getattr(outer.trips, kind)
    (carry, cut_short), _ = lax.scan(trip, (carry, outer.cut_short), length=trips, unroll=kind in _UNROLLED)
    outer.cut_short = cut_short
    outer.note(kind, unfinished(carry))
    return carry


def repeat_counting(
    kind: str,
    unfinished: Callable[[Value], Bool[Array, "..."]],
    body: Callable[[Value], tuple[Value, Any]],
    carry: Value,
    count: Callable[[Array, Any], Array],
    counts: Array,
) -> tuple[Value, Array]:
    """`repeat`, for a body with no loop that also returns what to `count`. Fixed trips count all at once."""

    def counted(state: tuple[Value, Array]) -> tuple[Value, Array]:
        carry, seen = body(state[0])
        return carry, count(state[1], seen)

    if (outer := _counter.get()) is None:
        return repeat(kind, lambda state: unfinished(state[0]), counted, (carry, counts))
    carry, seen = lax.scan(
        lambda carry, _: body(carry), carry, length=getattr(outer.trips, kind), unroll=True
    )
    outer.note(kind, unfinished(carry))
    return carry, count(counts, seen)


def if_any(wanted: Bool[Array, "..."], work: Callable[[], Value], idle: Callable[[], Value]) -> Any:
    """`work()`, or the quicker `idle()`, which gives the same when nothing is wanted."""
    return work() if has_fixed_trips() else lax.cond(batch_max(wanted.any()), work, idle)
