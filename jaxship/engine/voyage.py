"""Sailing a leg that a shock may touch.

What a ship knows depends only on the clock, so its whole voyage can be worked out when it sets off: plan,
sail until the next shocked arc or the next news, and plan again. It breaks off where the rest depends on
other ships: at a gate's queue, and wherever a ship that adapts must think again.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array

from jaxship.engine.arrays import take
from jaxship.engine.gate_slots import GateSlots
from jaxship.engine.loops import repeat
from jaxship.engine.planning import DIRECT, Planner, Query
from jaxship.engine.shocked_sea import ShockedSea
from jaxship.engine.state import ARRIVES, AT_GATE, AT_SEA
from jaxship.units import NEVER

_HOPS_PER_PASS = 8


class Outlook(NamedTuple):
    """What a ship that adapts takes with it on a voyage."""

    queues: Array | None
    """(arcs, slots): the minutes that it expects to wait for a slot."""
    queues_until: Array
    """If it reaches a limited gate at this minute or later, it looks at the queue again before it joins."""
    review: Array
    """It thinks again about its port at the first node that it reaches from this minute on."""


class Voyage(NamedTuple):
    query: Query
    under_way: Array
    event: Array
    """What it is due for, once no longer under way."""
    slot: Array
    """The minute for which it holds a slot at a limited gate, or -1."""
    sailed: Array
    slowed: Array
    outlook: Outlook | None = None

    @staticmethod
    def begin(query: Query, under_way: Array, slot: Array) -> "Voyage":
        zero = jnp.zeros_like(slot)
        return Voyage(query, under_way, zero + ARRIVES, slot, zero, zero)


class Stretch(NamedTuple):
    """Sailed towards `target` as far as `stop`; then perhaps crossed an arc."""

    target: Array
    """As a row of the shocked sea's routes."""
    eta: Array
    """When it would have reached the target."""
    stop: Array
    stop_time: Array
    arc: Array
    crosses: Array
    entry: Array


class Sailing(NamedTuple):
    voyage: Voyage
    transits: Array


def sail(planner: Planner, limits: GateSlots | None, voyage: Voyage, transits: Array) -> Sailing:
    """Go on until each ship is at its port or has broken off, counting the gates it passes."""
    sea = planner.sea

    def go_on(sailing: Sailing) -> Sailing:
        before, transits = sailing
        after, stretch = sail_stretch(planner, limits, before)
        kind = before.query.vessel_class
        gate = jnp.where(before.under_way, sea.routes.way(before.query.node, stretch.target)[1], -1)
        transits = sea.routes.count_transits(
            transits, gate, stretch.target, stretch.eta, kind, stretch.stop_time
        )
        gate = take(sea.gate_arc, stretch.arc)
        crosses = stretch.crosses & (gate >= 0)
        return Sailing(after, sea.routes.count_arc(transits, gate, stretch.entry, kind, crosses))

    first = Sailing(voyage, transits)
    return repeat("stretches", lambda sailing: sailing.voyage.under_way, go_on, first)


def sail_stretch(planner: Planner, limits: GateSlots | None, voyage: Voyage) -> tuple[Voyage, Stretch]:
    sea, query, outlook = planner.sea, voyage.query, voyage.outlook
    foreseen = None if outlook is None else outlook.queues
    plan = planner.plan(query, voyage.under_way, foreseen)
    leave, news = planner.true_exit(query, plan, foreseen), planner.next_news(query.time)
    if outlook is not None:
        news = jnp.minimum(news, outlook.review)
    moves = voyage.under_way & (plan.arrival < NEVER)

    # Sail to the target, or to the first node reached once there is news.
    direct = plan.arc == DIRECT
    target = sea.routes.row(query.route_set, jnp.where(direct, query.port, sea.n_ports + plan.arc))
    eta = query.time + sea.routes.way(query.node, target)[0]
    interrupted = moves & (eta > news)
    stop = _first_node_within(sea, query.node, target, jnp.where(interrupted, eta - news, NEVER))
    stop = jnp.where(moves & ~interrupted, jnp.where(direct, query.port, take(sea.tail, plan.arc)), stop)
    stop_time = jnp.where(moves, eta - sea.routes.way(stop, target)[0], query.time)

    # At an arc it waits as planned and enters, unless news comes first or it must queue.
    arrives = moves & (stop == query.port)
    enters = moves & ~direct & (plan.entry < news)
    queues = jnp.zeros_like(enters)
    if limits is not None:
        queues = enters & limits.applies(plan.arc, plan.entry) & (plan.entry != voyage.slot)
    crosses = enters & ~queues
    length = jnp.where(crosses, take(sea.minutes, plan.arc), 0)

    time = jnp.where(enters, jnp.where(queues, plan.entry, leave), jnp.maximum(stop_time, news))
    time = jnp.where(arrives | ~voyage.under_way, stop_time, time)
    after = Voyage(
        query._replace(node=jnp.where(crosses, take(sea.head, plan.arc), stop), time=time),
        under_way=voyage.under_way & ~arrives & ~queues & (time < NEVER),
        event=jnp.where(queues, AT_GATE + plan.arc, voyage.event),
        slot=voyage.slot,
        sailed=voyage.sailed + stop_time - query.time + length,
        slowed=voyage.slowed + jnp.where(crosses, leave - plan.entry - length, 0),
        outlook=outlook,
    )
    if outlook is not None:
        reviews = after.under_way & (time >= outlook.review) & (after.query.node != query.port)
        thinks = jnp.where(queues, time >= outlook.queues_until, reviews)
        after = after._replace(
            under_way=after.under_way & ~thinks, event=jnp.where(thinks, AT_SEA, after.event)
        )
    return after, Stretch(target, eta, stop, stop_time, plan.arc, crosses, plan.entry)


def _first_node_within(sea: ShockedSea, node: Array, target: Array, minutes: Array) -> Array:
    """Follow the next hops to the first node that is at most `minutes` from the target."""

    def short_of(node: Array) -> Array:
        return sea.routes.way(node, target)[0] > minutes

    def walk(node: Array) -> Array:
        for _ in range(_HOPS_PER_PASS):
            hop = take(sea.next_hop, target * sea.routes.n_nodes + node).astype(jnp.int32)
            node = jnp.where(short_of(node), hop, node)
        return node

    return repeat("hops", short_of, walk, node)
