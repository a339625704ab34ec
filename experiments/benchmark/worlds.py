"""A larger variant of a world."""

import dataclasses

from jaxship.world import World


def with_more_ships(world: World, factor: int) -> World:
    return dataclasses.replace(world, ships=world.ships * factor, berths=world.berths * factor)
