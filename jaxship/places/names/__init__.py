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


def terminals() -> list[NamedPlace]:
    return [
        NamedPlace(row["name"], row["iso3"], "", float(row["lon"]), float(row["lat"]), part_keys(row["name"]))
        for row in _rows("terminals.csv")
    ]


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
    return [
        NamedPlace(name, iso3, locode, float(lon), float(lat), keys.split())
        for name, iso3, locode, lon, lat, keys in rows
    ]
