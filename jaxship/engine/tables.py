"""A world as arrays on the device."""

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Int

from jaxship.engine import draws
from jaxship.engine.lanes import Lanes, pack_lanes
from jaxship.engine.moves import MoveRows
from jaxship.units import MINUTES_PER_DAY
from jaxship.world import World
from jaxship.world.model import MAX_MEAN_DAYS


class WorldTables(eqx.Module):
    """A place is `vessel_class * ports + port`."""

    class_starts: Int[Array, " later_classes"]
    """Ships are numbered class by class."""
    berths: Int[Array, " ports"]
    stay_minutes: Int[Array, " places"]
    idle_minutes: Int[Array, " places"]
    exponential: Int[Array, " quantiles"]
    moves: Int[Array, "entries 5"]
    port_rows: Int[Array, "places 2"]
    return_chance: Int[Array, " classes"] | None
    lanes: Lanes
    """From port to port, all gates open."""
    count_from: Int[Array, ""]
    """Legs that end before this minute have their transits left uncounted."""
    time_bits: int = eqx.field(static=True)

    @property
    def n_ports(self) -> int:
        return len(self.berths)

    def vessel_class(self, ship: Array) -> Array:
        return sum(((ship >= start).astype(jnp.int32) for start in self.class_starts), jnp.zeros_like(ship))


def ints(values: ArrayLike | list) -> Array:
    return jnp.asarray(np.asarray(values, np.int32))


def mean_minutes(days: np.ndarray) -> np.ndarray:
    return np.rint(np.minimum(days, MAX_MEAN_DAYS) * MINUTES_PER_DAY).astype(np.int32)


def chances(probability: ArrayLike | list) -> np.ndarray:
    """What a `draws.fraction` is below with this probability."""
    return np.ceil(np.asarray(probability, float) * draws.ONE).astype(np.int32)


def world_tables(world: World, rows: MoveRows, end_day: int, transits_from: int) -> WorldTables:
    return WorldTables(
        class_starts=ints(np.cumsum(world.ships)[:-1]),
        berths=ints(world.berths),
        stay_minutes=ints(mean_minutes(world.stay_days).ravel()),
        idle_minutes=ints(mean_minutes(world.idle_days).ravel()),
        exponential=ints(draws.exponential_table()),
        moves=ints(rows.table()),
        port_rows=ints(rows.port_outcomes()),
        return_chance=ints(chances(world.return_chance)) if world.return_chance.any() else None,
        lanes=pack_lanes([world.routes], world.n_ports),
        count_from=ints(transits_from * MINUTES_PER_DAY),
        time_bits=(end_day * MINUTES_PER_DAY).bit_length(),
    )
