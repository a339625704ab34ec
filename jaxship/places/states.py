"""States, provinces and counties, by their ISO 3166-2 codes such as `CA-ON`."""

import functools
import re
from collections import defaultdict

import pycountry

from jaxship.errors import fold
from jaxship.places.countries import iso3_of

USUAL_IN_ADDRESSES = ("US", "CA", "AU")
"""The countries whose states follow a town's name even without a comma, and may be cut short."""
_KNOWN_BY_CODE = (*USUAL_IN_ADDRESSES, "BR", "IN", "IT", "MX")
# Some countries have regions of these names.
_PART_OF_A_PORT = re.compile(r"(north|south)?(east|west)?(ern)?|cent(er|re|ral)|main")


def states_named(text: str) -> list[str]:
    """All that `Ontario`, `ON`, `Ont.` or `CA-ON` may mean."""
    return _spellings().get(fold(text), [])


def country_of(state: str) -> str:
    return iso3_of(state[:2])


def overlap(state: str, other: str) -> bool:
    """Whether they are the same, or one is part of the other, as Suffolk is of England."""
    return state in _lineage(other) or other in _lineage(state)


def is_state(code: str) -> bool:
    return pycountry.subdivisions.get(code=code) is not None


@functools.cache
def _lineage(code: str) -> tuple[str, ...]:
    parent = getattr(pycountry.subdivisions.get(code=code), "parent_code", None)
    return (code, *_lineage(parent)) if parent else (code,)


@functools.cache
def _spellings() -> dict[str, list[str]]:
    found = defaultdict(list)
    for state in pycountry.subdivisions:
        name = fold(state.name.partition(" [")[0].removesuffix(" Sheng").removesuffix(" Shi"))
        spellings = {name}
        if state.country_code in _KNOWN_BY_CODE and state.code[3:].isalpha():
            spellings |= {fold(state.code[3:]), fold(state.code)}
        if state.country_code in USUAL_IN_ADDRESSES and " " not in state.name:
            spellings |= {name[:letters] for letters in (3, 4, 5)}
        for spelling in spellings:
            found[spelling].append(state.code)
    return {spelling: codes for spelling, codes in found.items() if not _PART_OF_A_PORT.fullmatch(spelling)}
