"""Batches under way as plain arrays, and back."""

from typing import Any

import numpy as np

from jaxship.analysis.metrics import Baseline
from jaxship.engine import State
from jaxship.runner.batch import Batch, Twin
from jaxship.runner.stored_ships import ships_as_arrays, ships_from_arrays
from jaxship.saving.run_store import Unfinished
from jaxship.storage import Arrays
from jaxship.storage.hashing import source_fingerprint


def pack(batches: list[Batch]) -> Unfinished:
    arrays: Arrays = {}
    return Unfinished(source_fingerprint(), [_pack_one(batch, arrays) for batch in batches], arrays)


def unpack(unfinished: Unfinished, seeds: set[int]) -> list[Batch]:
    """The batches that hold none but these seeds. Only finished seeds outlive a change to the code."""
    outlines = unfinished.outlines if unfinished.layout == source_fingerprint() else []
    return [_unpack_one(outline, unfinished.arrays) for outline in outlines if seeds >= set(outline["seeds"])]


def _pack_one(batch: Batch, arrays: Arrays) -> dict[str, Any]:
    """Adds the batch's arrays to `arrays`, and returns a JSON-able outline that names them."""

    def put(array: Any) -> str:
        arrays[name := f"batch.{len(arrays)}"] = np.asarray(array)
        return name

    def put_state(state: State) -> dict[str, Any]:
        arrays.update(ships_as_arrays(state.ships, prefix := f"batch.{len(arrays)}"))
        return {"day": state.day, "ships": prefix}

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
        return State(ships_from_arrays(arrays, outline["ships"]), outline["day"])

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
