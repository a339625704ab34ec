"""Timing."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from jaxship.engine import Prepared, Simulator

TRIPLE = ["suez", "panama", "malacca"]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def median_seconds(works: dict[str, Callable[[], Any]], repeats: int) -> dict[str, float]:
    """The works take turns, so that a slow spell of the machine falls on all alike."""
    rounds = [[timed(work)[0] for work in works.values()] for _ in range(repeats)]
    return dict(zip(works, np.median(rounds, axis=0).tolist(), strict=True))


def one_seed(simulator: Simulator, prepared: Prepared, seed: int = 0) -> np.ndarray:
    """(days, classes, ports) calls, from the start-up to the last day."""
    state, before = simulator.advance(simulator.start([seed]), prepared.first_day)
    _, after = simulator.advance(simulator.fork(state, prepared), simulator.end_day, prepared)
    return np.concatenate([before.calls[0], after.calls[0]])


def command(arguments: list[str], cores: set[int], folder: str, **environment: str) -> tuple[float, float]:
    """Seconds and peak gigabytes of `python -m jaxship ...` on the given cores."""
    began = time.perf_counter()
    process = subprocess.Popen(
        ["taskset", "-c", ",".join(map(str, cores)), sys.executable, "-m", "jaxship", *arguments],
        cwd=folder,
        env=os.environ | environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"jaxship {' '.join(arguments)} failed.")
    return time.perf_counter() - began, usage.ru_maxrss / 1e6
