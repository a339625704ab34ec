"""Compiled programs, kept between runs."""

import contextlib
import os
from pathlib import Path

import jax

from jaxship.engine.xla import programs
from jaxship.storage.cache import COMPILED, cache_dir, trim_cache

# Another process may write an entry during a look.
_OVERLAP_SECONDS = 60


def keep_compiled_programs() -> None:
    """In the user's cache, unless the user has chosen a place for them already."""
    trim_cache()
    programs.keep_traces = True
    if jax.config.values["jax_compilation_cache_dir"] is None:
        with contextlib.suppress(OSError):
            (folder := cache_dir() / COMPILED).mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                drop_damaged(folder)
                jax.config.update("jax_compilation_cache_dir", str(folder))
                jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.05)


def drop_damaged(folder: Path) -> None:
    """Check the entries that have changed since the last look.

    JAX writes in place and never replaces an entry, so one cut short by a kill or a full disk would be
    compiled again, with a warning, in every later run.
    """
    try:
        from jax._src.compilation_cache import decompress_executable
    except ImportError:
        return
    looked = folder / "checked"
    since = looked.stat().st_mtime - _OVERLAP_SECONDS if looked.exists() else 0
    for entry in folder.glob("*-cache"):
        try:
            if entry.stat().st_ctime >= since:
                decompress_executable(entry.read_bytes())
        except Exception:  # each of JAX's compressors has its own kind
            entry.unlink(missing_ok=True)
    with contextlib.suppress(OSError):
        looked.touch()
