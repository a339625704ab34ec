"""Naming things by their content."""

import hashlib
import json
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
