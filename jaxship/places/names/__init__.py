"""Names of ports, terminals and the towns beside them, from UN/LOCODE and GeoNames. See `NOTICE`."""

import csv
import functools
import gzip
from importlib import resources
from typing import NamedTuple

from jaxship.places.spelling import part_keys

FILE = "names.tsv.gz"


class NamedPlace(NamedTuple):
    name: str
    iso3: str
    locode: str
    """Empty for a town that is no port."""
    lon: float
    lat: float
    """NaN if unknown."""
    keys: list[str]
    """The `name_key` of each of its names."""
    state: str = ""
    """Its ISO 3166-2 code, if known."""


@functools.cache
def added_ports() -> list[NamedPlace]:
    """Ports, terminals and codes in everyday use that the two sources lack or misplace."""
    ports = []
    for row in _rows("added_ports.csv"):
        name, point = row["names"].partition("/")[0], (float(row["lon"]), float(row["lat"]))
        for code in row["codes"].split() or [""]:
            ports.append(NamedPlace(name, row["iso3"], code, *point, part_keys(row["names"]), row["state"]))
    return ports


def city_ports() -> dict[tuple[str, str], tuple[float, float]]:
    """By a city's name and country, where its main port lies, if that has another name."""
    return {
        (row["city"], row["iso3"]): (float(row["lon"]), float(row["lat"])) for row in _rows("city_ports.csv")
    }


def _rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(resources.files(__package__).joinpath(name).read_text("utf-8").splitlines()))


@functools.cache
def named_places() -> list[NamedPlace]:
    text = gzip.decompress(resources.files(__package__).joinpath(FILE).read_bytes()).decode()
    rows = (line.split("\t") for line in text.splitlines())
    added = {place.locode: place for place in added_ports() if place.locode}
    places = []
    for name, iso3, locode, lon, lat, keys, state in rows:
        # A place whose code is in use for another port keeps its name.
        places.append(
            NamedPlace(
                name, iso3, locode * (locode not in added), float(lon), float(lat), keys.split(), state
            )
        )
    return places + added_ports()
