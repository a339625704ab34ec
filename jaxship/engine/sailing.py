"""Sending ships on their legs: by one look-up, or through the shocks if those may touch the leg."""

import dataclasses
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array

from jaxship.engine import draws
from jaxship.engine.arrays import for_marked, put, take
from jaxship.engine.draws import Purpose
from jaxship.engine.effects import GateEffects
from jaxship.engine.planning import Query
from jaxship.engine.state import ARRIVES, AT_GATE, DETOUR, HELD_AT_SEA, SLOW_PASSAGE, Leg, Ships
from jaxship.engine.voyage import Voyage, sail
from jaxship.engine.world_arrays import WorldArrays
from jaxship.units import MINUTES_PER_DAY, NEVER


class Departures(NamedTuple):
    """A leg whose event is `AT_GATE` is taken up again from that gate."""

    ship: Array
    leg: Leg
    time: Array
    goes: Array


class UnderWay(NamedTuple):
    ships: Ships
    """With the legs' transits and delays counted."""
    due: Array
    event: Array
    """By slot: when each ship is next due, and for what."""


@jax.named_scope("legs")
def set_sail(
    world: WorldArrays, gates: GateEffects | None, ships: Ships, departures: Departures, chunk: int
) -> UnderWay:
    ship, leg, time, goes = departures
    route_set = world.route_set(ship)
    minutes, gate = world.routes.way(leg.previous, world.routes.row(route_set, leg.port))
    due = jnp.minimum(time + minutes, NEVER)
    exposed = jnp.zeros_like(goes) if gates is None else goes & is_exposed(gates, route_set, leg, time)
    ships = _count_open_sea(
        world, ships, ship, leg.port, due, jnp.where(goes & ~exposed, gate, -1), 4 * chunk, 1
    )
    if gates is None:
        return UnderWay(ships, due, leg.event)

    def sail_some(so_far: UnderWay, slot: Array, filled: Array) -> UnderWay:
        some = Departures(
            take(ship, slot), Leg(*(take(part, slot) for part in leg)), take(time, slot), filled
        )
        voyage = begin_voyage(world, gates, so_far.ships.seed, some)
        voyage, transits = sail(gates.planner, gates.limits, voyage, so_far.ships.transits)
        usual = jnp.where(some.leg.event == ARRIVES, take(minutes, slot), 0)
        held = voyage.query.time - some.time - voyage.sailed - voyage.slowed
        ships = dataclasses.replace(so_far.ships, transits=transits)
        for cause, lost in (
            (DETOUR, voyage.sailed - usual),
            (SLOW_PASSAGE, voyage.slowed),
            (HELD_AT_SEA, held),
        ):
            ships = ships.delayed(cause, some.ship, lost, filled)
        return UnderWay(
            ships,
            put(so_far.due, slot, voyage.query.time, filled),
            put(so_far.event, slot, voyage.event, filled),
        )

    return for_marked(exposed, chunk, sail_some, UnderWay(ships, due, leg.event))


def is_exposed(gates: GateEffects, route_set: Array, leg: Leg, time: Array) -> Array:
    sea = gates.planner.sea
    on_route = take(sea.exposed, (route_set * sea.n_ports + leg.port) * sea.n_ports + leg.previous)
    return (leg.event >= AT_GATE) | (on_route & (time < gates.over))


def begin_voyage(world: WorldArrays, gates: GateEffects, seed: Array, departures: Departures) -> Voyage:
    ship, leg, time, goes = departures
    resumes = leg.event >= AT_GATE
    node = jnp.where(resumes, take(gates.planner.sea.tail, leg.event - AT_GATE), leg.previous)
    share_draw = draws.fraction(draws.call_key(seed, ship, jnp.zeros_like(ship)), Purpose.SHARE)
    member = world.membership(ship)
    query = Query(node, time, leg.port, member.vessel_class, share_draw, member.route_set)
    return Voyage.begin(query, goes, jnp.where(resumes, time, -1))


def fork(world: WorldArrays, gates: GateEffects, ships: Ships, day: Array, chunk: int) -> Ships:
    """Turn ships that have met no shock into the scenario's: sail the exposed legs under way again."""
    leg, ship = Leg.unpack(ships.legs), jnp.arange(len(ships.due))
    route_set = world.route_set(ship)
    minutes, gate = world.routes.way(leg.previous, world.routes.row(route_set, leg.port))
    left = ships.due - minutes
    again = (
        (leg.event == ARRIVES)
        & (ships.due < NEVER)
        & (ships.due >= day * MINUTES_PER_DAY)
        & is_exposed(gates, route_set, leg, left)
    )
    ships = _count_open_sea(
        world, ships, ship, leg.port, ships.due, jnp.where(again, gate, -1), 4 * chunk, -1
    )
    ships, due, event = set_sail(world, gates, ships, Departures(ship, leg, left, again), chunk)
    limits = 0 if gates.limits is None else len(gates.limits.slots)
    return dataclasses.replace(
        ships,
        due=jnp.where(again, due, ships.due),
        legs=leg._replace(event=event).pack(),
        next_slot=jnp.zeros(limits, jnp.int32),
    )


def _count_open_sea(
    world: WorldArrays,
    ships: Ships,
    ship: Array,
    port: Array,
    due: Array,
    gate: Array,
    chunk: int,
    weight: int,
) -> Ships:
    def count(transits: Array, slot: Array, filled: Array) -> Array:
        arc, member = jnp.where(filled, take(gate, slot), -1), world.membership(take(ship, slot))
        row = world.routes.row(member.route_set, take(port, slot))
        return world.routes.count_transits(
            transits, arc, row, take(due, slot), member.vessel_class, weight=weight
        )

    wanted = (gate >= 0) & (due >= world.count_from)
    return dataclasses.replace(ships, transits=for_marked(wanted, chunk, count, ships.transits))
