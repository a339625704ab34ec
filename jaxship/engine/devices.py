"""Which engine runs, and on which devices. JAX is imported only if it may be needed."""

import contextlib
import functools
import importlib.util
import os
import sys
from importlib import metadata
from typing import Any

from jaxship.engine.cpu.ahead import compile_ahead
from jaxship.errors import InputError

ENGINES = ("auto", "cpu", "jax")
DEVICES = ("auto", "cpu", "gpu")


def find_devices(device: str = "auto", engine: str = "auto") -> list[Any]:
    """JAX's devices; or none, if the CPU engine is to run."""
    if device not in DEVICES:
        raise InputError(f"There is no device {device!r}. Choose auto, cpu or gpu.")
    if (device, checked_engine(engine)) == ("gpu", "cpu"):
        raise InputError("The cpu engine does not run on a GPU. Choose the jax engine, or another device.")
    if engine == "cpu" or (
        engine == "auto" and device != "gpu" and (device == "cpu" or not _jax_may_count())
    ):
        return []
    from jaxship.engine.xla.devices import local_devices

    found = local_devices(device)
    return found if engine == "jax" or found[0].platform != "cpu" else []


def compile_early(device: str, engine: str, adaptive: bool = False) -> None:
    """If the CPU engine is to run, let another process compile it while this one builds its tables."""
    if not find_devices(device, engine):
        compile_ahead(adaptive)


def checked_engine(engine: str) -> str:
    if engine not in ENGINES:
        raise InputError(f"There is no engine {engine!r}. Choose auto, cpu or jax.")
    return engine


def engine_name(engine: str) -> str:
    """`auto` stands for `cpu`, unless this thread's JAX device is something else."""
    if checked_engine(engine) == "jax" or not _jax_may_count():
        return "jax" if engine == "jax" else "cpu"
    from jaxship.engine.xla.devices import on_cpu

    return "cpu" if engine == "cpu" or on_cpu() else "jax"


def using(device: Any) -> contextlib.AbstractContextManager[Any]:
    """Within it, this thread computes on one of `find_devices`. None stands for the CPU engine."""
    return contextlib.nullcontext() if device is None else sys.modules["jax"].default_device(device)


def _jax_may_count() -> bool:
    """It is loaded already, or has a plugin: it reaches a GPU only through one."""
    return "jax" in sys.modules or _has_plugins()


@functools.cache
def _has_plugins() -> bool:
    return bool(
        importlib.util.find_spec("jax_plugins")
        or os.environ.get("PJRT_NAMES_AND_LIBRARY_PATHS")
        or metadata.entry_points(group="jax_plugins")
    )
