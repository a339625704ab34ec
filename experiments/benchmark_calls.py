"""Time `jaxship calibrate calls` on made-up records of the paper's size: 1,651 ports, 165 calls a ship.

    python -m experiments.benchmark_calls 1000000 10000000 [--against CHECKOUT] [--turns N]

Each run is a new process with an empty cache. With `--against`, another checkout takes turns. Linux only.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from jaxship.network.sphere import great_circle_nm
from jaxship.places import listed
from jaxship.places.known import is_inland

PORTS, CALLS_PER_SHIP = 1_651, 165
TYPES = np.array(["Container", "General Cargo", "Ro-Ro", "Dry Bulk", "Tanker"])


def write_calls(path: Path, calls: int) -> None:
    """Ships turn back, sail to a port of their own region, or to any port; some ports are far busier."""
    rng = np.random.default_rng(0)
    coastal = {port.locode for port in listed().ports if not is_inland(listed().by_code(port.locode)[0])}
    codes = np.array(sorted(rng.choice(sorted(coastal), PORTS, False)))
    points = np.array([listed().by_code(code)[0][4:] for code in codes])
    ships = -(-calls // CALLS_PER_SHIP)
    draw = rng.lognormal(0, 1.5, PORTS)
    port = rng.choice(PORTS, (CALLS_PER_SHIP, ships), p=draw / draw.sum())
    for call in range(2, CALLS_PER_SHIP):
        nearby = (port[call - 1] + rng.integers(-15, 16, ships)) % PORTS
        habit = rng.random(ships)
        port[call] = np.select([habit < 0.3, habit < 0.7], [port[call - 2], nearby], port[call])
    stay_s, sail_s = (rng.exponential(days * 86_400, port.shape).astype(int) + 60 for days in (1.5, 2))
    sail_s[1:] += (great_circle_nm(points[:, None], points)[port[:-1], port[1:]] * 3600 / 9).astype(int)
    departure = np.datetime64("2019-01-01", "s") + np.cumsum(stay_s + sail_s, axis=0)
    ship = np.tile(np.arange(ships), CALLS_PER_SHIP)
    table = pa.table(
        {
            "imo": 9_000_000 + ship,
            "mmsi": 200_000_000 + ship,
            "vessel_type": pa.array(TYPES).take(ship % len(TYPES)),
            "length": 100 + ship % 250,
            "width": 20 + ship % 31,
            "locode": pa.array(codes).take(port.ravel()),
            "arrival": (departure - stay_s).ravel(),
            "departure": departure.ravel(),
        }
    )
    csv.write_csv(table.take(rng.permutation(len(table))[:calls]), path)


def measure(path: Path, checkout: Path) -> str:
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "jaxship",
            "calibrate",
            "calls",
            path,
            "--out",
            Path(folder, "world"),
        ]
        start = time.perf_counter()
        child = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, cwd=checkout, env=os.environ | {"JAXSHIP_CACHE": folder}
        )
        _, status, used = os.wait4(child.pid, 0)
        if status:
            sys.exit("The calibration failed.")
        return (
            f"{time.perf_counter() - start:.1f} s ({used.ru_utime + used.ru_stime:.1f} s of CPU), "
            f"{used.ru_maxrss * 1024 / 1e9:.2f} GB"
        )


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("sizes", type=int, nargs="*", default=[1_000_000, 10_000_000])
    parser.add_argument("--against", type=Path)
    parser.add_argument("--turns", type=int, default=1)
    parser.add_argument("--write", type=Path, help="Only write the records, to this file.")
    asked = parser.parse_args()
    if asked.write:
        write_calls(asked.write, asked.sizes[0])
        return
    for calls in asked.sizes:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "calls.csv")
            # A process of its own, since a child's peak memory starts from its parent's.
            subprocess.run([sys.executable, __file__, str(calls), "--write", path], check=True)
            for checkout in [
                *filter(None, [asked.against]),
                Path(__file__).resolve().parents[1],
            ] * asked.turns:
                size = f"{calls:,} calls, {path.stat().st_size / 1e6:,.0f} MB"
                print(f"{checkout.name}: {size}: {measure(path, checkout)}", flush=True)


if __name__ == "__main__":
    main()
