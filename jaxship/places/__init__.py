"""Finding a port, a country or a gate by any of its names."""

from jaxship.network import find_gate
from jaxship.places.countries import country_name, find_country, iso3_of
from jaxship.places.gazetteer import Choice, Gazetteer
from jaxship.places.lists import gazetteer_of, listed
from jaxship.places.port import Port, as_locode, chord

__all__ = [
    "Choice",
    "Gazetteer",
    "Port",
    "as_locode",
    "chord",
    "country_name",
    "find_country",
    "find_gate",
    "gazetteer_of",
    "iso3_of",
    "listed",
]
