"""The ships of a batch as named arrays, and back. Only the code that wrote them can read them."""

import dataclasses
import itertools

import jax
import numpy as np

from jaxship.engine.state import Adapting, Schedule, Ships
from jaxship.storage import Arrays

_SINGLE = [field.name for field in dataclasses.fields(Ships) if field.name not in ("legs", "adapting")]


def ships_as_arrays(ships: Ships, prefix: str) -> Arrays:
    parts = {name: getattr(ships, name) for name in _SINGLE}
    for name in ("legs", "adapting"):
        parts |= {f"{name}.{n}": part for n, part in enumerate(jax.tree.leaves(getattr(ships, name)))}
    return {f"{prefix}.{name}": np.asarray(part) for name, part in parts.items()}


def ships_from_arrays(arrays: Arrays, prefix: str) -> Ships:
    """On the default device. The arrays may have been narrowed."""

    def part(name: str) -> jax.Array:
        stored = arrays[f"{prefix}.{name}"]
        kind = np.uint32 if name == "seed" else bool if stored.dtype == bool else np.int32
        return jax.device_put(stored.astype(kind, copy=False))  # type: ignore[no-any-return]

    def parts(name: str) -> list:
        names = (f"{name}.{n}" for n in itertools.count())
        return list(map(part, itertools.takewhile(lambda name: f"{prefix}.{name}" in arrays, names)))

    adapting, split = parts("adapting"), len(Schedule._fields)
    return Ships(
        **{name: part(name) for name in _SINGLE},
        legs=tuple(parts("legs")),
        adapting=Adapting(Schedule(*adapting[:split]), *adapting[split:]) if adapting else None,
    )
