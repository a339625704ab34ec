"""Sailing a leg that a shock may touch.

What a ship knows depends only on the clock, so its whole voyage can be worked out when it sets off: plan,
sail until the next shocked arc or the next news, and plan again.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array

from jaxship.engine.arrays import batch_max, take
from jaxship.engine.chart import Chart
from jaxship.engine.gate_queues import Limits
from jaxship.engine.planning import DIRECT, Planner, Query
from jaxship.engine.state import ARRIVES, AT_GATE
from jaxship.units import NEVER

_HOPS_PER_PASS = 8


class Voyage(NamedTuple):
    query: Query
    under_way: Array
    event: Array
    """What it is due for, once no longer under way."""
    slot: Array
    """The minute for which it holds a slot at a limited gate, or -1."""
    sailed: Array
    slowed: Array

    @staticmethod
    def begin(query: Query, under_way: Array, slot: Array) -> "Voyage":
        zero = jnp.zeros_like(slot)
        return Voyage(query, under_way, zero + ARRIVES, slot, zero, zero)


class Stretch(NamedTuple):
    """Sailed towards `target` as far as `stop`; then perhaps crossed an arc."""

    target: Array
    eta: Array
    """When it would have reached the target."""
    stop: Array
    stop_time: Array
    arc: Array
    crosses: Array
    entry: Array


def sail(planner: Planner, limits: Limits | None, voyage: Voyage, transits: Array) -> tuple[Voyage, Array]:
    """Go on until each ship is at its port or in a gate's queue, counting the gates it passes."""
    chart = planner.chart

    def go_on(carry: tuple[Voyage, Array]) -> tuple[Voyage, Array]:
        before, transits = carry
        after, stretch = sail_stretch(planner, limits, before)
        kind = before.query.vessel_class
        gate = jnp.where(before.under_way, chart.lanes.way(before.query.node, stretch.target)[1], -1)
        transits = chart.lanes.count_transits(
            transits, gate, stretch.target, stretch.eta, kind, stretch.stop_time
        )
        gate = take(chart.gate_arc, stretch.arc)
        return after, chart.lanes.count_arc(
            transits, gate, stretch.entry, kind, stretch.crosses & (gate >= 0)
        )

    return lax.while_loop(lambda carry: batch_max(carry[0].under_way.any()), go_on, (voyage, transits))


def sail_stretch(planner: Planner, limits: Limits | None, voyage: Voyage) -> tuple[Voyage, Stretch]:
    chart, query = planner.chart, voyage.query
    plan = planner.plan(query, voyage.under_way)
    news = planner.next_news(query.time)
    moves = voyage.under_way & (plan.arrival < NEVER)

    # Sail to the target, or to the first node reached once there is news.
    direct = plan.arc == DIRECT
    target = jnp.where(direct, query.port, chart.n_ports + plan.arc)
    eta = query.time + chart.lanes.way(query.node, target)[0]
    interrupted = moves & (eta > news)
    stop = _first_node_within(chart, query.node, target, jnp.where(interrupted, eta - news, NEVER))
    stop = jnp.where(moves & ~interrupted, jnp.where(direct, query.port, take(chart.tail, plan.arc)), stop)
    stop_time = jnp.where(moves, eta - chart.lanes.way(stop, target)[0], query.time)

    # At an arc it waits as planned and enters, unless news comes first or it must queue.
    arrives = moves & (stop == query.port)
    enters = moves & ~direct & (plan.entry < news)
    queues = jnp.zeros_like(enters)
    if limits is not None:
        queues = enters & limits.applies(plan.arc, plan.entry) & (plan.entry != voyage.slot)
    crosses = enters & ~queues
    length = jnp.where(crosses, take(chart.minutes, plan.arc), 0)

    time = jnp.where(enters, jnp.where(queues, plan.entry, plan.exit), jnp.maximum(stop_time, news))
    time = jnp.where(arrives | ~voyage.under_way, stop_time, time)
    after = Voyage(
        query._replace(node=jnp.where(crosses, take(chart.head, plan.arc), stop), time=time),
        under_way=voyage.under_way & ~arrives & ~queues & (time < NEVER),
        event=jnp.where(queues, AT_GATE + plan.arc, voyage.event),
        slot=voyage.slot,
        sailed=voyage.sailed + stop_time - query.time + length,
        slowed=voyage.slowed + jnp.where(crosses, plan.exit - plan.entry - length, 0),
    )
    return after, Stretch(target, eta, stop, stop_time, plan.arc, crosses, plan.entry)


def _first_node_within(chart: Chart, node: Array, target: Array, minutes: Array) -> Array:
    """Follow the next hops to the first node that is at most `minutes` from the target."""

    def short_of(node: Array) -> Array:
        return chart.lanes.way(node, target)[0] > minutes

    def walk(node: Array) -> Array:
        for _ in range(_HOPS_PER_PASS):
            hop = take(chart.next_hop, target * chart.lanes.n_nodes + node).astype(jnp.int32)
            node = jnp.where(short_of(node), hop, node)
        return node

    return lax.while_loop(lambda node: batch_max(short_of(node).any()), walk, node)
