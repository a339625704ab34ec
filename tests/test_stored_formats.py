"""Files that earlier releases wrote must still open. `tests/stored/make.py` adds a release's samples."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from jaxship import InputError, Results, Scenario, World, run
from jaxship.cli import main
from jaxship.runner import plan
from jaxship.saving import checkpoints, results_folder
from jaxship.world import store

RELEASES = sorted((Path(__file__).parent / "stored").glob("[0-9]*"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def manifest(stored):
    return json.loads((stored / "results/run.json").read_text())


def test_there_is_a_sample_of_the_current_formats():
    assert manifest(RELEASES[-1])["format"] == results_folder.FORMAT_VERSION
    for name, current in [("toy.world", store), ("checkpoint/state.npz", checkpoints)]:
        with np.load(RELEASES[-1] / name) as archive:
            assert json.loads(archive["_header"].tobytes())["version"] == current.FORMAT_VERSION


def test_world(stored):
    world = World.load(stored / "toy.world")
    assert (world.n_ships, world.n_ports, world.network.gates[0].name) == (60, 8, "west")
    assert world.fingerprint == manifest(stored)["world"]["fingerprint"]


def test_scenario(stored):
    scenario = Scenario.load(stored / "scenario.toml")
    assert scenario.windows() == [(0, 6.5), (1, 7), *[(1, 6)] * 4]
    assert scenario == Scenario.from_dict(manifest(stored)["scenarios"][0])


def test_results(stored, tmp_path):
    results = Results.load(stored / "results")
    results.save(tmp_path / "again")
    before, now = (pd.read_csv(folder / "summary.csv") for folder in (stored / "results", tmp_path / "again"))
    shares, figures = before["metric"].str.contains("shortfall"), ["mean", "p05", "p95", "ci_low", "ci_high"]
    # Format 1 let shortfalls pass 1, and only rows that did so change.
    kept = ~(shares & (before[figures] > 1).any(axis=1))
    # Earlier releases also gave small losses a day of recovery that was too late, or none.
    now = now[now["metric"].isin(before["metric"])].reset_index(drop=True)
    kept &= ~((now["metric"] == "recovery_day") & ~(now["mean"] > before["mean"]))
    assert kept.mean() > 0.8
    pd.testing.assert_frame_equal(now[kept], before[kept], rtol=1e-11, atol=0)
    assert now.loc[shares, figures].max().max() <= 1
    daily = results.daily(level="port").sel(vessel_class="all")
    missed = results.metrics("port", "sample").sel(vessel_class="all", metric="missed_calls").mean("seed")
    np.testing.assert_allclose((daily["twin_calls"] - daily["calls"]).sum("day"), missed)
    assert results.map().positions.shape[1:] == (60, 2)


def test_checkpoint(stored, tmp_path, monkeypatch):
    monkeypatch.setattr(plan, "MODEL_VERSION", manifest(stored)["versions"]["model"])
    monkeypatch.setattr("jaxship.runner.workers.DeviceSetup", None)  # nothing may be simulated
    shutil.copytree(stored / "checkpoint", tmp_path / "saved/run/step-00000001")
    shutil.copy(stored / "results/run.json", tmp_path / "saved/run")
    scenario, world = Scenario.load(stored / "scenario.toml"), World.load(stored / "toy.world")
    resumed = run(scenario, world, 2, checkpoints=tmp_path / "saved", lead_days=5)
    # A run has its world, and so knows the size of the ships that format 1 did not keep.
    same = (
        "metric not in ('tonnes_during', 'usd_during')" if manifest(stored)["format"] == 1 else "seeds >= 0"
    )
    assert resumed.summary().query(same).equals(Results.load(stored / "results").summary().query(same))


def test_format_1_gives_means_during_the_shock_and_says_that_it_has_no_intervals(tmp_path):
    stored = shutil.copytree(RELEASES[0], tmp_path / "stored")
    scenario, world = Scenario.load(stored / "scenario.toml"), World.load(stored / "toy.world")
    settings = {"lead_days": 5, "maps": False}
    fresh = run(scenario, world, 3, **settings).during("port")
    grown = run(scenario, world, 3, out=stored / "results", checkpoints=tmp_path / "saved", **settings)
    means = (
        own["mean"].drop_sel(metric=["peak_tonnes", "peak_usd"]) for own in (grown.during("port"), fresh)
    )
    np.testing.assert_allclose(*means, rtol=1e-6)
    assert grown.during("port")["ci_low"].isnull().all() and fresh["ci_low"].notnull().any()
    for folder in (stored / "results", RELEASES[0] / "results"):
        shown = CliRunner().invoke(main, ["show", str(folder), "--json"], catch_exceptions=False)
        assert "have no intervals" in json.loads(shown.stdout)["missing"][0]


@pytest.mark.parametrize(
    ("module", "load", "name"),
    [
        (store, World.load, "toy.world"),
        (results_folder, Results.load, "results"),
        (checkpoints, checkpoints.load_checkpoint, "checkpoint"),
    ],
)
def test_a_newer_format_asks_for_an_upgrade(module, load, name, stored, monkeypatch):
    monkeypatch.setattr(module, "FORMAT_VERSION", 0)
    with pytest.raises(InputError, match="Upgrade jaxship"):
        load(stored / name)
