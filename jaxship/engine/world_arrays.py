"""A world as arrays on the device."""

from typing import NamedTuple

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Int, UInt16

from jaxship.engine import draws
from jaxship.engine.arrays import take
from jaxship.engine.moves import LINE_WORDS, MoveRows
from jaxship.engine.packed_routes import PackedRoutes, pack_routes
from jaxship.units import MINUTES_PER_DAY
from jaxship.world import CLASSES, MAX_FLEETS, World
from jaxship.world.fleet import MAX_MEAN_DAYS

_FLEET_BITS, _CLASS_BITS = (MAX_FLEETS - 1).bit_length(), (len(CLASSES) - 1).bit_length()


class Membership(NamedTuple):
    fleet: Array
    vessel_class: Array
    route_set: Array


class WorldArrays(eqx.Module):
    """A place is `fleet * ports + port`."""

    members: UInt16[Array, " ships"]
    """Packed `Membership`s."""
    berths: Int[Array, " ports"]
    stay_minutes: Int[Array, " places"]
    idle_minutes: Int[Array, " places"]
    exponential: Int[Array, " quantiles"]
    moves: Int[Array, " words"]
    """`MoveRows.flat_table`."""
    return_chance: Int[Array, " fleets"] | None
    routes: PackedRoutes
    """From port to port, with nothing closed."""
    count_from: Int[Array, ""]
    """Legs that end before this minute have their transits left uncounted."""
    time_bits: int = eqx.field(static=True)

    @property
    def n_ports(self) -> int:
        return len(self.berths)

    @property
    def n_entries(self) -> int:
        """The lines of `moves` before those that lead back."""
        return len(self.moves) // LINE_WORDS - len(self.stay_minutes)

    def membership(self, ship: Array) -> Membership:
        word = take(self.members, ship).astype(jnp.int32)
        route_set = word >> (_FLEET_BITS + _CLASS_BITS) if self.routes.n_sets > 1 else jnp.zeros_like(word)
        return Membership(word & (2**_FLEET_BITS - 1), word >> _FLEET_BITS & (2**_CLASS_BITS - 1), route_set)

    def spell(self, key: Array, purpose: draws.Purpose, mean_minutes: Array) -> Array:
        """An exponential time in minutes."""
        return draws.duration(mean_minutes, take(self.exponential, draws.quantile(key, purpose)))

    def route_set(self, ship: Array) -> Array:
        """With no look-up if all fleets share their routes."""
        return self.membership(ship).route_set if self.routes.n_sets > 1 else jnp.zeros_like(ship)


def ints(values: ArrayLike | list) -> Array:
    return jnp.asarray(np.asarray(values, np.int32))


def mean_minutes(days: np.ndarray) -> np.ndarray:
    return np.rint(np.minimum(days, MAX_MEAN_DAYS) * MINUTES_PER_DAY).astype(np.int32)


def chances(probability: ArrayLike | list) -> np.ndarray:
    """What a `draws.fraction` is below with this probability."""
    return np.ceil(np.asarray(probability, float) * draws.ONE).astype(np.int32)


def world_arrays(world: World, rows: MoveRows, end_day: int, transits_from: int) -> WorldArrays:
    words = (world.fleet_routes.route_set << _CLASS_BITS | world.fleet_class) << _FLEET_BITS
    return_chance = world.by_fleet("return_chance")
    return WorldArrays(
        members=jnp.asarray((words[world.ship_fleet] | world.ship_fleet).astype(np.uint16)),
        berths=ints(world.berths),
        stay_minutes=ints(mean_minutes(world.by_fleet("stay_days")).ravel()),
        idle_minutes=ints(mean_minutes(world.by_fleet("idle_days")).ravel()),
        exponential=ints(draws.exponential_table()),
        moves=ints(rows.flat_table()),
        return_chance=ints(chances(return_chance)) if return_chance.any() else None,
        routes=pack_routes(world.fleet_routes.tables, world.n_ports),
        count_from=ints(transits_from * MINUTES_PER_DAY),
        time_bits=(end_day * MINUTES_PER_DAY).bit_length(),
    )
