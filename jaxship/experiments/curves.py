"""Metrics against the length of a closure, seed by seed, and what is fitted to them."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import xarray as xr

from jaxship.analysis import describe
from jaxship.experiments.design import Case, Design
from jaxship.results import Results


class Measure(NamedTuple):
    """One quantity, as its paired metric and as the paper's unpaired one."""

    name: str
    title: str
    paired: str
    unpaired: str
    scored: Literal["paired", "unpaired"]
    """Which of the two is compared with the paper."""


# Noise raises a peak, so only the paper's own metric is like for like. It only blurs a loss, and the paired
# one measures the same thing ten times as sharply.
PEAK = Measure("shortfall", "Worst shortfall, %", "paired_max_shortfall", "max_shortfall", "unpaired")
LOSS = Measure("loss", "Days of port calls lost", "paired_days_lost", "net_days_lost", "paired")


def sweep(
    results: Results,
    design: Design,
    cases: Sequence[Case],
    durations: Sequence[float],
    ports: Sequence[str] | None = None,
) -> xr.DataArray:
    """(case, days, seed, scope, vessel_class, metric) for regions or `ports`. Shortfalls are in percent."""

    def one(case: Case, days: float) -> xr.DataArray:
        found = results.metrics("region" if ports is None else "port", design.scenario(case, days).label)
        return found if ports is None else found.sel(scope=list(ports), vessel_class=["all"])

    parts = [[one(case, days) for days in durations] for case in cases]
    first = parts[0][0]
    coords = {"case": [case.title for case in cases], "days": list(durations)}
    coords |= {str(dim): first[dim].to_numpy().tolist() for dim in first.dims}
    return in_percent(xr.DataArray(np.array(parts, float), coords, list(coords)))


def in_percent(metrics: xr.DataArray) -> xr.DataArray:
    return metrics * xr.where(metrics["metric"].isin([PEAK.paired, PEAK.unpaired]), 100, 1)


def slope(curves: xr.DataArray, durations: Sequence[float]) -> xr.DataArray:
    """The least-squares rise per day closed, in percent of the curves' unit. NaN for one duration."""
    chosen = curves.sel(days=list(durations))
    centred = chosen["days"] - chosen["days"].mean()
    return 100 * (chosen * centred).sum("days", skipna=False) / (centred**2).sum()


def growth_exponent(curve: xr.DataArray) -> float:
    """The power of its length that a closure's mean loss follows: 1 is linear. NaN if there is none."""
    mean = curve.mean("seed").to_numpy()
    if len(mean) < 2 or not (mean > 0).all():
        return np.nan
    return float(np.polyfit(np.log(curve["days"].to_numpy()), np.log(mean), 1)[0])


def over_seeds(values: xr.DataArray) -> xr.Dataset:
    """`describe`, with the other dimensions kept."""
    rest = values.isel(seed=0, drop=True)
    figures = describe(values.to_numpy(), values.dims.index("seed"))
    return xr.Dataset({name: (rest.dims, figure) for name, figure in figures.items()}, rest.coords)
