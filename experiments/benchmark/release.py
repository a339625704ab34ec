"""Whole commands against release 0.1.0, from this clone's history. Both use the same libraries."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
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

TURN_SECONDS = 5


@contextlib.contextmanager
def _trees() -> Iterator[tuple[Path, Path]]:
    """The release's code, and this clone's."""
    clone = Path(__file__).parents[2]
    with tempfile.TemporaryDirectory() as old:
        archive = subprocess.check_output(["git", "archive", RELEASE, "jaxship"], cwd=clone)
        subprocess.run(["tar", "x"], input=archive, cwd=old, check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", old, clone / "jaxship"], check=True)
        yield Path(old), clone


def _places(tree: Path, folder: str, side: int) -> dict[str, str]:
    return {"PYTHONPATH": str(tree), "JAXSHIP_CACHE": f"{folder}/cache-{side}"}


def compare_questions(cores: set[int], repeats: int) -> None:
    seconds = np.zeros((len(QUESTIONS), 2, repeats))
    with _trees() as trees:
        for turn in range(repeats):
            with tempfile.TemporaryDirectory() as folder:
                for number, side in np.ndindex(len(QUESTIONS), 2):
                    arguments = [*QUESTIONS[number].split(), "--out", f"{number}-{side}"]
                    cost = command(arguments, cores, folder, **_places(trees[side], folder, side))
                    seconds[number, side, turn] = cost.seconds
    for line, (then, now) in zip(QUESTIONS, seconds, strict=True):
        ratio, each = np.median(now / then), " ".join(f"{ratio:.2f}" for ratio in now / then)
        print(f"  {line:48}{np.median(now):7.1f} s for{np.median(then):7.1f}: {ratio:.2f} x ({each})")


def compare_paper(cores: set[int]) -> None:
    """Each takes longer than the host keeps its speed, so one is suspended while the other has a turn."""
    line = ["taskset", "-c", ",".join(map(str, cores)), sys.executable, "-m", "jaxship.experiments", "all"]
    runs, seconds = [], [0.0, 0.0]
    with _trees() as trees, tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        for side, tree in enumerate(trees):
            places = os.environ | _places(tree, folder, side)
            own = ["--out", str(side), *["--world", "built-in"] * side]  # the release has no paper's world
            runs.append(subprocess.Popen([*line, *own], cwd=folder, env=places, stdout=subprocess.DEVNULL))
            runs[-1].send_signal(signal.SIGSTOP)
            stack.callback(runs[-1].kill)
        while unfinished := [side for side, run in enumerate(runs) if run.returncode is None]:
            for side in unfinished:
                seconds[side] += _turn(runs[side])
    then, now = seconds
    print(f"  {now / 60:.1f} minutes for {then / 60:.1f}: {now / then:.2f} x")


def _turn(run: subprocess.Popen) -> float:
    began = time.perf_counter()
    run.send_signal(signal.SIGCONT)
    try:
        if run.wait(TURN_SECONDS):
            raise SystemExit("The paper's studies failed.")
    except subprocess.TimeoutExpired:
        run.send_signal(signal.SIGSTOP)
    return time.perf_counter() - began
