"""Most tests give JAX so little to do that compiling is all they wait for. Import this to make it quick."""

import contextlib

import jax

jax.config.update("jax_disable_most_optimizations", True)


@contextlib.contextmanager
def as_released():
    """For programs that no other test has compiled already."""
    jax.config.update("jax_disable_most_optimizations", False)
    try:
        yield
    finally:
        jax.config.update("jax_disable_most_optimizations", True)
