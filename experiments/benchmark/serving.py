"""`jaxship serve`, as a client on the same machine sees it."""

import contextlib
import io
import itertools
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import httpx
import numpy as np
import psutil
from playwright.sync_api import sync_playwright

import jaxship
from experiments.benchmark.measure import command
from jaxship.analysis.answer import answer

GATES = ["suez", "hormuz", "malacca", "dover", "taiwan", "sunda", "oresund", "suez,panama"]
QUESTIONS, CLIENTS = 200, 4

# Seconds from an edit until the first answer is drawn, and until the last.
_TIMED = """async (scenario) => {
  const [began, { classList, dataset }] = [performance.now(), document.body];
  const drawn = async (holds) => {
    while (!holds()) {
      if (dataset.state === "error") throw new Error(document.getElementById("error").textContent);
      await new Promise((resume) => setTimeout(resume, 10));
    }
    await new Promise((resume) => requestAnimationFrame(() => setTimeout(resume)));
    return (performance.now() - began) / 1000;
  };
  modules["live/draft"].startFrom({ scenario });
  modules["live/editor"].drawEditor();
  modules["live/asking"].putQuestion(modules.main.page.map, { scenario });
  const first = await drawn(() => !classList.contains("stale") && !classList.contains("unanswered"));
  return [first, await drawn(() => dataset.state === "done")];
}"""


@contextlib.contextmanager
def warm_server(cores: set[int], **settings: Any) -> Iterator[tuple[httpx.Client, psutil.Process]]:
    line = ["taskset", "-c", ",".join(map(str, cores)), sys.executable, "-m", "jaxship", "serve"]
    began = time.perf_counter()
    with subprocess.Popen(
        [*line, "--port", "0", "--no-browser"], stdout=subprocess.PIPE, text=True, **settings
    ) as server:
        try:
            with httpx.Client(
                base_url=server.stdout.readline().split()[-1], timeout=120, trust_env=False
            ) as client:
                while not client.get("api/warm-up").json()["done"]:
                    time.sleep(0.1)
                print(f"  Warm after {time.perf_counter() - began:.1f} s")
                yield client, psutil.Process(server.pid)
        finally:
            server.send_signal(signal.SIGINT)


def ask(client: httpx.Client, question: dict[str, Any]) -> dict[str, Any]:
    """Its last status."""
    return followed(client, client.post("api/questions", json=question).raise_for_status().json())


def followed(client: httpx.Client, status: dict[str, Any], field: str = "error") -> dict[str, Any]:
    """Until it has that field, or is done."""
    while status["state"] in ("waiting", "running") and not status[field]:
        status = client.get(f"api/questions/{status['id']}", params={"after": status["revision"]}).json()
    if status["state"] not in ("running", "done"):
        raise SystemExit(f"A question was not answered: {status['state']}, {status['error']}")
    return status


def time_answers(cores: set[int], repeats: int) -> None:
    """In Chromium, on the server's own cores. No gate follows itself, and no question is asked twice."""
    shocks = {gates: ("closure", [{"gate": gate} for gate in gates.split(",")]) for gates in GATES}
    shocks["Rotterdam"] = "port_shock", [{"ports": ["Rotterdam"], "berth_factor": 0}]
    seconds: dict[str, list[list[float]]] = {name: [] for name in shocks}
    with warm_server(cores) as (client, server), sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(str(client.base_url))
        page.wait_for_selector("body[data-state]")
        for turn, (name, (table, entries)) in itertools.product(range(repeats), shocks.items()):
            scenario = {table: [keys | {"days": 27 + turn} for keys in entries]}
            seconds[name].append(page.evaluate(_TIMED, scenario))
        print(f"  {'':16}{'first answer':>14}{'at worst':>10}{'8 seeds and maps':>18}")
        for name, times in seconds.items():
            (first, last), slowest = np.median(times, axis=0), np.max(times, axis=0)[0]
            print(f"  {name:16}{first:12.2f} s{slowest:8.2f} s{last:16.1f} s")
        print(f"  The server then holds {server.memory_info().rss / 1e9:.1f} GB")
        status = ask(client, {"scenario": {"closure": [{"gate": "suez", "days": 21}]}})
        tables = zipfile.ZipFile(io.BytesIO(client.get(f"api/questions/{status['id']}/tables.zip").content))
    with tempfile.TemporaryDirectory() as folder:
        tables.extractall(folder)
        command([*status["command"].split()[1:], "--out", "run"], cores, folder)
        files = list(Path(folder, "run").glob("*.csv"))
        same = [file for file in files if file.read_bytes() == tables.read(file.name)]
    print(f"  {len(same)} of {len(files)} tables equal those of `{status['command']}`")


def load(cores: set[int]) -> None:
    """Each answer is checked against a run of its own scenario, which shares nothing with the server."""
    lengths = range(3, 3 + QUESTIONS // len(GATES))
    scenarios = [jaxship.Scenario.closing(gate, days) for days in lengths for gate in GATES]
    gigabytes = []
    with warm_server(cores) as (client, server), ThreadPoolExecutor(CLIENTS) as clients:

        def answered(scenario: jaxship.Scenario) -> dict[str, Any]:
            status = ask(client, {"scenario": scenario.to_dict(), "seeds": 2})
            gigabytes.append(server.memory_info().rss / 1e9)
            return status["answer"]

        got = list(clients.map(answered, scenarios))
    most = " ".join(f"{part.max():.2f}" for part in np.array_split(gigabytes, 8))
    print(f"  Most memory after an answer, in each eighth of the questions: {most} GB")
    results = jaxship.run(sorted(scenarios, key=lambda one: one.closed), seeds=2, maps=False, cache=False)
    right = sum(
        _figures(own) == _figures(answer(results, scenario.label))
        for scenario, own in zip(scenarios, got, strict=True)
    )
    different = len({repr(own["world"]) for own in got})
    print(f"  {right} of {len(got)} answers are their question's own, and {different} are distinct")


def _figures(found: dict[str, Any]) -> tuple[Any, ...]:
    return found["subject"], found["world"], found["regions"], [port["id"] for port in found["ports_by_size"]]


if __name__ == "__main__":
    _, repeats, *parts = sys.argv
    if "serve" in parts:
        print("The page, on the built-in world", flush=True)
        time_answers(os.sched_getaffinity(0), int(repeats))
    if "load" in parts:
        print(f"{QUESTIONS} different questions from {CLIENTS} clients at once", flush=True)
        load(os.sched_getaffinity(0))
