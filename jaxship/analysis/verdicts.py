"""What a mean and its interval allow one to say. The terminal and the pages both take it from here.

Each takes numbers or arrays. None and NaN stand for a figure that is not known.
"""

from collections.abc import Callable
from typing import Any

import numpy as np


def may_be_chance(low: Any, high: Any) -> Any:
    return (_numbers(low) <= 0) & (_numbers(high) >= 0)


def has_clear_peak(peak: Any, peak_low: Any) -> Any:
    return (_numbers(peak) > 0) & (_numbers(peak_low) != 0)


def has_recovery(figure: Callable[[str, str], Any]) -> Any:
    """Whether there is a loss to recover from. If so, an unknown day lies beyond the end of the run.

    `figure` gives a metric's `mean` or `ci_low`.
    """
    peak, day = (
        [figure(metric, part) for part in ("mean", "ci_low")]
        for metric in ("peak_missed_calls", "recovery_day")
    )
    return has_clear_peak(*peak) & (_numbers(day) != 0).all(axis=0)


def comes_later(onset: Any, last_shock_day: int) -> Any:
    return _numbers(onset) > last_shock_day


def _numbers(values: Any) -> np.ndarray:
    return np.asarray(values, float)
