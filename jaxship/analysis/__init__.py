"""From daily calls to metrics with intervals. Nothing here knows of folders or figures."""

from typing import Any

import jaxship
from jaxship.analysis.columns import METRICS, VESSEL_CLASSES
from jaxship.analysis.intervals import describe
from jaxship.analysis.measurements import MapData, Measurements

__all__ = ["METRICS", "VESSEL_CLASSES", "MapData", "Measurements", "describe"]


def __getattr__(name: str) -> Any:
    """Release 0.1.0 exported `Results` from here. Only users' programs take this way."""
    if name != "Results":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return jaxship.Results
