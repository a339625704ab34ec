"""From daily calls to metrics with intervals, and the `Results` that hold them."""

from jaxship.analysis.intervals import describe
from jaxship.analysis.places import METRICS, VESSEL_CLASSES
from jaxship.analysis.results import MapData, Results

__all__ = ["METRICS", "VESSEL_CLASSES", "MapData", "Results", "describe"]
