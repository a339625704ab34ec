"""Handing freed memory back to the system during a long run."""

import ctypes
import sys

RELEASE_SECONDS = 5.0

# glibc keeps what each thread frees for that thread alone. After compiling, and building route tables for
# eight sets of gates, that is over a gigabyte which is never used again. Other C libraries lack this call.
_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def release_memory() -> None:
    if _trim:
        _trim(ctypes.c_size_t(0))
