"""Handing freed memory back to the system during a long run, or keeping it for the next question."""

import ctypes
import sys

RELEASE_SECONDS = 5.0

# glibc keeps what each thread frees for that thread alone. After compiling, and building route tables for
# eight sets of gates, that is over a gigabyte which is never used again. Other C libraries lack this call.
_libc = ctypes.CDLL(None) if sys.platform == "linux" else None
_trim = getattr(_libc, "malloc_trim", None)
_M_TRIM_THRESHOLD, _M_MMAP_MAX, _M_ARENA_MAX = -1, -4, -8


def release_memory() -> None:
    if _trim:
        _trim(ctypes.c_size_t(0))


def reuse_memory() -> None:
    """From now on all threads share one heap, which never shrinks. Call it before they start.

    Otherwise each closure's tables are new pages, which the system must first find and clear.
    """
    if _libc and _trim:
        for setting, value in ((_M_ARENA_MAX, 1), (_M_MMAP_MAX, 0), (_M_TRIM_THRESHOLD, -1)):
            _libc.mallopt(setting, value)
