"""What a sample of seeds says."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special


def describe(values: ArrayLike, axis: int = 0) -> dict[str, np.ndarray]:
    """`mean`, `p05`, `p95`, `ci_low`, `ci_high` and `seeds` along the seeds' axis. NaN is left out.

    The interval is Student's, at 95%, for the mean. One seed gives none.
    """
    # Sorting also makes the sums independent of the order in which seeds finished.
    ordered = np.sort(np.moveaxis(np.asarray(values, float), axis, 0), axis=0)
    seeds = np.isfinite(ordered).sum(axis=0)

    def quantile(share: float) -> np.ndarray:
        rank = share * np.maximum(seeds - 1, 0)
        below, above = (
            np.take_along_axis(ordered, np.asarray(whole(rank), int)[None], axis=0)[0]
            for whole in (np.floor, np.ceil)
        )
        return below + (above - below) * (rank % 1)

    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.nansum(ordered, axis=0) / seeds
        error = np.sqrt(np.nansum((ordered - mean) ** 2, axis=0) / (seeds - 1) / seeds)
    margin = _students_t(np.arange(-1, len(ordered)))[seeds] * error
    return {
        "mean": mean,
        "p05": quantile(0.05),
        "p95": quantile(0.95),
        "ci_low": mean - margin,
        "ci_high": mean + margin,
        "seeds": seeds,
    }


def margin_of_mean(total: np.ndarray, squares: np.ndarray, seeds: int) -> np.ndarray:
    """Half the width of that interval, from the seeds' sum and the sum of their squares."""
    variance = np.maximum(squares - np.square(total, dtype=float) / seeds, 0) / max(seeds - 1, 1)
    return np.asarray(_students_t(seeds - 1) * np.sqrt(variance / seeds))


def _students_t(freedom: ArrayLike) -> np.ndarray:
    """Without the last bits, which differ between machines and would show in billions of dollars."""
    return np.round(special.stdtrit(freedom, 0.975), 12)
