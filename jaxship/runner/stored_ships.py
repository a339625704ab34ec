"""The ships of a batch as named arrays, and back. Only the code that wrote them can read them."""

import numpy as np

from jaxship.engine.state import Adapting, Ships
from jaxship.storage import Arrays

_SINGLE = [name for name in Ships._fields if name != "adapting"]


def ships_as_arrays(ships: Ships, prefix: str) -> Arrays:
    parts = {name: getattr(ships, name) for name in _SINGLE} | (
        ships.adapting._asdict() if ships.adapting else {}
    )
    return {f"{prefix}.{name}": np.asarray(part) for name, part in parts.items()}


def ships_from_arrays(arrays: Arrays, prefix: str) -> Ships:
    """For either engine. The arrays may have been narrowed."""

    def part(name: str) -> np.ndarray:
        stored = arrays[f"{prefix}.{name}"]
        return stored.astype(
            np.uint32 if name == "seed" else bool if stored.dtype == bool else np.int32, copy=False
        )

    adapting = Adapting(*map(part, Adapting._fields)) if f"{prefix}.schedule" in arrays else None
    return Ships(**{name: part(name) for name in _SINGLE}, adapting=adapting)
