"""The world that needs no download: searoute's ports, and shipped totals per country and gate."""

from jaxship.calibration.builtin.world import BUILT_IN_1, builtin_world

__all__ = ["BUILT_IN_1", "builtin_world"]
