"""The interactive report, figures and maps."""

import jaxship.plotting  # noqa: F401 (before any part of matplotlib)
from jaxship.exports import lazy_exports

# The pages need no matplotlib, and need not wait for it.
__all__, __getattr__ = lazy_exports(__name__, __file__)
