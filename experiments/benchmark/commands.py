"""Whole commands, as a user waits for them."""

import itertools
import tempfile
from pathlib import Path

import numpy as np

from experiments.benchmark.measure import Cost, command
from experiments.benchmark.worlds import with_more_ships
from jaxship import builtin_world

SUEZ = ["run", "--close", "suez", "--days", "30"]
LONG = """
timeline = { baseline = [8000, 10000], shock_day = 12000, end_day = 15000 }
closure = [{ gate = "suez", days = 30 }]
"""


def time_commands(cores: set[int], repeats: int) -> None:
    one, numbers = {min(cores)}, itertools.count()
    with tempfile.TemporaryDirectory() as folder:
        with_more_ships(builtin_world(), 10).save(Path(folder, "large.world"))
        Path(folder, "long.toml").write_text(LONG)

        def show(rounds: int, commands: dict[str, tuple[list[str], set[int]]]) -> None:
            """The commands take turns, so that a slow spell of the machine falls on all alike."""
            found: dict[str, list[Cost]] = {name: [] for name in commands}
            for _, (name, (arguments, on)) in itertools.product(range(rounds), commands.items()):
                out = ["--out", str(next(numbers))] if arguments[0] == "run" else []
                found[name].append(command([*arguments, *out], on, folder, JAXSHIP_CACHE=f"{folder}/cache"))
            for name, runs in found.items():
                seconds, peaks, stolen = np.transpose(runs)
                each = f"  median of {' '.join(f'{run:.1f}' for run in seconds)}" * (rounds > 1)
                host = f"  host took {np.average(stolen, weights=seconds):3.0%}"
                print(f"  {name:24}{np.median(seconds):7.2f} s {peaks.max():5.2f} GB{host}{each}", flush=True)

        fifty = [*SUEZ, "--seeds", "50"]
        show(1, {"first run, cold cache": (SUEZ, cores), "1 seed, one core": ([*SUEZ, "--seeds", "1"], one)})
        show(
            repeats,
            {
                "warm": (SUEZ, cores),
                "50 seeds": (fifty, cores),
                "50 seeds, one core": (fifty, one),
                "--help": (["--help"], cores),
                "route": (["route", "Rotterdam", "Shanghai", "--close", "suez"], cores),
            },
        )
        show(
            1,
            {
                "200 seeds": ([*SUEZ, "--seeds", "200"], cores),
                "10 x ships, cold": ([*SUEZ, "--seeds", "2", "--world", "large.world"], cores),
                "10 x days, cold": (["run", "long.toml", "--seeds", "2"], cores),
            },
        )
