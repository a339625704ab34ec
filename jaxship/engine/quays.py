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
from jaxship.engine.buffers import Buffer, QueueSizes
from jaxship.units import MINUTES_PER_DAY

NOT_TODAY = MINUTES_PER_DAY

_MINUTE_BITS = 11
_BIN_BITS = 7
_BINS = (MINUTES_PER_DAY >> _BIN_BITS) + 1


class BerthRequests(NamedTuple):
    wanted: Bool[Array, " slots"]
    port: Int[Array, " slots"]
    arrival: Int[Array, " slots"]
    """In minutes of the whole run. Ships are served by it, then by slot."""
    ready: Int[Array, " slots"]
    """The arrival, or 0 for a ship that has waited since an earlier day."""
    stay: Int[Array, " slots"]


class Quays(NamedTuple):
    """The ports as one day goes on."""

    berths: Int[Array, " ports"]
    served: Int[Array, " ports"]
    """Ships at a berth at midnight, and those given one since."""
    leaving: Int[Array, " rows"]
    """Today's departures of those ships, as `port, minute` in one word."""
    freed: Int[Array, " cells"]
    """The same as minus a count, flat (bins, ports), in the first bin that begins after each."""
    queue_needs: QueueSizes
    """The room that the latest `serve` needed."""

    @staticmethod
    def at_midnight(berths: Array, berthed: Array, rows: int) -> "Quays":
        n = len(berths)
        nobody = jnp.full(rows, n << _MINUTE_BITS, jnp.int32)
        return Quays(berths, berthed, nobody, jnp.zeros(_BINS * n, jnp.int32), _no_queue())

    def with_departures(self, buffer: Buffer, port: Array, minute: Array) -> "Quays":
        n, leaves = len(self.berths), buffer.filled
        leaving = lax.dynamic_update_slice(self.leaving, _stamp(port, minute, leaves, n), (buffer.first_row,))
        return self._replace(leaving=leaving, freed=add(self.freed, _cell(port, minute, n) + n, -1, leaves))

    @jax.named_scope("berths")
    def serve(self, buffer: Buffer, requests: BerthRequests, arrival_bits: int) -> tuple["Quays", Array]:
        """Also returns the minute at which each ship berths: `NOT_TODAY` if it must wait on."""
        wanted, port, arrival, ready, stay = requests
        crowded = _may_fill(self, port, ready, stay, wanted)
        contested = wanted & take(crowded, port)

        def queue() -> tuple[Array, QueueSizes]:
            n = len(self.berths)
            arriving = mark(contested)
            slot, filled = arriving.pick(buffer.queue_sizes.arriving)
            at = jnp.where(filled, take(port, slot), n)
            order = order_by((at, n.bit_length()), (take(arrival, slot), arrival_bits))
            slot, at = take(slot, order), take(at, order)

            leaving = mark(take(crowded, self.leaving >> _MINUTE_BITS))
            place, filled = leaving.pick(buffer.queue_sizes.leaving)
            known = jnp.where(filled, take(self.leaving, place), n << _MINUTE_BITS)

            start = _serve_in_order(self, at, take(ready, slot), take(stay, slot), known)
            return put(ready, slot, start, at < n), QueueSizes(arriving.total, leaving.total)

        start, needs = lax.cond(batch_max(contested.any()), queue, lambda: (ready, _no_queue()))
        served = add(self.served, port, 1, wanted & (start < NOT_TODAY))
        return self._replace(served=served, queue_needs=needs), start


class _Estimate(NamedTuple):
    start: Array
    changed: Array


def _no_queue() -> QueueSizes:
    return QueueSizes(jnp.int32(0), jnp.int32(0))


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

    def improve(estimate: _Estimate) -> _Estimate:
        start = estimate.start
        own = _stamp(port, start + stay, start + stay < NOT_TODAY, n)
        departures = lax.sort(jnp.concatenate([known, own]), is_stable=False)
        place = take(first_places(departures >> _MINUTE_BITS, n), port) + needed - 1
        frees = take(departures, place) - (port << _MINUTE_BITS)
        frees = jnp.where(place < len(departures), jnp.minimum(frees, NOT_TODAY), NOT_TODAY)
        better = jnp.where(needed > 0, jnp.maximum(ready, frees), ready)
        # A change matters to others only if that ship also leaves today.
        return _Estimate(
            better, batch_max(((better != start) & (better + stay < NOT_TODAY) & (port < n)).any())
        )

    first = _Estimate(jnp.where(needed > 0, NOT_TODAY, ready), jnp.array(True))
    return lax.while_loop(lambda estimate: estimate.changed, improve, first).start


def _stamp(port: Array, minute: Array, where: Array, n_ports: int) -> Array:
    return jnp.where(where, port << _MINUTE_BITS | minute, n_ports << _MINUTE_BITS)


def _cell(port: Array, minute: Array, n_ports: int) -> Array:
    return (minute >> _BIN_BITS) * n_ports + port
