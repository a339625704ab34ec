"""The worlds that need no download: searoute's ports, and shipped totals per country and gate."""

from jaxship.calibration.builtin.world import BUILT_IN_1, builtin_world, paper_world

__all__ = ["BUILT_IN_1", "NAMED_WORLDS", "builtin_world", "paper_world"]

NAMED_WORLDS = {
    "built-in": lambda: builtin_world(),
    "built-in-1": lambda: builtin_world(BUILT_IN_1),
    "paper": lambda: paper_world(),
}
"""What `--world` takes besides a file."""
