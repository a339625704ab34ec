"""Compiling the engine's large programs, and letting go of old ones."""

import functools
import threading
from collections.abc import Callable, Hashable
from typing import Any

import jax
import numpy as np

# On a CPU a program holds a thousand memory maps, and Linux ends a process that has 65,530. `jax.jit`
# alone keeps every program, so a notebook that tried some dozens of worlds would die.
KEPT = 24

# Without the first, XLA drops the barriers of `arrays.settled` before it fuses.
_CPU_OPTIONS = {"xla_disable_hlo_passes": "cse_barrier_expander", "xla_cpu_prefer_vector_width": 512}

_lock = threading.Lock()


def call(function: Callable, *arguments: Any, **static: Hashable) -> Any:
    """`function(*arguments, **static)`, compiled."""
    leaves, structure = jax.tree.flatten(arguments)
    with _lock:
        program = _program(function, (structure, *map(np.shape, leaves)), **static)
    return program(*arguments)


@functools.lru_cache(maxsize=KEPT)
def _program(function: Callable, _shapes: Hashable, **static: Hashable) -> Callable:
    # JAX's own caches hold a program for as long as its function lives, so each gets a new one.
    def program(*arguments: Any) -> Any:
        return function(*arguments, **static)

    return jax.jit(program, compiler_options=compiler_options())


@functools.cache
def compiler_options() -> dict[str, Any] | None:
    if jax.default_backend() != "cpu":
        return None
    try:
        jax.jit(lambda value: value + 1, compiler_options=_CPU_OPTIONS)(np.int32(0))
    except jax.errors.JaxRuntimeError:  # an XLA that has dropped one of them is slower, but as right
        return None
    return _CPU_OPTIONS
