"""Round numbers for the map's scales."""

import math

import numpy as np

# Lanes that changed by less than this share of the largest change are noise, and would veil the map.
FAINTEST_LANE = 0.02


def round_up(value: float, steps: tuple[int, ...] = (1, 2, 5)) -> float:
    """The least of `steps` times a power of ten that reaches `value`; 1 if that is not positive."""
    if not value > 0:
        return 1.0
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (*steps, 10) if step * power >= value * (1 - 1e-9))


def colour_limit(values: np.ndarray, firm: np.ndarray) -> float:
    """Where the colour scale ends. A few extreme or small ports must not wash out the rest."""
    known = np.isfinite(values)
    counted = values[known & firm] if (known & firm).any() else values[known]
    return round_up(float(np.quantile(np.abs(counted), 0.95)) if len(counted) else 0, (1, 2, 3, 4, 6, 8))


def share_limit(percent: np.ndarray, firm: np.ndarray) -> float:
    """Where the colours of shares end. Few ports are hit during a shock, so the worst of them set it."""
    worst = np.abs(percent[np.isfinite(percent) & firm]).max(initial=0)
    return min(round_up(0.6 * worst, (1, 2, 3, 4, 6, 8)), 100)
