"""A world as one file: an archive of plain arrays, its sea network included."""

import dataclasses
import os
from pathlib import Path
from typing import Any

import pandas as pd

from jaxship.errors import InputError
from jaxship.network import Gate, SeaNetwork
from jaxship.storage import Arrays, fingerprint, load_archive, save_archive
from jaxship.world.model import KEYS, Source, World

FORMAT_VERSION = 1

_ARRAYS = ("ships", "berths", "stay_days", "idle_days", "observed_calls", "return_chance")
_NETWORK = ("points", "edges", "length_nm")


def flatten(world: World) -> tuple[dict[str, Any], Arrays]:
    meta = {
        "source": dataclasses.asdict(world.source),
        "speed_knots": float(world.speed_knots),
        "ports": world.ports.to_dict("list"),
        "gates": [dataclasses.asdict(gate) for gate in world.network.gates],
    }
    arrays = {name: getattr(world, name) for name in _ARRAYS}
    arrays |= {f"network.{name}": getattr(world.network, name) for name in _NETWORK}
    for table in KEYS:
        arrays |= {f"{table}.{name}": column.to_numpy() for name, column in getattr(world, table).items()}
    return meta, arrays


def unflatten(meta: dict[str, Any], arrays: Arrays) -> World:
    ports = pd.DataFrame(meta["ports"])
    gates = tuple(
        Gate(gate["name"], tuple(map(tuple, gate["line"])), gate["portwatch_id"]) for gate in meta["gates"]
    )
    parts: dict[str, Any] = {name: arrays[name] for name in _ARRAYS}
    for table, keys in KEYS.items():
        parts[table] = pd.DataFrame({name: arrays[f"{table}.{name}"] for name in [*keys, "weight"]})
    points, edges, length_nm = (arrays[f"network.{name}"] for name in _NETWORK)
    return World(
        network=SeaNetwork(points, edges, length_nm, gates, len(ports)),
        ports=ports,
        source=Source(**{**meta["source"], "limits": tuple(meta["source"]["limits"])}),
        speed_knots=meta["speed_knots"],
        **parts,
    )


def world_fingerprint(world: World) -> str:
    meta, arrays = flatten(world)
    del meta["source"]
    return fingerprint(meta, *arrays.values())


def save_world(world: World, path: str | os.PathLike[str]) -> None:
    save_archive(Path(path), "world", FORMAT_VERSION, *flatten(world))


def load_world(path: str | os.PathLike[str]) -> World:
    meta, arrays = load_archive(Path(path), "world", FORMAT_VERSION)
    try:
        return unflatten(meta, arrays)
    except (KeyError, TypeError) as error:
        raise InputError(f"The world {path} lacks a part ({error}). Calibrate it again.") from error
