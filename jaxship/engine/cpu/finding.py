"""Listing places by their values. The ships that are due are found so, and need no priority queue."""

import numpy as np

from jaxship.engine.cpu.compiling import compiled
from jaxship.engine.cpu.instructions import LANES, list_below

_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], 1, bitorder="little")
_BITS_SET = np.argsort(~_BITS, 1, "stable").astype(np.int32)
"""(bytes, 8): the places of each byte's set bits come first."""


@compiled
def find_below(values: np.ndarray, n: int, limit: int, found: np.ndarray) -> int:
    """List the places of those of the first `n` values that are below `limit`, and count them."""
    count, whole = 0, n // LANES
    for group in range(whole):
        count += list_below(values, group * LANES, limit, _BITS_SET, found, count)
    for place in range(whole * LANES, n):
        found[count] = place
        count += values[place] < limit
    return count
