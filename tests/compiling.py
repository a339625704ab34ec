"""Most tests simulate so little that compiling is all they wait for. Import this to make it quick."""

import contextlib

import jax

from jaxship.engine import programs

AS_RELEASED = programs._CPU_OPTIONS
QUICK = programs._QUICK_OPTIONS | {
    "xla_cpu_parallel_codegen_split_count": 1,
    "xla_backend_optimization_level": 0,
}


def _use(options, optimise):
    jax.config.update("jax_disable_most_optimizations", not optimise)
    programs._CPU_OPTIONS = options
    programs.compiler_options.cache_clear()


@contextlib.contextmanager
def as_released():
    """For programs that no other test has compiled already."""
    _use(AS_RELEASED, optimise=True)
    try:
        yield
    finally:
        _use(AS_RELEASED | QUICK, optimise=False)


_use(AS_RELEASED | QUICK, optimise=False)
