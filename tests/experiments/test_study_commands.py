import dataclasses
import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
import xarray as xr
from click.testing import CliRunner

from jaxship.calibration import builtin
from jaxship.calibration.inference import Assumptions, expected_transits
from jaxship.calibration.portwatch import calibrate_portwatch
from jaxship.experiments import command, idle_share, memory, paper, sensitivity, studies, variants
from jaxship.experiments.design import QUICK_DURATIONS
from jaxship.experiments.steady_year import OBSERVED_CURVE
from jaxship.scenario import Scenario
from tests.inference.made import GATES, ports_table, transits_table
from tests.worlds import small_world

SHORTEST = sensitivity.Variant("shortest routes", {"routes": "shortest", "gates": None})
STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture(scope="module")
def inferred():
    return calibrate_portwatch(ports_table(), transits_table(), assumptions=Assumptions(gates=GATES))


@pytest.fixture
def invoke(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    small_world().save("small.world")
    return lambda line: CliRunner().invoke(command.main, line.split())


def test_a_study_prints_the_papers_figures_and_redraws_from_its_folder(invoke, tmp_path, monkeypatch):
    line = "steady-state --world small.world --seeds 2"
    first = invoke(line)
    assert first.exit_code == 0, first.output
    assert "0.9896" in first.stdout
    assert "HELD: The fleet has settled by day 800" in first.stdout
    out = tmp_path / "results" / "steady-state-small"
    assert "The steady state" in (out / "report.html").read_text(encoding="utf-8")
    assert pd.read_csv(out / "steady-state-fleet.csv")["ships"][0] == 600

    (figure := out / "figures" / "steady-state-settling.png").unlink()
    monkeypatch.setattr("jaxship.engine.Simulator.advance", None)
    assert invoke(line).stdout == first.stdout
    assert figure.exists()

    refused = invoke(f"hormuz --world small.world --out {out}")
    assert refused.exit_code == 2
    assert "Choose another --out" in refused.stderr


@pytest.mark.parametrize(
    ("line", "seeds", "durations", "hormuz"),
    [
        ("baseline --quick", 8, QUICK_DURATIONS, (14, 28, 56)),
        ("all --quick --seeds 50 --durations 30,6.5", 50, (6.5, 30), (14, 28, 56)),
        ("hormuz --durations 90", 50, None, (90,)),
    ],
)
def test_options_shape_the_run(invoke, monkeypatch, line, seeds, durations, hormuz):
    def simulate(names, world, design, **settings):
        raise RuntimeError(design, settings["seeds"])

    monkeypatch.setattr(studies, "simulate", simulate)
    design, asked = invoke(f"{line} --world small.world").exception.args
    assert (asked, design.hormuz_durations) == (seeds, hormuz)
    assert durations in (None, design.durations)


class Asked(Exception):
    """Carries the scenarios and the world out of a command, in place of simulating them."""


@pytest.fixture
def asked(invoke, inferred, monkeypatch):
    """The worlds' names stand for two small worlds."""
    worlds = {
        kind: dataclasses.replace(inferred, source=dataclasses.replace(inferred.source, kind=kind))
        for kind in ("built-in", "paper")
    }
    monkeypatch.setattr(builtin, "builtin_world", lambda *_: worlds["built-in"])
    monkeypatch.setattr(builtin, "paper_world", lambda: worlds["paper"])

    def run(scenarios, world, **settings):
        raise Asked(scenarios, world, settings)

    monkeypatch.setattr(studies, "run", run)
    monkeypatch.setattr(variants, "run", run)
    return lambda line: invoke(line).exception.args


@pytest.mark.parametrize("study", [*command.STUDIES, "all", "sensitivity", "memory", "idle-share"])
def test_every_study_takes_the_papers_world_and_the_southern_line(asked, study):
    scenarios, world, _ = asked(study)
    assert world.source.kind == "paper"
    joint = {scenario.closed for scenario in scenarios if scenario.closed.count("+") == 2}
    assert joint == (set() if study in ("hormuz", "steady-state") else {"malacca-south+panama+suez"})


@pytest.mark.parametrize("study", ["all", "sensitivity"])
def test_a_folder_of_an_earlier_release_keeps_its_world_and_its_scenarios(asked, study):
    """The stored scenarios are those that release 0.2.0 ran for each command."""
    stored = json.loads((STORED / "studies-begun.json").read_text())[study]
    (folder := Path(stored["folder"])).mkdir(parents=True)
    scenarios = [
        Scenario.closing(gates, days, info) if gates else Scenario()
        for gates, days, info in stored["scenarios"]
    ]
    source = {"kind": "built-in", "details": {}}
    manifest = {"world": {"source": source}, "scenarios": [scenario.to_dict() for scenario in scenarios]}
    (folder / "run.json").write_text(json.dumps(manifest))
    again, world, settings = asked(stored["command"])
    assert (world.source.kind, settings["out"]) == ("built-in", folder)
    assert list(dict.fromkeys(again)) == scenarios


def test_a_window_shortens_the_run_and_has_a_folder_of_its_own(asked):
    scenarios, _, settings = asked("hormuz --window 100")
    assert {scenario.timeline.end_day for scenario in scenarios} == {1300}
    assert settings["out"] == Path("results/hormuz-window-100")


def test_all_runs_the_backtests_only_if_their_files_are_named(invoke, tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(command, "_run_studies", lambda name, **options: tmp_path)
    monkeypatch.setattr(command.backtest, "callback", lambda **options: asked.append(options))
    assert "backtests did not run" in invoke("all").stdout
    assert not asked
    assert invoke("all --seeds 3 --ports small.world --transits small.world").exit_code == 0
    assert (asked[0]["seeds"], asked[0]["out"], asked[0]["world"]) == (3, tmp_path / "backtest", None)
    assert asked[0].keys() == {option.name for option in command.backtest.params}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("baseline --durations ten", "such as 10,30,50"),
        ("baseline --durations 10,nan", "above 0"),
        ("hormuz --durations 1e9", "at most 730"),
        ("static --world small.world --seeds 0", "--seeds must be"),
        ("information --world missing.world", "missing.world"),
        ("baseline --window 40", "more days than the longest closure"),
        ("idle-share --shares 0.1", "2 to 20 different numbers"),
        ("idle-share --shares 10,20", "from 0 to 0.9"),
        ("idle-share --shares few", "such as 0.1,0.2"),
        ("memory --world small.world", "no assumptions to vary"),
        ("all --ports small.world", "both --ports and --transits"),
        ("sensitivity --vary speed", "Choose among return-chance"),
        ("sensitivity --world small.world", "no assumptions to vary"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(invoke, tmp_path, line, message):
    result = invoke(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["small.world"]


def test_help_loads_no_heavy_library():
    code = (
        "import sys, jaxship.experiments.command; print({'jax', 'pandas', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_world_is_rebuilt_from_itself_with_only_the_named_change(inferred):
    assert sensitivity.rebuild(inferred, sensitivity.Variant("", {})).fingerprint == inferred.fingerprint
    groups = sensitivity.variants(inferred)
    assert tuple(groups) == command.VARIED
    longer = sensitivity.rebuild(inferred, groups["stays"][1])
    assert longer.stay_days[:, 0] == pytest.approx([1.4 * days for days in (1.26, 2.51, 1.46)])
    busier, usual = (
        expected_transits(world).sum(axis=1)
        for world in (sensitivity.rebuild(inferred, groups["gates"][1]), inferred)
    )
    assert sensitivity.variants(sensitivity.rebuild(inferred, SHORTEST))["gates"] == []
    assert (busier / usual)[["panama", "suez"]].tolist() == pytest.approx([1.5, 1], rel=0.02)


def test_sensitivity_runs_each_variant_and_spares_a_strangers_files(invoke, inferred, tmp_path, monkeypatch):
    few = [
        sensitivity.Variant("few berths", {"berth_factor": 0.4}),
        sensitivity.Variant("none", {"berth_factor": 0}),
    ]
    monkeypatch.setattr(sensitivity, "variants", lambda world: {"berths": few, "stays": few})
    inferred.save("inferred.world")
    (mine := tmp_path / "report.html").write_text("mine")
    assert invoke("sensitivity --world inferred.world --out .").exit_code == 2
    assert mine.read_text() == "mine"

    maps = Path("/proc/self/maps")
    before = maps.exists() and maps.read_text().count("\n")
    result = invoke("sensitivity --world inferred.world --vary berths --seeds 1 --out out")
    assert result.exit_code == 0, result.output
    if before:  # A world's compiled programs take thousands, of the 65,530 that Linux allows.
        assert maps.read_text().count("\n") < before + 1500
    assert "There is no world with none" in result.stderr
    table = pd.read_csv("out/sensitivity-loss.csv", index_col="world")
    assert table.index.tolist() == ["as given", "few berths"]
    assert table["Hormuz"].is_unique
    folder = tmp_path / "out" / "worlds" / "few-berths"
    details = json.loads((folder / "run.json").read_text())["world"]["source"]["details"]
    assert details["assumptions"]["berth_factor"] == 0.4
    rows = "closed == 'suez' and scope == 'Global' and vessel_class == 'all' and metric == 'paired_days_lost'"
    mean = pd.read_csv(folder / "summary.csv").query(rows)["mean"].item()
    assert table["Suez"]["few berths"] == pytest.approx(mean, abs=1e-3)


@pytest.fixture
def made_up_losses(monkeypatch):
    """In place of the engine: the paper's losses times a factor that the test gives each world."""

    def use(module, factor):
        def headlines(world, scenarios, out, **settings):
            published = {case: paper.CLOSURE_ENDPOINTS.get(case, (0, 1))[1] for case in scenarios}
            losses = xr.DataArray(list(published.values()), {"case": list(published)}) * factor(world)
            scopes = ["Global", paper.BESIDE_HORMUZ, paper.EUROPE]
            return losses.expand_dims(seed=[0, 1], scope=scopes, metric=["paired_days_lost"])

        monkeypatch.setattr(module, "headlines", headlines)

    return use


def test_the_fit_builds_a_world_for_each_share_and_finds_the_best(invoke, inferred, made_up_losses):
    made_up_losses(
        idle_share, lambda world: 1.3 - 2 * world.source.details["fit"]["classes"]["tanker"]["idle_share"]
    )
    inferred.save("inferred.world")
    inside, beyond = (
        invoke(f"idle-share --world inferred.world --out out --shares {s}") for s in ("0.1,0.2", "0.3,0.4")
    )
    assert "beyond those tried" not in " ".join(inside.stdout.split())
    assert "beyond those tried" in " ".join(beyond.stdout.split())
    assert pd.read_csv("out/idle-share-fit.csv")["best"].item() == pytest.approx(0.15, abs=0.01)


def test_memory_sets_three_worlds_side_by_side(invoke, inferred, made_up_losses, monkeypatch):
    def factor(world):
        return 0.5 if len(world.fleets) > 3 else 1.1 if world.history_moves.empty else 1

    def year(world):
        return SimpleNamespace(home_waters_curve=lambda: dict.fromkeys(OBSERVED_CURVE, 0.1 / factor(world)))

    made_up_losses(memory, factor)
    monkeypatch.setattr(memory, "SteadyYear", year)
    inferred.save("inferred.world")
    result = invoke("memory --world inferred.world --out out")
    assert result.exit_code == 0 and "closed at the chokepoint malacca-south" in result.stdout
    suez = pd.read_csv("out/memory-loss.csv").iloc[0]
    assert suez[["paper", "home_waters", "order_2", "order_1"]].tolist() == [2.18, 1.09, 2.18, 2.398]
    assert pd.read_csv("out/memory-home-waters.csv").iloc[-1].tolist() == [30, 0.39, 0.2, 0.1, 0.091]
    assert Path("out/figures/memory.png").exists() and Path("out/report.html").exists()
