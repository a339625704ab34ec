"""The places that results have figures for, found by name."""

from typing import NamedTuple

import pandas as pd

from jaxship.analysis.measurements import Measurements
from jaxship.errors import InputError, did_you_mean, fold
from jaxship.places import Gazetteer, country_name, iso3_of
from jaxship.world import REGIONS

_OTHER_NAMES = {"world": "Global", "eu": "European Union (with UK)", "europe": "Europe and Mediterranean"}


class Scope(NamedTuple):
    level: str
    id: str
    title: str
    remark: str = ""
    """How a name that left room for doubt was read."""


def region_title(region: str) -> str:
    return "World" if region == "Global" else region


def scope_titles(results: Measurements, level: str) -> list[str]:
    if level == "port":
        return [port.title for port in results.gazetteer.ports]
    return list(map(region_title if level == "region" else country_name, results.places.names[level]))


def find_scope(results: Measurements, place: str) -> Scope:
    return find_place(results.ports, results.gazetteer, place)


def find_place(table: pd.DataFrame, ports: Gazetteer, place: str) -> Scope:
    """A region, a country or a port. `Singapore` is the port, and `SGP` the country."""
    place = str(place)  # a port's id may be a number
    if region := ({fold(name): name for name in ("Global", *REGIONS)} | _OTHER_NAMES).get(fold(place)):
        return Scope("region", region, region_title(region))
    countries = sorted(set(table["iso3"]) - {""})
    code = place if place in countries else iso3_of(place)
    if code in countries and (code == place or not ports.named(place)):
        return Scope("country", code, country_name(code))
    if not ports.matches(place).ports:
        names = [*REGIONS, *map(country_name, countries), *table["name"]]
        hint = did_you_mean(place, names, 0.7) or " `jaxship ports` searches the names."
        raise InputError(f"There is no region, country or port {place!r} in these results.{hint}")
    port, remark = ports.choose(place)
    return Scope("port", port.id, port.title, remark)
