"""Compiling the engine's large programs, and letting go of old ones."""

import contextlib
import functools
import threading
from collections.abc import Callable, Hashable, Iterator
from typing import Any

import jax
import numpy as np

from jaxship.engine.arrays import default_device, on_cpu
from jaxship.engine.traces import Flat, NotPlain, kept_trace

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
    # The step runs as fast as at the default level, and compiles sooner.
    "xla_backend_optimization_level": 1,
}
_QUICK_OPTIONS = {"xla_cpu_use_fusion_emitters": False}
"""They save a third of the time to compile, and add a quarter to the time to run."""

keep_traces = False
"""Whether traced programs go to the user's cache. The runner turns it on."""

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


def call(function: Callable, *arguments: Any, hot: bool = False, **static: Hashable) -> Any:
    """`function(*arguments, **static)`, compiled. A `hot` one runs for longer than it takes to compile."""
    with in_32_bits():
        return ready(function, *arguments, hot=hot, **static)(*jax.tree.leaves(arguments))


@in_32_bits()
def ready(function: Callable, *arguments: Any, hot: bool = False, **static: Hashable) -> Any:
    """Compile ahead of a `call`. Only the arguments' shapes and types matter."""
    leaves, structure = jax.tree.flatten(arguments)
    forms = tuple((leaf.shape, jax.dtypes.canonicalize_dtype(leaf.dtype)) for leaf in leaves)
    with _lock:
        program = _program(function, (on_cpu(), default_device(), hot, structure, forms), **static)
    with program.lock:
        if program.compiled is None:
            arrays = [jax.ShapeDtypeStruct(*form) for form in forms]
            program.compiled = _compile(function, structure, arrays, static, hot)
    return program.compiled


@functools.lru_cache(maxsize=KEPT)
def _program(_function: Callable, _shapes: Hashable, **_static: Hashable) -> _Program:
    return _Program()


def _compile(
    function: Callable, structure: Any, arrays: list[Any], static: dict[str, Hashable], hot: bool
) -> Any:
    # JAX's own caches hold a program for as long as its function lives, so each gets a new one.
    def flat(*arrays: Any) -> Any:
        return function(*structure.unflatten(arrays), **static)

    traced: Flat = flat
    if keep_traces:
        with contextlib.suppress(NotPlain):
            identity = function, structure.unflatten(arrays), tuple(static.items())
            platform = "cpu" if on_cpu() else jax.export.default_export_platform()
            traced = kept_trace(flat, arrays, identity, platform)
    options = compiler_options(quick=not hot) if on_cpu() else None
    return jax.jit(traced, compiler_options=options).lower(*arrays).compile()


@functools.cache
def compiler_options(quick: bool = False) -> dict[str, Any]:
    """For a CPU. An XLA that has dropped one of them is slower, but as right."""
    if _accepted(options := _CPU_OPTIONS | (_QUICK_OPTIONS if quick else {})):
        return options
    return {name: value for name, value in options.items() if _accepted({name: value})}


def _accepted(options: dict[str, Any]) -> bool:
    try:
        jax.jit(lambda value: value + 1, compiler_options=options)(np.int32(0))
    except jax.errors.JaxRuntimeError:
        return False
    return True
