"""Compiling the engine's large programs, and letting go of old ones."""

import contextlib
import functools
import threading
from collections.abc import Callable, Hashable, Iterator
from typing import Any

import jax
import numpy as np

from jaxship.engine.arrays import on_cpu

# On a CPU a program holds a thousand memory maps, and Linux ends a process that has 65,530. `jax.jit`
# alone keeps every program, so a notebook that tried some dozens of worlds would die.
KEPT = 24

_CPU_OPTIONS = {
    # The first pass drops the barriers of `arrays.materialised` before XLA fuses. The second splits loops
    # among XLA's threads, which costs more than it saves, and takes the cores from other seeds.
    "xla_disable_hlo_passes": "cse_barrier_expander,cpu-parallel-task-assigner",
    # This one leaves those threads few operations to run side by side.
    "xla_cpu_scheduler_type": "CPU_SCHEDULER_TYPE_MEMORY_OPTIMIZED",
    "xla_cpu_prefer_vector_width": 512,
}

_lock = threading.Lock()


@contextlib.contextmanager
def in_32_bits() -> Iterator[None]:
    """For all traced code of the engine, whatever `JAX_ENABLE_X64` says. It is a decorator too."""
    with jax.enable_x64(False):
        yield


@in_32_bits()
def call(function: Callable, *arguments: Any, **static: Hashable) -> Any:
    """`function(*arguments, **static)`, compiled."""
    leaves, structure = jax.tree.flatten(arguments)
    with _lock:
        program = _program(function, (on_cpu(), structure, *map(np.shape, leaves)), **static)
    return program(*arguments)


@functools.lru_cache(maxsize=KEPT)
def _program(function: Callable, _shapes: Hashable, **static: Hashable) -> Callable:
    # JAX's own caches hold a program for as long as its function lives, so each gets a new one.
    def program(*arguments: Any) -> Any:
        return function(*arguments, **static)

    return jax.jit(program, compiler_options=compiler_options() if on_cpu() else None)


@functools.cache
def compiler_options() -> dict[str, Any]:
    """For a CPU. An XLA that has dropped one of them is slower, but as right."""
    if _accepted(_CPU_OPTIONS):
        return _CPU_OPTIONS
    return {name: value for name, value in _CPU_OPTIONS.items() if _accepted({name: value})}


def _accepted(options: dict[str, Any]) -> bool:
    try:
        jax.jit(lambda value: value + 1, compiler_options=options)(np.int32(0))
    except jax.errors.JaxRuntimeError:
        return False
    return True
