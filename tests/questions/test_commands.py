"""Each question as a command: its files, its JSON, resuming, and the same answer from both engines."""

import json

import pandas as pd
import pytest
from click.testing import CliRunner

import jaxship
from jaxship import Scenario
from jaxship.cli import main
from tests.questions.seas import TIMELINE, A, B, G, shuttles
from tests.runner.toy import SCENARIOS, Heard
from tests.runner.toy import WORLD as TOY

WORLD = shuttles((A, B), (B, G))
EVENTS = '[[event]]\nname = "=1+1"\nchance = 0.1\ngates = "strait"\ndays = [5, 20]\n'
COMMANDS = {
    "lane": ("A B G --close canal --days 9 --fuel-price 700 --toll canal=9", "departures"),
    "exposure": ("Japan --days 9", "ranking"),
    "sweep": ("--gates canal,canal+strait --days 9,3 --place Japan", "closures"),
    "risk": ("events.toml --ports mine.csv --measure usd", "exceedance"),
}


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    WORLD.save("own.world")
    (tmp_path / "events.toml").write_text(EVENTS)
    (tmp_path / "mine.csv").write_text("port\nB\nG\n")

    def run(line, status=0):
        world = ["--world", "own.world"] * (not line.startswith("queues"))
        result = CliRunner().invoke(main, [*line.split(), *world], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.mark.parametrize("name", COMMANDS)
def test_a_question_writes_its_files_and_goes_on_from_its_folder(name, command, tmp_path):
    line, rows = f"{name} {COMMANDS[name][0]}", COMMANDS[name][1]
    assert "Simulated by jaxship" in command(f"{line} --seeds 1 --out a").stdout
    resumed, whole = (command(f"{line} --seeds 2 --json --out {out}") for out in "ab")
    assert "Resuming from a: 1 of 2 replicates" in resumed.stderr
    stored = json.loads((tmp_path / "a" / f"{name}.json").read_text())
    assert (
        json.loads(resumed.stdout) == stored | {"folder": "a"} == json.loads(whole.stdout) | {"folder": "a"}
    )
    assert len(pd.read_csv(tmp_path / "a" / f"{name}.csv")) == len(stored[rows]) > 1
    assert (tmp_path / "a" / f"{name}.png").stat().st_size > 10_000
    assert "holds the results of another" in command("run --close canal --days 9 --out a", 2).stderr


def test_a_stopped_question_keeps_its_finished_seeds(tmp_path):
    def stop(done):
        if done >= 2:
            raise KeyboardInterrupt

    def ask(**more):
        return jaxship.exposure("Japan", 5, world=WORLD, seeds=6, threads=1, **more).data

    with pytest.raises(KeyboardInterrupt):
        ask(out=tmp_path, progress=Heard(stop))
    assert ask(out=tmp_path, progress=(heard := Heard())) == ask()
    assert heard.said("Resuming")
    (tmp_path / "seeds.npz").write_bytes(b"cut short")
    assert ask(out=tmp_path, progress=heard) == ask() and heard.said("is damaged")


def test_both_engines_give_the_same_lane():
    cpu, jax = (
        jaxship.lane(["P0", "P7"], SCENARIOS[0], world=TOY, seeds=2, engine=own) for own in ("cpu", "jax")
    )
    assert cpu.data == jax.data


def test_a_lane_takes_a_scenario_file_and_queues_a_runs_folder(command, tmp_path):
    (tmp_path / "shut.toml").write_text('[[port_shock]]\nports = "G"\ndays = 9\nberth_factor = 0\n')
    assert "Shutting G for 9 days" in command("lane B G shut.toml --seeds 1").stdout
    command("run shut.toml --seeds 2 --out a")
    (queue,) = json.loads(command("queues a G --json").stdout)["queues"]
    stored = pd.read_csv("a/queues.csv").query("place == 'G'")
    assert [own["waiting"] for own in queue["days"] if own["waiting"]] == [
        own for own in stored["waiting"] if own
    ]
    assert (
        "The queue at G peaks" in command("queues a").stdout and (tmp_path / "a/figures/queues.png").exists()
    )
    assert "Japan is a country" in command("queues a Japan", 2).stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("lane A B", "Give both --close and --days"),
        ("lane A B --close canal --days 3 --toll canal", "--toll takes a chokepoint and dollars"),
        ("exposure Japan --days 0", "--days must be over 0"),
        ("sweep --gates canal --days 7,x", "--days takes lengths"),
        ("sweep --gates cannal --days 7", "Did you mean canal"),
        ("sweep --gates canal --days 7 --place Atlantis", "no region, country or port 'Atlantis'"),
        ("risk none.toml --ports mine.csv", "none.toml: cannot read it"),
    ],
)
def test_a_bad_question_names_its_cause_and_leaves_nothing(line, message, command, tmp_path):
    assert message in command(line, 2).stderr
    assert not (tmp_path / "results").exists()


def test_a_sweep_equals_its_single_runs_and_a_list_of_ports_adds_up():
    swept = jaxship.sweep("strait,canal", [9, 3], world=WORLD, seeds=2, level="country")
    assert swept["mean"].dims == ("gate", "days", "scope", "vessel_class", "metric")
    alone = jaxship.run(Scenario.closing("canal", 9), WORLD, 2, maps=False).during("country")["mean"]
    assert swept["mean"].sel(gate="canal", days=9, metric=alone["metric"], drop=True).equals(alone)

    results = jaxship.run(
        [Scenario.closing(gate, 9, timeline=TIMELINE) for gate in ("strait", "canal")], WORLD, 3, maps=False
    )
    listed = results.during(ports=["B", "G", "b"])["missed_during"]
    assert listed.dims == ("scenario", "seed", "vessel_class")
    each = results.during("port")["mean"].sel(scope=["B", "G"], metric="missed_during").sum("scope")
    assert listed.mean("seed").to_numpy() == pytest.approx(each.to_numpy()) and each.max() > 5
