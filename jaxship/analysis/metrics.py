"""One seed's metrics. The device reduces the days to whole numbers; the host only divides them."""

import functools
import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, ArrayLike, Int

from jaxship.analysis.smoothing import SCALE, smooth

# Few enough to stay in a processor's cache.
_COLUMNS_AT_ONCE = 512

_smooth = jax.jit(smooth)


@functools.partial(jax.jit, static_argnames="by_class")
def to_columns(
    calls: Int[ArrayLike, "days classes ports"],
    country: Int[ArrayLike, " ports"],
    membership: Int[ArrayLike, "countries regions"],
    by_class: bool,
) -> Int[Array, "days columns"]:
    """Daily calls in the columns of `PlaceColumns`; those of ports by class only if asked for."""
    calls, membership = jnp.asarray(calls), jnp.asarray(membership)
    days, classes, _ = calls.shape
    by_port = calls.reshape(days * classes, -1).T
    nations = jax.ops.segment_sum(by_port, country, len(membership)).T.reshape(days, classes, -1)
    nations = jnp.concatenate([functools.reduce(jnp.add, nations.swapaxes(0, 1))[:, None], nations], axis=1)
    parts = [nations @ membership, nations[..., :-1], functools.reduce(jnp.add, calls.swapaxes(0, 1))]
    return jnp.concatenate([part.reshape(days, -1) for part in parts + [calls] * by_class], axis=1)


class Baseline(NamedTuple):
    """Per column, in calls a day times `SCALE`."""

    mean: np.ndarray
    deviation: np.ndarray
    """Of the smoothed series."""

    @staticmethod
    def of(series: Int[ArrayLike, "days columns"], weights: np.ndarray, days: slice) -> "Baseline":
        """`series` reaches a little beyond the baseline's `days`, so that their windows are whole."""
        counts, smoothed = np.asarray(series)[days], np.asarray(_smooth(series, weights))[days]
        return Baseline(SCALE * counts.sum(axis=0, dtype=np.int64) / len(counts), smoothed.std(axis=0))


def measure(
    series: Int[Array, "days columns"],
    twin: Int[ArrayLike, "days more"],
    weights: np.ndarray,
    baseline: Baseline,
) -> np.ndarray:
    """(columns, MEASURES) over these days. A column with no baseline calls has only `missed_calls`."""
    mean, deviation = (part[: series.shape[1]] for part in baseline)
    limits = np.ceil(mean - deviation).astype(np.int32), np.floor(mean + deviation).astype(np.int32)
    with jax.enable_x64():
        lowest, widest, unusual, unusual_sum, missed = np.asarray(_reduce(series, twin, weights, *limits))
    mean = np.where(mean > 0, mean, np.nan)
    shortfall, net_loss = np.maximum(1 - lowest / mean, 0), unusual - unusual_sum / mean
    return np.stack([shortfall, net_loss, widest / mean, SCALE * missed / mean, missed], 1, dtype=np.float32)


@jax.jit
def _reduce(series: Array, twin: Array, weights: Array, low: Array, high: Array) -> Int[Array, "5 columns"]:
    columns = series.shape[1]
    width = min(columns, _COLUMNS_AT_ONCE)

    def reduce_some(block: Array, totals: Array) -> Array:
        # The last block is moved back to fit, and does some columns again.
        first = jnp.minimum(block * width, columns - width)
        calls, usual, under, over = (
            lax.dynamic_slice_in_dim(part, first, width, axis=1)
            for part in (series, twin, low[None], high[None])
        )
        smoothed = smooth(calls, weights)
        unusual = (smoothed < under) | (smoothed > over)
        figures = [
            smoothed.min(axis=0),
            jnp.maximum(smooth(usual - calls, weights).max(axis=0), 0),
            unusual.sum(axis=0, dtype=jnp.int32),
            jnp.where(unusual, smoothed, 0).sum(axis=0, dtype=jnp.int64),
            (usual - calls).sum(axis=0, dtype=jnp.int64),
        ]
        block_totals = jnp.stack([figure.astype(jnp.int64) for figure in figures])
        return lax.dynamic_update_slice_in_dim(totals, block_totals, first, axis=1)

    return lax.fori_loop(0, math.ceil(columns / width), reduce_some, jnp.zeros((5, columns), jnp.int64))


def window_squares(series: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The square of each window's calls. Summed over seeds, they give the spread of the smoothed series."""
    return np.square(np.asarray(_smooth(series, np.sign(weights))), dtype=np.int64)


def gap_squares(series: ArrayLike, twin: ArrayLike, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The squares of the calls missed in each window, and of their running total. They give intervals."""
    with jax.enable_x64():
        windows, totals = _gap_squares(series, twin, np.sign(weights))
        return np.asarray(windows), np.asarray(totals)


@jax.jit
def _gap_squares(series: Array, twin: Array, in_window: Array) -> tuple[Array, Array]:
    gap = twin[:, : series.shape[1]] - series
    _, totals = lax.scan(lambda total, day: (total + day, total + day), jnp.zeros_like(gap[0]), gap)
    return jnp.square(smooth(gap, in_window).astype(jnp.int64)), jnp.square(totals.astype(jnp.int64))
