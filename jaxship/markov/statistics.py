"""Means over transitions with their uncertainty over ships, and Holm's correction."""

import numpy as np
from scipy import special


class ShipBootstrap:
    """One set of resamples of the ships, shared by all that is measured on them."""

    def __init__(self, transitions: np.ndarray, resamples: int, rng: np.random.Generator) -> None:
        """`transitions` is per ship; ships with none take no part."""
        self._scored = transitions > 0
        self.transitions = transitions[self._scored]
        self.ships = len(self.transitions)
        draws = (rng.integers(self.ships, size=self.ships) for _ in range(resamples))
        self._weights = np.array([np.bincount(draw, minlength=self.ships) for draw in draws], float)

    def mean(self, totals: np.ndarray) -> tuple[float, float, float, float]:
        """The mean per transition of per-ship `totals`, its 95% percentile interval, and its p-value.

        The p-value is two-sided, against 0, from Student's t with the bootstrap's standard error. Counting
        among 100 resamples could not give one below 0.02, which Holm's correction would lift past 0.05.
        """
        totals = totals[self._scored]
        mean = float(totals.sum() / self.transitions.sum())
        if self.ships < 2:
            return mean, np.nan, np.nan, np.nan
        resampled = (self._weights @ totals) / (self._weights @ self.transitions)
        low, high = np.percentile(resampled, [2.5, 97.5])
        # The floor keeps rounding error from passing for a gain where two models are the same.
        error = max(resampled.std(ddof=1) * np.sqrt(self.ships / (self.ships - 1)), 1e-9)
        return mean, float(low), float(high), float(2 * special.stdtr(self.ships - 1, -abs(mean) / error))


def holm(p_values: np.ndarray) -> np.ndarray:
    """Holm's step-down adjustment within one family. NaN stays NaN and is not counted."""
    p_values = np.asarray(p_values, float)
    tested = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[tested] = np.minimum(np.maximum.accumulate(p_values[tested] * np.arange(len(tested), 0, -1)), 1)
    return adjusted
