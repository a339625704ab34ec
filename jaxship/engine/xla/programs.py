"""Compiling the engine's large programs, and letting go of old ones."""

import contextlib
import functools
import threading
from collections.abc import Callable, Hashable, Iterator
from typing import Any

import jax

from jaxship.engine.xla.traces import Flat, NotPlain, kept_trace

# On a CPU a program holds a thousand memory maps, and Linux ends a process that has 65,530. `jax.jit`
# alone keeps every program, so a notebook that tried some dozens of worlds would die.
KEPT = 24

keep_traces = False
"""Whether traced programs go to the user's cache. The runner turns it on."""

_lock = threading.Lock()


def default_device() -> Any:
    """This thread's device, or the name of a platform."""
    return jax.config.jax_default_device or jax.default_backend()  # type: ignore[attr-defined]


def on_cpu() -> bool:
    """Whether this thread computes on a CPU, as it may on a machine with a GPU."""
    return bool(getattr(default_device(), "platform", default_device()) == "cpu")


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
        program = _program(function, (default_device(), structure, forms), **static)
    with program.lock:
        if program.compiled is None:
            arrays = [jax.ShapeDtypeStruct(*form) for form in forms]
            program.compiled = _compile(function, structure, arrays, static)
    return program.compiled


@functools.lru_cache(maxsize=KEPT)
def _program(_function: Callable, _shapes: Hashable, **_static: Hashable) -> _Program:
    return _Program()


def _compile(function: Callable, structure: Any, arrays: list[Any], static: dict[str, Hashable]) -> Any:
    # JAX's own caches hold a program for as long as its function lives, so each gets a new one.
    def flat(*arrays: Any) -> Any:
        return function(*structure.unflatten(arrays), **static)

    traced: Flat = flat
    if keep_traces:
        with contextlib.suppress(NotPlain):
            identity = function, structure.unflatten(arrays), tuple(static.items())
            platform = "cpu" if on_cpu() else jax.export.default_export_platform()
            traced = kept_trace(flat, arrays, identity, platform)
    return jax.jit(traced).lower(*arrays).compile()
