"""Naming things by their content."""

import functools
import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np

FINGERPRINT_GLOB = "[0-9a-f]" * 20


def fingerprint(*parts: Any) -> str:
    """A short hash of arrays and JSON-able values."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update(f"{part.dtype.str}{part.shape}".encode())
            digest.update(np.ascontiguousarray(part).reshape(-1).view(np.uint8).data)
        else:
            digest.update(json.dumps(part, sort_keys=True).encode())
    return digest.hexdigest()[:20]


@functools.cache
def source_fingerprint() -> str:
    """Of jaxship's own code, for what only the code that made it can read."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    return fingerprint(*(np.frombuffer(file.read_bytes(), np.uint8) for file in files))
