"""What a ship that adapts expects of a voyage: the queues that it foresees, and when it will think again."""

import jax.numpy as jnp
from jaxtyping import Array, Int

from jaxship.engine.state import AT_GATE, Leg, Query
from jaxship.engine.tables.gate_slots import GateSlots
from jaxship.engine.xla.arrays import take
from jaxship.engine.xla.day import DeviceEffects
from jaxship.engine.xla.planning import next_news
from jaxship.engine.xla.routes import cut_off, usual_minutes
from jaxship.engine.xla.voyage import Outlook
from jaxship.units import MINUTES_PER_DAY, NEVER


def voyage_outlook(
    effects: DeviceEffects, posted: Int[Array, "days limits"], query: Query, leg: Leg, day: Array
) -> Outlook:
    """For voyages that were chosen on `day`.

    A ship at sea gives up only a port that gates may cut off, and only from the open sea. Just those ships
    think again: at the next news, or when the first shock begins if they chose before it.
    """
    gates, rules = effects.gates, effects.rules
    assert gates is not None and rules is not None
    ends = gates.sea, query.route_set, query.node, query.port
    day = jnp.broadcast_to(day, query.time.shape)
    behind_gates, in_open_sea = cut_off(*ends)
    may_give_up = (rules.skip | rules.divert) & (query.time < gates.over) & behind_gates & in_open_sea
    may_give_up &= usual_minutes(*ends) < NEVER
    first_shock = jnp.maximum(rules.first_day * MINUTES_PER_DAY, query.time + 1)
    review = jnp.where(day < rules.first_day, first_shock, next_news(gates, query.time))
    return Outlook(
        foreseen_queues(gates.limits, posted, day, leg.event),
        queues_until=jnp.where(rules.foresee, (day + 1) * MINUTES_PER_DAY, NEVER),
        review=jnp.where(may_give_up, review, NEVER),
    )


def foreseen_queues(
    limits: GateSlots, posted: Int[Array, "days limits"], day: Array, event: Array
) -> Array | None:
    """(arcs, slots): the waits that were posted on each ship's `day`, but none where it holds a slot."""
    if not len(limits.slots):
        return None
    limit = limits.of_arc[:, None]
    held = jnp.where(event >= AT_GATE, take(limits.of_arc, event - AT_GATE), -1)
    waits = take(posted, day[None, :], limit)
    return jnp.where((limit >= 0) & (limit != held[None, :]), waits, 0)
