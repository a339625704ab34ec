import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from jaxship.calibration.inference import Assumptions, expected_transits
from jaxship.calibration.portwatch import calibrate_portwatch
from jaxship.engine.buffers import Sizes
from jaxship.experiments import command, sensitivity, studies
from jaxship.experiments.design import QUICK_DURATIONS
from tests.inference.made import GATES, ports_table, transits_table
from tests.worlds import small_world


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
    assert longer.stay_days == pytest.approx(1.4 * inferred.stay_days)
    busier, usual = (
        expected_transits(world).sum(axis=1)
        for world in (sensitivity.rebuild(inferred, groups["gates"][1]), inferred)
    )
    assert (busier / usual)[["panama", "suez"]].tolist() == pytest.approx([1.5, 1], rel=0.02)


def test_sensitivity_runs_each_variant_and_spares_a_strangers_files(invoke, inferred, tmp_path, monkeypatch):
    # Each shape of world or of buffers compiles anew, so this keeps to one.
    roomy = Sizes(512, 512, 512, 1024, 512, 512, 1024, 2048)
    monkeypatch.setattr("jaxship.engine.simulator.usual_sizes", lambda world: roomy)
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
