"""`jaxship show` and `jaxship compare`."""

import dataclasses
import json
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx
from scipy import stats

from jaxship.cli import main

SUEZ, PANAMA = "suez-30d-none", "panama-40d-none"


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def jaxship(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def test_show_ranks_ports_by_share_and_by_size(study, study_folder):
    ports = study.port_summary(SUEZ).query("vessel_class == 'all'").set_index("id")
    found = json.loads(jaxship("show", study_folder, "--scenario", SUEZ, "--top", 3, "--json").stdout)
    for order, metric in (("share", "shortfall_during"), ("size", "missed_during")):
        ranked = {row["id"]: row[metric]["mean"] for row in found[f"ports_by_{order}"]}
        assert list(ranked.values()) == approx(ports[metric].nlargest(3).tolist(), abs=1e-5)
        assert ranked == approx(ports.loc[list(ranked), metric].to_dict(), abs=1e-5)
    text = jaxship("show", study_folder, "--scenario", SUEZ).stdout
    opening = " ".join(text.split("\n\n")[0].split())
    assert f"the world's ports miss {ports['missed_during'].sum():.0f} calls" in opening
    assert "indicative; delayed" in opening and "back to normal" in opening
    assert text.index("Ports, by share") < text.index("Ports, by calls") < text.index("Days 0 to")


@pytest.mark.parametrize(("place", "scope"), [([], "Global"), (["usa"], "USA")])
def test_the_papers_metrics_are_printed_only_on_request_and_with_intervals(study, study_folder, place, scope):
    arguments = "show", study_folder, *place, "--scenario", SUEZ
    assert "net days" not in jaxship(*arguments).stdout
    rows = study.summary().query("scenario == @SUEZ and scope == @scope and vessel_class == 'all'")
    lost, worst = (rows.set_index("metric").loc[name] for name in ("net_days_lost", "max_shortfall"))
    expected = (
        f"{lost['mean']:z.1f} {lost['ci_low']:z.1f} to {lost['ci_high']:z.1f} "
        f"{worst['mean']:.1%} {worst['ci_low']:.1%} to {worst['ci_high']:.1%}"
    )
    text = " ".join(jaxship(*arguments, "--paper-metrics").stdout.split())
    assert expected in text.partition("net days")[2]


@pytest.mark.parametrize(
    ("place", "level", "scope"),
    [("Europoort", "port", "NLRTM"), ("south africa", "country", "ZAF"), ("usa", "region", "USA")],
)
def test_show_one_place(study, study_folder, place, level, scope):
    arguments = "show", study_folder, *place.split(), "--scenario", SUEZ
    tankers = json.loads(jaxship(*arguments, "--usd-per-tonne", "1,2,3", "--json").stdout)["classes"][
        "tanker"
    ]
    expected = study.during(level, SUEZ)["mean"].loc[scope, "tanker"].to_series()
    assert tankers["missed_during"]["mean"] == expected["missed_during"] != 0
    assert tankers["usd_during"]["mean"] == approx(3 * expected["tonnes_during"])
    assert "Tankers" in jaxship(*arguments).stdout


@pytest.mark.parametrize("label", ["suez-10d-none", "no-shock-0d-none"])
def test_a_scenario_without_details_says_what_it_lacks(study_folder, label):
    for place in ([], ["Rotterdam"], ["--class", "tanker"]):
        text = jaxship("show", study_folder, *place, "--scenario", label).stdout
        assert "for regions only" in " ".join(text.split()) and "nan" not in text and "None" not in text


def test_compare_pairs_the_seeds(study, study_folder):
    arguments = (
        "compare",
        study_folder,
        study_folder,
        "--scenario",
        SUEZ,
        "--scenario",
        PANAMA,
        "--out",
        "both",
    )
    world = json.loads(jaxship(*arguments, "--json").stdout)["regions"][0]
    labels = list(study.scenarios)
    calls = [study.arrays[f"{labels.index(label)}.during"].sum(axis=(2, 3)) for label in (PANAMA, SUEZ)]
    paired = stats.ttest_rel(*(part[:, 0] - part[:, 1] for part in calls)).confidence_interval()
    assert (world["missed_during"]["ci_low"], world["missed_during"]["ci_high"]) == approx(paired, abs=1e-5)
    table = pd.read_csv("both/compare.csv").query("vessel_class == 'all' and metric == 'missed_during'")
    assert table.query("level == 'port'")["difference"].sum() == approx(world["missed_during"]["difference"])
    assert "'=1+1, Saudi Arabia" in set(table["name"])
    page = Path("both/compare.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;alert(1)" in page and "<script" not in page and "<img" not in page
    ports = table.query("level == 'port' and (first != 0 or second != 0)")
    shown = page.partition("Ports: calls")[2].partition("Countries: calls")[0]
    assert shown.count('<td class="text">') == len(ports)
    assert 0 < shown.count("≈") == len(ports.query("ci_low <= 0 <= ci_high")) < len(ports)
    assert '<th class="run">Closing Panama for 40 days</th><th class="run">Closing Suez for 30 days' in page
    assert f"{abs(world['missed_during']['difference']):.0f} " in jaxship(*arguments).stdout.split("\n\n")[1]


def test_a_run_does_not_differ_from_itself_with_fewer_seeds(study, study_folder):
    by_seed = (".metrics", ".delays", ".during")
    arrays = {name: part[:2] if name.endswith(by_seed) else part for name, part in study.arrays.items()}
    dataclasses.replace(study, meta=study.meta | {"seeds": [0, 1]}, arrays=arrays).save("fewer")
    text = jaxship("compare", "fewer", study_folder, "--scenario", SUEZ).stdout
    assert "same number of calls in every" in text and "each of the 2 replicates" in text
    table = pd.read_csv(f"fewer-vs-{study_folder.name}/compare.csv")
    same = table[table["metric"].str.endswith(("_during", "_lost"))]
    assert (same[["difference", "ci_low", "ci_high"]].fillna(0) == 0).all().all()


def test_runs_on_one_world_built_twice_are_pairs_if_their_twins_agree(study, study_folder):
    meta = study.meta | {"world": study.meta["world"] | {"fingerprint": "other"}}
    for name, more, status in (("same", 0, 0), ("other", 1, 2)):
        arrays = study.arrays | {"twin.baseline": study.arrays["twin.baseline"] + more}
        dataclasses.replace(study, meta=meta, arrays=arrays).save(name)
        assert jaxship("compare", study_folder, name, "--scenario", SUEZ).exit_code == status


def test_bad_requests_get_one_message(study, study_folder):
    other = study.meta | {"world": study.meta["world"] | {"fingerprint": "other", "ships": 1}}
    dataclasses.replace(study, meta=other).save("other")
    Path("compare.csv").write_text("mine")
    for arguments, message in (
        (["show", "nowhere"], "holds no results.npz"),
        (["show", study_folder], "Choose one with --scenario"),
        (["show", study_folder, "Atlantis", "--scenario", SUEZ], "no region, country or port 'Atlantis'"),
        (["compare", study_folder, "other", "--scenario", SUEZ], "different worlds"),
        (["compare", "other", "other", "--scenario", SUEZ, "--out", "."], "not a comparison"),
    ):
        result = jaxship(*arguments)
        assert result.exit_code == 2 and message in result.stderr and result.stderr.count("\n") == 1
    assert Path("compare.csv").read_text() == "mine"
