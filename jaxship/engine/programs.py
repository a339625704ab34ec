"""The one cache of compiled programs, for both engines.

Its entries are written whole, checked when read, and keyed by all of jaxship's code. They are machine code,
and are made only by this cache's own user.
"""

import functools
import sys
from typing import Any

import numpy as np
from llvmlite import binding

from jaxship.storage import fingerprint
from jaxship.storage.cache import PROGRAM, keep, recall
from jaxship.storage.hashing import source_fingerprint

_SOURCE = source_fingerprint()
"""Read on import, so that an edit or an upgrade under a live process cannot file old code under a new key."""


def program_key(program: Any, compiler: Any) -> str:
    """`program` is its name and its arguments' types; `compiler` is the release and every option."""
    return fingerprint(_SOURCE, sys.version, _processor(), program, compiler)


def recall_program(key: str) -> bytes | None:
    return None if (kept := recall(PROGRAM, key)) is None else kept["code"].tobytes()


def keep_program(key: str, code: bytes) -> None:
    keep(PROGRAM, key, {"code": np.frombuffer(code, np.uint8)})


@functools.cache
def _processor() -> list[str]:
    """Several machines may share a home folder."""
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system
        features = ""
    return [binding.get_process_triple(), binding.get_host_cpu_name(), features]
