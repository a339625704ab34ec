"""Simulate the world's merchant fleet under chokepoint closures and other shocks."""

from jaxship.exports import lazy_exports

__version__ = "0.2.0"

# So that `jaxship --help` and `jaxship route` wait for nothing that they do not need.
__all__, __getattr__ = lazy_exports(__name__, __file__)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
