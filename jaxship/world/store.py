"""A world as one file: an archive of plain arrays, its sea network included.

The fleets' arrays are stacked, and their tables have a first column `fleet`. Format 1 had the three
classes in their place, and called that column `vessel_class`. Format 2 had no types or speeds of fleets.
"""

import dataclasses
import itertools
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jaxship.errors import InputError
from jaxship.network import Gate, SeaNetwork
from jaxship.storage import Arrays, fingerprint, load_archive, save_archive
from jaxship.world.fleet import KEYS, Fleet, stacked_table
from jaxship.world.ship_types import CLASSES
from jaxship.world.source import Source

FORMAT_VERSION = 3

# The fingerprint depends on this order.
_ARRAYS = ("ships", "berths", "stay_days", "idle_days", "observed_calls", "return_chance")
_OF_FLEETS = ("ships", "stay_days", "idle_days", "return_chance")
_NETWORK = ("points", "edges", "length_nm")


class WorldParts(NamedTuple):
    """The fields of `World`."""

    network: SeaNetwork
    ports: pd.DataFrame
    fleets: Sequence[Fleet]
    berths: np.ndarray
    observed_calls: np.ndarray
    source: Source
    speed_knots: float


def flatten(world: WorldParts) -> tuple[dict[str, Any], Arrays]:
    meta = {
        "source": dataclasses.asdict(world.source),
        "speed_knots": float(world.speed_knots),
        "ports": world.ports.to_dict("list"),
        "gates": [dataclasses.asdict(gate) for gate in world.network.gates],
        "fleets": list(map(_label, world.fleets)),
    }
    of_fleets = {name: np.array([getattr(fleet, name) for fleet in world.fleets]) for name in _OF_FLEETS}
    arrays = {name: of_fleets[name] if name in of_fleets else getattr(world, name) for name in _ARRAYS}
    arrays |= {f"network.{name}": getattr(world.network, name) for name in _NETWORK}
    for table in KEYS:
        columns = stacked_table(world.fleets, table, "fleet").items()
        arrays |= {f"{table}.{name}": column.to_numpy() for name, column in columns}
    return meta, arrays


def as_arrays(world: WorldParts) -> Arrays:
    """For the user's cache."""
    meta, arrays = flatten(world)
    return {"meta": np.frombuffer(json.dumps(meta).encode(), np.uint8), **arrays}


def from_arrays(arrays: Arrays) -> WorldParts:
    return unflatten(json.loads(arrays["meta"].tobytes()), arrays)


def unflatten(meta: dict[str, Any], arrays: Arrays) -> WorldParts:
    n_fleets = len(meta["fleets"])

    def by_fleet(table: str) -> list[pd.DataFrame]:
        order = np.argsort(fleet := arrays[f"{table}.fleet"], kind="stable")
        columns = {name: arrays[f"{table}.{name}"][order] for name in [*KEYS[table], "weight"]}
        rows, starts = pd.DataFrame(columns, copy=False), np.searchsorted(fleet[order], range(n_fleets + 1))
        return [rows.iloc[first:stop].reset_index(drop=True) for first, stop in itertools.pairwise(starts)]

    parts = {name: arrays[name] for name in _OF_FLEETS} | {table: by_fleet(table) for table in KEYS}

    def fleet(number: int, label: dict[str, Any]) -> Fleet:
        return Fleet(**label, **{name: part[number] for name, part in parts.items()})

    ports = pd.DataFrame(meta["ports"])
    gates = tuple(
        Gate(gate["name"], tuple(map(tuple, gate["line"])), gate["portwatch_id"]) for gate in meta["gates"]
    )
    points, edges, length_nm = (arrays[f"network.{name}"] for name in _NETWORK)
    return WorldParts(
        network=SeaNetwork(points, edges, length_nm, gates, len(ports)),
        ports=ports,
        fleets=[fleet(number, label) for number, label in enumerate(meta["fleets"])],
        berths=arrays["berths"],
        observed_calls=arrays["observed_calls"],
        source=Source(**{**meta["source"], "limits": tuple(meta["source"]["limits"])}),
        speed_knots=meta["speed_knots"],
    )


def _label(fleet: Fleet) -> dict[str, Any]:
    label = {"name": fleet.name, "vessel_class": fleet.vessel_class, "barred_gates": list(fleet.barred_gates)}
    return label | {
        name: getattr(fleet, name) for name in ("ship_type", "speed_knots") if getattr(fleet, name)
    }


def _types(world: WorldParts) -> list[tuple[str, float | None]]:
    """Each fleet's type and speed; or none, if no fleet has either."""
    types = [(fleet.ship_type, fleet.speed_knots) for fleet in world.fleets]
    return types if any(map(any, types)) else []


def world_fingerprint(world: WorldParts) -> str:
    """A world that an earlier format could hold keeps its fingerprint, so that its runs still resume."""
    meta, arrays = flatten(world)
    del meta["source"], meta["fleets"]
    kinds = [(fleet.vessel_class, fleet.barred_gates) for fleet in world.fleets]
    if kinds != [(name, ()) for name in CLASSES]:
        meta["fleets"] = kinds
    if types := _types(world):
        meta["types"] = types
    return fingerprint(meta, *arrays.values())


def save_world(world: WorldParts, path: Path) -> None:
    """In format 2 if that can hold it, so that the release before opens it too."""
    save_archive(path, "world", FORMAT_VERSION if _types(world) else 2, *flatten(world))


def load_world(path: Path) -> WorldParts:
    meta, arrays = load_archive(path, "world", FORMAT_VERSION)
    try:
        if "fleets" not in meta:
            meta, arrays = _from_format_1(meta, arrays)
        return unflatten(meta, arrays)
    except (KeyError, TypeError, IndexError) as error:
        raise InputError(f"The world {path} lacks a part ({error}). Calibrate it again.") from error


def _from_format_1(meta: dict[str, Any], arrays: Arrays) -> tuple[dict[str, Any], Arrays]:
    columns = {f"{table}.fleet": arrays[f"{table}.vessel_class"] for table in KEYS}
    return {**meta, "fleets": [{"name": name, "vessel_class": name} for name in CLASSES]}, arrays | columns
