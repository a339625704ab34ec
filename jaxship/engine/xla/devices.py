"""JAX's devices, and how many seeds fit on one."""

import contextlib
import math
from typing import Any

import jax

from jaxship.engine.state import State
from jaxship.errors import InputError

_GUIDE = "https://docs.jax.dev/en/latest/installation.html"

jax.tree_util.register_dataclass(State, data_fields=["ships"], meta_fields=["day"])


def local_devices(kind: str) -> list[Any]:
    """`auto` takes the GPUs, if there are any."""
    try:
        jax.local_devices()
    except (RuntimeError, AssertionError) as error:
        raise InputError(
            f"JAX cannot start: {str(error).rstrip('.')}. To do without a GPU, choose the cpu engine, or set "
            f"JAX_PLATFORMS=cpu. To use one, check its driver against {_GUIDE}."
        ) from error
    if kind != "cpu":
        with contextlib.suppress(RuntimeError):
            return jax.local_devices(backend="gpu")
    if kind == "gpu":
        raise InputError(
            "JAX finds no GPU. With an NVIDIA card under Linux, install a cuda extra in jaxship's folder: "
            f'pip install ".[cuda13]", or ".[cuda]" for CUDA 12. See {_GUIDE}. Otherwise leave out '
            "--device gpu."
        )
    try:
        return jax.local_devices(backend="cpu")
    except (RuntimeError, AssertionError) as error:
        raise InputError(
            f"JAX cannot use the CPU, as JAX_PLATFORMS is {jax.config.values['jax_platforms']!r}. Unset it."
        ) from error


def default_device() -> Any:
    """This thread's."""
    chosen = jax.config.jax_default_device  # type: ignore[attr-defined]
    return chosen if hasattr(chosen, "platform") else jax.local_devices(backend=chosen)[0]


def on_cpu() -> bool:
    """Whether this thread computes on a CPU, as it may on a machine with a GPU."""
    return bool(default_device().platform == "cpu")


def seeds_at_once(gpus: list[Any], seeds: int, seed_bytes: int) -> int:
    """The size of equal batches that are as large as fit."""
    stats = [gpu.memory_stats() or {} for gpu in gpus]
    free = min(stat.get("bytes_limit", 4 << 30) - stat.get("bytes_in_use", 0) for stat in stats)
    # A quarter is left for the tables, and for larger buffers after a backlog.
    fits = max(3 * free // 4 // seed_bytes, 1)
    rounds = math.ceil(seeds / (fits * len(gpus)))
    return max(math.ceil(seeds / max(rounds * len(gpus), 1)), 1)
