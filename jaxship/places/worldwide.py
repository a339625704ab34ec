"""Every port that a code or a name in someone's records may mean, from searoute's list and the shipped names.

Both have errors of position, so they give candidates, and other evidence chooses among them.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from jaxship.errors import fold
from jaxship.network.shore import INLAND_NM
from jaxship.places.gazetteer import FAR_LARGER
from jaxship.places.known import (
    SAME_PLACE_NM,
    index,
    is_inland,
    is_mere_town,
    is_misplaced,
    is_stray,
    miles_inland,
    namesake_on_the_spot,
)
from jaxship.places.labels import named, read_label
from jaxship.places.lists import listed
from jaxship.places.port import Port, apart_nm, as_locode
from jaxship.places.spelling import name_key, part_keys

MOST_CANDIDATES = 8

# How much less likely each is than a container terminal of that very name, as natural logarithms. Assumed.
_LISTED, _CODED, _TOWN = 2.0, 3.0, 7.0
_OTHER_NAME, _ASHORE, _STRAY, _CODE_IS_WRONG = 2.0, 3.0, 12.0, 20.0


class Candidate(NamedTuple):
    port: Port
    by: str
    """`code`, `name` or `other name`; `table` or `position` if the user said where it lies."""
    doubt: float = 0.0
    remark: str = ""
    """What the user should be told if it is taken."""


def is_code(label: str) -> bool:
    code = as_locode(label)
    return bool(code and (code in index().by_code or listed().by_code(code)))


def is_name(label: str) -> bool:
    return bool(read_label(label).ports)


def is_terminal(code: str) -> bool:
    return any(listed().size[port] > FAR_LARGER for port in listed().by_code(as_locode(code)))


def by_code(label: str) -> list[Candidate]:
    """Where the lists put it; and its namesakes in that country, in case they have taken one for another."""
    code = as_locode(label)
    found = [Candidate(port, "code", _CODE_IS_WRONG * is_misplaced(port)) for port in listed().by_code(code)]
    for port in index().by_code.get(code, []):
        overrules = found and found[0].doubt
        remark = "put where UN/LOCODE has it, not where searoute does" if overrules else ""
        found.append(Candidate(port, "code", _CODED * (bool(found) and not overrules), remark))
    found = sorted((candidate for candidate in found if candidate.port.placed), key=lambda c: c.doubt)
    if not all(is_inland(candidate.port) for candidate in found):
        own = found[0].port
        remark = "the lists put this code elsewhere, which does not fit the voyages"
        found += [
            Candidate(own._replace(lon=twin.lon, lat=twin.lat), "code", _CODE_IS_WRONG, remark)
            for twin in index().by_key.get(name_key(own.name), [])
            if twin.iso3 == own.iso3 and twin.placed and name_key(twin.name) == name_key(own.name)
        ]
    return ranked(found)


def by_name(label: str, iso3: str = "") -> list[Candidate]:
    """`label` may add a country, a state or a terminal to the name."""
    found: list[Candidate] = []
    name, ports, whole = read_label(label, iso3)
    for twin in (twin for port in ports for twin in _listed_twins(port)):
        rank = _rank(twin)
        if twin in listed().size and is_misplaced(twin):
            twin = namesake_on_the_spot(twin) or twin._replace(id=twin.name, locode="")
        unlike = (fold(name) != fold(twin.name)) + (name_key(name) != name_key(twin.name))
        by = "name" if whole and fold(name) == fold(twin.name) else "other name"
        found.append(Candidate(twin, by, rank + _OTHER_NAME * unlike / 2))
    return ranked(found)


def ranked(found: Iterable[Candidate]) -> list[Candidate]:
    """The likeliest first, one for each place, with more doubt on those whose position is odd."""
    kept: list[Candidate] = []
    judged = [judged for candidate in found if candidate.port.placed for judged in _judged(candidate)]
    for candidate in sorted(judged, key=lambda c: (c.doubt, c.by == "other name", c.port)):
        if all(apart_nm(candidate.port, other.port) > SAME_PLACE_NM for other in kept):
            kept.append(candidate)
    return sorted(kept, key=lambda candidate: is_inland(candidate.port))[:MOST_CANDIDATES]


def _judged(candidate: Candidate) -> Iterator[Candidate]:
    port = candidate.port
    if candidate.by != "table" and is_stray(port):
        odd = "the lists put it far from the rest of its country"
        yield candidate._replace(doubt=candidate.doubt + _STRAY, remark=odd)
        # `Aratu Pt / Candeias` lies at Candeias.
        for twin in (twin for key in part_keys(port.name) for twin in index().by_key.get(key, [])):
            if twin.iso3 == port.iso3 and twin.placed and not is_stray(twin):
                moved = port._replace(lon=twin.lon, lat=twin.lat)
                doubt = candidate.doubt + _ASHORE * (miles_inland(moved) > INLAND_NM / 2)
                yield Candidate(moved, candidate.by, doubt, f"put at {twin.name}, since {odd}")
    else:
        yield candidate._replace(doubt=candidate.doubt + _ASHORE * (miles_inland(port) > INLAND_NM / 2))


def _listed_twins(port: Port) -> list[Port]:
    """searoute's entry for the place, since it knows the terminals; and the place itself, if elsewhere."""
    if port in listed().size:
        return [port]
    twins = listed().by_code(port.locode) if port.locode else []
    same = [twin for twin in twins if not port.placed or apart_nm(port, twin) < SAME_PLACE_NM]
    return same or [port]


def _rank(port: Port) -> float:
    if port not in listed().size:
        lost = [twin for twin in listed().by_code(port.locode) if port.locode and is_misplaced(twin)]
        return _TOWN if is_mere_town(port) else min([_CODED, *(_rank(twin) + 1 for twin in lost)])
    if listed().size[port] > FAR_LARGER:
        return 0.0
    # searoute also lists places from which containers are merely shipped.
    ports = [other for other in named(port.name, port.iso3) if other.locode and other not in listed().size]
    return _LISTED if ports or port.locode in index().by_code else _TOWN - 1
