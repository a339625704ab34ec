"""The known places that a label in someone's records names, with its state, its country or its terminal."""

import itertools
import re
from typing import NamedTuple

from jaxship.places.countries import iso3_in_any_language, lies_in
from jaxship.places.known import index, is_mere_town, states_around
from jaxship.places.port import Port, apart_nm
from jaxship.places.spelling import PLAIN_WORDS, name_key
from jaxship.places.states import USUAL_IN_ADDRESSES, country_of, overlap, states_named

_BESIDE_NM = 40
_MOST_WORDS = 8
_FACILITY = re.compile(
    r"(?i)\b(anch(orage)?|roads|new ?port|seaport|gang|hafen|(oil|lng|gas|coal) terminal|"
    r"(porto|puerto) d(el|[eio])|porto|puerto|port de)\b|[港항]$"
)
# Model-labelled: words that make the rest of a label a part of a port, and the large operators.
_BERTH = re.compile(
    r"(?i)\b(\w*(terminal[es]?|kai|haven|hafen|dok|docks?)|berths?|quay|pier|wharf|jetty|basin|bay|muelle|"
    r"quai|cais|molo|banchina|kade|gateway|apmt?|dp world|psa|eurogate|hhla|hutchison|[a-z]{1,2}ct\d?|ct\d|"
    r"[a-z]?\d{1,3})\b"
)


class Reading(NamedTuple):
    name: str
    ports: list[Port]
    whole: bool = True
    """Whether `name` is all of the label but its state and country."""


def read_label(label: str, iso3: str = "") -> Reading:
    """`Tripoli, Libya`, `TRIPOLI LY`, `Portland, ME`, `Shekou (Shenzhen)` or `Hamburg Burchardkai`.

    No port lies outside the country `iso3`, or outside a state or country that the label gives.
    """
    label = label[:100]
    homes = _homes(label, iso3)
    # `Mobile, AL` has the key of `Mobile`, since al is an article.
    if named(label, "") and not any(name_key(name) == name_key(label) for name, _, _ in homes):
        return Reading(label, named(label, iso3))
    # CA is California before it is Canada.
    for in_state in (True, False):
        fitting = [(name, named(name, home)) for name, home, _ in homes if ("-" in home) == in_state]
        if fitting := [(name, ports) for name, ports in fitting if ports]:
            return Reading(fitting[0][0], [port for _, ports in fitting for port in ports])
    # Kochi is a prefecture in Japan, but not in `Cochin (Kochi)`.
    binding = [
        (n, home) for n, home, marked in homes if marked and not _beside(named(n, iso3), [label[len(n) :]])
    ]
    within = (_within(name, home) for name, home in binding or [(label, iso3)])
    return next((reading for reading in within if reading.ports), Reading(label, []))


def with_state(label: str, state: str) -> str:
    """`name, state`, if the label is a name and the other cell a state."""
    return f"{label}, {state}" if state and states_named(state) and read_label(label).ports else label


def named(name: str, where: str) -> list[Port]:
    """`where` is a country, or a state such as `US-ME`, or empty."""
    key = name_key(name)
    ports = [] if key in PLAIN_WORDS else index().by_key.get(key, [])
    return [port for port in ports if is_in(port, where)]


def is_in(port: Port, where: str) -> bool:
    if "-" not in where:
        return not where or lies_in(port.iso3, where)
    if not lies_in(port.iso3, country_of(where)):
        return False
    states = states_around(port)
    return any(overlap(state, where) for state in states) or not (states or where[:2] in USUAL_IN_ADDRESSES)


def _homes(label: str, iso3: str) -> list[tuple[str, str, bool]]:
    """Each way to read it as a name and a state or country, and whether a comma or bracket parts them."""
    found = []
    for cut in re.finditer(r"(?<=\S)[\s,(\[/]+(?:- )?", label):
        name, rest, marked = label[: cut.start()], label[cut.end() :], bool(cut[0].strip(" /-"))
        country = iso3_in_any_language(rest)
        found += _homes(name, country) if country else []
        found += [(name, home, marked) for home in (*states_named(rest), country) if home]
    # Where the file contradicts itself, no place fits.
    return [
        (name, home if not iso3 or _may_be_in(home, iso3) else "?", marked) for name, home, marked in found
    ]


def _may_be_in(home: str, iso3: str) -> bool:
    return lies_in(country_of(home) if "-" in home else home, iso3)


def _within(label: str, where: str) -> Reading:
    """The first port that is named in a part of the label. The other parts choose among its namesakes."""
    parts = [_FACILITY.sub(" ", part) for part in (label, *re.split(r"[()/,]| - ", label))]
    # A hyphen joins two names only if both are long, and not in Rostov-na-Donu.
    parts += label.split("-") * (min(map(len, label.split("-"))) > 4)
    for part in parts:
        if ports := _seaports(part, where):
            others = [other for other in parts if name_key(other) != name_key(part)]
            return Reading(part, _beside(ports, others) or ports, whole=False)
    words = re.split(r"[\s,/()-]+", label.strip())[:_MOST_WORDS]
    sizes = range(len(words) - 1, 0, -1)
    for own, rest in [(words[:n], words[n:]) for n in sizes] + [(words[-n:], words[:-n]) for n in sizes]:
        ports = _seaports(name := " ".join(own), where)
        runs = [" ".join(rest[a:b]) for a, b in itertools.combinations(range(len(rest) + 1), 2)]
        if ports := _beside(ports, runs) or ports * bool(_BERTH.search(" ".join(rest))):
            return Reading(name, ports, whole=False)
    return Reading(label, [])


def _seaports(name: str, where: str) -> list[Port]:
    ports = named(name, where)
    return [] if all(map(is_mere_town, ports)) else ports


def _beside(ports: list[Port], names: list[str]) -> list[Port]:
    places = [place for name in names for place in named(name, "") if place.placed]
    return [port for port in ports if port.placed and any(apart_nm(port, p) < _BESIDE_NM for p in places)]
