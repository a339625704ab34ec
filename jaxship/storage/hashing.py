"""Naming things by their content."""

import functools
import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np

FINGERPRINT_GLOB = "[0-9a-f]" * 20

_ROOT = Path(__file__).parents[1]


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
def source_fingerprint(*packages: str) -> str:
    """Of jaxship's own code and figures, or some packages of it: for what only they can read, or make."""
    files = sorted(file for name in packages or [""] for file in (_ROOT / name).rglob("*"))
    sources = (file for file in files if file.suffix in (".py", ".csv", ".json"))
    return fingerprint(*(np.frombuffer(file.read_bytes(), np.uint8) for file in sources))
