"""Made-up tables in PortWatch's layout, from flows that are known."""

import functools

import numpy as np
import pandas as pd

from jaxship.calibration.inference import counted_gates
from jaxship.routing.query import route
from tests.worlds import PORTS

TYPES = {"container": 0.3, "general_cargo": 0.15, "RoRo": 0.05, "dry_bulk": 0.2, "tanker": 0.3}
GATES = ("suez", "panama", "hormuz", "gibraltar")


@functools.cache
def _truth():
    """Calls a day per port and transits a day per gate, counted along single routes."""
    rng = np.random.default_rng(3)
    calls, transits = np.zeros(len(PORTS)), dict.fromkeys((*GATES, "dover"), 0.0)
    for i, j in zip(*np.triu_indices(len(PORTS), 1), strict=True):
        each_way = rng.uniform(0.05, 0.5)
        calls[[i, j]] += each_way
        for gate in route(*(f"{PORTS[k][3]},{PORTS[k][4]}" for k in (i, j))).gates:
            if gate in transits:
                transits[gate] += 2 * each_way
    return calls, transits


def ports_table():
    table = pd.DataFrame(PORTS, columns=["LOCODE", "portname", "ISO3", "lon", "lat"])
    table.insert(0, "portid", [f"port{number}" for number in range(len(table))])
    calls = {f"vessel_count_{name}": (_truth()[0] * share * 365.25).round() for name, share in TYPES.items()}
    return table.assign(**calls)


def transits_table(first="2021-01-01", days=30, scale=1.0):
    ids = {gate: portwatch_id for portwatch_id, gate in counted_gates().items()}
    rows = [
        {"date": f"{date:%F}", "portid": ids[gate]}
        | {f"n_{name.lower()}": round(count * share * scale, 4) for name, share in TYPES.items()}
        for gate, count in _truth()[1].items()
        for date in pd.date_range(first, periods=days)
    ]
    return pd.DataFrame(rows)


def true_transits():
    return pd.Series(_truth()[1])
