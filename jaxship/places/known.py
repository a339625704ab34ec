"""The places of searoute's list and of the shipped names, and how far their positions can be trusted."""

import functools
from collections import defaultdict

import numpy as np

from jaxship.network.shore import INLAND_NM, inland_nm, offshore_nm
from jaxship.network.sphere import EARTH_RADIUS_NM, unit_vectors
from jaxship.places.gazetteer import Gazetteer
from jaxship.places.lists import listed
from jaxship.places.names import added_ports, named_places
from jaxship.places.port import Port, apart_nm
from jaxship.places.spelling import name_key, part_keys

SAME_PLACE_NM = 30

_HOME_NM, _ABROAD_NM, _NEXT_DOOR_NM = 300, 60, 10


class _Index:
    def __init__(self) -> None:
        self.by_key: dict[str, list[Port]] = defaultdict(list)
        self.by_code: dict[str, list[Port]] = defaultdict(list)
        self.state: dict[Port, str] = {}
        ports = list(listed().ports)
        for port in ports:
            for key in part_keys(port.name):
                self.by_key[key].append(port)
        for place in named_places():
            port = Port(
                place.locode or place.name, place.name, place.iso3, place.locode, place.lon, place.lat
            )
            ports.append(port)
            if place.state:
                self.state[port] = place.state
            if place.locode:
                self.by_code[place.locode].append(port)
            for key in place.keys:
                self.by_key[key].append(port)
        points = defaultdict(list)
        for port in ports:
            points[port.iso3].append(port[4:])
        self.of_country = {iso3: unit_vectors(np.array(own)) for iso3, own in points.items()}
        self.added = {(place.name, place.iso3) for place in added_ports()}
        self.everywhere, self.in_states = Gazetteer(ports), Gazetteer(list(self.state))


index = functools.cache(_Index)


def places_around(port: Port, within_nm: float) -> list[Port]:
    """The known ports and coastal towns, nearest first."""
    return index().everywhere.around(port, within_nm)


@functools.lru_cache(maxsize=1 << 14)
def states_around(port: Port) -> set[str]:
    """Its own state, and those next door. If the lists give none, that of the nearest place which has one."""
    known = index()
    own = [port] * (port in known.state)
    around = known.in_states.around(port, _HOME_NM / 2) if port.placed else []
    around = [other for other in around if other.iso3 == port.iso3]
    close = own + [other for other in around if apart_nm(port, other) < _NEXT_DOOR_NM]
    return {known.state[other] for other in close or around[:1]}


def is_mere_town(port: Port) -> bool:
    """It lies by the sea, but neither list has it as a port."""
    return not port.locode and port[1:3] not in index().added


def is_inland(port: Port) -> bool:
    return miles_inland(port) > INLAND_NM


@functools.lru_cache(maxsize=1 << 14)
def miles_inland(port: Port) -> float:
    return float(inland_nm(np.array([port[4:]]))[0])


@functools.lru_cache(maxsize=1 << 14)
def is_stray(port: Port) -> bool:
    """Whether it lies far from the rest of its country, and either abroad or out at sea."""
    home = index().of_country.get(port.iso3, np.zeros((0, 3)))
    away_nm = EARTH_RADIUS_NM * np.linalg.norm(home - unit_vectors(np.array(port[4:])), axis=1)
    # The lists copy each other's errors, so a place on the very spot is no witness.
    if len(home) < 8 or ((away_nm > 3) & (away_nm < _HOME_NM)).any():
        return False
    around = places_around(port, _ABROAD_NM)
    return (
        any(other.iso3 != port.iso3 for other in around) or offshore_nm(np.array([port[4:]]))[0] > _ABROAD_NM
    )


@functools.lru_cache(maxsize=1 << 14)
def is_misplaced(port: Port) -> bool:
    """Whether searoute has put a code far from where UN/LOCODE does, and is the one that errs.

    It does if it has it at a namesake, or in the United States, where UN/LOCODE gives the state. It does too
    if the code has since gone to a port of another name, as many in China have.
    """
    twins = [twin for twin in index().by_code.get(port.locode, []) if twin.placed]
    if not twins or apart_nm(port, twins[0]) < 2 * SAME_PLACE_NM or is_inland(twins[0]) or is_stray(twins[0]):
        return False
    renamed = twins[0] not in index().by_key.get(part_keys(port.name)[0], [])
    return (
        port.iso3 == "USA"
        or renamed
        or twins[0][1:3] in index().added
        or is_inland(port)
        or bool(namesake_on_the_spot(port))
    )


def namesake_on_the_spot(port: Port) -> Port | None:
    others = (other for other in places_around(port, 10) if other.locode not in ("", port.locode))
    return next((other for other in others if name_key(other.name)[:8] == name_key(port.name)[:8]), None)
