"""Matplotlib, whatever the user's settings. Import this before any part of it."""

import contextlib
import importlib
import os
import sys
from collections.abc import Iterator


def _import_matplotlib() -> None:
    """A notebook hands `MPLBACKEND` down to environments that lack that backend, where the import would fail.

    Our figures need none.
    """
    if "matplotlib" in sys.modules or not (backend := os.environ.pop("MPLBACKEND", "")):
        return
    try:
        with contextlib.suppress(ValueError):
            importlib.import_module("matplotlib").rcParams["backend"] = backend
    finally:
        os.environ["MPLBACKEND"] = backend


_import_matplotlib()


@contextlib.contextmanager
def default_settings() -> Iterator[None]:
    """In place of the user's, such as `text.usetex`, which needs LaTeX and reads names as its code."""
    from matplotlib import rc_context, style

    with style.context("default"), rc_context({"timezone": "UTC"}):
        yield
