"""Which days and years the records cover."""

import numpy as np

DAY_S = 86_400

_LONGEST_SILENCE_DAYS = 180
_YEAR_SLACK_DAYS = 15


def covered_days(time_s: np.ndarray) -> np.ndarray:
    """The days, since 1970, from the first call to the last, less any half-year without a call."""
    active = np.flatnonzero(np.bincount((time_s // DAY_S).astype(np.int64)))
    spells = np.split(active, np.flatnonzero(np.diff(active) > _LONGEST_SILENCE_DAYS) + 1)
    return np.concatenate([np.arange(spell[0], spell[-1] + 1) for spell in spells])


def year_start_s(year: int) -> float:
    return float(np.datetime64(year - 1970, "Y").astype("datetime64[s]").astype(np.int64))


def full_years(days: np.ndarray) -> list[int]:
    years, covered = np.unique(days.astype("datetime64[D]").astype("datetime64[Y]"), return_counts=True)
    return (years[covered >= 365 - 2 * _YEAR_SLACK_DAYS].astype(int) + 1970).tolist()
