"""Atomic files, archives of plain arrays, and the per-user cache."""

from jaxship.storage.archives import Arrays, NewerFormat, load_archive, save_archive
from jaxship.storage.cache import CACHE_LIMIT_BYTES, cache_dir, cached
from jaxship.storage.files import FileInUse, atomic_path, compact_json, read_json
from jaxship.storage.hashing import fingerprint

__all__ = [
    "CACHE_LIMIT_BYTES",
    "Arrays",
    "FileInUse",
    "NewerFormat",
    "atomic_path",
    "cache_dir",
    "cached",
    "compact_json",
    "fingerprint",
    "load_archive",
    "read_json",
    "save_archive",
]
