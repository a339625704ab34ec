"""The outline of the land, from Natural Earth. `NOTICE` gives the credit, `__main__.py` the recipe."""

import functools
import json
from importlib import resources

import numpy as np

STEPS_PER_DEGREE = 50

_ROW_WIDTH = 400  # more than a turn of longitude


@functools.cache
def land_rings() -> tuple[np.ndarray, ...]:
    """Closed (points, 2) rings of lon and lat. None crosses the date line; lakes wind the other way."""
    rings = json.loads(resources.files(__package__).joinpath("land.json").read_text())
    return tuple(np.reshape(ring, (-1, 2)).cumsum(axis=0) / STEPS_PER_DEGREE for ring in rings)


def on_land(points: np.ndarray) -> np.ndarray:
    """A mask over (..., 2) lon and lat. The outline is good to about 3 nm, and has no rivers or canals."""
    row = np.floor(points[..., 1] * STEPS_PER_DEGREE)
    return np.asarray(np.searchsorted(_coasts(), row * _ROW_WIDTH + points[..., 0]) % 2 == 1)


@functools.cache
def _coasts() -> np.ndarray:
    """Where the outline crosses the middle of each row of its grid, row after row from west to east."""
    starts, ends = (np.concatenate([ring[part] for ring in land_rings()]) for part in np.s_[:-1, 1:])
    first, last = (np.rint(points[:, 1] * STEPS_PER_DEGREE).astype(int) for points in (starts, ends))
    rows = np.abs(last - first)
    side = np.repeat(np.arange(len(rows)), rows)
    row = np.minimum(first, last)[side] + np.arange(len(side)) - (rows.cumsum() - rows)[side]
    along = (row + 0.5 - first[side]) / (last - first)[side]
    return np.sort(row * _ROW_WIDTH + starts[side, 0] + along * (ends - starts)[side, 0])
