"""A world from calls per port and transits per gate, with the flows between ports inferred."""

from jaxship.calibration.inference.assumptions import Assumptions
from jaxship.calibration.inference.build import infer_world
from jaxship.calibration.inference.figures import describe_fit, expected_calls, expected_transits
from jaxship.calibration.inference.gates import MAIN_GATES, counted_gates
from jaxship.calibration.inference.summary import shipped_summary

__all__ = [
    "MAIN_GATES",
    "Assumptions",
    "counted_gates",
    "describe_fit",
    "expected_calls",
    "expected_transits",
    "infer_world",
    "shipped_summary",
]
