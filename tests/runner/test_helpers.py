"""Other processes compile and draw beside a run. Whatever they leave undone, the run does itself."""

import subprocess
import sys
from pathlib import Path

import pytest

from jaxship import machine
from jaxship.cli import drawing
from jaxship.engine.cpu import ahead
from jaxship.report import figure_files
from jaxship.storage.cache import cache_entries
from tests.runner.test_command import jaxship_run
from tests.runner.toy import WORLD


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(machine, "usable_cores", lambda: 2)


def figures(folder):
    return {path.name: path.read_bytes() for path in Path(folder, "figures").iterdir()}


def test_a_helper_draws_the_same_figures_and_is_not_missed_if_it_dies(two_cores, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(drawing, "start_helper", machine.start_helper)
        patch.setattr(figure_files, "write_figures", None)
        assert jaxship_run("west.toml --seeds 2 --out helped").exit_code == 0
    monkeypatch.setattr(drawing, "start_helper", lambda module: machine.start_helper("no_such_module"))
    assert jaxship_run("west.toml --seeds 2 --out alone").exit_code == 0
    assert len(figures("helped")) == 8 and figures("helped") == figures("alone")


def test_a_run_with_maps_needs_no_program_but_those_compiled_ahead(two_cores, monkeypatch, tmp_path):
    monkeypatch.setenv("JAXSHIP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(ahead, "start_helper", machine.start_helper)
    monkeypatch.setattr(ahead, "loaded", set())
    monkeypatch.setattr(ahead, "_helpers", {})
    ahead.compile_ahead(adaptive=False)
    assert ahead.is_compiling(False) and not ahead.is_compiling(True)
    assert ahead._helpers[False].wait() == 0 and not ahead.is_compiling(False)
    compiled = {entry.path for entry in cache_entries() if entry.kind == "program"}
    WORLD.save("toy.world")
    line = "run --close west --days 3 --seeds 1 --world toy.world"
    program = (
        f"import sys, jaxship.cli as c; c.main({line.split()}, standalone_mode=False); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).splitlines()[-1].split()
    assert "numba" in loaded and "jax" not in loaded
    assert {entry.path for entry in cache_entries() if entry.kind == "program"} == compiled


@pytest.mark.parametrize(
    "line", ["run --close suez --days 3", "lane Rotterdam Shanghai --close suez --days 3"]
)
def test_a_command_starts_the_compiler_before_its_slow_imports_and_spares_blas_its_threads(line):
    program = f"""
import os, sys, jaxship.cli as cli
os.environ.pop("OPENBLAS_NUM_THREADS", None)

def watch(event, arguments):
    if event == "import" and arguments[0] == "jaxship.engine.cpu.ahead":
        print("numpy" in sys.modules, os.environ.get("OPENBLAS_NUM_THREADS"))
    if event == "import" and arguments[0] in ("pandas", "scipy"):
        print("too soon", flush=True)
        os._exit(0)

def called(frame, event, _):
    if event == "call" and frame.f_code.co_name == "compile_ahead":
        print("compiling", flush=True)
        os._exit(0)

sys.addaudithook(watch)
sys.setprofile(called)
cli.main({line.split()} + ["--engine", "cpu"])
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split("\n")[:2] == [
        "False 1",
        "compiling",
    ]
