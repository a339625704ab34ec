"""Gathering the ships that act today into buffers, and noting how much room that needed.

The rules see only a `Buffer` of ships. If one was too small, `Simulator` runs the day again.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array

from jaxship.engine.arrays import take
from jaxship.engine.buffers import Buffer
from jaxship.engine.day import Day, Today
from jaxship.engine.finding import find
from jaxship.engine.loops import repeat


class _Pending(NamedTuple):
    """The ships that still have a turn to take today."""

    today: Today
    ship: Array
    filled: Array
    total: Array
    """How many they are, whether or not all fit."""


def for_ships_leaving_berths(day: Day, today: Today, phase: Callable[[Day, Today, Buffer], Today]) -> Today:
    """Those whose call began on an earlier day and ends today."""
    frees_berth = today.ships.frees_berth
    leaving = find((frees_berth >= day.midnight) & (frees_berth < day.end), day.sizes.leaving)
    buffer = Buffer(leaving.places, leaving.filled, day.sizes.turn_rows, day.sizes.queue)
    return _needing(phase(day, today, buffer), leaving=leaving.total)


def for_ships_due(day: Day, today: Today, turn: Callable[[Day, Today, Buffer], tuple[Today, Array]]) -> Today:
    """All that are due take a turn together. The few that are due again today go on in a smaller buffer."""
    sizes = day.sizes

    def take_turn(today: Today, buffer: Buffer) -> _Pending:
        today, due_again = turn(day, today, buffer)
        again = find(due_again < day.end, sizes.later_due)
        return _Pending(today, take(buffer.ship, again.places), again.filled, again.total)

    @jax.named_scope("later turns")
    def later_turn(pending: _Pending) -> _Pending:
        earlier = pending.today.needs.later_total
        after = take_turn(
            pending.today, Buffer(pending.ship, pending.filled, sizes.due + earlier, sizes.later_queue)
        )
        queue = after.today.quays.queue_needs
        today = _needing(
            after.today,
            later_due=pending.total,
            later_contested=queue.arriving,
            later_contested_leaving=queue.leaving,
            later_total=earlier + pending.total,
        )
        return after._replace(today=today)

    due = find(today.ships.due < day.end, sizes.due)
    pending = _Pending(today, *due)
    # With buffers of one size the loop can take the first turn too, which halves the program.
    if not sizes.uniform:
        pending = take_turn(today, Buffer(pending.ship, pending.filled, 0, sizes.queue))
        queue = pending.today.quays.queue_needs
        needs = {"due": due.total, "contested": queue.arriving, "contested_leaving": queue.leaving}
        pending = pending._replace(today=_needing(pending.today, **needs))
    return repeat("turns", lambda pending: pending.total > 0, later_turn, pending).today


def _needing(today: Today, **needs: Array) -> Today:
    most = {name: jnp.maximum(getattr(today.needs, name), need) for name, need in needs.items()}
    return today._replace(needs=today.needs._replace(**most))
