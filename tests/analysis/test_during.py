"""The figures during a shock, against a case worked on paper.

Port A has 10 tanker calls a day in one seed and 20 in the other, and port B has 5. A is shut on days 2 to 5.
Seed 0 then misses all its 40 calls there, and seed 1 misses 60 of 80. On days 6 to 9 both make up 5 calls a
day. B misses nothing until days 10 to 13, when it misses 2 a day.
"""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from jaxship.analysis import Measurements
from jaxship.analysis.answer import ranking
from jaxship.analysis.columns import PlaceColumns
from jaxship.analysis.during import during
from jaxship.analysis.metrics import gap_squares, to_columns
from jaxship.analysis.recovery import Gap, peak_and_recovery
from jaxship.analysis.smoothing import breaks, window_weights
from jaxship.cargo import CargoRates
from jaxship.scenario import PortShock, Scenario, Timeline

DAYS, STUDENT = 40, 12.7062
PORTS = pd.DataFrame({"id": ["A", "B"], "name": "", "iso3": "NLD", "locode": "", "lon": 0.0, "lat": 0.0})


@pytest.fixture(scope="module")
def results():
    twins = np.zeros((2, DAYS, 3, 2), np.int32)
    twins[0, :, 2], twins[1, :, 2] = (10, 5), (20, 5)
    calls = twins.copy()
    calls[0, 2:6, 2, 0], calls[1, 2:6, 2, 0] = 0, 5
    calls[:, 6:10, 2, 0] += 5
    calls[:, 10:14, 2, 1] -= 2
    shock = PortShock(ports="A", start=2, days=4, berth_factor=0)
    scenario = Scenario(shocks=[shock], timeline=Timeline(baseline=(0, 10), shock_day=10, end_day=10 + DAYS))
    places, weights = PlaceColumns(PORTS), window_weights(np.arange(DAYS), breaks(scenario))
    own, usual = (
        np.array([to_columns(seed, places.country, places.membership, by_class=True) for seed in part])
        for part in (calls, twins)
    )
    squares = np.sum([gap_squares(*pair, weights) for pair in zip(own, usual, strict=True)], axis=0)
    # 30 of A's calls are by ships of 1,000 tonnes, and its others by ships of 100.
    rates = CargoRates(*(np.full((3, 2), value) for value in (30.0, 1000.0, 100.0)))
    arrays = {
        "twin.calls": usual.sum(axis=0),
        "0.calls": own.sum(axis=0),
        "0.gap_squares": squares[0],
        "0.total_squares": squares[1],
        "0.during": np.stack([twins[:, 2:6].sum(axis=1), calls[:, 2:6].sum(axis=1)], axis=1),
        "0.cargo": np.array(rates),
    }
    meta = {"scenarios": [scenario.to_dict()], "seeds": [0, 1], "detailed": [scenario.label], "lead_days": 0}
    return Measurements(meta | {"usd_per_tonne": [1, 2, 500]}, PORTS, {}, arrays)


def figures(results, level, scope, name="mean"):
    return during(results, level)[name].sel(scope=scope, vessel_class="all").to_series().to_dict()


def test_the_shut_port(results):
    # The 7-day mean gap is 12.5 at worst, so normal is within 1.25. The rush of late ships leaves a gap of
    # -5 × 2/7 on day 11, and of -5 × 1/7 on day 12.
    assert figures(results, "port", "A") == approx(
        {
            "missed_during": 50,
            "shortfall_during": 50 / 60,  # and not the mean of 1 and 0.75
            "peak_missed_calls": 50,
            "peak_day": 5,
            "recovery_day": 12,
            "tonnes_during": 30 * 1000 + 20 * 100,
            "usd_during": 32_000 * 500,
            "onset_day": 2,
            "peak_tonnes": 30 * 1000 + 20 * 100,
            "peak_usd": 32_000 * 500,
        }
    )
    low, high = (figures(results, "port", "A", name) for name in ("ci_low", "ci_high"))
    assert (low["missed_during"], high["peak_missed_calls"]) == approx(
        (50 - 10 * STUDENT, 50 + 10 * STUDENT), 1e-4
    )
    # Each seed's missed calls are 20/3 from five sixths of its twin's, of which there are 60 on average.
    assert (low["shortfall_during"], high["shortfall_during"]) == approx((5 / 6 - STUDENT / 9, 1), 1e-4)


def test_taking_the_ports_one_at_a_time_changes_nothing(results, monkeypatch):
    together = during(results, "port")
    results.remembered.clear()
    monkeypatch.setattr("jaxship.analysis.during._CELLS_AT_ONCE", 1)
    assert during(results, "port").identical(together)


def test_a_port_that_is_hit_after_the_reopening(results):
    # Its 7-day mean gap is 8/7 at worst, and is 0 again once day 13 has left the window.
    expected = {"missed_during": 0, "peak_missed_calls": 8, "peak_day": 13, "recovery_day": 17}
    for name in ("mean", "ci_low"):
        assert figures(results, "port", "B", name).items() >= expected.items()


def test_ports_add_up_to_their_country_and_the_world(results):
    for level, scope in (("country", "NLD"), ("region", "Global")):
        found = figures(results, level, scope)
        assert (found["missed_during"], found["shortfall_during"], found["tonnes_during"]) == approx(
            (50, 50 / 80, 32_000)
        )


def test_a_port_with_few_calls_is_ranked_by_size_but_not_by_share(results):
    few = dataclasses.replace(results, arrays=results.arrays | {"0.during": results.arrays["0.during"] // 5})
    label = results.label(None)
    assert ranking(results, label, "port", "shortfall_during").tolist() == [0]
    assert ranking(few, label, "port", "shortfall_during").tolist() == []
    assert ranking(few, label, "port", "missed_during").tolist() == [0]


def timing(daily, shock_end, normal=0):
    gap, exact = np.array(daily, float)[:, None], np.zeros((len(daily), 1))
    return {
        name: found[0, 0]
        for name, found in peak_and_recovery(Gap(gap, gap, exact, exact, normal), shock_end).items()
    }


def test_a_place_that_stays_short_never_recovers():
    found = timing([4] * 10 + [1] * 30, 10)
    assert np.isnan(found["recovery_day"]) and (found["peak_missed_calls"], found["peak_day"]) == (70, 39)


@pytest.mark.parametrize(
    ("worst", "normal", "day"), [(0.4, 1, 0), (0.5, 1, 20), (1.5, 200, 0), (2.5, 200, 20), (6, 4000, 20)]
)
def test_a_loss_of_next_to_nothing_has_its_peak_but_no_recovery(worst, normal, day):
    found = timing([worst] * 20 + [0] * 40, 10, normal)
    assert (found["recovery_day"], found["peak_missed_calls"]) == approx((day, 20 * worst))


def test_a_gap_of_under_one_call_a_week_is_normal():
    assert timing([0.5] * 10 + [-0.1] * 50, 10)["recovery_day"] == 10


def test_drift_after_the_recovery_moves_no_peak():
    found = timing([10] * 10 + [0] * 50 + [0.5] * 4 + [0] * 16, 10)
    assert found == {"peak_missed_calls": 100, "peak_day": 9, "recovery_day": 10, "onset_day": 0}


@pytest.mark.parametrize("seed", range(5))
def test_the_peak_is_never_below_the_calls_missed_during_the_shock(seed):
    daily, margin = np.random.default_rng(seed).normal(0.1, 1, (80, 300)), np.full((80, 300), 0.2)
    found = peak_and_recovery(Gap(daily, daily, margin, margin), 20)
    assert (found["peak_missed_calls"][0] >= daily[:20].sum(axis=0) - 1e-9).all()
    assert not (found["recovery_day"][0] < found["peak_day"][0]).any()
    for figure, low, high in found.values():
        assert not (low > figure).any() and not (high < figure).any()
