"""All ships as plain arrays, and the two engines that move them."""

from jaxship.exports import lazy_exports

# A command starts the compiler, through `devices`, before it imports what the engines need.
__all__, __getattr__ = lazy_exports(__name__, __file__)
