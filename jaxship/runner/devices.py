"""Which devices to use, and how many seeds to give each at once."""

import contextlib
import math
import os
from typing import Any

import jax

from jaxship.errors import InputError
from jaxship.runner.compiled import keep_compiled_programs
from jaxship.runner.plan import RunPlan
from jaxship.world import CLASSES

DEVICES = ("auto", "cpu", "gpu")


def configure_jax() -> None:
    keep_compiled_programs()
    # Each thread then computes on its own core. This has no effect once JAX has started.
    jax.config.update("jax_cpu_enable_async_dispatch", False)


def find_devices(device: str) -> list[Any]:
    if device not in DEVICES:
        raise InputError(f"There is no device {device!r}. Choose auto, cpu or gpu.")
    configure_jax()
    if device != "cpu":
        with contextlib.suppress(RuntimeError):
            return jax.local_devices(backend="gpu")
    if device == "gpu":
        raise InputError(
            'JAX finds no GPU. With an NVIDIA card, install the cuda extra (pip install ".[cuda]" in '
            "jaxship's folder); otherwise leave out --device gpu."
        )
    return jax.local_devices(backend="cpu")


def thread_count(devices: list[Any]) -> int:
    """One per GPU, or per core that this process may use."""
    if devices[0].platform != "cpu":
        return len(devices)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(cores, len(devices))


def device_name(devices: list[Any]) -> str:
    if devices[0].platform != "cpu":
        return f"{len(devices)} x {devices[0].device_kind}"
    threads = thread_count(devices)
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
    fleet = 4 * (10 * world.n_ships + timeline.end_day * gate_edges * len(CLASSES))
    day = 4 * (len(CLASSES) + 2) * world.n_ports
    days = (timeline.end_day - plan.first_kept) + 2 * (timeline.end_day - timeline.shock_day)
    return 8 * fleet + days * day
