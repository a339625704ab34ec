"""Classes and types of ship. Results come by class, and a world may tell two types apart within them."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from jaxship.errors import InputError, did_you_mean

CLASSES = ("cargo", "dry_bulk", "tanker")

CLASS_OF_OWN_TYPE = {"container": "cargo", "gas": "tanker"}
"""The types that a fleet can be given."""

TYPE_KNOTS = {"container": 14.5, "gas": 13.3}
"""Their speeds in an inferred world. Both are assumed: docs/worlds.md says on what grounds."""

TYPES = ("other_cargo", "dry_bulk", "other_tanker", *CLASS_OF_OWN_TYPE)
"""Those of a world that has such fleets. The first three are what is left of each class."""

TYPE_CLASS = np.array([0, 1, 2, *map(CLASSES.index, CLASS_OF_OWN_TYPE.values())])
"""(TYPES,) indices into `CLASSES`."""

SHIP_NAMES = tuple(dict.fromkeys((*CLASSES, *CLASS_OF_OWN_TYPE, *TYPES)))
"""All that a user may call a set of ships."""


def ship_name(text: object) -> str:
    """Which of `SHIP_NAMES` it is, however it is spelt."""
    if (name := re.sub(r"[ -]", "_", str(text).strip().lower())) not in SHIP_NAMES:
        raise InputError(f"{name!r} is not one of {', '.join(SHIP_NAMES)}.{did_you_mean(name, SHIP_NAMES)}")
    return name


def types_meant(name: str) -> list[int]:
    """Indices into `TYPES`, for one of `SHIP_NAMES`."""
    if name in CLASSES:
        return np.flatnonzero(CLASSES.index(name) == TYPE_CLASS).tolist()
    return [TYPES.index(name)]


def only_by_type(names: Iterable[str]) -> list[str]:
    """Those of the names that a world with only the three classes cannot tell apart."""
    return [name for name in names if name not in CLASSES]


def summed_by_class(by_type: Any, axis: int) -> Any:
    """For numpy's arrays or JAX's. One that has only the classes on that axis is returned as it is."""
    if by_type.shape[axis] == len(CLASSES):
        return by_type
    xp = by_type.__array_namespace__()
    cargo, dry_bulk, tanker, container, gas = xp.moveaxis(by_type, axis, 0)
    return xp.stack([cargo + container, dry_bulk, tanker + gas], axis)
