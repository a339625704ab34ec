"""The two lists of ports that names are looked up in: searoute's, and a world's."""

import functools

import numpy as np
import pandas as pd

from jaxship.errors import fold
from jaxship.network import listed_ports
from jaxship.places.countries import iso3_of
from jaxship.places.gazetteer import FAR_LARGER, Gazetteer
from jaxship.places.port import Port


@functools.cache
def listed() -> Gazetteer:
    """searoute gives no sizes, so a container terminal counts as far larger than any other port."""
    ports = [
        Port(p.locode, p.name, iso3_of(p.locode[:2]) or iso3_of(p.country), p.locode, p.lon, p.lat)
        for p in listed_ports()
    ]
    found = Gazetteer(ports, [2 * FAR_LARGER if p.terminal else 1 for p in listed_ports()], names_first=True)
    for port, p in zip(ports, listed_ports(), strict=True):
        found.add_name(port, f"{p.name} {p.country}")
    return found


def gazetteer_of(ports: pd.DataFrame, calls_a_day: np.ndarray) -> Gazetteer:
    """Of `World.ports` or `Results.ports`."""
    rows = zip(*(ports[name].to_numpy().tolist() for name in Port._fields), strict=True)
    return _gazetteer(tuple(map(Port._make, rows)), tuple(calls_a_day.tolist()))


@functools.lru_cache(maxsize=4)
def _gazetteer(ports: tuple[Port, ...], sizes: tuple[float, ...]) -> Gazetteer:
    return _CodesAsNames(ports, sizes)


class _CodesAsNames(Gazetteer):
    """A code is found however it is spelt, unless it is a port's name."""

    def _names(self) -> dict[str, list[Port]]:
        found = super()._names()
        for port in self.ports:
            for code in filter(None, (port.id, port.locode)):
                found.setdefault(fold(code), [port])
        return found
