"""Each of the paper's claims must be able to hold, to fail, and to stay untested. The curves are made up."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from jaxship.errors import InputError
from jaxship.experiments import baseline, hormuz, idle_share, information, paper, static, steady_state
from jaxship.experiments.curves import LOSS, PEAK, slope
from jaxship.experiments.design import CLOSURES, Design
from jaxship.experiments.findings import Findings, Printed, Scored, beside_paper
from jaxship.experiments.scorecard import scorecard
from jaxship.scenario import Timeline

DESIGN = Design()
TITLES = [case.title for case in CLOSURES]
DAYS = xr.DataArray(list(DESIGN.durations), {"days": list(DESIGN.durations)})
GATES = xr.DataArray([len(case.gates) for case in CLOSURES], {"case": TITLES})
SEEDS = xr.DataArray([0.98, 1.0, 1.02], {"seed": [0, 1, 2]})


def test_slopes_are_least_squares():
    rng = np.random.default_rng(1)
    curves = xr.DataArray(rng.normal(size=(len(DAYS), 3)), {**DAYS.coords, **SEEDS.coords})
    chosen = [6, 30, 40, 50]
    expected = np.polyfit(chosen, curves.sel(days=chosen).to_numpy(), 1)[0]
    assert slope(curves, chosen).to_numpy() == pytest.approx(100 * expected)
    assert slope(curves, [30]).isnull().all()
    assert slope(curves * np.nan, chosen).isnull().all()


@pytest.mark.parametrize(("peak", "held"), [(np.minimum(DAYS, 32), True), (DAYS, False), (0 * DAYS, None)])
def test_peaks_level_off(peak, held):
    assert baseline.peaks_level_off(GATES * peak * SEEDS, DESIGN).held is held


@pytest.mark.parametrize(
    ("loss", "linear", "faster"),
    [(DAYS, True, False), (DAYS**2, False, True), (DAYS**0.5, False, False), (0 * DAYS, None, None)],
)
def test_growth(loss, linear, faster):
    assert baseline.losses_grow_linearly(GATES * loss * SEEDS).held is linear
    assert hormuz.grows_faster_than_linearly(loss * SEEDS).held is faster


@pytest.mark.parametrize(("power", "held"), [(1, True), (1.5, False), (0, False), (np.nan, None)])
def test_closures_add_up(power, held):
    assert baseline.closures_add_up(GATES**power * SEEDS).held is held


def test_additivity_worked_on_paper():
    slopes = xr.DataArray([3.0, 2.0, 1.0, 6.0, 4.0, 1.5, 6.0], {"case": TITLES}) * SEEDS
    table = baseline.additivity(slopes)
    assert table["sum_of_singles"].tolist() == [5, 4, 3, 6]
    assert table["ratio"].tolist() == [1.2, 1, 0.5, 1]
    assert table["paper_ratio"][0] == pytest.approx(6.0 / 5.2, abs=1e-4)


@pytest.mark.parametrize(
    ("gaps", "held"), [([1, 1.1, 0.9], True), ([1, -0.8, 0.4], False), ([-1, -1.1, -1], False), ([1], None)]
)
def test_one_regime_is_lower_only_beyond_chance(gaps, held):
    coords = {"case": ["a", "b"], "days": 50, "metric": LOSS.paired}
    values = xr.DataArray([np.full(len(gaps), 3), np.add(3, gaps)], coords, ["case", "seed"])
    assert information.lower(values, "a", "b", "").held is held


def null_tests(ratios, seeds=SEEDS):
    """Every closure exposes 2% of arrivals. Suez, Panama and Malacca lose `ratios` times that a day."""
    metrics = xr.DataArray(np.ones(4), {"metric": [LOSS.paired, LOSS.unpaired, PEAK.paired, PEAK.unpaired]})
    rate = 0.02 * xr.DataArray([*ratios, 1, 1, 1, 0], {"case": TITLES})
    return static.null_tests(rate * DAYS * seeds * metrics, 0.02 * GATES**0, 30, [30, 40, 50]).sel(
        kind="paired"
    )


def test_null_tests_worked_on_paper():
    tests = null_tests([2, 1, 0.5]).isel(case=[0, 1, 2, 6])
    assert tests["ratio"].to_numpy() == pytest.approx([2, 1, 0.5, 0])
    assert tests["slope"].to_numpy() == pytest.approx([4, 2, 1, 0])
    assert tests["slope_ratio"].to_numpy() == pytest.approx([2, 1, 0.5, 0])
    for name in ("ratio_differs", "slope_ratio_differs"):
        assert tests[name].to_numpy().tolist() == [1, 0, 1, 1]
    for name in ("slope_differs", "shortfall_differs"):
        assert tests[name].to_numpy().tolist() == [1, 1, 1, 0]


def test_exposure_misleads():
    assert static.exposure_misleads(null_tests([2, 2, 0.5]), 30).held is True
    assert static.exposure_misleads(null_tests([2, 1.001, 0.5]), 30).held is False
    assert static.exposure_misleads(null_tests([2, 2, 1.5]), 30).held is False
    assert static.exposure_misleads(null_tests([2, 2, 0.5], SEEDS[:1]), 30).held is None


@pytest.mark.parametrize(("pace_days", "day", "held"), [(40, 200, True), (300, 1050, False)])
def test_settling_finds_the_end_of_an_exponential_approach(pace_days, day, held):
    days = xr.DataArray(np.arange(1500), {"day": np.arange(1500)})
    calls = (1 - 0.6 * np.exp(-days / pace_days)) * xr.DataArray([100, 0], {"scope": ["Global", "Empty"]})
    table = steady_state.settling(calls, calls.isel(day=0, drop=True) * 0, Timeline())
    # 0.6 exp(-t / pace) comes within 0.01 of its final mean at t = 164, and at t = 1,072.
    assert table["scope"].tolist() == ["Global"]
    assert abs(table["settled_by_day"][0] - day) <= steady_state.BLOCK_DAYS
    assert steady_state.has_settled(table, 800, seeds=2).held is held
    assert steady_state.has_settled(table, 800, seeds=1).held is None


def test_correlations_leave_out_ports_without_calls():
    observed, simulated = np.array([1.0, 2, 4, 8, 0, 3]), np.array([1.0, 4, 16, 64, 0, 0])
    figures = steady_state.correlations(observed, simulated)
    assert figures["log_pearson"] == pytest.approx(1)
    assert figures["kendall"] == pytest.approx((8 - 2) / 10)
    assert figures["pearson"] == pytest.approx(np.corrcoef([1, 2, 4, 8, 3], [1, 4, 16, 64, 0])[0, 1])
    assert np.isnan(list(steady_state.correlations(0 * observed, simulated).values())).all()


def test_a_comparison_shows_both_metrics_and_how_far_off_they_are():
    values = xr.DataArray(
        [[1, 2.0], [2, 4], [3, 6]], {"metric": [LOSS.paired, LOSS.unpaired]}, ["seed", "metric"]
    )
    table = beside_paper({"Suez": (values, 2.5), "Other": (values, None)}, LOSS)
    assert table["paired_±"][0] == pytest.approx(stats.t.ppf(0.975, 2) / np.sqrt(3), abs=1e-4)
    lines = Findings("x", "X", [Printed("x", table, "Losses")]).text().splitlines()
    assert lines[-2].split() == ["Suez", "2.50", "2.00", "2.48", "-20%", "4.00", "4.97", "+60%", "test"]
    assert lines[-1].split() == ["Other", "-", "2.00", "2.48", "-", "4.00", "4.97", "-"]


def test_a_figure_further_below_zero_than_the_papers_is_off_upwards():
    values = xr.DataArray([[-0.6, 0.5]] * 2, {"metric": [LOSS.paired, LOSS.unpaired]}, ["seed", "metric"])
    row = beside_paper({"Slope": (values, -0.5)}, LOSS).iloc[0]
    assert (row["paired_off_%"], row["unpaired_off_%"]) == (20, -200)


def test_the_published_figures_agree_with_one_another():
    assert paper.REGIME_ENDPOINTS["No notice"] == paper.CLOSURE_ENDPOINTS[paper.TRIPLE]
    assert [paper.HORMUZ[days, "Global", "all"] for days in (14, 28, 56)] == [0.29, 0.74, 2.54]
    assert [paper.HORMUZ[days, "Global", "tanker"] for days in (28, 56)] == [1.07, 3.43]


def test_a_design_makes_do_with_the_durations_that_it_has():
    assert (DESIGN.slope_durations, DESIGN.has_paper_slopes, DESIGN.timeline) == (
        (30, 40, 50),
        True,
        Timeline(),
    )
    short = Design((12, 3, 7, 7))
    assert (short.durations, short.slope_durations, short.nearest(50)) == ((3, 7, 12), (7, 12), 12)
    assert not short.has_paper_slopes
    assert Design((400,)).timeline.end_day == 1700


@pytest.mark.parametrize("durations", [(), (0,), (-1,), (np.nan,), (np.inf,), (731,), tuple(range(1, 42))])
def test_impossible_durations_are_refused(durations):
    with pytest.raises(InputError, match="--durations"):
        Design(durations)


def test_the_best_idle_share_worked_on_paper():
    # Every loss is right at 0.1, but for Suez's, which is 14% too high there. All fall by 2% per 0.01, so
    # the mean error of 2% is gone at 0.11.
    shares = xr.DataArray([0.05, 0.1, 0.2], {"share": [0.05, 0.1, 0.2]})
    published = xr.DataArray([loss for _, loss in paper.CLOSURE_ENDPOINTS.values()], {"case": TITLES})
    errors = 0.14 * (published["case"] == "Suez") - 2 * (shares - 0.1) + (SEEDS - 1)
    assert idle_share.best_share(published * (1 + errors)).to_numpy() == pytest.approx([0.1, 0.11, 0.12])


def compared(name, measure, figure, fitted=(), **cases):
    """Each case is its paired figure, its unpaired one and the paper's."""
    metrics = {"metric": [measure.paired, measure.unpaired]}
    rows = {case: (xr.DataArray(list(own[:2]), metrics) * SEEDS, own[2]) for case, own in cases.items()}
    table = Scored(name, beside_paper(rows, measure, fitted), measure=measure, figure=figure)
    return Findings(name, name, [table])


def test_the_scorecard_takes_paired_losses_and_the_papers_own_peaks_and_counts_each_figure_once():
    found = [
        compared(
            "a", LOSS, "Days lost", ["one", "both"], one=(1.1, 5, 1), both=(1.6, 5, 2), none=(0, 1, None)
        ),
        compared("b", LOSS, "Days lost", ["again"], again=(1.6, 5, 2), informed=(-0.9, 5, -1)),
        compared("c", PEAK, "Peak", one=(1, 4.2, 4), both=(1, 7, 10)),
        compared("d", LOSS, "Slope", one=(2.02, 9, 2)),
    ]
    card = scorecard(found, fitted=True)
    assert card.table("scorecard").to_numpy().tolist() == [
        ["Days lost", "fitted", 2, 15, 20],
        ["Days lost", "test", 1, 10, 10],
        ["Peak", "test", 2, 17.5, 30],
        ["Slope", "test", 1, 1, 1],
        ["All but the days lost", "test", 3, 5, 30],
    ]
    assert card.table("scorecard-figures")["off_%"].tolist() == [10, -20, -10, 5, -30, 1]
    assert "is fitted to the seven" in card.text() and "Nothing" in scorecard(found, fitted=False).text()
    assert "-30%" in found[2].text() and "-90%" not in found[2].text()
    assert scorecard([compared("e", LOSS, "Days lost", one=(1, 1, None))], True) is None


def test_hormuzs_loss_by_window_worked_on_paper():
    cells = {key[1:]: loss for key, loss in paper.HORMUZ.items() if key[0] == 56}
    published = pd.Series(cells).rename_axis(["scope", "vessel_class"]).to_xarray()
    # The paper's losses come on day 80. On day 120 every one is turned about 5 days.
    day = xr.DataArray(np.arange(160), {"day": np.arange(160)})
    table = hormuz.by_window(published * (day == 80) + (5 - 2 * published) * (day == 120)).set_index(
        "counted"
    )
    assert table.index.tolist() == ["paper", "75 days", "100 days", "150 days", "160 days"]
    assert table["beside_the_strait"].tolist() == [7.44, 0, 7.44, -2.44, -2.44]
    assert table["r"].tolist() == pytest.approx([np.nan, np.nan, 1, -1, -1], nan_ok=True)
