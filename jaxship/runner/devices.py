"""Which devices to use, and how many seeds to give each at once."""

import contextlib
import math
from typing import Any

import jax

from jaxship.engine.simulator import checked_engine
from jaxship.errors import InputError
from jaxship.runner.compiled import keep_compiled_programs
from jaxship.runner.machine import usable_cores, usable_memory
from jaxship.runner.plan import RunPlan
from jaxship.world import CLASSES

DEVICES = ("auto", "cpu", "gpu")

_PROCESS_BYTES, _THREAD_BYTES, _CELL_BYTES = 1 << 30, 64 << 20, 8


def configure_jax() -> None:
    keep_compiled_programs()
    # Each thread then computes on its own core. This has no effect once JAX has started.
    jax.config.update("jax_cpu_enable_async_dispatch", False)


def find_devices(device: str, engine: str = "auto") -> list[Any]:
    if device not in DEVICES:
        raise InputError(f"There is no device {device!r}. Choose auto, cpu or gpu.")
    if (device, checked_engine(engine)) == ("gpu", "cpu"):
        raise InputError("The cpu engine does not run on a GPU. Choose the jax engine, or another device.")
    configure_jax()
    if "cpu" not in (device, engine):
        with contextlib.suppress(RuntimeError):
            return jax.local_devices(backend="gpu")
    if device == "gpu":
        raise InputError(
            'JAX finds no GPU. With an NVIDIA card, install the cuda extra (pip install ".[cuda]" in '
            "jaxship's folder); otherwise leave out --device gpu."
        )
    try:
        return jax.local_devices(backend="cpu")
    except (RuntimeError, AssertionError) as error:
        raise InputError(
            f"JAX cannot use the CPU, as JAX_PLATFORMS is {jax.config.values['jax_platforms']!r}. Unset it."
        ) from error


def thread_count(devices: list[Any]) -> int:
    """One per GPU, or per core that this process may use."""
    if devices[0].platform != "cpu":
        return len(devices)
    return max(usable_cores(), len(devices))


def threads_in_memory(plan: RunPlan, batch: int) -> int:
    """How many of a CPU's threads there is room for, and at least one."""
    each = _THREAD_BYTES + batch * seed_bytes(plan)
    return max((usable_memory() - _shared_bytes(plan)) // each, 1)


def _shared_bytes(plan: RunPlan) -> int:
    """An upper estimate of what a run takes whatever its threads: the libraries, and the route tables."""
    world = plan.world
    tables = len(world.fleet_routes.barred_edges) + 1 + plan.tables_at_once
    return _PROCESS_BYTES + _CELL_BYTES * tables * world.n_ports * world.network.n_nodes


def device_name(devices: list[Any], threads: int) -> str:
    if devices[0].platform != "cpu":
        return f"{len(devices)} x {devices[0].device_kind}"
    return f"CPU, {threads} thread{'s' * (threads > 1)}" + f" on {len(devices)} devices" * (len(devices) > 1)


def default_batch(plan: RunPlan, devices: list[Any], seeds: int) -> int:
    """One seed on a CPU, where more only spill its cache. On GPUs, equal batches as large as fit."""
    if devices[0].platform == "cpu":
        return 1
    stats = [device.memory_stats() or {} for device in devices]
    free = min(stat.get("bytes_limit", 4 << 30) - stat.get("bytes_in_use", 0) for stat in stats)
    # A quarter is left for the tables, and for larger buffers after a backlog.
    fits = max(3 * free // 4 // seed_bytes(plan), 1)
    rounds = math.ceil(seeds / (fits * len(devices)))
    return max(math.ceil(seeds / max(rounds * len(devices), 1)), 1)


def seed_bytes(plan: RunPlan) -> int:
    """An upper estimate of the device memory that one more seed in a batch takes."""
    world, timeline = plan.world, plan.timeline
    gate_edges = int(world.network.gate_edges.any(axis=0).sum())
    fleet = 4 * (13 * world.n_ships + timeline.end_day * gate_edges * len(CLASSES))
    day = 4 * (len(CLASSES) + 2) * world.n_ports
    days = (timeline.end_day - plan.first_kept) + 2 * (timeline.end_day - timeline.shock_day)
    return 8 * fleet + days * day
