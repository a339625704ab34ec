import numpy as np
import pandas as pd
import pytest
from scipy import stats

from jaxship.analysis import describe
from jaxship.analysis.columns import PlaceColumns
from jaxship.analysis.metrics import Baseline, measure, to_columns
from jaxship.analysis.smoothing import SCALE, breaks, smooth, window_weights
from jaxship.scenario import Closure, Scenario
from tests.analysis.plain import plain_metrics, rolling


@pytest.mark.parametrize("cuts", [[], [10], [3, 4, 6, 39], [0, 20, 40, 55]])
def test_smoothing_is_a_rolling_mean_within_each_period(cuts):
    series = np.random.default_rng(0).poisson(9, (40, 3))
    smoothed = smooth(series, window_weights(np.arange(40), cuts)) / SCALE
    np.testing.assert_allclose(smoothed, rolling(pd.DataFrame(series), cuts))


def test_a_day_that_is_partly_shocked_is_smoothed_with_the_shock():
    shocks = [Closure(gate="suez", start=2.5, days=4), Closure(gate="panama", start=20, days=0)]
    assert breaks(Scenario(shocks=shocks)) == [0, 2, 7]


def measured(before, after, twin, cuts):
    before, after, twin = (
        np.asarray(part, np.int32).reshape(len(part), -1) for part in (before, after, twin)
    )
    baseline = Baseline.of(before, window_weights(np.arange(len(before)), []), slice(5, 25))
    return measure(after, twin, window_weights(np.arange(len(after)), cuts), baseline)


def test_the_papers_example():
    # 100 arrivals a day; 80 for ten days, then 110 for five.
    after = [80] * 10 + [110] * 5 + [100] * 15
    found = measured([100] * 30, after, [100] * 30, [10, 15])
    np.testing.assert_allclose(found, [[0.2, 1.5, 0.2, 1.5, 150]], rtol=1e-6)


def test_a_surplus_is_a_negative_loss_and_no_shortfall():
    found = measured([10] * 30, [12] * 30, [10] * 30, [])
    np.testing.assert_allclose(found, [[0, -6, 0, -6, -60]], rtol=1e-6)


def test_a_place_with_no_baseline_calls_has_no_ratios():
    (found,) = measured([0] * 30, [0] * 30, [1] * 30, [])
    assert np.isnan(found[:4]).all() and found[4] == 30


@pytest.mark.parametrize("calls_a_day", [0.7, 40, 3_000_000])
def test_random_series_match_the_formulas(calls_a_day):
    rng = np.random.default_rng(1)
    twin = rng.poisson(calls_a_day, (60, 600))
    shocked = np.vstack([twin[:30], rng.poisson(0.8 * calls_a_day, (30, 600))])
    expected = plain_metrics(pd.DataFrame(shocked), pd.DataFrame(twin), (5, 25), 30, [30, 42])
    found = measured(twin[:30], shocked[30:], twin[30:], [12])
    np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-6)


def test_regions_overlap_and_a_port_of_no_country_counts_globally():
    places = PlaceColumns(pd.DataFrame({"id": list("abcde"), "iso3": ["USA", "BRA", "", "USA", "HKG"]}))
    calls = (10 ** np.arange(5) * np.array([[1], [2], [4]]))[None].astype(np.int32)
    (series,) = np.asarray(to_columns(calls, places.country, places.membership, by_class=True))

    def at(level, name):
        return series[places.columns(level)[places.names[level].index(name)]].tolist()

    assert at("region", "Global") == [77777, 11111, 22222, 44444]
    assert at("region", "Americas Atlantic")[1] == 1011
    assert at("region", "USA") == at("country", "USA") == [7007, 1001, 2002, 4004]
    assert at("region", "Mainland China (+HK/Macau)") == at("region", "East and Southeast Asia")
    assert at("port", "c") == [700, 100, 200, 400]
    assert places.names["country"] == ["BRA", "HKG", "USA"]


def test_intervals_match_scipy_and_leave_out_missing_seeds():
    values = np.random.default_rng(2).normal(size=(4, 9))
    values[1, :3], values[2, 1:], values[3] = np.nan, np.nan, np.nan
    found = describe(values, axis=1)
    assert found["seeds"].tolist() == [9, 6, 1, 0]
    for row, sample in enumerate([values[0], values[1, 3:]]):
        expected = [
            sample.mean(),
            *np.quantile(sample, [0.05, 0.95]),
            *stats.ttest_1samp(sample, 0).confidence_interval(),
        ]
        figures = [found[name][row] for name in ("mean", "p05", "p95", "ci_low", "ci_high")]
        np.testing.assert_allclose(figures, expected)
    assert found["mean"][2] == found["p95"][2] == values[2, 0]
    assert np.isnan([found["ci_low"][2], found["mean"][3], found["p05"][3]]).all()
