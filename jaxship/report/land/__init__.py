"""The outline of the land, from Natural Earth. `NOTICE` gives the credit, `__main__.py` the recipe."""

import functools
import json
from importlib import resources

import numpy as np

STEPS_PER_DEGREE = 50


@functools.cache
def land_rings() -> tuple[np.ndarray, ...]:
    """Closed (points, 2) rings of lon and lat. None crosses the date line; lakes wind the other way."""
    rings = json.loads(resources.files(__package__).joinpath("land.json").read_text())
    return tuple(np.reshape(ring, (-1, 2)).cumsum(axis=0) / STEPS_PER_DEGREE for ring in rings)
