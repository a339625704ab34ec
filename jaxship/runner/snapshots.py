"""Batches under way as plain arrays, and back."""

import dataclasses
from typing import Any

import jax
import numpy as np

from jaxship.analysis.metrics import Baseline
from jaxship.engine import State
from jaxship.engine.state import Adapting, Schedule, Ships
from jaxship.runner.batch import Batch, Twin
from jaxship.saving.run_store import Unfinished
from jaxship.storage import Arrays
from jaxship.storage.hashing import source_fingerprint


def layout() -> str:
    """Changes with the code that gives a snapshot its meaning. Only finished seeds outlive that."""
    return source_fingerprint()


def pack(batches: list[Batch]) -> Unfinished:
    arrays: Arrays = {}
    return Unfinished(layout(), [_pack_one(batch, arrays) for batch in batches], arrays)


def unpack(unfinished: Unfinished, seeds: set[int]) -> list[Batch]:
    """The batches that this code can take up, and that hold none but these seeds."""
    outlines = unfinished.outlines if unfinished.layout == layout() else []
    return [_unpack_one(outline, unfinished.arrays) for outline in outlines if seeds >= set(outline["seeds"])]


def _pack_one(batch: Batch, arrays: Arrays) -> dict[str, Any]:
    """Adds the batch's arrays to `arrays`, and returns a JSON-able outline that names them."""

    def put(array: Any) -> str:
        arrays[name := f"batch.{len(arrays)}"] = np.asarray(array)
        return name

    def put_state(state: State) -> dict[str, Any]:
        parts = [getattr(state.ships, field.name) for field in dataclasses.fields(Ships)]
        return {"day": state.day, "ships": jax.tree.map(put, parts)}

    return {
        "seeds": batch.seeds,
        "stage": batch.stage,
        "state": batch.state and put_state(batch.state),
        "calls": [put(piece) for piece in batch.calls],
        "forks": [put_state(state) for state in batch.forks.values()],
        "twins": [[put(part) for part in (twin.series, *twin.baseline, twin.delays)] for twin in batch.twins],
        "found": {name: put(part) for name, part in batch.found.items()},
    }


def _unpack_one(outline: dict[str, Any], arrays: Arrays) -> Batch:
    def state(outline: dict[str, Any]) -> State:
        *names, adapting = (tuple(part) if isinstance(part, list) else part for part in outline["ships"])
        names.append(adapting and Adapting(Schedule(*adapting[0]), *adapting[1:]))
        parts = jax.device_put(jax.tree.map(arrays.__getitem__, names))
        return State(jax.vmap(Ships)(*parts), outline["day"])

    def twin(series: str, mean: str, deviation: str, delays: str) -> Twin:
        return Twin(arrays[series], Baseline(arrays[mean], arrays[deviation]), arrays[delays])

    return Batch(
        seeds=tuple(outline["seeds"]),
        stage=outline["stage"],
        state=outline["state"] and state(outline["state"]),
        calls=tuple(arrays[name] for name in outline["calls"]),
        forks={fork["day"]: state(fork) for fork in outline["forks"]},
        twins=tuple(twin(*names) for names in outline["twins"]),
        found={name: arrays[stored] for name, stored in outline["found"].items()},
    )
