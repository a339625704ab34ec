"""One day of one seed."""

import dataclasses
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int

from jaxship.engine import draws
from jaxship.engine.arrays import add, batch_max, mark, put, settled, take
from jaxship.engine.berths import NOT_TODAY, Quays, berth_minutes
from jaxship.engine.buffers import Sizes, chunk_size
from jaxship.engine.choice import next_leg
from jaxship.engine.departure import Departures, add_delay, depart
from jaxship.engine.draws import Purpose
from jaxship.engine.shocks import Shocks
from jaxship.engine.state import ARRIVES, AT_GATE, BERTH_WAIT, HELD_AT_SEA, WAKES, Fleet, Leg
from jaxship.engine.tables import WorldTables
from jaxship.units import MINUTES_PER_DAY
from jaxship.world import CLASSES

LOG_COLUMNS = ("ship", "event", "port", "next_port", "arrival", "berthing", "departure")


class Day(NamedTuple):
    """What a day leaves behind."""

    calls: Int[Array, " places"]
    """Completed, by class and port."""
    needs: Int[Array, " sizes"]
    """The `Sizes` that it needed. If any exceeds its buffer, the day is void."""
    log: Int[Array, "rows columns"] | None
    """`LOG_COLUMNS`; unused rows have ship -1."""


class _Today(NamedTuple):
    fleet: Fleet
    quays: Quays
    calls: Array
    log: Array | None


def day_step(
    world: WorldTables,
    shocks: Shocks,
    sizes: Sizes,
    logged: bool,
    fleet: Fleet,
    day: Array,
    runs: Bool[Array, ""],
) -> tuple[Fleet, Day]:
    """Every ship that is due today takes a turn; then those due again today, until none is.

    With `runs` false nothing happens, so that a scan of fixed length can stop on any day.
    """
    midnight = day * MINUTES_PER_DAY
    tomorrow = jnp.where(runs, midnight + MINUTES_PER_DAY, -1)
    berths, stays = world.berths, world.stay_minutes
    if shocks.ports is not None:
        phase = take(shocks.ports.phase, day)
        berths, stays = shocks.ports.berths[phase], shocks.ports.stay_minutes[phase]
    world = dataclasses.replace(world, berths=berths, stay_minutes=stays)

    rows = sizes.due + sizes.later_total + sizes.later_due
    today = _Today(
        fleet,
        Quays.at_midnight(berths, fleet.berthed, sizes.leaving + rows),
        calls=jnp.zeros(len(stays), jnp.int32),
        log=jnp.full((rows, len(LOG_COLUMNS)), -1, jnp.int32) if logged else None,
    )
    leaving = mark((fleet.frees_berth >= midnight) & (fleet.frees_berth < tomorrow))
    ship, filled = leaving.pick(sizes.leaving)
    port, minute = settled(fleet.leg(ship).previous), take(fleet.frees_berth, ship) - midnight
    today = _end_calls(world, today, rows, ship, port, minute, filled)

    def turn(today: _Today, ship: Array, filled: Array, row: Array | int, queue: tuple[int, int]) -> tuple:
        today, due, needs = _turn(world, shocks, today, day, ship, filled, row, queue)
        again = mark(due < tomorrow)
        slot, filled = again.pick(sizes.later_due)
        return today, take(ship, slot), filled, again.total, needs

    @jax.named_scope("later turns")
    def later_turn(carry: tuple) -> tuple:
        today, ship, filled, count, total, needs = carry
        queue = (sizes.later_contested, sizes.later_contested_leaving)
        today, ship, filled, next_count, queued = turn(today, ship, filled, sizes.due + total, queue)
        return today, ship, filled, next_count, total + count, jnp.maximum(needs, jnp.append(count, queued))

    due = mark(fleet.due < tomorrow)
    today, ship, filled, count, queued = turn(
        today, *due.pick(sizes.due), 0, (sizes.contested, sizes.contested_leaving)
    )
    start = (today, ship, filled, count, jnp.int32(0), jnp.zeros(3, jnp.int32))
    today, _, _, _, total, later = lax.while_loop(lambda carry: batch_max(carry[3] > 0), later_turn, start)

    berthed = today.quays.served - today.calls.reshape(len(CLASSES), -1).sum(axis=0)
    needs = jnp.concatenate([jnp.stack([leaving.total, due.total]), queued, later, total[None]])
    return dataclasses.replace(today.fleet, berthed=berthed), Day(today.calls, needs, today.log)


def _turn(
    world: WorldTables,
    shocks: Shocks,
    today: _Today,
    day: Array,
    ship: Array,
    filled: Array,
    row: Array | int,
    queue_sizes: tuple[int, int],
) -> tuple[_Today, Array, Array]:
    """Ships berth, stay, pick their next port, and idle or sail. Returns when each is due again."""
    fleet, midnight = today.fleet, day * MINUTES_PER_DAY
    leg, arrival = Leg.unpack(take(word, ship) for word in fleet.legs), take(fleet.due, ship)
    vessel_class = world.vessel_class(ship)
    place = vessel_class * world.n_ports + leg.port
    key = settled(draws.call_key(fleet.seed, ship, leg.call))

    def spell(purpose: Purpose, means: Array) -> Array:
        return draws.duration(take(means, place), take(world.exponential, draws.quantile(key, purpose)))

    # A ship that arrives takes a berth when one is free. If none is today, it tries again tomorrow.
    calls = filled & (leg.event == ARRIVES)
    stay = settled(jnp.where(calls, spell(Purpose.STAY, world.stay_minutes), 0))
    ready = jnp.maximum(arrival - midnight, 0)
    start, needs = berth_minutes(
        today.quays, leg.port, ready, stay, calls, (arrival, world.time_bits), queue_sizes
    )
    fleet = add_delay(fleet, BERTH_WAIT, ship, start - ready, filled & (start > ready))
    goes = filled & (start < NOT_TODAY)
    calls &= goes
    leave = midnight + start + stay

    # Then it picks its next port. A ship in a gate's queue keeps its leg, and is given a slot.
    onward = settled(next_leg(world, shocks.demand, day, key, vessel_class, leg))
    if shocks.routes is not None and shocks.routes.limits is not None:
        queues = filled & (leg.event >= AT_GATE)
        next_slot, leave = shocks.routes.limits.book(fleet.next_slot, day, leg.event - AT_GATE, leave, queues)
        fleet = add_delay(
            dataclasses.replace(fleet, next_slot=next_slot), HELD_AT_SEA, ship, leave - arrival, queues
        )
        onward = Leg(*(jnp.where(queues, old, new) for old, new in zip(leg, onward, strict=True)))

    # If it picked the port it is in, it idles. Otherwise it sails.
    idles = onward.event == WAKES
    departures = Departures(ship, onward, leave, goes & ~idles)
    chunk = min(chunk_size(len(fleet.due)), max(len(ship) // 8, 32))
    fleet, due, event = depart(world, shocks.routes, fleet, departures, chunk)
    due = jnp.where(idles, leave + spell(Purpose.IDLE, world.idle_minutes), due)

    fleet = dataclasses.replace(
        fleet,
        due=put(fleet.due, ship, due, goes),
        frees_berth=put(fleet.frees_berth, ship, jnp.where(calls, leave, -1), goes),
        legs=tuple(
            put(old, ship, new, goes)
            for old, new in zip(fleet.legs, onward._replace(event=event).pack(), strict=True)
        ),
    )
    quays = today.quays._replace(served=add(today.quays.served, leg.port, 1, calls))
    log = today.log
    if log is not None:
        columns = [jnp.where(goes, ship, -1), leg.event, onward.previous, onward.port]
        log = lax.dynamic_update_slice(
            log, jnp.stack([*columns, arrival, midnight + start, leave], 1), (row, 0)
        )
    today = _Today(fleet, quays, today.calls, log)
    today = _end_calls(world, today, row, ship, leg.port, start + stay, calls & (start + stay < NOT_TODAY))
    return today, jnp.where(goes, due, midnight + MINUTES_PER_DAY), needs


def _end_calls(
    world: WorldTables, today: _Today, row: Array | int, ship: Array, port: Array, minute: Array, ends: Array
) -> _Today:
    """A call counts on the day on which the ship leaves its berth."""
    calls = add(today.calls, world.vessel_class(ship) * world.n_ports + port, 1, ends)
    return today._replace(calls=calls, quays=today.quays.with_departures(row, port, minute, ends))
