"""Sending ships on their legs: by one look-up, or through the shocks if those may touch the leg."""

import dataclasses
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array

from jaxship.engine import draws
from jaxship.engine.arrays import add, for_marked, put, take
from jaxship.engine.draws import Purpose
from jaxship.engine.planning import Query
from jaxship.engine.shocks import Routes
from jaxship.engine.state import ARRIVES, AT_GATE, DELAYS, DETOUR, HELD_AT_SEA, SLOW_PASSAGE, Fleet, Leg
from jaxship.engine.tables import WorldTables
from jaxship.engine.voyage import Voyage, sail
from jaxship.units import MINUTES_PER_DAY, NEVER


class Departures(NamedTuple):
    """A leg whose event is `AT_GATE` is taken up again from that gate."""

    ship: Array
    leg: Leg
    time: Array
    goes: Array


@jax.named_scope("legs")
def depart(
    world: WorldTables, routes: Routes | None, fleet: Fleet, departures: Departures, chunk: int
) -> tuple[Fleet, Array, Array]:
    """Count the ships' transits and delays, and return when each is next due, and for what."""
    ship, leg, time, goes = departures
    minutes, gate = world.lanes.way(leg.previous, leg.port)
    due = jnp.minimum(time + minutes, NEVER)
    exposed = jnp.zeros_like(goes) if routes is None else goes & is_exposed(routes, leg, time)
    fleet = _count_open_sea(
        world, fleet, ship, leg.port, due, jnp.where(goes & ~exposed, gate, -1), 4 * chunk, 1
    )
    if routes is None:
        return fleet, due, leg.event

    def sail_some(
        carry: tuple[Fleet, Array, Array], slot: Array, filled: Array
    ) -> tuple[Fleet, Array, Array]:
        fleet, due, event = carry
        some = Departures(
            take(ship, slot), Leg(*(take(part, slot) for part in leg)), take(time, slot), filled
        )
        voyage = begin_voyage(world, routes, fleet.seed, some)
        voyage, transits = sail(routes.planner, routes.limits, voyage, fleet.transits)
        usual = jnp.where(some.leg.event == ARRIVES, take(minutes, slot), 0)
        held = voyage.query.time - some.time - voyage.sailed - voyage.slowed
        fleet = dataclasses.replace(fleet, transits=transits)
        for cause, lost in (
            (DETOUR, voyage.sailed - usual),
            (SLOW_PASSAGE, voyage.slowed),
            (HELD_AT_SEA, held),
        ):
            fleet = add_delay(fleet, cause, some.ship, lost, filled)
        return fleet, put(due, slot, voyage.query.time, filled), put(event, slot, voyage.event, filled)

    return for_marked(exposed, chunk, sail_some, (fleet, due, leg.event))


def is_exposed(routes: Routes, leg: Leg, time: Array) -> Array:
    chart = routes.planner.chart
    on_route = take(chart.exposed, leg.port * chart.n_ports + leg.previous)
    return (leg.event >= AT_GATE) | (on_route & (time < routes.over))


def begin_voyage(world: WorldTables, routes: Routes, seed: Array, departures: Departures) -> Voyage:
    ship, leg, time, goes = departures
    resumes = leg.event >= AT_GATE
    node = jnp.where(resumes, take(routes.planner.chart.tail, leg.event - AT_GATE), leg.previous)
    lot = draws.fraction(draws.call_key(seed, ship, jnp.zeros_like(ship)), Purpose.LOT)
    query = Query(node, time, leg.port, world.vessel_class(ship), lot)
    return Voyage.begin(query, goes, jnp.where(resumes, time, -1))


def add_delay(fleet: Fleet, cause: int, ship: Array, minutes: Array, where: Array) -> Fleet:
    return dataclasses.replace(fleet, delays=add(fleet.delays, ship * len(DELAYS) + cause, minutes, where))


def fork(world: WorldTables, routes: Routes, fleet: Fleet, day: Array, chunk: int) -> Fleet:
    """Turn a fleet that has met no shock into the scenario's: sail the exposed legs under way again."""
    leg, ship = Leg.unpack(fleet.legs), jnp.arange(len(fleet.due))
    minutes, gate = world.lanes.way(leg.previous, leg.port)
    left = fleet.due - minutes
    again = (
        (leg.event == ARRIVES)
        & (fleet.due < NEVER)
        & (fleet.due >= day * MINUTES_PER_DAY)
        & is_exposed(routes, leg, left)
    )
    fleet = _count_open_sea(
        world, fleet, ship, leg.port, fleet.due, jnp.where(again, gate, -1), 4 * chunk, -1
    )
    fleet, due, event = depart(world, routes, fleet, Departures(ship, leg, left, again), chunk)
    limits = 0 if routes.limits is None else len(routes.limits.slots)
    return dataclasses.replace(
        fleet,
        due=jnp.where(again, due, fleet.due),
        legs=leg._replace(event=event).pack(),
        next_slot=jnp.zeros(limits, jnp.int32),
    )


def _count_open_sea(
    world: WorldTables,
    fleet: Fleet,
    ship: Array,
    port: Array,
    due: Array,
    gate: Array,
    chunk: int,
    weight: int,
) -> Fleet:
    def count(transits: Array, slot: Array, filled: Array) -> Array:
        arc, kind = jnp.where(filled, take(gate, slot), -1), world.vessel_class(take(ship, slot))
        return world.lanes.count_transits(
            transits, arc, take(port, slot), take(due, slot), kind, weight=weight
        )

    wanted = (gate >= 0) & (due >= world.count_from)
    return dataclasses.replace(fleet, transits=for_marked(wanted, chunk, count, fleet.transits))
