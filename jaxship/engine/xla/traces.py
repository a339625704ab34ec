"""Traced programs, kept between runs. JAX's own cache holds what they compile to, but traces them anew."""

import dataclasses
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import jax
import numpy as np

from jaxship.storage import Arrays, cached, fingerprint
from jaxship.storage.hashing import source_fingerprint

Flat = Callable[..., Any]
"""A function of plain arrays."""

_SOURCE = source_fingerprint()
"""Read on import, so that an edit or an upgrade under a live process cannot file old code under a new key."""


class NotPlain(Exception):
    """The program depends on something that has no name outside this process."""


def outline(value: Any) -> Any:
    """All of a record but its arrays' contents, as JSON. Arrays come in the order of `jax.tree.leaves`."""
    if value is None or type(value) in (bool, int, str):
        return value
    if hasattr(value, "shape"):
        return {"shape": list(value.shape), "type": str(value.dtype)}
    if type(value) is tuple:
        return list(map(outline, value))
    if isinstance(value, tuple):
        return {"record": _name(type(value)), "parts": list(map(outline, value))}
    if dataclasses.is_dataclass(value):
        parts = [outline(getattr(value, field.name)) for field in dataclasses.fields(value)]
        return {"record": _name(type(value)), "parts": parts}
    return _name(value)


def _name(thing: Any) -> str:
    module, name = getattr(thing, "__module__", ""), getattr(thing, "__qualname__", "")
    if not module.startswith("jaxship.") or getattr(sys.modules[module], name, None) is not thing:
        raise NotPlain
    return f"{module}:{name}"


def _filled(shape: Any, arrays: Iterator[Any]) -> Any:
    """The record of which `shape` is the outline."""
    if isinstance(shape, list):
        return tuple(_filled(part, arrays) for part in shape)
    if not isinstance(shape, dict):
        return shape
    if "record" not in shape:
        return next(arrays)
    module, name = shape["record"].split(":")
    return getattr(sys.modules[module], name)(*_filled(shape["parts"], arrays))


def kept_trace(flat: Flat, arrays: Sequence[Any], identity: Any, platform: str) -> Flat:
    """`flat`, traced once for all runs. `identity` holds all that shapes it, apart from jaxship's code."""

    def trace() -> Arrays:
        shapes = []

        def leaves(*arrays: Any) -> list[Any]:
            shapes.append(outline(result := flat(*arrays)))
            return jax.tree.leaves(result)

        program = jax.export.export(jax.jit(leaves), platforms=[platform])(*arrays).serialize()
        parts = {"program": bytes(program), "result": json.dumps(shapes[0]).encode()}
        return {name: np.frombuffer(part, np.uint8) for name, part in parts.items()}

    key = fingerprint(_SOURCE, jax.__version__, jax.lib.__version__, platform, outline(identity))
    stored = cached("trace", key, trace)
    exported, shape = (
        jax.export.deserialize(bytearray(stored["program"])),
        json.loads(bytes(stored["result"])),
    )
    return lambda *arrays: _filled(shape, iter(exported.call(*arrays)))
