"""Whole commands, as a user waits for them."""

import tempfile
from pathlib import Path

from experiments.benchmark.measure import command
from experiments.benchmark.worlds import with_more_ships
from jaxship import builtin_world

SUEZ = ["run", "--close", "suez", "--days", "30"]
LONG = """
timeline = { baseline = [8000, 10000], shock_day = 12000, end_day = 15000 }
closure = [{ gate = "suez", days = 30 }]
"""


def time_commands(cores: set[int]) -> None:
    one = {min(cores)}
    with tempfile.TemporaryDirectory() as folder:
        with_more_ships(builtin_world(), 10).save(Path(folder, "large.world"))
        Path(folder, "long.toml").write_text(LONG)
        for number, (name, arguments, on) in enumerate(
            [
                ("first run, cold cache", SUEZ, cores),
                ("the same, warm", SUEZ, cores),
                ("50 seeds", [*SUEZ, "--seeds", "50"], cores),
                ("200 seeds", [*SUEZ, "--seeds", "200"], cores),
                ("first run on one core", [*SUEZ, "--seeds", "1"], one),
                ("50 seeds, one core", [*SUEZ, "--seeds", "50"], one),
                ("200 seeds, one core", [*SUEZ, "--seeds", "200"], one),
                ("10 x ships, cold", [*SUEZ, "--seeds", "2", "--world", "large.world"], cores),
                ("10 x days, cold", ["run", "long.toml", "--seeds", "2"], cores),
                ("--help", ["--help"], cores),
                ("route", ["route", "Rotterdam", "Shanghai", "--close", "suez"], cores),
            ]
        ):
            out = ["--out", str(number)] if arguments[0] == "run" else []
            seconds, peak = command([*arguments, *out], on, folder, JAXSHIP_CACHE=str(Path(folder, "cache")))
            print(f"  {name:24}{seconds:7.2f} s {peak:5.2f} GB")
