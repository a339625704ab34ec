"""IMF PortWatch's tables of ports and of daily chokepoint transits."""

from jaxship.readers.portwatch.ports import read_ports
from jaxship.readers.portwatch.transits import mean_transits, read_transits

__all__ = ["mean_transits", "read_ports", "read_transits"]
