"""What goes wrong, when, and what ships know of it."""

from jaxship.scenario.model import Scenario, Timeline
from jaxship.scenario.shocks import REGIMES, Closure, DemandShift, PortShock, Slowdown, TransitLimit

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
