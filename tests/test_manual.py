"""The examples in the README and the manual run, on a small world and with few seeds."""

import dataclasses
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

import jaxship
from jaxship import cli
from jaxship.calibration import builtin
from jaxship.experiments import command as experiments
from jaxship.questions.events import read_events
from tests.calls.made import wandering
from tests.inference.made import ports_table, transits_table
from tests.worlds import small_world

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PROGRAMS = {"jaxship ": cli.main, "python -m jaxship.experiments ": experiments.main}


def blocks(page):
    """(language, text). Blocks marked `text` need a cluster, real data or hours, and are not run."""
    found = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    return [block for block in found if block[0] != "text"]


def stand_in(assumptions=None):
    return (
        jaxship.calibrate_portwatch(ports_table(), assumptions=assumptions) if assumptions else small_world()
    )


def with_japan():
    world = small_world(more=(("JPCHB", "Chiba", "JPN", 140.1, 35.57),))
    cargo, *others = world.fleets
    return dataclasses.replace(world, fleets=[dataclasses.replace(cargo, ship_type="container"), *others])


@pytest.fixture
def folder(tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(builtin, "builtin_world", with_japan if page.name == "questions.md" else stand_in)
    if page.name != "report.md":  # drawing the same figures for every run would take a third of the time
        monkeypatch.setattr("jaxship.report.figure_files.write_figures", lambda *_: None)
    monkeypatch.setattr(builtin, "paper_world", stand_in)
    shutil.copytree(ROOT / "experiments", "experiments")
    wandering().to_csv("calls.csv")
    ports_table().to_csv("ports.csv")
    transits_table("2020-01-01", days=900).to_csv("chokepoints_daily.csv")
    return tmp_path


def run_line(line):
    line = line.split("&& .venv/bin/")[-1]
    if line.startswith(("python -m pytest", "jaxship serve")):  # tests/server starts the latter
        return
    program = next(program for program in PROGRAMS if line.startswith(program))
    arguments = shlex.split(line.removeprefix(program), comments=True)
    if "experiments" in program:
        arguments += ["--quick", *["--seeds", "2", "--durations", "50"] * (arguments[0] == "baseline")]
    elif arguments[0] in ("lane", "exposure", "sweep", "risk"):
        arguments += ["--seeds", "1"]
    elif arguments[0] == "run" and "--seeds" not in arguments:
        arguments += ["--seeds", "2"]
    result = CliRunner().invoke(PROGRAMS[program], arguments, catch_exceptions=False)
    assert result.exit_code == 0 and result.stdout, f"{line}\n{result.output}"


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples_run(page, folder):
    names = {}
    for language, text in blocks(page):
        if language == "python":
            exec(text, names)
        elif "[[event]]" in text:
            assert read_events(tomllib.loads(text)).cases
        elif language == "toml":
            (folder / "example.toml").write_text(text)
            (folder / f"{jaxship.Scenario.load('example.toml').name}.toml").write_text(text)
        else:
            for line in text.replace("\\\n", " ").splitlines():
                run_line(line)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_ci_runs_the_readmes_test_command():
    command = re.search(r"\.venv/bin/(python -m pytest.*)", PAGES[0].read_text(encoding="utf-8"))[1]
    assert command in (ROOT / ".ci/run").read_text().splitlines()


def test_the_built_in_worlds_error_at_the_other_gates_is_the_one_in_the_manual():
    error = f"{builtin.builtin_world().source.details['fit']['left_out_median_error']:.0%}"
    readme, worlds = (
        (Path(__file__).parents[1] / name).read_text("utf-8") for name in ("README.md", "docs/worlds.md")
    )
    assert f"({error} in the built-in world)" in readme and re.search(
        rf"median error \| \d+% \| {error} \|", worlds
    )
