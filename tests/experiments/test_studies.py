"""The studies on a small world, against what the same results say by other ways."""

import dataclasses
import io

import numpy as np
import pytest

from jaxship.calibration.inference import Assumptions, expected_calls
from jaxship.experiments import command, panels, paper
from jaxship.experiments.design import Design
from jaxship.experiments.scorecard import scorecard
from jaxship.experiments.studies import STUDIES, simulate, with_malacca
from jaxship.network.counted_gates import MALACCA_SOUTH
from jaxship.report import SectionFigure, SectionTable, figure_style
from jaxship.runner import run
from jaxship.scenario import Closure, Scenario
from jaxship.world import Source
from tests.worlds import SHORT, small_world

DESIGN = Design((20, 30, 50), timeline=SHORT, malacca="malacca-south")


@pytest.fixture(scope="module")
def world():
    return with_malacca(
        dataclasses.replace(small_world(), observed_calls=expected_calls(small_world())), DESIGN
    )


@pytest.fixture(scope="module")
def results(world):
    return simulate(list(STUDIES), world, DESIGN, seeds=3, maps=False)


@pytest.fixture(scope="module")
def found(results, world):
    with figure_style():
        return {name: study.findings(results, world, DESIGN) for name, study in STUDIES.items()}


@pytest.fixture(scope="module")
def summary(results):
    columns = ["closed", "days", "info", "scope", "vessel_class", "metric"]
    return results.summary().set_index(columns).sort_index()


def test_all_the_studies_share_repeated_scenarios(results):
    assert list(command.STUDIES) == list(STUDIES)
    assert len(results.scenarios) == 7 * 3 + 3 * 3 + 3 + 1
    assert (
        len({scenario.label for study in STUDIES.values() for scenario in study.scenarios(Design())}) == 134
    )


def test_endpoints_are_those_of_the_summary(found, summary):
    loss, peak = (
        found["baseline"].table(f"baseline-{name}").set_index("case") for name in ("loss", "shortfall")
    )
    mine = summary.loc["panama+suez", 50, "none", "Global", "all"]
    row = loss.loc["Suez, Panama"]
    assert row["paper"] == 3.71
    assert row["paired"] == pytest.approx(mine["mean"]["paired_days_lost"], abs=1e-4)
    assert row["paired"] + row["paired_±"] == pytest.approx(mine["ci_high"]["paired_days_lost"], abs=1e-3)
    assert row["unpaired_p95"] == pytest.approx(mine["p95"]["net_days_lost"], abs=1e-4)
    assert peak["unpaired"]["Suez, Panama"] == pytest.approx(100 * mine["mean"]["max_shortfall"], abs=1e-3)
    assert peak["paired"]["No closure"] == 0 < peak["unpaired"]["No closure"]

    assert loss["role"].tolist() == ["test"] * 7 + [""]

    regimes = found["information"].table("information-loss").set_index("case")["paired"]
    triple = summary["mean"]["malacca-south+panama+suez", 50, :, "Global", "all", "paired_days_lost"]
    assert regimes.tolist() == pytest.approx(
        triple[["none", "warning", "reopening", "full"]].tolist(), abs=1e-4
    )
    saved = found["information"].table("information-savings")
    assert saved["paired"].tolist() == pytest.approx((regimes.iloc[0] - regimes.iloc[1:]).tolist(), abs=1e-3)


def test_slopes_and_ratios_are_those_of_the_summary(found, summary, results):
    lost = summary["mean"]["suez", :, "none", "Global", "all", "paired_days_lost"]
    rise = 100 * (lost[50] - lost[30]) / 20
    assert found["baseline"].table("baseline-slopes")["paired"][0] == pytest.approx(rise, abs=1e-3)
    suez = found["static"].table("static-ratios").iloc[0]
    assert suez["ratio"] == pytest.approx(100 * lost[30] / 30 / suez["exposure_%"], abs=1e-3)
    assert suez["slope_ratio"] == pytest.approx(rise / suez["exposure_%"], abs=1e-3)

    passing = results.transits("no-shock-0d-none")["transits"].sel(
        gate="suez", vessel_class="all", day=slice(0, None)
    )
    assert found["static"].table("static-detours")["ships_a_day"][0] == pytest.approx(
        passing.mean().item(), rel=0.1
    )


def test_the_hormuz_table_has_every_published_cell(found, summary):
    table = found["hormuz"].table("hormuz-regions").set_index(["days", "scope", "vessel_class"])
    assert table["paper"].notna().sum() == len(table) == 120
    row = table.loc[56, "West, Central, and South Asia", "tanker"]
    mine = summary["mean"]["hormuz", 56, "reopening", "West, Central, and South Asia", "tanker"]
    assert (row["paper"], row["paired"]) == pytest.approx((9.99, mine["paired_days_lost"]), abs=1e-4)


def test_hormuzs_longest_window_is_the_whole_run(found):
    loss = found["hormuz"].table("hormuz-loss").set_index(["days", "vessel_class"])["paired"]
    whole = found["hormuz"].table("hormuz-windows").iloc[-1]
    assert whole["counted"] == "90 days"
    assert [whole["world"], whole["tankers"]] == pytest.approx(
        [loss[56, "all"], loss[56, "tanker"]], rel=0.02
    )


def test_only_the_losses_that_a_world_was_fitted_to_are_called_fitted(results, world):
    source = Source("paper", "", details={"assumptions": dataclasses.asdict(Assumptions.paper())})
    fitted = dataclasses.replace(world, source=source)
    with figure_style():
        both = [STUDIES[name].findings(results, fitted, DESIGN) for name in ("baseline", "information")]
    card = scorecard(both, fitted=True)
    figures = card.table("scorecard-figures")
    assert figures.query("role == 'fitted'")["case"].tolist() == list(paper.CLOSURE_ENDPOINTS)
    assert card.table("scorecard")["figures"].tolist() == [7, 10, 7, 7, 3, 24]


def test_a_world_that_gains_the_southern_line_loses_what_that_line_costs_when_drawn(results):
    drawn = Closure(gate="drawn", line=MALACCA_SOUTH.line, days=50)
    own = run(Scenario(shocks=(drawn,), timeline=SHORT), small_world(), 3, detail=[], maps=False).metrics(
        "region"
    )
    named = results.metrics("region", "malacca-south-50d-none")
    assert own.sel(metric="missed_calls").sum() > 0
    np.testing.assert_array_equal(own[0], named)


def test_the_steady_state_compares_each_class_with_its_own_calls(found, world):
    fleet = found["steady-state"].table("steady-state-fleet")
    assert fleet["ships"].tolist() == [600, 300, 150, 150]
    assert fleet["simulated_calls"].tolist() == pytest.approx(fleet["observed_calls"].tolist(), rel=0.15)
    assert fleet["observed_calls"][3] == pytest.approx(world.observed_calls[2].sum(), abs=0.01)


def test_no_two_tables_or_figures_share_a_file(found):
    blocks = [block for findings in found.values() for block in findings.section().blocks]
    for kind in (SectionTable, SectionFigure):
        names = [block.name for block in blocks if isinstance(block, kind)]
        assert len(set(names)) == len(names) > 20


def test_the_busiest_ports_stand_in_for_missing_examples(results):
    assert panels.example_ports(results)["name"].tolist() == ["Singapore", "Rotterdam", "Houston"]
    nameless = results.ports.assign(name="", locode=np.where(results.ports["id"] == "USHOU", "USHOU", ""))
    calls = results.baseline_calls("port").sel(vessel_class="all").to_series().drop("USHOU")
    chosen = panels.example_ports(dataclasses.replace(results, ports=nameless))
    assert chosen["name"].tolist() == ["USHOU", *calls.nlargest(2).index]


@pytest.mark.filterwarnings(
    "error::RuntimeWarning:jaxship", "error::UserWarning", "ignore::DeprecationWarning"
)
def test_one_seed_and_one_duration_give_figures_but_no_verdicts(world):
    design, names = Design((7.5,), (3,), SHORT), ["baseline", "hormuz", "static"]
    results = simulate(names, world, design, seeds=1, maps=False)
    with figure_style():
        found = [STUDIES[name].findings(results, world, design) for name in names]
    assert {claim.verdict for findings in found for claim in findings.claims} == {"not tested"}
    table = found[0].table("baseline-loss")
    assert table["paper"].isna().all()
    assert table["paired"].notna().all()
    assert "nan" not in "".join(findings.text() for findings in found)
    for block in found[2].blocks:
        if isinstance(block, SectionFigure):
            block.figure.savefig(io.BytesIO(), format="png", dpi=30)
