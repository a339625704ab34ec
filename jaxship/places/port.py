"""A port as the gazetteer knows it."""

import math
import re
from typing import NamedTuple

from jaxship.network.sphere import EARTH_RADIUS_NM
from jaxship.places.countries import country_name


class Port(NamedTuple):
    id: str
    name: str = ""
    iso3: str = ""
    locode: str = ""
    lon: float = math.nan
    lat: float = math.nan

    @property
    def placed(self) -> bool:
        return not math.isnan(self.lon + self.lat)

    @property
    def title(self) -> str:
        """`Rotterdam, Netherlands`."""
        return ", ".join(filter(None, [self.name or self.id, country_name(self.iso3)]))


def as_locode(text: str) -> str:
    """`nl rtm` is `NLRTM`; empty if the text has not that form."""
    code = re.fullmatch(r"([A-Z]{2})[ _-]?([A-Z2-9]{3})\.?", text.upper())
    return code[1] + code[2] if code else ""


def apart_nm(port: Port, other: Port) -> float:
    """By great circle. For one pair, this is far quicker than NumPy."""
    east, north = (math.sin(math.radians(a - b) / 2) ** 2 for a, b in zip(port[4:], other[4:], strict=True))
    haversine = north + east * math.cos(math.radians(port.lat)) * math.cos(math.radians(other.lat))
    return 2 * EARTH_RADIUS_NM * math.asin(min(math.sqrt(haversine), 1))


def chord(distance_nm: float) -> float:
    """The straight distance between two unit vectors that lie so far apart on the globe."""
    return 2 * math.sin(distance_nm / EARTH_RADIUS_NM / 2)
