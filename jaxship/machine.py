"""What this process may use: cores, memory, and a second process for work that holds the interpreter.

In a container or a Slurm job the cores and the memory are not the host's.
"""

import contextlib
import ctypes
import math
import mmap
import os
import subprocess
import sys
import threading
import weakref
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import BinaryIO

import psutil

OWN_GROUPS, GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")

_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None
_mapped, _lock = weakref.WeakSet[mmap.mmap](), threading.Lock()

# It finds the same jaxship as this process, and skips the slow tidying at exit.
_HELPER = """
import gc, importlib, os, sys
gc.disable()
os.environ["OPENBLAS_NUM_THREADS"] = "1"
sys.path[:] = sys.argv[2].split(os.pathsep)
importlib.import_module(sys.argv[1]).assist(*sys.argv[3:])
os._exit(0)
"""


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


def mapped(file: BinaryIO) -> mmap.mmap:
    """Its content, read as it is used. It must not be changed, as `let_go_of_mapped` drops what was read."""
    content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
    with _lock:
        _mapped.add(content)
    return content


def let_go_of_mapped() -> None:
    with _lock:
        for content in _mapped if hasattr(mmap, "MADV_DONTNEED") else ():
            content.madvise(mmap.MADV_DONTNEED)


def release_memory() -> None:
    """glibc keeps what each thread frees for that thread alone, and most of that is never used again."""
    let_go_of_mapped()
    if _trim:
        _trim(ctypes.c_size_t(0))


def start_helper(module: str, *arguments: str) -> subprocess.Popen[bytes] | None:
    """Run the module's `assist` in another process; None if there is no core for one, or it cannot start.

    It only saves time. Whatever it leaves undone the caller must do, and so meet any error itself.
    """
    if usable_cores() < 2 or not sys.executable or getattr(sys, "frozen", False):
        return None
    line = [sys.executable, "-P", "-c", _HELPER, module, os.pathsep.join(map(str, sys.path)), *arguments]
    try:
        return subprocess.Popen(
            line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
    except OSError:
        return None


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
