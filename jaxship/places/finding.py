"""A place at sea, from a listed port's name or from a position."""

import re
from typing import NamedTuple

from jaxship.errors import InputError
from jaxship.network import listed_ports
from jaxship.places.lists import listed

Place = str | tuple[float, float]

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"


class FoundPlace(NamedTuple):
    label: str
    point: tuple[float, float]
    """(lon, lat)."""
    remark: str = ""


def find_place(place: Place) -> FoundPlace:
    if not isinstance(place, str):
        return _point(*place)
    if position := re.fullmatch(f"{_NUMBER},{_NUMBER}", place):
        return _point(float(position[1]), float(position[2]))

    port, remark = listed().choose(place)
    country = next(known.country for known in listed_ports() if (known.locode, known.name) == port[:2])
    return FoundPlace(f"{port.name}, {country} ({port.locode})", (port.lon, port.lat), remark)


def _point(lon: float, lat: float) -> FoundPlace:
    for name, value, limit in (("Longitude", lon, 180), ("Latitude", lat, 90)):
        if not -limit <= value <= limit:
            raise InputError(f"{name} {value:g} is outside -{limit} to {limit}. Write a position as lon,lat.")
    return FoundPlace(f"{lon:g},{lat:g}", (float(lon), float(lat)))
