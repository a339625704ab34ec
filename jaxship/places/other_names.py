"""Giving the shipped names to the ports of a list."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from jaxship.network.sphere import EARTH_RADIUS_NM, unit_vectors
from jaxship.places.names import NamedPlace, city_ports, named_places
from jaxship.places.port import Port
from jaxship.places.spelling import name_key, part_keys

# How far from a port may lie a place of the same name or code, and a terminal or town that it serves.
_SAME_NM, _SERVED_NM = 40, 22
# Positions are no better than this.
_BLUR_NM = 3


class OtherNames(NamedTuple):
    """By `name_key`, or by UN/LOCODE in capitals."""

    parts: dict[str, list[Port]]
    """It is part of the port's own name."""
    same: dict[str, list[Port]]
    """A shipped place has it, and is the same as the port."""
    near: dict[str, list[Port]]
    """A terminal or a town has it, and this is the port that serves it."""


def other_names(ports: Sequence[Port], size: Mapping[Port, float]) -> OtherNames:
    found = OtherNames(defaultdict(list), defaultdict(list), defaultdict(list))
    own_keys = {port: part_keys(port.name) for port in ports}
    by_code, by_name = defaultdict(list), defaultdict(list)
    for port, keys in own_keys.items():
        by_code[port.locode].append(port)
        for key in keys:
            found.parts[key].append(port)
            by_name[port.iso3, key].append(port)

    def namesakes(place: NamedPlace, around: dict[Port, float]) -> list[Port]:
        """By the best evidence that there is: the code, a whole name, or the start of a name."""
        if math.isnan(place.lon):
            named = {port: None for key in place.keys for port in by_name.get((place.iso3, key), ())}
            return by_code.get(place.locode) or list(named if len(named) == 1 else ())
        starts = tuple(key for key in place.keys if len(key) > 4)
        return (
            [port for port in around if port.locode == (place.locode or None)]
            or [port for port in around if not set(own_keys[port]).isdisjoint(place.keys)]
            or [port for port in around if any(key.startswith(starts) for key in own_keys[port])]
        )

    seaports, towns = set[str](), defaultdict[str, list[Port]](list)
    for place, around in zip(named_places(), _ports_around(ports), strict=True):
        if same := namesakes(place, around):
            names, owners = found.same, same
        else:
            pull = {port: size[port] / (nm + _BLUR_NM) ** 2 for port, nm in around.items() if nm < _SERVED_NM}
            names, owners = found.near, sorted(pull, key=pull.__getitem__, reverse=True)[:1]
            if not place.locode:
                names = towns
            elif owners:
                seaports.add(name_key(place.name))
        for key in filter(None, [place.locode, *place.keys] if owners else []):
            names[key] += [port for port in owners if port not in names[key]]
    # Long Beach is the seaport, and not one of the towns of that name.
    for key in towns.keys() - seaports:
        found.near[key] += [port for port in towns[key] if port not in found.near[key]]
    return OtherNames(*map(dict, found))


def _ports_around(ports: Sequence[Port]) -> list[dict[Port, float]]:
    """For each named place, the ports of its country that lie near it, with their distances in nm."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    places, placed = named_places(), [port for port in ports if port.placed]
    moved = city_ports()
    located = [number for number, place in enumerate(places) if not math.isnan(place.lon)]
    of_places, of_ports = (
        KDTree(EARTH_RADIUS_NM * unit_vectors(np.array(points).reshape(-1, 2)))
        for points in (
            [moved.get((p.name, p.iso3), (p.lon, p.lat)) for p in map(places.__getitem__, located)],
            [(port.lon, port.lat) for port in placed],
        )
    )
    around: list[dict[Port, float]] = [{} for _ in places]
    pairs = of_places.sparse_distance_matrix(of_ports, _SAME_NM, output_type="ndarray")
    for place, port, nm in sorted(pairs.tolist()):
        if placed[port].iso3 in ("", places[located[place]].iso3):
            around[located[place]][placed[port]] = nm
    return around
