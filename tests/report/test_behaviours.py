"""A run of both behaviours: in Python, the folder, the terminal and the page."""

import json
from collections import Counter

import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

from jaxship import Behaviour, InputError, PortShock, Results, Scenario, Surcharge
from jaxship.analysis import wording
from jaxship.cli import main
from jaxship.engine.reference import AdaptiveReference
from jaxship.runner import run
from jaxship.scenario import Closure
from tests.engine.seas import TIMELINE
from tests.report.reading import choose, downloaded, find_port, numbers, settled
from tests.runner.toy import WORLD

SCENARIO = """
name = "strike"
timeline = {baseline = [20, 40], shock_day = 40, end_day = 100}
[behaviour]
patience_days = 1
patience_share = 10
divert_nm = 2000
spare_share = 1
[[port_shock]]
ports = "P4"
days = 30
berth_factor = 0
"""
PAPER, ADAPTIVE = "strike-paper", "strike"


def jaxship(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home := tmp_path_factory.mktemp("both"))
        WORLD.save("toy.world")
        (home / "strike.toml").write_text(SCENARIO)
        printed = jaxship(
            *["run", "strike.toml", "--world", "toy.world", "--seeds", "4", "--behaviour", "both", "--calls"]
        )
    (home / "printed.txt").write_text(printed)
    return home / "results/strike-both-toy"


@pytest.fixture(scope="module")
def results(folder):
    return Results.load(folder)


def missed(results, label, level="region"):
    return results.during(level, label)["mean"].sel(vessel_class="all", metric="missed_during").to_series()


def clear_gains(results):
    ports = results.port_summary(ADAPTIVE).query("vessel_class == 'all' and missed_during_ci_high < 0")
    return -ports.set_index("id")["missed_during"]


def test_the_counts_of_changed_calls_are_the_references(results, folder):
    expected = Counter()
    for seed in results.seeds:
        for (change, _, port), calls in (
            AdaptiveReference(WORLD, results.scenarios[ADAPTIVE], seed).run().changes.items()
        ):
            expected[f"P{port}", change] += calls / 4
    table = pd.read_csv(folder / "changed_calls.csv").query("vessel_class == 'all'")
    assert set(table["scenario"]) == {ADAPTIVE}
    assert table.query("level == 'port'").set_index(["scope", "change"])["mean"].to_dict() == expected
    assert min(expected["P4", "skipped"], expected["P5", "diverted_here"]) > 1
    world = table.query("scope == 'Global'").set_index("change")["mean"]
    assert world["diverted_away"] == world["diverted_here"] == expected["P4", "diverted_away"]
    assert not results.changed_calls("port", PAPER).any()


def test_the_terminal_gives_the_range_and_each_in_full(results, folder):
    brief, printed = (folder.parents[1] / "printed.txt").read_text(), jaxship("show", folder)
    assert brief.split("\n\n")[:2] == printed.split("\n\n")[:2] and len(brief.splitlines()) <= 24
    row = next(line.split() for line in printed.splitlines() if line.startswith("World  "))
    assert row[1:3] == [f"{missed(results, label)['Global']:.0f}" for label in (PAPER, ADAPTIVE)]
    data = json.loads(jaxship("show", folder, "--json"))
    assert data["range"]["ports"][0]["adaptive"]["id"] == data["range"]["ports"][0]["paper"]["id"] == "P4"
    assert data["paper"] == json.loads(jaxship("show", folder, "--json", "--scenario", PAPER))

    assert "As in the paper" in " ".join(jaxship("show", folder, "--scenario", PAPER).split())
    adaptive = jaxship("show", folder, "--scenario", ADAPTIVE)
    assert "with adaptive ships" in adaptive
    gains = clear_gains(results)
    gainer = adaptive.partition("Ports that gain")[2].splitlines()[1].split()
    assert (gainer[0], gainer[2]) == (f"{gains.idxmax()},", f"{gains.max():.0f}")
    assert jaxship("show", folder, "P5").count("During the shock") == 2
    assert {path.name for path in folder.glob("*.parquet")} == {
        "calls-paper.parquet",
        "calls-adaptive.parquet",
    }


def test_the_page_names_its_behaviour_and_shows_the_other(results, folder, open_report):
    page = settled(open_report(folder))
    both = [missed(results, label)["Global"] for label in (PAPER, ADAPTIVE)]
    assert "As in the paper" in page.locator("#lead").inner_text()
    assert numbers(page, "#behaviour strong") == approx(sorted(both), abs=0.51)
    assert page.locator("#gains").is_hidden()

    page.locator("#behaviour .link").click()
    assert "with adaptive ships" in settled(page).locator("#headline").inner_text()
    changed = results.changed_calls("port", ADAPTIVE).sel(vessel_class="all").mean("seed").to_pandas()
    assert numbers(page, "#behaviour")[:2] == approx(changed.sum().tolist()[:2], abs=0.51)
    assert page.locator("#gain-bars button").first.text_content().startswith(clear_gains(results).idxmax())
    find_port(page, "P5")
    assert "are diverted here" in page.locator("#port-text").inner_text()
    table = downloaded(page).set_index("id").sort_index()
    assert table[changed.columns].to_numpy() == approx(changed.to_numpy(), abs=0.051)
    assert table["missed_with_other_ships"].tolist() == approx(
        missed(results, PAPER, "port").tolist(), abs=0.051
    )
    choose(page, "class", "Tankers")
    tankers = (
        results.changed_calls("region", ADAPTIVE).sel(scope="Global", vessel_class="tanker").mean("seed")
    )
    assert numbers(page, "#behaviour")[:2] == approx(tankers.to_numpy()[:2], abs=0.51)


def test_in_python_the_behaviour_applies_to_every_scenario(results):
    strike = Scenario(shocks=[PortShock(ports="P4", days=30, berth_factor=0)], name="x", timeline=TIMELINE)
    own = run(strike, WORLD, 4, behaviour=results.scenarios[ADAPTIVE].behaviour, detail=["x"], maps=False)
    assert own.detailed == ["x-adaptive"]
    assert missed(own, None).equals(missed(results, ADAPTIVE))
    with pytest.raises(InputError, match="Did you mean adaptive"):
        run(strike, WORLD, behaviour="adaptiv")


def test_surcharges_and_reopenings_are_put_in_words():
    shocks = [
        Surcharge(gate="suez", days=30, extra_days=15),
        Closure(gate="panama", days=30, reopening_per_day=40),
    ]
    text = wording.details(Scenario(shocks=shocks, behaviour=Behaviour(divert=False, foresee=False)))
    assert "Suez counts as 15 days longer for all ships" in text
    assert "It then passes 40 ships a day" in text
    assert text.endswith("Adaptive ships skip calls that would come too late and make up time.")
    assert "40 ships a day" in wording.details(Scenario(shocks=shocks[1:]))


@pytest.mark.parametrize(
    ("content", "subject"),
    [
        ({"closure": {"gate": "suez", "days": 9, "share": 0.5}}, "Partly closing Suez for 9 days"),
        ({"slowdown": {"gate": "bosphorus", "days": 9, "extra_hours": 5}}, "Slowing Bosporus for 9 days"),
        ({"port_shock": {"countries": "Chile", "days": 9, "berth_factor": 0.5}}, "Limiting Chile for 9 days"),
        (
            {"port_shock": {"ports": "Oslo", "days": 1, "berth_factor": 2}},
            "Changing berths or stays at Oslo for 1 day",
        ),
        (
            {
                "closure": {"gate": "suez", "days": 9},
                "transit_limit": {"gate": "panama", "days": 20, "per_day": 9},
            },
            "Disrupting Suez and Panama over 20 days",
        ),
        ({"name": "mine", "closure": {"gate": "suez", "days": 9, "share": 0.5}}, "The scenario “mine”"),
    ],
)
def test_a_scenario_with_no_name_is_called_by_what_it_does(content, subject):
    assert wording.subject(Scenario.from_dict(content)) == subject
