"""`jaxship run`."""

from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from jaxship.cli import main
from jaxship.cli.simulating import Clock
from tests.runner.toy import WORLD

SCENARIO = """
name = "../west [/shut]"
timeline = {baseline = [20, 40], shock_day = 40, end_day = 100}
[[closure]]
gate = "west"
days = 12.5
"""


def jaxship_run(arguments):
    WORLD.save("toy.world")
    Path("west.toml").write_text(SCENARIO)
    return CliRunner().invoke(
        main, ["run", "--world", "toy.world", *arguments.split()], catch_exceptions=False
    )


def test_a_scenario_file_to_a_table_a_folder_and_a_report():
    result = jaxship_run("west.toml --seeds 2 --calls")
    assert result.exit_code == 0, result.output
    folder = Path("results/west-shut-toy")
    lost = pd.read_csv(folder / "summary.csv").query("metric == 'paired_days_lost'")["mean"].iloc[0]
    row = next(line for line in result.stdout.splitlines() if line.startswith("Global"))
    assert row.split()[1] == f"{lost:.2f}"
    assert "Simulating 60 ships on" in result.stderr and "Simulating" not in result.stdout
    assert (folder / "report.html").exists()
    assert pd.read_parquet(folder / "calls.parquet")["ship"].nunique() == 60
    assert "Resuming" in jaxship_run("west.toml --seeds 3").stderr


def test_flags_make_the_scenario(monkeypatch):
    def stop(scenario, world, **settings):
        raise LookupError(scenario, settings)

    monkeypatch.setattr("jaxship.runner.run", stop)
    with pytest.raises(LookupError) as caught:
        jaxship_run("--close Suez,panama --close malacca --days 6.5 --info full --warning-days 3 --batch 4")
    scenario, settings = caught.value.args
    assert settings["out"] == Path("results/malacca+panama+suez-6.5d-full-toy")
    assert (settings["seeds"], settings["batch"], scenario.shocks[0].warning_days) == (8, 4, 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "--close and --days"),
        ("--close west", "--close and --days"),
        ("--close wets --days 3", "Did you mean west?"),
        ("--close west mid --days 3", "without spaces"),
        ("--close west --days -1", "days"),
        ("--close west --days nan", "days"),
        ("--close west --days inf", "days"),
        ("--close west --days 19999", "18,700 days"),
        ("--close west --days 3 --warning-days 5", "--info warning"),
        ("--close west --days 3 --seeds 0", "--seeds"),
        ("--close west --days 3 --world west.toml", "not a jaxship world"),
        ("missing.toml", "Check the path"),
    ],
)
def test_bad_input_gives_one_message(arguments, message):
    result = jaxship_run(arguments)
    assert result.exit_code == 2 and message in result.stderr and result.stderr.count("\n") == 1
    assert not Path("results").exists()


def test_time_remaining_leaves_out_compiling_and_resumed_seeds():
    clock = Clock()
    assert clock.describe(10, 50, now=0) == "20% of 50 seeds, building tables and compiling"
    assert clock.describe(11, 50, now=100) == "22% of 50 seeds"
    assert clock.describe(20, 50, now=127) == "40% of 50 seeds, 1:30 left"
