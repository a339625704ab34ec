"""The cores and memory that this process may use. In a container or a Slurm job they are not the host's."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import psutil

OWN_GROUPS, GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        for quota, period, *_ in (numbers for numbers in _limits("cpu", names) if len(numbers) > 1):
            cores = min(cores, math.ceil(quota / period))
    return cores


def usable_memory() -> int:
    """In bytes."""
    names = ("memory.max", "memory.high", "memory.limit_in_bytes")
    limits = [numbers[0] for name in names for numbers in _limits("memory", [name])]
    return min([psutil.virtual_memory().total, *limits])


def _limits(controller: str, names: list[str]) -> Iterator[list[int]]:
    """The numbers in these files, from each control group that sets a limit in them."""
    for folder in _control_groups(controller):
        with contextlib.suppress(OSError, ValueError):  # no limit is written `max` or -1
            numbers = [int(word) for name in names for word in (folder / name).read_bytes().split()]
            if min(numbers) > 0:
                yield numbers


def _control_groups(controller: str) -> Iterator[Path]:
    """This process's groups and all above them, in Linux's first and second layout."""
    with contextlib.suppress(OSError, ValueError):
        for line in os.fsdecode(OWN_GROUPS.read_bytes()).splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = PurePosixPath(name.lstrip("/"))
                top = GROUPS / controller if controllers else GROUPS
                yield from (top / part for part in (group, *group.parents))
