"""Sending ships on their legs: by one look-up, or through the shocks if those may touch the leg."""

import dataclasses
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array

from jaxship.engine import draws
from jaxship.engine.arrays import put, take
from jaxship.engine.draws import Purpose
from jaxship.engine.effects import Effects, GateEffects
from jaxship.engine.finding import for_each_chunk
from jaxship.engine.outlook import voyage_outlook
from jaxship.engine.planning import Query
from jaxship.engine.state import ARRIVES, AT_GATE, DETOUR, HELD_AT_SEA, SLOW_PASSAGE, Leg, Schedule, Ships
from jaxship.engine.voyage import Voyage, sail
from jaxship.engine.world_arrays import WorldArrays
from jaxship.units import MINUTES_PER_DAY, NEVER


class Departures(NamedTuple):
    """A leg whose event is `AT_GATE` is taken up again from that gate."""

    ship: Array
    leg: Leg
    time: Array
    goes: Array
    schedule: Schedule | None = None
    wakes: Array | None = None
    """For ships that adapt: where they are on their itinerary, and when those that idle are due again."""

    def pick(self, slot: Array, filled: Array) -> "Departures":
        some: Departures = jax.tree.map(lambda part: take(part, slot), self)
        return some._replace(goes=filled)


class UnderWay(NamedTuple):
    ships: Ships
    """With the legs' transits and delays counted."""
    due: Array
    event: Array
    """By slot: when each ship is next due, and for what."""


@jax.named_scope("legs")
def set_sail(
    world: WorldArrays, effects: Effects, ships: Ships, departures: Departures, day: Array, chunk: int
) -> UnderWay:
    """`day` is that of the turn in which the ships chose these legs."""
    gates, (ship, leg, time, goes, *_) = effects.gates, departures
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
        ships, some = so_far.ships, departures.pick(slot, filled)
        begun = begin_voyage(world, gates, ships.seed, some)
        if ships.adapting is not None:
            outlook = voyage_outlook(effects, ships.adapting.queue_minutes, begun.query, some.leg, day)
            begun = begun._replace(outlook=outlook)
        voyage, transits = sail(gates.planner, gates.limits, begun, ships.transits)
        ships = dataclasses.replace(ships, transits=transits)
        if ships.adapting is None:
            usual = jnp.where(some.leg.event == ARRIVES, take(minutes, slot), 0)
        else:
            # It may yet give up its port, so only the way that it has made counts.
            before, after = (
                gates.planner.sea.usual_minutes(query.route_set, query.node, query.port)
                for query in (begun.query, voyage.query)
            )
            usual = before - after
            ships = ships.adapted(node=put(ships.adapting.node, some.ship, voyage.query.node, filled))
        held = voyage.query.time - some.time - voyage.sailed - voyage.slowed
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

    return for_each_chunk(exposed, chunk, sail_some, UnderWay(ships, due, leg.event))


def is_exposed(gates: GateEffects, route_set: Array, leg: Leg, time: Array) -> Array:
    sea = gates.planner.sea
    pair = (route_set * sea.n_ports + leg.port) * sea.n_ports + leg.previous
    in_time = time < gates.over
    on_route = take(sea.exposed, jnp.where(in_time, pair, 0))
    return (leg.event >= AT_GATE) | (leg.previous >= sea.n_ports) | (on_route & in_time)


def begin_voyage(world: WorldArrays, gates: GateEffects, seed: Array, departures: Departures) -> Voyage:
    ship, leg, time, goes, *_ = departures
    resumes = leg.event >= AT_GATE
    node = jnp.where(resumes, take(gates.planner.sea.tail, leg.event - AT_GATE), leg.previous)
    query = ship_query(world, seed, ship, node, time, leg.port)
    return Voyage.begin(query, goes, jnp.where(resumes, time, -1))


def ship_query(world: WorldArrays, seed: Array, ship: Array, node: Array, time: Array, port: Array) -> Query:
    share_draw = draws.fraction(draws.call_key(seed, ship, jnp.zeros_like(ship)), Purpose.SHARE)
    member = world.membership(ship)
    return Query(node, time, port, member.vessel_class, share_draw, member.route_set)


def fork(world: WorldArrays, effects: Effects, ships: Ships, day: Array, chunk: int) -> Ships:
    """Turn ships that have met no shock into the scenario's: sail the exposed legs under way again."""
    gates, leg, ship = effects.gates, Leg.unpack(ships.legs), jnp.arange(len(ships.due))
    assert gates is not None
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
    ships, due, event = set_sail(world, effects, ships, Departures(ship, leg, left, again), day - 1, chunk)
    return dataclasses.replace(
        ships, due=jnp.where(again, due, ships.due), legs=leg._replace(event=event).pack()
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
    return dataclasses.replace(ships, transits=for_each_chunk(wanted, chunk, count, ships.transits))
