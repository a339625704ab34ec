"""The examples in the README, the manual and the notebooks run, on a small world and with few replicates."""

import contextlib
import dataclasses
import importlib
import json
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import click
import pandas as pd
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

import jaxship
from docs.generate import NOTEBOOKS, generated
from jaxship import cli
from jaxship.calibration import builtin
from jaxship.experiments import command as experiments
from jaxship.questions.events import read_events
from jaxship.report import style
from jaxship.report.style import save_figure
from jaxship.server.listening import PageServer
from tests.calls.made import wandering
from tests.inference.made import ports_table, transits_table
from tests.server.serving import serving
from tests.test_download import stand_in_service
from tests.worlds import small_world

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PROGRAMS = {"jaxship": cli.main, "python -m jaxship.experiments": experiments.main}
# These two pages run as the notebooks that are made from them.
RUN = [page.with_suffix(".ipynb") if page.stem in NOTEBOOKS else page for page in PAGES]
FEWER = {
    "run": "--seeds 2",
    "baseline": "--quick --seeds 2 --durations 50",
    "backtest": "--seeds 1",
    "idle-share": "--seeds 1 --shares 0.1,0.2",
    **dict.fromkeys(("lane", "exposure", "sweep", "risk"), "--seeds 1"),
}


def blocks(page):
    """(language, text). Blocks marked `text` hold output, or another program's settings."""
    text = page.read_text(encoding="utf-8")
    if page.suffix == ".ipynb":
        cells = ["".join(own["source"]) for own in json.loads(text)["cells"] if own["cell_type"] == "code"]
        return [("sh", cell.replace("!", "")) if cell[0] == "!" else ("python", cell) for cell in cells]
    return [block for block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.S | re.M) if block[0] != "text"]


def stand_in(assumptions=None):
    return (
        jaxship.calibrate_portwatch(ports_table(), assumptions=assumptions) if assumptions else small_world()
    )


def with_japan():
    world = small_world(more=(("JPCHB", "Chiba", "JPN", 140.1, 35.57),))
    cargo, *others = world.fleets
    return dataclasses.replace(world, fleets=[dataclasses.replace(cargo, ship_type="container"), *others])


def write_observations():
    """PortWatch's tables, made up: steady, but for two drops and a port that shuts twice."""
    transits = transits_table("2020-01-01", days=2350)
    suez = transits[transits["portid"] == "chokepoint1"]
    transits = pd.concat([transits, suez.assign(portid="chokepoint4")], ignore_index=True)
    for gate, since in (("chokepoint4", "2023-12-16"), ("chokepoint6", "2026-03-01")):
        transits.loc[(transits["portid"] == gate) & (transits["date"] >= since), transits.columns[2:]] /= 2
    months = pd.DataFrame(
        {"date": pd.date_range("2020-01", "2026-05", freq="MS"), "ISO3": "NLD", "portcalls": 90}
    )
    for name, table in (("chokepoints_daily", transits), ("country_monthly", months)):
        late = table["date"].astype(str) >= "2026"
        table[~late].to_csv(f"{name}.csv", index=False)
        table[late].to_csv(f"{name}_2026.csv", index=False)
    days = pd.date_range("2020-01-01", periods=500)
    calls = [40 * (day % 200 not in (100, 101)) + 30 * (day % 200 in (102, 103)) for day in range(len(days))]
    hubs = pd.concat(pd.DataFrame({"date": days, "portid": f"port{n}", "portcalls": calls}) for n in (0, 1))
    Path("daily_ports").mkdir()
    for path in ("hubs_daily.csv", "daily_ports/all.csv"):
        hubs.to_csv(path, index=False)


@pytest.fixture
def folder(tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    japanese = page.stem in ("questions", "tutorial")
    monkeypatch.setattr(builtin, "builtin_world", with_japan if japanese else stand_in)
    if page.stem != "report":  # drawing the same figures for every run would take a third of the time
        monkeypatch.setattr("jaxship.report.figure_files.write_figures", lambda *_: None)
        monkeypatch.setattr(style, "save_figure", lambda _, stem: save_figure(Figure((1, 1)), stem))
    inferred = page.stem == "worlds"
    monkeypatch.setattr(builtin, "paper_world", lambda: stand_in(inferred and jaxship.Assumptions()))
    shutil.copytree(ROOT / "experiments", "experiments")
    wandering().to_csv("calls.csv")
    ports_table().to_csv("ports.csv")
    Path("trips.csv").write_text("origin,destination,trips\nNLD,SGP,90\n")
    if "chokepoints_daily.csv" in page.read_text("utf-8"):
        write_observations()
    return tmp_path


def split(line):
    """A command's program, and its arguments."""
    name = re.match(r"jaxship|python -m [\w.]+", line)[0]
    if name not in PROGRAMS:
        module = importlib.import_module(name.split()[-1])
        with contextlib.suppress(ModuleNotFoundError):
            module = importlib.import_module(f"{module.__name__}.__main__")
    return PROGRAMS.get(name) or module.main, shlex.split(line.removeprefix(name), comments=True)


def assert_known(line):
    """For a command that is only named, or needs a GPU: it exists, and takes those flags."""
    command, arguments = split(line)
    while isinstance(command, click.Group) and arguments and arguments[0][0] != "-":
        command = command.commands[arguments.pop(0)]
    known = {flag for own in getattr(command, "params", ()) for flag in own.opts}
    assert {word for word in arguments if word.startswith("--")} <= known | {"--help"}, line


def run_line(line):
    if extras := re.search(r'pip install .*"\.\[(.*)\]"', line):  # .ci/run installs, and runs the tests
        assert (
            extras[1]
            in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
        )
    line = line.split("&& .venv/bin/")[-1]
    if line.startswith(("python3 -m venv", ". .venv", "pip install", "python -m pytest")):
        return
    if "experiments.gpu" in line:
        return assert_known(line)
    program, arguments = split(line)
    if "--seeds" not in arguments:
        arguments += FEWER.get(arguments[0], "").split()
    with contextlib.ExitStack() as stack:
        patch = stack.enter_context(pytest.MonkeyPatch.context())
        if arguments[0] in ("cache", "download"):
            patch.setenv("JAXSHIP_CACHE", str(Path("cache").resolve()))
        if arguments[0] == "download":
            patch.setenv("no_proxy", "127.0.0.1")
            url = f"http://127.0.0.1:{stack.enter_context(stand_in_service()).server_port}"
            arguments += ["--url", url, "--out", "downloaded"]
        if (
            arguments[0] == "serve"
        ):  # it stops once it is ready to listen, and tests/server goes on from there
            patch.setattr(PageServer, "serve_on", lambda *_: True)
            patch.setattr("os.nice", lambda _: 0)
            arguments += ["--port", "0", "--no-browser"]
        if "--scheduler" in arguments:
            from distributed import LocalCluster

            cluster = stack.enter_context(LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None))
            arguments += ["--scheduler", cluster.scheduler_address]
        result = CliRunner().invoke(program, arguments, catch_exceptions=False)
    assert result.exit_code == 0 and result.output, f"{line}\n{result.output}"


@pytest.mark.parametrize("page", [page for page in RUN if blocks(page)], ids=lambda page: page.name)
def test_examples_run(page, folder, capsys):
    names = {}
    for language, text in blocks(page):
        if "httpx" in text:
            with serving() as server:
                exec(
                    text.replace('"http://127.0.0.1:8642/api/"', f'"{server.base_url}api/", trust_env=False'),
                    names,
                )
            assert "'mean'" in capsys.readouterr().out
        elif language == "python":
            exec(text, names)
        elif "[[event]]" in text:
            assert read_events(tomllib.loads(text)).cases
        elif language == "toml":
            (folder / "example.toml").write_text(text)
            (folder / f"{jaxship.Scenario.load('example.toml').name}.toml").write_text(text)
        else:
            for line in text.replace("\\\n", " ").splitlines():
                run_line(line)


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_links_lead_somewhere_and_commands_in_the_text_exist(page):
    text = page.read_text(encoding="utf-8")
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", own.lower()).replace(" ", "-") for own in headings]
    assert not re.search(r"^```text\n(jaxship|python|pip|import) ", text, re.M)
    for line in re.findall(r"`((?:jaxship |python -m )[^`\n]+)`", text):
        assert_known(line)


def test_the_generated_files_are_up_to_date():
    for name, text in generated().items():
        assert (ROOT / "docs" / name).read_text("utf-8") == text, "Run python -m docs.generate"


def test_ci_runs_the_readmes_test_command():
    command = re.search(r"\.venv/bin/(python -m pytest.*)", PAGES[0].read_text(encoding="utf-8"))[1]
    assert command in (ROOT / ".ci/run").read_text().splitlines()


def test_the_built_in_worlds_error_at_the_other_gates_is_the_one_in_the_manual():
    error = f"{builtin.builtin_world().source.details['fit']['left_out_median_error']:.0%}"
    readme, worlds = ((ROOT / name).read_text("utf-8") for name in ("README.md", "docs/worlds.md"))
    assert f"({error} in the built-in world)" in readme
    assert re.search(rf"median error \| \d+% \| {error} \|", worlds)
