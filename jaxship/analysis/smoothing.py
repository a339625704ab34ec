"""The centred 7-day mean that crosses no shock's start or end."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from jaxship.scenario import Scenario

REACH = 3
"""Days on either side."""

SCALE = 420
"""Every window's length divides it, so a mean of counts times this is whole, and the same on any device."""


def breaks(scenario: Scenario) -> list[int]:
    """The days after day 0 that no window shares with the day before. A day partly shocked is shocked."""
    windows = [(math.floor(start), math.ceil(end)) for start, end in scenario.windows() if end > start]
    return sorted({0}.union(*windows))


def shock_days(scenario: Scenario) -> range:
    """From the first shock's start to the last one's end. A day partly shocked is shocked."""
    starts, ends = zip(*scenario.windows() or [(0.0, 0.0)], strict=True)
    return range(math.floor(min(starts)), math.ceil(max(ends)))


def window_weights(days: np.ndarray, breaks: Iterable[int]) -> np.ndarray:
    """(days, 7): what each neighbour adds to a day's mean, times `SCALE`. `days` are consecutive."""
    period = np.searchsorted(sorted(breaks), days, side="right")
    padded = np.pad(period, REACH, constant_values=-1)
    inside = np.stack([padded[shift : shift + len(days)] == period for shift in range(2 * REACH + 1)], 1)
    return (inside * (SCALE // inside.sum(axis=1, keepdims=True))).astype(np.int32)


def smooth(series: Any, weights: Any) -> Any:
    """`SCALE` times the running mean of (days, columns), for numpy's arrays or JAX's."""
    if isinstance(series, np.ndarray) and series.dtype.kind == "i":
        return _smooth_counts(series, weights)
    padded = series.__array_namespace__().pad(series, ((REACH, REACH), (0, 0)))
    return sum(
        weights[:, shift, None] * padded[shift : shift + len(series)] for shift in range(2 * REACH + 1)
    )


def _smooth_counts(series: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """In a quarter of the passes. Nearly every window is whole, and its seven days are 4 + 2 + 1."""
    smoothed = np.empty(series.shape, np.result_type(series, weights))
    if len(series) > 2 * REACH:
        pairs, whole = series[:-1] + series[1:], smoothed[REACH:-REACH]
        np.add(pairs[:-5], pairs[2:-3], out=whole)
        whole += pairs[4:-1]
        whole += series[6:]
        whole *= weights[REACH:-REACH, REACH, None]
    cut = np.flatnonzero(weights[:, 0] * weights[:, -1] == 0)
    around = series.take(cut[:, None] + np.arange(-REACH, REACH + 1), axis=0, mode="clip")
    smoothed[cut] = np.einsum("dn,dnc->dc", weights[cut], around)
    return smoothed
