"""All ships as fixed-shape arrays, and the day step that moves them."""

from jaxship.engine.simulator import DELAYS, MODEL_VERSION, Prepared, Recording, Simulator, State

__all__ = ["DELAYS", "MODEL_VERSION", "Prepared", "Recording", "Simulator", "State"]
