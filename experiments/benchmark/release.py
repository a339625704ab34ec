"""Whole commands against release 0.1.0, from this clone's history. Both use the same libraries."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from experiments.benchmark.measure import command

RELEASE = "8108c72"

QUESTIONS = [
    "run --close suez --days 30",
    "run --close panama --days 20",
    "run --close malacca --days 45 --info reopening",
    "run --close hormuz --days 60",
]
"""The first meets an empty cache, and each of the others what those before it left."""


def compare_questions(cores: set[int], repeats: int) -> None:
    _compare(QUESTIONS, "jaxship", cores, repeats)


def compare_paper(cores: set[int]) -> None:
    _compare(["all"], "jaxship.experiments", cores, 1)


def _compare(lines: list[str], module: str, cores: set[int], repeats: int) -> None:
    clone, seconds = Path(__file__).parents[2], np.zeros((len(lines), 2, repeats))
    with tempfile.TemporaryDirectory() as old:
        archive = subprocess.check_output(["git", "archive", RELEASE, "jaxship"], cwd=clone)
        subprocess.run(["tar", "x"], input=archive, cwd=old, check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", old, clone / "jaxship"], check=True)
        for turn in range(repeats):
            with tempfile.TemporaryDirectory() as folder:
                for number, side in np.ndindex(len(lines), 2):
                    arguments = [*lines[number].split(), "--out", f"{number}-{side}"]
                    places = {
                        "PYTHONPATH": str((old, clone)[side]),
                        "JAXSHIP_CACHE": f"{folder}/cache-{side}",
                    }
                    seconds[number, side, turn] = command(arguments, cores, folder, module, **places).seconds
    for line, (then, now) in zip(lines, seconds, strict=True):
        ratio, each = np.median(now / then), " ".join(f"{ratio:.2f}" for ratio in now / then)
        print(f"  {line:48}{np.median(now):7.1f} s for{np.median(then):7.1f}: {ratio:.2f} x ({each})")
