"""Whole commands, as a user waits for them."""

import tempfile
from pathlib import Path

from experiments.benchmark.measure import command

SUEZ = ["run", "--close", "suez", "--days", "30"]


def time_commands(cores: set[int]) -> None:
    one = {min(cores)}
    with tempfile.TemporaryDirectory() as folder:
        for number, (name, arguments, on) in enumerate(
            [
                ("first run, cold cache", SUEZ, cores),
                ("the same, warm", SUEZ, cores),
                ("50 seeds", [*SUEZ, "--seeds", "50"], cores),
                ("200 seeds", [*SUEZ, "--seeds", "200"], cores),
                ("first run on one core", [*SUEZ, "--seeds", "1"], one),
                ("200 seeds, one core", [*SUEZ, "--seeds", "200"], one),
                ("--help", ["--help"], cores),
                ("route", ["route", "Rotterdam", "Shanghai", "--close", "suez"], cores),
            ]
        ):
            out = ["--out", str(number)] if arguments[0] == "run" else []
            seconds, peak = command([*arguments, *out], on, folder, JAXSHIP_CACHE=str(Path(folder, "cache")))
            print(f"  {name:24}{seconds:7.2f} s {peak:5.2f} GB")
