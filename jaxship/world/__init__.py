"""A world: ports, the sea between them, and a fleet with its habits."""

from jaxship.world.model import CLASSES, MAX_PORTS, MAX_SHIPS, Source, World
from jaxship.world.regions import REGIONS

__all__ = ["CLASSES", "MAX_PORTS", "MAX_SHIPS", "REGIONS", "Source", "World"]
