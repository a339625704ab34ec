"""Walker alias tables for millions of ragged rows, built without a Python loop."""

import numpy as np

from jaxship.engine.draws import ONE


def alias_tables(weight: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(threshold, alias) per entry, for rows that begin at `starts` and each have some weight.

    To draw, pick an entry of the row uniformly; keep it if a fraction is below its threshold, else take
    entry `alias`.
    """
    mass = _whole_masses(weight, starts)
    threshold = np.minimum(mass, ONE)
    alias = np.arange(len(mass))
    light, heavy = np.flatnonzero(mass < ONE), np.flatnonzero(mass > ONE)
    if len(light):
        # Lay the light entries' gaps end to end, and the heavy entries' surpluses likewise. Each row's
        # gaps equal its surpluses, so the two lines stay in step from row to row.
        gap = ONE - mass[light]
        gap_end, surplus_end = np.cumsum(gap), np.cumsum(mass[heavy] - ONE)
        alias[light] = heavy[np.searchsorted(surplus_end, gap_end - gap, side="right")]
        # A heavy entry fills its last gap whole. The next heavy entry makes up what it gave too much.
        overdrawn = gap_end[np.searchsorted(gap_end, surplus_end)] - surplus_end
        threshold[heavy] = ONE - overdrawn
        alias[heavy[:-1]] = np.where(overdrawn[:-1] > 0, heavy[1:], heavy[:-1])
    return threshold.astype(np.int32), alias.astype(np.int32)


def _whole_masses(weight: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Integer weights that average exactly `ONE` in each row. A zero stays zero."""
    lengths = np.diff(starts, append=len(weight))
    weight = weight.astype(float)
    mass = np.floor(weight * np.repeat(lengths * ONE / np.add.reduceat(weight, starts), lengths)).astype(int)
    largest = np.flatnonzero(mass == np.repeat(np.maximum.reduceat(mass, starts), lengths))
    mass[largest[np.searchsorted(largest, starts)]] += lengths * ONE - np.add.reduceat(mass, starts)
    return mass
