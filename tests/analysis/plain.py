"""The metrics written straight from their definitions, with pandas. Rows are model days."""

import numpy as np


def rolling(calls, cuts):
    period = np.array([sum(day >= cut for cut in cuts) for day in calls.index])
    return calls.groupby(period).rolling(7, center=True, min_periods=1).mean().droplevel(0)


def plain_metrics(calls, twin, baseline, shock_day, cuts):
    usual = twin[slice(*baseline)].mean()
    x, twin_x = rolling(calls, cuts) / usual, rolling(twin, cuts) / usual
    sigma = twin_x[slice(*baseline)].std(ddof=0)
    x, twin_x = x[shock_day:], twin_x[shock_day:]
    missed = (twin - calls).sum()
    figures = [
        (1 - x.min()).clip(lower=0),
        (1 - x)[x < 1 - sigma].sum() - (x - 1)[x > 1 + sigma].sum(),
        (twin_x - x).max().clip(lower=0),
        missed / usual,
        missed,
    ]
    return np.stack(figures, axis=1)
