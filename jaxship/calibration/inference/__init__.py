"""A world from calls per port and transits per gate, with the flows between ports inferred."""

from jaxship.exports import lazy_exports

# A world from the cache need not wait for what builds one.
__all__, __getattr__ = lazy_exports(__name__, __file__)
