"""When missed calls begin and peak, and when a place is back to normal, read from the mean over seeds."""

from typing import NamedTuple

import numpy as np

TOLERANCE = 0.1
"""Normal is this near to the twin, as a share of the worst shortfall. A loss sets in at this share too."""

STEADY_DAYS = 14
_LEAST_STEADY_DAYS = 7

ONE_A_WEEK = 1 / 7
"""A gap this small is normal, however small the worst shortfall was, once the peak has passed."""
LEAST_SHORTFALL = 3 * ONE_A_WEEK
"""A loss whose worst week is under this is next to nothing."""
SLIGHT_SHARE, SLIGHT_CALLS = 0.01, 5
"""So is one whose mean until its peak is under both: of the normal calls, and in calls a day."""


class Gap(NamedTuple):
    """The twin's calls less the scenario's. Each is (days from day 0, places)."""

    daily: np.ndarray
    smoothed: np.ndarray
    smoothed_margin: np.ndarray
    """Half the width of its 95% interval; NaN if there is none."""
    total_margin: np.ndarray
    """The same for the running total."""
    normal: np.ndarray | float = 0
    """(places,) the twin's calls a day."""


def peak_and_recovery(gap: Gap, shock_end: int) -> dict[str, np.ndarray]:
    """By metric, (3, places): the figure, and the ends of its interval.

    The peak is sought up to the recovery. After it the running total only wanders, and its largest value
    could fall on any day.
    """
    days = np.arange(len(gap.daily))[:, None]
    total = gap.daily.cumsum(axis=0)
    worst = gap.smoothed.max(axis=0)
    recovery = _recovery(gap, total, shock_end, TOLERANCE * worst)
    last = np.nan_to_num(recovery[0], nan=len(days))
    until = (days <= last) | (days < shock_end)
    peak_day = np.where(until, total, -np.inf).argmax(axis=0)
    peak, margin = (_on_day(values, peak_day) for values in (total, gap.total_margin))
    peak = np.maximum(peak, 0)
    reaches = until & (total + gap.total_margin >= peak - 1e-9)
    span = np.stack([_first(reaches), len(days) - 1 - _first(reaches[::-1])])
    span = np.where(peak > 0, span, 0 * margin)
    small = (total < TOLERANCE * peak) & (days < peak_day)
    onset = np.nan_to_num(len(days) - _first(small[::-1]))
    slight = peak / (peak_day + 1) < np.minimum(SLIGHT_SHARE * gap.normal, SLIGHT_CALLS)
    slight |= worst < LEAST_SHORTFALL
    if len(few := np.flatnonzero(~slight & (TOLERANCE * worst < ONE_A_WEEK))):
        sooner = _recovery(
            Gap._make([*(part[:, few] for part in gap[:-1]), 0]), total[:, few], shock_end, ONE_A_WEEK
        )
        sooner[::2] = np.maximum(sooner[::2], peak_day[few])
        recovery[:, few] = sooner
    return {
        "peak_missed_calls": np.stack([peak, np.maximum(peak - margin, 0), peak + margin]),
        "peak_day": np.stack([np.where(peak > 0, peak_day, 0), *span]),
        "recovery_day": np.where(slight, np.stack([0 * peak, 0 * margin, 0 * margin]), recovery),
        "onset_day": np.stack([np.where(peak > 0, onset, 0), *np.full((2, len(peak)), np.nan)]),
    }


def _recovery(gap: Gap, total: np.ndarray, shock_end: int, tolerance: np.ndarray | float) -> np.ndarray:
    days = np.arange(len(total))[:, None]
    worst_day, worst = gap.smoothed.argmax(axis=0), gap.smoothed.max(axis=0)
    until = np.minimum(days + STEADY_DAYS, len(days))
    ahead = (total[until[:, 0] - 1] - total + gap.daily) / (until - days)
    distance = np.maximum(np.abs(gap.smoothed), np.abs(ahead))
    eligible = (days >= np.maximum(worst_day, shock_end)) & (until - days >= _LEAST_STEADY_DAYS)
    day, soonest, latest = (
        np.where(worst > 0, _first(eligible & (distance <= tolerance + slack)), 0)
        for slack in (0, gap.smoothed_margin, -gap.smoothed_margin)
    )
    # The worst of hundreds of days is often beyond its own interval by chance, but seldom beyond twice that.
    margin = _on_day(gap.smoothed_margin, worst_day)
    end = np.clip(shock_end - 1, 0, len(days) - 1)
    chance = (worst > 0) & (worst < 2 * margin) & (total[end] <= gap.total_margin[end])
    ends = np.stack([np.where(chance, 0, soonest), np.where(chance, np.nan, latest)])
    return np.stack([day, *(ends + 0 * margin)])


def _on_day(values: np.ndarray, day: np.ndarray) -> np.ndarray:
    return np.asarray(np.take_along_axis(values, day[None], axis=0)[0])


def _first(holds: np.ndarray) -> np.ndarray:
    return np.where(holds.any(axis=0), holds.argmax(axis=0), np.nan)
