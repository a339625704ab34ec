"""A world from calls per port and transits per gate, with the flows between ports inferred."""

from jaxship.calibration.inference.assumptions import Assumptions
from jaxship.calibration.inference.build import infer_world
from jaxship.calibration.inference.fit import describe_fit, expected_calls, expected_transits
from jaxship.calibration.inference.summary import shipped_summary
from jaxship.network.counted_gates import MAIN_GATES, counted_gates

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
