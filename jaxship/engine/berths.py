"""First come, first served at the ports.

A ship berths at the first minute at which fewer ships than the port has berths, of those served before
it, have yet to leave. Most ports are never full, so a cheap bound finds the few that may be, and only
their ships are put in order. Minutes here count from midnight.
"""

import itertools
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int

from jaxship.engine.arrays import add, batch_max, first_places, mark, order_by, put, take
from jaxship.units import MINUTES_PER_DAY

NOT_TODAY = MINUTES_PER_DAY

_MINUTE_BITS = 11
_BIN_BITS = 7
_BINS = (MINUTES_PER_DAY >> _BIN_BITS) + 1


class Quays(NamedTuple):
    """The ports as one day goes on."""

    berths: Int[Array, " ports"]
    served: Int[Array, " ports"]
    """Ships at a berth at midnight, and those given one since."""
    leaving: Int[Array, " departures"]
    """Today's departures of those ships, as `port, minute` in one word."""
    freed: Int[Array, " cells"]
    """The same as minus a count, flat (bins, ports), in the first bin that begins after each."""

    @staticmethod
    def at_midnight(berths: Array, berthed: Array, departures: int) -> "Quays":
        n = len(berths)
        nobody = jnp.full(departures, n << _MINUTE_BITS, jnp.int32)
        return Quays(berths, berthed, nobody, jnp.zeros(_BINS * n, jnp.int32))

    def with_departures(self, at: Array | int, port: Array, minute: Array, leaves: Array) -> "Quays":
        n = len(self.berths)
        leaving = lax.dynamic_update_slice(self.leaving, _stamp(port, minute, leaves, n), (at,))
        return self._replace(leaving=leaving, freed=add(self.freed, _cell(port, minute, n) + n, -1, leaves))


@jax.named_scope("berths")
def berth_minutes(
    quays: Quays,
    port: Int[Array, " slots"],
    ready: Int[Array, " slots"],
    stay: Int[Array, " slots"],
    calls: Bool[Array, " slots"],
    precedence: tuple[Array, int],
    sizes: tuple[int, int],
) -> tuple[Int[Array, " slots"], Int[Array, "2"]]:
    """When each ship berths (`NOT_TODAY` if it must wait on), and the buffer sizes that this needed.

    Ships are served by `precedence` (values and their bits), then by slot.
    """
    crowded = _may_fill(quays, port, ready, stay, calls)
    contested = calls & take(crowded, port)

    def queue() -> tuple[Array, Array]:
        n = len(quays.berths)
        arriving = mark(contested)
        slot, filled = arriving.pick(sizes[0])
        at = jnp.where(filled, take(port, slot), n)
        order = order_by((at, n.bit_length()), (take(precedence[0], slot), precedence[1]))
        slot, at = take(slot, order), take(at, order)

        leaving = mark(take(crowded, quays.leaving >> _MINUTE_BITS))
        place, filled = leaving.pick(sizes[1])
        known = jnp.where(filled, take(quays.leaving, place), n << _MINUTE_BITS)

        start = _serve_in_order(quays, at, take(ready, slot), take(stay, slot), known)
        return put(ready, slot, start, at < n), jnp.stack([arriving.total, leaving.total])

    return lax.cond(batch_max(contested.any()), queue, lambda: (ready, jnp.zeros(2, jnp.int32)))


def _may_fill(quays: Quays, port: Array, ready: Array, stay: Array, calls: Array) -> Array:
    """By port, then "no port": false where berths suffice even with arrivals early and departures late."""
    n = len(quays.berths)
    leave = ready + stay
    cells = jnp.concatenate([_cell(port, ready, n), _cell(port, jnp.minimum(leave, NOT_TODAY), n) + n])
    steps = jnp.repeat(jnp.array([1, -1]), len(port))
    change = add(quays.freed, cells, steps, jnp.tile(calls, 2)).reshape(_BINS, n)
    present = jnp.concatenate(list(itertools.accumulate(change, initial=quays.served - quays.berths))[1:])
    return add(jnp.zeros(n + 1, jnp.int32), port, 1, calls & (take(present, cells[: len(port)]) > 0)) > 0


def _serve_in_order(quays: Quays, port: Array, ready: Array, stay: Array, known: Array) -> Array:
    """Berthing minutes of ships sorted by port and precedence.

    Each ship needs a certain number of today's departures to have happened. Its own group adds to those
    departures, so begin with none of them and repeat; the times only fall, and settle on the exact ones.
    """
    n = len(quays.berths)
    ahead = jnp.arange(len(port)) - take(first_places(port, n), port)
    needed = take(quays.served - quays.berths, port) + ahead + 1

    def improve(carry: tuple[Array, Array]) -> tuple[Array, Array]:
        start, _ = carry
        own = _stamp(port, start + stay, start + stay < NOT_TODAY, n)
        departures = lax.sort(jnp.concatenate([known, own]), is_stable=False)
        place = take(first_places(departures >> _MINUTE_BITS, n), port) + needed - 1
        frees = take(departures, place) - (port << _MINUTE_BITS)
        frees = jnp.where(place < len(departures), jnp.minimum(frees, NOT_TODAY), NOT_TODAY)
        better = jnp.where(needed > 0, jnp.maximum(ready, frees), ready)
        # A change matters to others only if that ship also leaves today.
        return better, batch_max(((better != start) & (better + stay < NOT_TODAY) & (port < n)).any())

    first = jnp.where(needed > 0, NOT_TODAY, ready)
    return lax.while_loop(lambda carry: carry[1], improve, (first, jnp.array(True)))[0]


def _stamp(port: Array, minute: Array, where: Array, n_ports: int) -> Array:
    return jnp.where(where, port << _MINUTE_BITS | minute, n_ports << _MINUTE_BITS)


def _cell(port: Array, minute: Array, n_ports: int) -> Array:
    return (minute >> _BIN_BITS) * n_ports + port
