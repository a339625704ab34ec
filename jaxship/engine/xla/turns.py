"""Gathering the ships that act today into buffers, and noting how much room that needed.

The rules see only a `Buffer` of ships. If one was too small, `Simulator` runs the day again.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array

from jaxship.engine.state import Leg
from jaxship.engine.xla.arrays import take
from jaxship.engine.xla.buffers import Buffer
from jaxship.engine.xla.day import Day, Today
from jaxship.engine.xla.finding import find
from jaxship.engine.xla.loops import repeat


class _Pending(NamedTuple):
    """The ships that still have a turn to take today."""

    today: Today
    waiting: Array
    """By slot."""
    taken: Array
    """How many turns this buffer has had."""


def for_ships_leaving_berths(day: Day, today: Today, phase: Callable[[Day, Today, Buffer], Today]) -> Today:
    """Those whose call began on an earlier day and ends today."""
    frees_berth = Leg(*today.ships.legs.T).frees_berth
    leaving = find((frees_berth >= day.midnight) & (frees_berth < day.end), day.sizes.leaving)
    buffer = Buffer(leaving.places, leaving.filled, day.sizes.turn_rows, day.sizes.queue)
    return _needing(phase(day, today, buffer), leaving=leaving.total)


def for_ships_due(day: Day, today: Today, turn: Callable[[Day, Today, Buffer], tuple[Today, Array]]) -> Today:
    """All that are due take a turn together. The few that are due again today go on in a smaller buffer."""
    sizes, due = day.sizes, find(today.ships.due < day.end, day.sizes.due)
    # With buffers of one size the loop can take the first turn too, which halves the program.
    later, ship, first_row = due, due.places, 0
    if not sizes.uniform:
        today, due_again = turn(day, today, Buffer(ship, due.filled, 0, sizes.queue))
        queue = today.quays.queue_needs
        today = _needing(today, due=due.total, contested=queue.arriving, contested_leaving=queue.leaving)
        later = find(due_again < day.end, sizes.later_due)
        ship, first_row = take(ship, later.places), sizes.due

    @jax.named_scope("later turns")
    def later_turn(pending: _Pending) -> _Pending:
        row = first_row + pending.taken * sizes.later_due
        today, due_again = turn(day, pending.today, Buffer(ship, pending.waiting, row, sizes.later_queue))
        queue, taken = today.quays.queue_needs, pending.taken + pending.waiting.any().astype(jnp.int32)
        today = _needing(today, later_contested=queue.arriving, later_contested_leaving=queue.leaving)
        return _Pending(today, due_again < day.end, taken)

    pending = repeat(
        "turns", lambda pending: pending.waiting, later_turn, _Pending(today, later.filled, jnp.int32(0))
    )
    # A trip too many writes a buffer of unused rows after the last, so there is room for one more.
    return _needing(pending.today, later_due=later.total, later_turns=pending.taken + 1)


def _needing(today: Today, **needs: Array) -> Today:
    most = {name: jnp.maximum(getattr(today.needs, name), need) for name, need in needs.items()}
    return today._replace(needs=today.needs._replace(**most))
