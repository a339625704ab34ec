"""Whole commands, as a user waits for them."""

import itertools
import tempfile
from pathlib import Path

import numpy as np

from experiments.benchmark.measure import Cost, command
from experiments.benchmark.worlds import with_more_ships
from jaxship import builtin_world

SUEZ = ["run", "--close", "suez", "--days", "30"]
ADAPTIVE = [*SUEZ, "--behaviour", "adaptive"]
LONG = """
timeline = { baseline = [8000, 10000], shock_day = 12000, end_day = 15000 }
closure = [{ gate = "suez", days = 30 }]
"""

Commands = dict[str, tuple[list[str], set[int]]]
"""By name: the arguments, and the cores to run on."""


def time_commands(cores: set[int], repeats: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        with_more_ships(builtin_world(), 10).save(Path(folder, "large.world"))
        Path(folder, "long.toml").write_text(LONG)
        _show(folder, 1, {"first run, cold cache": (SUEZ, cores), "first adaptive run": (ADAPTIVE, cores)})
        _show(
            folder,
            repeats,
            {
                "warm": (SUEZ, cores),
                "warm, --no-cache": ([*SUEZ, "--no-cache"], cores),
                "warm, adaptive ships": (ADAPTIVE, cores),
                "50 seeds": (_suez(50), cores),
                "--help": (["--help"], cores),
                "route": (["route", "Rotterdam", "Shanghai", "--close", "suez"], cores),
            },
        )
        _show(
            folder,
            1,
            {
                "200 seeds": (_suez(200), cores),
                "10 x ships, cold": ([*_suez(2), "--world", "large.world"], cores),
                "10 x days, cold": (["run", "long.toml", "--seeds", "2"], cores),
            },
        )


def compare_cores(cores: set[int], repeats: int) -> None:
    """The gap between a short run and a long one is the seeds' cost without start-up and report."""
    places = {"one core": {min(cores)}, "all cores": cores}
    with tempfile.TemporaryDirectory() as folder:
        _show(folder, 1, {"filling the cache": (_suez(2), cores)})
        runs = {f"{n} seeds, {name}": (_suez(n), on) for n in (2, 50) for name, on in places.items()}
        short, long = np.reshape(_show(folder, repeats, runs), (2, 2))
    print(f"  The whole command with 50 seeds: {np.divide(*long):.2f} x")
    print(f"  Seeds 3 to 50: {np.divide(*long - short):.2f} x")


def _suez(seeds: int) -> list[str]:
    return [*SUEZ, "--seeds", str(seeds), "--no-cache"]


def _show(folder: str, rounds: int, commands: Commands) -> list[float]:
    """Median seconds. The commands take turns, so that a slow spell of the machine falls on all alike."""
    found: dict[str, list[Cost]] = {name: [] for name in commands}
    for _, (name, (arguments, on)) in itertools.product(range(rounds), commands.items()):
        out = ["--out", tempfile.mkdtemp(dir=folder)] if arguments[0] == "run" else []
        found[name].append(command([*arguments, *out], on, folder, JAXSHIP_CACHE=f"{folder}/cache"))
    medians = []
    for name, runs in found.items():
        seconds, peaks, stolen = np.transpose(runs)
        medians.append(float(np.median(seconds)))
        each = f"  median of {' '.join(f'{run:.1f}' for run in seconds)}" * (rounds > 1)
        host = f"  host took {np.average(stolen, weights=seconds):3.0%}"
        print(f"  {name:24}{medians[-1]:7.2f} s {peaks.max():5.2f} GB{host}{each}")
    return medians
