"""A world from port-call records, by the method of Devetak, Verschuur and Klimek."""

from jaxship.calibration.calls.build import calibrate_calls

__all__ = ["calibrate_calls"]
