"""The fleet as fixed-shape arrays, and the day step that moves it."""

from jaxship.engine.simulator import DELAYS, MODEL_VERSION, Prepared, Recording, Simulator, State

__all__ = ["DELAYS", "MODEL_VERSION", "Prepared", "Recording", "Simulator", "State"]
