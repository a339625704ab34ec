"""Time `jaxship calibrate calls` on made-up records of the paper's size: 1,651 ports, 165 calls a ship.

    python experiments/benchmark_calls.py 1000000 10000000

Each run is a new process with an empty cache. Linux only.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from jaxship.network import listed_ports

PORTS, CALLS_PER_SHIP = 1_651, 165
TYPES = np.array(["Container", "General Cargo", "Ro-Ro", "Dry Bulk", "Tanker"])


def write_calls(path: Path, calls: int) -> None:
    """Ships turn back, sail to a port of their own region, or to any port; some ports are far busier."""
    rng = np.random.default_rng(0)
    codes = np.array(sorted(rng.choice(sorted({port.locode for port in listed_ports()}), PORTS, False)))
    ships = -(-calls // CALLS_PER_SHIP)
    draw = rng.lognormal(0, 1.5, PORTS)
    port = rng.choice(PORTS, (CALLS_PER_SHIP, ships), p=draw / draw.sum())
    for call in range(2, CALLS_PER_SHIP):
        nearby = (port[call - 1] + rng.integers(-15, 16, ships)) % PORTS
        habit = rng.random(ships)
        port[call] = np.select([habit < 0.3, habit < 0.7], [port[call - 2], nearby], port[call])
    stay_s, sail_s = (rng.exponential(days * 86_400, port.shape).astype(int) + 60 for days in (1.5, 10))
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


def main(sizes: list[int]) -> None:
    for calls in sizes:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "calls.csv")
            # A process of its own, since a child's peak memory starts from its parent's.
            subprocess.run([sys.executable, __file__, "--write", path, str(calls)], check=True)
            command = [
                sys.executable,
                "-m",
                "jaxship",
                "calibrate",
                "calls",
                str(path),
                "--out",
                f"{path}.world",
            ]
            start = time.perf_counter()
            child = subprocess.Popen(
                command, stdout=subprocess.DEVNULL, env=os.environ | {"JAXSHIP_CACHE": folder}
            )
            _, status, used = os.wait4(child.pid, 0)
            if status:
                sys.exit("The calibration failed.")
            print(
                f"{calls:,} calls, {path.stat().st_size / 1e6:,.0f} MB: {time.perf_counter() - start:.1f} s "
                f"({used.ru_utime + used.ru_stime:.1f} s of CPU), {used.ru_maxrss * 1024 / 1e9:.2f} GB"
            )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--write"]:
        write_calls(Path(sys.argv[2]), int(sys.argv[3]))
    else:
        main([int(size) for size in sys.argv[1:]] or [1_000_000, 10_000_000])
