"""Building the built-in world, and keeping it in the user's cache."""

import functools
import json
from importlib import metadata

import numpy as np
import pandas as pd

from jaxship.calibration.inference import Assumptions, infer_world
from jaxship.calibration.inference.summary import by_class, shipped_summary
from jaxship.storage import Arrays, cached, fingerprint
from jaxship.storage.hashing import source_fingerprint
from jaxship.units import DAYS_PER_YEAR
from jaxship.world import Source, World
from jaxship.world.store import FORMAT_VERSION, flatten, unflatten

_SOURCE = Source(
    "built-in",
    "Built-in world, inferred from IMF PortWatch's totals per country and gate, on searoute's ports",
    (
        "Good for the world and its regions, rough for single ports: each country's calls are shared among "
        "its ports by a rule. For ports, use jaxship calibrate portwatch.",
    ),
)

_MADE_BY = source_fingerprint("calibration", "network", "routing")

BUILT_IN_1 = Assumptions(flows="distance")
"""With these, `builtin_world` gives the world of release 0.1.0, which commands call `built-in-1`."""


def builtin_world(assumptions: Assumptions | None = None) -> World:
    """The world that needs no data: 35,954 ships and 1,651 ports. The first call builds and caches it."""
    return _cached_world(assumptions or Assumptions())


@functools.lru_cache(maxsize=1)
def _cached_world(assumptions: Assumptions) -> World:
    def build() -> Arrays:
        meta, arrays = flatten(build_world(assumptions).parts())
        return {"meta": np.frombuffer(json.dumps(meta).encode(), np.uint8), **arrays}

    key = fingerprint(FORMAT_VERSION, metadata.version("searoute"), repr(assumptions), _MADE_BY)
    arrays = cached("builtin", key, build)
    return World(**unflatten(json.loads(arrays["meta"].tobytes()), arrays)._asdict())


def build_world(assumptions: Assumptions | None = None) -> World:
    transits = by_class(shipped_summary()["transits_per_day"])
    return infer_world(builtin_ports(), transits, _SOURCE, assumptions)


def builtin_ports() -> pd.DataFrame:
    """With their calls a day under each class's name."""
    # Imported here, so that loading from the cache does not wait for them.
    from jaxship.calibration.builtin.candidates import candidates
    from jaxship.calibration.builtin.rule import share_calls, weights

    summary = shipped_summary()
    return share_calls(
        candidates(),
        weights(candidates(), by_class(summary["rule"])),
        by_class(summary["calls_per_year"]) / DAYS_PER_YEAR,
        pd.Series(summary["ports"]),
    )
