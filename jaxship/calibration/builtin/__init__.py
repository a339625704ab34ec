"""The world that needs no download: searoute's ports, and shipped totals per country and gate."""

from jaxship.calibration.builtin.world import builtin_world

__all__ = ["builtin_world"]
