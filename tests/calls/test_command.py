import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from jaxship import World
from jaxship.calibration.calls import calibrate_calls
from jaxship.calibration.inference import expected_calls
from jaxship.cli import main
from jaxship.engine.simulator import Simulator
from jaxship.markov import validate_markov
from tests.calls.made import wandering


def calibrate(*arguments):
    return CliRunner().invoke(main, ["calibrate", "calls", *map(str, arguments)])


def test_the_command_prints_its_account_and_replaces_only_a_world(tmp_path):
    source, out = tmp_path / "calls.csv", tmp_path / "my.world"
    calls = wandering().iloc[:-20]
    calls.rename(columns={"port": "A"}).assign(B=calls["port"].to_numpy()[::-1]).to_csv(source, index=False)
    saved = source.read_bytes()
    for flags in ([], ["--column", "port"], ["--column", "port=A", "--timezone", "Mars"]):
        assert calibrate(source, *flags, "--out", out).exit_code == 2 and not out.exists()
    refused = calibrate(source, "--column", "port=A", "--out", source)
    assert refused.exit_code == 2 and "not a jaxship world" in refused.output and source.read_bytes() == saved

    for speed in ("observed", "12"):
        run = calibrate(source, "--column", "port=A", "--speed", speed, "--out", out)
        assert run.exit_code == 0, run.output
    assert "Dropped 5 calls by 1 ship with fewer than 10 calls" in run.output
    assert World.load(out).fingerprint == calibrate_calls(calls, speed_knots=12).fingerprint


@pytest.fixture
def synmax(reference_data):
    return reference_data / "calls" / "synmax_voyages.csv", reference_data / "calls" / "synmax_ports.csv"


def per_port(world, calls):
    return pd.Series(calls.sum(axis=0), world.ports["id"])


def test_simulated_calls_follow_real_voyages(synmax):
    world = calibrate_calls(*synmax)
    simulator = Simulator(world, 1500)
    calls = simulator.advance(simulator.start(range(8)), 1500)[1].calls[:, 200:].mean(axis=(0, 1))
    r = per_port(world, calls).corr(per_port(world, world.observed_calls))
    ratio = calls.sum() / world.observed_calls.sum()
    print(f"simulated against observed calls: r = {r:.3f} per port, ratio {ratio:.3f}")
    assert r >= 0.95 and 0.9 < ratio < 1.1


def test_half_a_year_of_real_voyages_predicts_the_other_half(synmax):
    halves = [{"until": "2019-06-30"}, {"since": "2019-07-01"}]
    # Five calls in half a year stand for ten in a whole one.
    worlds = [calibrate_calls(*synmax, min_calls=5, **half) for half in halves]
    for fitted, world, later in zip(halves, worlds, worlds[::-1], strict=True):
        counted = calibrate_calls(*synmax, min_calls=5, balance=False, **fitted)
        table = pd.DataFrame(
            {
                "predicted": per_port(world, expected_calls(world)),
                "unbalanced": per_port(counted, expected_calls(counted)),
                "carried over": per_port(world, world.observed_calls),
                "observed": per_port(later, later.observed_calls),
            }
        ).fillna(0)
        r, ratio = table.corr()["observed"], table.sum() / table["observed"].sum()
        print(fitted, f"r {r.round(3).to_dict()}, ratio {ratio.round(3).to_dict()}")
        assert r["predicted"] > r["carried over"] - 0.05 and r["predicted"] > 0.8


def test_real_voyages_show_memory(synmax):
    assert validate_markov(synmax[0]).best_order >= 1


def test_real_terminal_calls_need_times_and_positions(reference_data, tmp_path):
    source, out = reference_data / "calls" / "panama_port_calls.csv", tmp_path / "panama.world"
    refused = calibrate(source, "--out", out)
    assert refused.exit_code == 2
    assert all(lack in refused.output for lack in ("--column arrival=", "positions of 7 ports", "--ports"))

    names = pd.read_csv(source)["port_name"].unique()
    pacific = pd.Series(names).str.startswith("Pacific")
    ports = {"port": names, "lon": np.where(pacific, -79.57, -79.89), "lat": np.where(pacific, 8.95, 9.36)}
    pd.DataFrame(ports).to_csv(tmp_path / "ports.csv")
    times = ["--column", "arrival=initial_service", "--column", "departure=final_service"]
    run = calibrate(source, "--ports", tmp_path / "ports.csv", *times, "--out", out)
    assert run.exit_code == 0, run.output
    world = World.load(out)
    details = world.source.details
    dropped = sum(entry["count"] for entry in details["dropped"] if entry["unit"] == "call")
    assert details["kept"]["calls"] + dropped == 3336 and set(world.ports["iso3"]) == {"PAN"}
