"""`jaxship run`."""

import dataclasses
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from jaxship.cli import main
from jaxship.cli.clock import Clock
from jaxship.runner import Progress
from jaxship.scenario import PortShock, Scenario
from tests.runner.toy import WORLD, study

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
    result = jaxship_run("west.toml --seeds 2 --calls --full")
    assert result.exit_code == 0, result.output
    folder = Path("results/west-shut-toy")
    means = pd.read_csv(folder / "summary.csv").query("scope == 'Global' and vessel_class == 'all'")
    means = means.set_index("metric")["mean"]
    during, whole = (line.split() for line in result.stdout.splitlines() if line.startswith("World  "))
    assert (during[1], whole[1]) == (f"{means['missed_during']:.0f}", f"{means['paired_days_lost']:.2f}")
    assert "Simulating 60 ships on" in result.stderr and "Simulating" not in result.stdout
    assert (folder / "report.html").exists()
    assert pd.read_parquet(folder / "calls.parquet")["ship"].nunique() == 60
    brief = jaxship_run("west.toml --seeds 2").stdout
    assert brief.split("\n\n")[0] == result.stdout.split("\n\n")[0] and "Ports that miss the most" in brief
    assert len(brief.splitlines()) <= 24 and max(map(len, brief.splitlines())) <= 80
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
        ("--close-port P1", "--close-port and --days"),
        ("--close-port P1 --days 1.5 --hours 3", "either --days or --hours"),
        ("--close west --days 3 --type ferry", "--type: 'ferry' is not one of cargo"),
        ("--close west --days 3 --type gas", "--type: this world has no type gas"),
        ("--close west --days 3 --given blue-sea", "is not one of red-sea"),
        ("--close-port P1 --days 3 --info full", "apply to chokepoints"),
        ("--close-port Atlantis --days 3", "no port named 'Atlantis'"),
        ("--close-port Port Klang --days 3", "in quotes"),
        ("--close west --days 3 --usd-per-tonne 1,2", "--usd-per-tonne"),
        ("--close west --days 3 --usd-per-tonne nan", "--usd-per-tonne"),
        ("missing.toml", "Check the path"),
    ],
)
def test_bad_input_gives_one_message(arguments, message):
    result = jaxship_run(arguments)
    assert result.exit_code == 2 and message in result.stderr and result.stderr.count("\n") == 1
    assert not Path("results").exists()


@pytest.mark.parametrize("name", ["ANTWERPEN", "Anvers", "BE ANR", "Antwerp, Belgium"])
def test_all_names_of_a_port_make_one_scenario(name, monkeypatch):
    def stop(scenario, world, **settings):
        raise LookupError(scenario, settings["out"])

    monkeypatch.setattr("jaxship.runner.run", stop)
    ports = WORLD.ports.copy()
    ports.loc[0, ["name", "iso3", "lon", "lat"]] = "Antwerp", "BEL", 4.3, 51.3
    dataclasses.replace(WORLD, ports=ports).save("toy.world")
    with pytest.raises(LookupError) as caught:
        arguments = ["run", "--world", "toy.world", "--days", "14", "--close-port", name]
        CliRunner().invoke(main, arguments, catch_exceptions=False)
    shut = Scenario(shocks=[PortShock(ports="Antwerp", days=14, berth_factor=0)], name="antwerp-14d")
    assert caught.value.args == (shut, Path("results/antwerp-14d-toy"))


def test_the_time_left_is_given_only_at_an_even_pace():
    clock = Clock()
    clock.begin("compiling", steady=False)
    texts = [clock.describe(10 + step / 10, 50, now=20 * step) for step in range(10)]
    assert texts[0] == "20% of 50 replicates, compiling" and not any("left" in text for text in texts)
    clock.begin("simulating", steady=True)
    texts = [clock.describe(11 + step, 50, now=200 + 3 * step) for step in range(10)]
    assert texts[3] == "28% of 50 replicates, simulating" and texts[9].endswith("simulating, about 1:30 left")
    # It stalls, as when one more program compiles, and then goes on.
    assert "left" not in clock.describe(20, 50, now=260) + clock.describe(21, 50, now=261)


def test_a_run_names_its_stages_in_order():
    class Stages(Progress):
        seen = ()

        def stage(self, doing, steady=False):
            self.seen += ((doing, steady),)

    study(3, progress=(heard := Stages()))
    assert heard.seen[0] == ("compiling and warming up the first replicates", False)
    assert heard.seen[-1] == ("simulating", True)
