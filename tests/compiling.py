"""Most tests give JAX so little to do that compiling is all they wait for. Import this to make it quick."""

import contextlib

import jax

jax.config.update("jax_disable_most_optimizations", True)

_compile = jax.stages.Lowered.compile


def _compile_quickly(lowered, *given, **more):
    """XLA's older code generator takes half the time. A release that has dropped it refuses the option."""
    if jax.config.values["jax_disable_most_optimizations"] and not given and not more:
        with contextlib.suppress(jax.errors.JaxRuntimeError):
            return _compile(lowered, {"xla_cpu_use_fusion_emitters": False})
    return _compile(lowered, *given, **more)


jax.stages.Lowered.compile = _compile_quickly


@contextlib.contextmanager
def as_released():
    """For programs that no other test has compiled already."""
    jax.config.update("jax_disable_most_optimizations", False)
    try:
        yield
    finally:
        jax.config.update("jax_disable_most_optimizations", True)
