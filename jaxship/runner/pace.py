"""How often a chore is done during a run."""

import contextlib
import time
from collections.abc import Iterator

REST = 40.0
"""After a chore, this many times its duration passes before it is due again: each takes under 2.5%."""


class Pace:
    def __init__(self, least_seconds: float) -> None:
        self._least, self._next = least_seconds, time.monotonic() + least_seconds

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._next

    @contextlib.contextmanager
    def timing(self) -> Iterator[None]:
        """Do the chore within this block."""
        began = time.monotonic()
        yield
        ended = time.monotonic()
        self._next = ended + max(self._least, REST * (ended - began))
