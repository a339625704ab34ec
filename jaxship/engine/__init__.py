"""All ships as plain arrays, and the two engines that move them."""

from jaxship.engine.simulator import MODEL_VERSION, Prepared, Recording, Simulator, State
from jaxship.engine.state import DELAYS

__all__ = ["DELAYS", "MODEL_VERSION", "Prepared", "Recording", "Simulator", "State"]
