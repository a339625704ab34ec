"""A world from IMF PortWatch's tables of ports and of daily chokepoint transits."""

from jaxship.calibration.portwatch.calibrate import calibrate_portwatch
from jaxship.calibration.portwatch.ports import read_ports
from jaxship.calibration.portwatch.transits import mean_transits, read_transits

__all__ = ["calibrate_portwatch", "mean_transits", "read_ports", "read_transits"]
