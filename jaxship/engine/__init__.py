"""All ships as plain arrays, and the two engines that move them."""

from jaxship.engine.simulator import MODEL_VERSION, Prepared, Recording, Simulator
from jaxship.engine.state import DELAYS, State

__all__ = ["DELAYS", "MODEL_VERSION", "Prepared", "Recording", "Simulator", "State"]
