"""What goes wrong, when, and what ships know of it."""

from jaxship.scenario.model import Scenario
from jaxship.scenario.shocks import REGIMES, Closure, DemandShift, PortShock, Slowdown, TransitLimit
from jaxship.scenario.timeline import Timeline

__all__ = [
    "REGIMES",
    "Closure",
    "DemandShift",
    "PortShock",
    "Scenario",
    "Slowdown",
    "Timeline",
    "TransitLimit",
]
