"""Which years a ports table averages. It does not say, but a series of calls by country gives it away."""

import itertools

import numpy as np
import pandas as pd

from jaxship.experiments.backtest.events import Span
from jaxship.experiments.backtest.observed import Observed
from jaxship.world import World

_FEWEST_COUNTRIES = 10


def likely_years(world: World, countries: Observed) -> tuple[Span, float] | None:
    """The run of years whose calls by country are nearest the world's, and the median relative gap."""
    fitted = pd.Series(world.observed_calls.sum(axis=0)).groupby(world.ports["iso3"]).sum()
    years = sorted(set(countries.counts.index.year))
    gaps = {}
    for first, last in itertools.combinations_with_replacement(years, 2):
        span = Span(pd.Timestamp(first, 1, 1), pd.Timestamp(last, 12, 31))
        gap = (countries.mean(span) / fitted[fitted >= 1] - 1).abs().dropna()
        if len(gap) >= _FEWEST_COUNTRIES:
            gaps[span] = float(np.median(gap))
    return min(gaps.items(), key=lambda item: item[1], default=None)


def describe_overlap(world: World, calls: list[Observed], window: Span) -> str:
    text = "The world's calls per port are averages without dates, which may include the event."
    found = next((likely_years(world, each) for each in calls if each.level == "country"), None)
    if found is None:
        return text
    years, gap = found
    shared = Span(max(years.first, window.first), min(years.last, window.last))
    return (
        f"{text} By country they are nearest the calls of {years.first.year} to {years.last.year} "
        f"(median gap {gap:.1%}). Of those {years.days:,} days, {max(shared.days, 0):,} are scored here."
    )
