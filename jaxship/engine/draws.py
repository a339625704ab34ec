"""Random draws as a pure function of (seed, ship, call number, purpose).

A ship therefore has the same itinerary and stays in every scenario, batch and device. All is integer
arithmetic that runs on NumPy and JAX arrays alike.
"""

import enum
import functools
from typing import Any

import numpy as np

FRACTION_BITS = 24
ONE = 1 << FRACTION_BITS

QUANTILE_BITS = 12
GOLDEN = 0x9E3779B9
MIXERS = 0x7FEB352D, 0x846CA68B


class Purpose(enum.IntEnum):
    STAY = 1
    IDLE = 2
    RETURN = 3
    COLUMN = 4
    ALIAS = 5
    KEEP = 6
    SHIFTED_COLUMN = 7
    SHIFTED_ALIAS = 8
    HISTORY = 9
    START = 10
    SHARE = 11
    NEIGHBOUR = 12
    USERS = 13


def _mix(x: Any) -> Any:
    """A 32-bit xorshift-multiply bijection, with the constants of Chris Wellons' `lowbias32`."""
    x = (x ^ (x >> 16)) * np.uint32(MIXERS[0])
    x = (x ^ (x >> 15)) * np.uint32(MIXERS[1])
    return x ^ (x >> 16)


def call_key(seed: Any, ship: Any, call: Any) -> Any:
    """The key of all that a ship draws at one call. Call 0 is the start-up."""
    seed, ship, call = (value.astype(np.uint32) for value in (seed, ship, call))
    stream = _mix(_mix(seed + np.uint32(GOLDEN)) ^ ship)
    # Adding the ship again keeps two streams that happen to overlap from running together.
    return _mix(_mix(stream + call * np.uint32(GOLDEN)) + ship)


def bits(key: Any, purpose: Purpose) -> Any:
    return _mix(key + np.uint32(purpose * GOLDEN % 2**32))


def fraction(key: Any, purpose: Purpose) -> Any:
    """Uniform on `0 .. ONE - 1`."""
    return (bits(key, purpose) >> (32 - FRACTION_BITS)).astype(np.int32)


def below(key: Any, purpose: Purpose, n: Any) -> Any:
    """Uniform on `0 .. n - 1`, for n under 65,536: the high half of a 64-bit product."""
    u, n = bits(key, purpose), n.astype(np.uint32)
    return (((u >> 16) * n + (((u & 0xFFFF) * n) >> 16)) >> 16).astype(np.int32)


@functools.cache
def exponential_table() -> np.ndarray:
    """The mean of a unit exponential within each of 4,096 equally likely bins, times 4,096."""
    n = 1 << QUANTILE_BITS
    survival = np.arange(n, 0, -1) / n
    tail = np.append(survival * (1 - np.log(survival)), 0)
    return np.rint(-np.diff(tail) * n * n).astype(np.int32)


def quantile(key: Any, purpose: Purpose) -> Any:
    """An index into `exponential_table`."""
    return (bits(key, purpose) >> (32 - QUANTILE_BITS)).astype(np.int32)


def duration(mean_minutes: Any, unit: Any) -> Any:
    """Whole minutes, at least one, from a mean and an entry of `exponential_table`."""
    high, low = mean_minutes >> QUANTILE_BITS, mean_minutes & ((1 << QUANTILE_BITS) - 1)
    return (high * unit + ((low * unit + (1 << (QUANTILE_BITS - 1))) >> QUANTILE_BITS)).clip(min=1)
