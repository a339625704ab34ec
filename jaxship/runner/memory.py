"""Handing freed memory back to the system during a long run."""

import ctypes
import sys

RELEASE_SECONDS = 5.0

# glibc keeps what each thread frees for that thread alone. After compiling, and building route tables,
# that is much which is never used again. Other C libraries lack this call.
_libc = ctypes.CDLL(None) if sys.platform == "linux" else None
_trim = getattr(_libc, "malloc_trim", None)


def release_memory() -> None:
    if _trim:
        _trim(ctypes.c_size_t(0))
