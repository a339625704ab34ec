"""Compiling the engine's large programs, keeping them between runs, and letting go of old ones."""

import contextlib
import functools
import os
import pickle
import threading
from collections.abc import Callable, Hashable, Iterator
from typing import Any

import jax
from jax.experimental import serialize_executable

from jaxship.engine.programs import keep_program, program_key, recall_program
from jaxship.engine.xla.devices import default_device

# On a CPU a program holds a thousand memory maps, and Linux ends a process that has 65,530. `jax.jit`
# alone keeps every program, so a notebook that tried some dozens of worlds would die.
KEPT = 24

_lock = threading.Lock()


@contextlib.contextmanager
def in_32_bits() -> Iterator[None]:
    """For all traced code of the engine, whatever `JAX_ENABLE_X64` says. It is a decorator too."""
    with jax.enable_x64(False):
        yield


class _Program:
    """One function for one set of shapes. The first thread to ask compiles it, and the others wait."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.compiled: Any = None


def call(function: Callable, *arguments: Any, **static: Hashable) -> Any:
    """`function(*arguments, **static)`, compiled."""
    with in_32_bits():
        return ready(function, *arguments, **static)(*jax.tree.leaves(arguments))


@in_32_bits()
def ready(function: Callable, *arguments: Any, **static: Hashable) -> Any:
    """Compile ahead of a `call`. Only the arguments' shapes and types matter."""
    leaves, structure = jax.tree.flatten(arguments)
    forms = tuple((leaf.shape, jax.dtypes.canonicalize_dtype(leaf.dtype)) for leaf in leaves)
    with _lock:
        program = _program(function, (structure, forms, compiler := _compiler()), **static)
    with program.lock:
        if program.compiled is None:
            # JAX's own caches hold a program for as long as its function lives, so each gets a new one.
            def flat(*arrays: Any) -> Any:
                return function(*jax.tree.unflatten(structure, arrays), **static)

            name = f"{function.__module__}.{function.__qualname__}{structure}{forms}{static}"
            program.compiled = _kept(flat, [jax.ShapeDtypeStruct(*form) for form in forms], name, compiler)
    return program.compiled


@functools.lru_cache(maxsize=KEPT)
def _program(_function: Callable, _form: Hashable, **_static: Hashable) -> _Program:
    return _Program()


def _compiler() -> str:
    """Its release, its device and all of its options."""
    device, options = default_device(), jax.config.values | {"jax_default_device": None}
    machine = device.id, device.device_kind, device.client.platform_version
    return repr(
        (jax.__version__, jax.lib.__version__, machine, os.getenv("XLA_FLAGS"), sorted(options.items()))
    )


def _kept(flat: Callable, arrays: list[Any], name: str, compiler: str) -> Any:
    """A local function, such as a call to the host, has no name outside this process, and is not kept.

    Nor is any program, if the user has given JAX a cache of its own.
    """
    keeps = "<" not in name and jax.config.values["jax_compilation_cache_dir"] is None
    key, device = program_key(name, compiler), default_device()
    if keeps and (code := recall_program(key)) is not None:
        program, takes, gives = pickle.loads(code)
        return serialize_executable.deserialize_and_load(program, takes, gives, device.client, [device])
    compiled = jax.jit(flat).lower(*arrays).compile()
    if keeps:
        keep_program(key, pickle.dumps(serialize_executable.serialize(compiled)))
    return compiled
