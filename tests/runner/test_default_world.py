"""A folder that was begun on `built-in-1` stays on it. Two toy worlds stand in for the built-in ones."""

import dataclasses
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from jaxship import InputError
from jaxship.calibration import builtin
from jaxship.cli import main
from jaxship.world import Source
from tests.engine.seas import random_world
from tests.runner.test_command import SCENARIO
from tests.runner.toy import WORLD, Heard, study

# The first release did not record where flows came from.
OLD = dataclasses.replace(WORLD, source=Source("built-in", "Old", details={"assumptions": {}}))
NEW = dataclasses.replace(
    random_world(4), source=Source("built-in", "New", details={"assumptions": {"flows": "trips"}})
)


@pytest.fixture(autouse=True)
def toy_worlds(monkeypatch):
    monkeypatch.setattr(
        builtin, "builtin_world", lambda given=None: OLD if given == builtin.BUILT_IN_1 else NEW
    )


def held(folder):
    manifest = json.loads(Path(folder, "run.json").read_text())
    return manifest["world"]["source"]["description"], len(manifest["seeds"])


def test_in_python():
    study(1, world=OLD, out="old")
    study(2, world=None, out="old", progress=(heard := Heard()))
    assert held("old") == ("Old", 2) and heard.said("begun on built-in-1") and heard.said("Resuming")
    for seeds in (1, 2):
        study(seeds, world=None, out="new")
        assert held("new") == ("New", seeds)
    with pytest.raises(InputError, match='built with flows="distance"'):
        study(2, world=NEW, out="old")


def test_a_run_that_was_begun_on_the_papers_world_stays_on_it(monkeypatch):
    paper = dataclasses.replace(WORLD, source=Source("paper", "Paper"))
    monkeypatch.setattr(builtin, "paper_world", lambda: paper)
    study(1, world=paper, out="out")
    study(2, world=None, out="out", progress=(heard := Heard()))
    assert held("out") == ("Paper", 2) and heard.said("begun on paper")


def test_by_command(monkeypatch):
    monkeypatch.setattr("jaxship.report.write_report", lambda *_: None)
    Path("west.toml").write_text(SCENARIO)

    def command(line):
        return CliRunner().invoke(main, f"run west.toml --out out {line}", catch_exceptions=False)

    assert command("--world built-in-1 --seeds 1").exit_code == 0
    assert "begun on built-in-1" in command("--seeds 2").stderr and held("out") == ("Old", 2)
    assert "another world" in command("--seeds 3 --world built-in").stderr
