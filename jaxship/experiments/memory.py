"""Handing freed memory back to the system during a long run."""

import ctypes
import sys
import time

from jaxship.runner import Progress

_EVERY_SECONDS = 2.0

# glibc keeps what each thread frees for that thread alone. After compiling, and building route tables for
# eight sets of gates, that is over a gigabyte which is never used again. Other C libraries lack this call.
_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


class Trimming(Progress):
    """Passes progress on, and now and then releases freed memory."""

    def __init__(self, shown: Progress) -> None:
        self._shown, self._next = shown, time.monotonic()

    def note(self, message: str) -> None:
        self._shown.note(message)

    def update(self, done: float, total: int) -> None:
        self._shown.update(done, total)
        if _trim and time.monotonic() >= self._next:
            _trim(ctypes.c_size_t(0))
            self._next = time.monotonic() + _EVERY_SECONDS
