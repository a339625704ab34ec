"""One seed's metrics. The device reduces the days to whole numbers; the host only divides them."""

import functools
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, ArrayLike, Int

from jaxship.analysis.smoothing import REACH, SCALE, smooth

_smooth = jax.jit(smooth)


@functools.partial(jax.jit, static_argnames="by_class")
def to_columns(
    calls: Int[ArrayLike, "days classes ports"],
    country: Int[ArrayLike, " ports"],
    membership: Int[ArrayLike, "countries regions"],
    by_class: bool,
) -> Int[Array, "days columns"]:
    """Daily calls in the columns of `Places`; those of ports by class only if asked for."""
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
    series: Int[Array, "days columns"], twin: Int[Array, "days more"], weights: np.ndarray, baseline: Baseline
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
    """A day at a time, which keeps the running figures in the processor's cache."""
    days, columns = series.shape

    def add_day(day: Array, totals: Array) -> Array:
        def row(values: Array, shift: int) -> Array:
            # Days beyond either end have no weight.
            return lax.dynamic_slice(values, (jnp.clip(day + shift, 0, days - 1), 0), (1, columns))[0]

        def mean(values: Array) -> Array:
            return sum(weights[day, REACH + shift] * row(values, shift) for shift in range(-REACH, REACH + 1))

        here = mean(series)
        unusual = (here < low) | (here > high)
        today = [here, mean(twin) - here, unusual, jnp.where(unusual, here, 0), row(twin, 0) - row(series, 0)]
        merges = jnp.minimum, jnp.maximum, jnp.add, jnp.add, jnp.add
        return jnp.stack([merge(totals[i], today[i].astype(jnp.int64)) for i, merge in enumerate(merges)])

    start = jnp.zeros((5, columns), jnp.int64).at[0].set(np.iinfo(np.int32).max)
    return lax.fori_loop(0, days, add_day, start)


def window_squares(series: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The square of each window's calls. Summed over seeds, they give the spread of the smoothed series."""
    return np.square(np.asarray(_smooth(series, np.sign(weights))), dtype=np.int64)
