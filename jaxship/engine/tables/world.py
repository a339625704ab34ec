"""A world's tables."""

from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Int32, UInt32
from numpy.typing import ArrayLike

from jaxship.engine import draws
from jaxship.engine.tables.moves import MoveRows
from jaxship.routing.next_hop import arc_ends, is_large
from jaxship.routing.overlay import countable_gate_arcs, packed
from jaxship.storage import cached, fingerprint
from jaxship.storage.hashing import source_fingerprint
from jaxship.units import MINUTES_PER_DAY
from jaxship.world import World
from jaxship.world.fleet import MAX_MEAN_DAYS
from jaxship.world.model import per_world
from jaxship.world.ship_types import TYPE_CLASS

_MADE_BY = source_fingerprint()


class WorldTables(NamedTuple):
    type_class: Int32[Any, " types"]
    fleet_type: Int32[Any, " fleets"]
    pace: Int32[Any, " fleets"]
    """The route tables' minutes are at the world's speed: see `units.PACE`."""
    route_set: Int32[Any, " fleets"]
    return_chance: Int32[Any, " fleets"]
    berths: Int32[Any, " ports"]
    stay_minutes: Int32[Any, "fleets ports"]
    idle_minutes: Int32[Any, "fleets ports"]
    exponential: Int32[Any, " quantiles"]
    moves: Int32[Any, "lines words"]
    """`MoveRows.table_with_returns`."""
    ways: UInt32[Any, "sets ports ports"]
    """To each port from each, with nothing closed, as `routing.overlay` packs them."""
    onward: UInt32[Any, "sets ports gate_arcs"]
    """To each port: the minutes from a gate arc's start, and the next gate arc after its end."""
    count_from: Int32[Any, ""]
    """Legs that end before this minute have their transits left uncounted."""


def ints(values: ArrayLike | list) -> np.ndarray:
    return np.array(values, np.int32, order="C")


def mean_minutes(days: np.ndarray) -> np.ndarray:
    return ints(np.rint(np.minimum(days, MAX_MEAN_DAYS) * MINUTES_PER_DAY))


def chances(probability: ArrayLike | list) -> np.ndarray:
    """What a `draws.fraction` is below with this probability."""
    return ints(np.ceil(np.asarray(probability, float) * draws.ONE))


@per_world
def world_tables(world: World) -> WorldTables:
    """With all transits counted. The large ones are read whole: mapped, their small pages slow the engine."""
    if not is_large(world.network):
        return _built(world)
    key = fingerprint(world.fingerprint, _MADE_BY)
    kept = cached("tables", key, lambda: _built(world)._asdict(), mapped=True)
    return WorldTables(**{name: part.copy() for name, part in kept.items()})


def _built(world: World) -> WorldTables:
    tails, heads = arc_ends(world.network, countable_gate_arcs(world.network))

    def ways(timed_from: np.ndarray, crossing_from: np.ndarray) -> np.ndarray:
        words = [
            packed(
                own.minutes.take(own.columns(timed_from), 1),
                own.next_crossing.take(own.columns(crossing_from), 1),
            )
            for own in world.fleet_routes.junction_tables
        ]
        return np.array(words, order="C")

    return WorldTables(
        type_class=ints(TYPE_CLASS[: len(world.types)]),
        fleet_type=ints(world.fleet_type),
        pace=ints(world.fleet_pace),
        route_set=ints(world.fleet_routes.route_set),
        return_chance=chances(world.by_fleet("return_chance")),
        berths=ints(world.berths),
        stay_minutes=mean_minutes(world.by_fleet("stay_days")),
        idle_minutes=mean_minutes(world.idle_spell_days),
        exponential=draws.exponential_table(),
        moves=MoveRows.of(world).table_with_returns(),
        ways=ways(np.arange(world.n_ports), np.arange(world.n_ports)),
        onward=ways(tails, heads),
        count_from=ints(0),
    )
