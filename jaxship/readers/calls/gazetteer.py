"""Known ports: the user's ports table, and searoute's list."""

import functools
import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pycountry
from scipy.spatial import KDTree

from jaxship.errors import InputError, fold
from jaxship.network import listed_ports
from jaxship.network.sphere import EARTH_RADIUS_NM, unit_vectors, wrap_longitude
from jaxship.readers.tabular import Table

MAX_LABELS = 200_000


class Port(NamedTuple):
    id: str
    name: str = ""
    iso3: str = ""
    locode: str = ""
    lon: float = np.nan
    lat: float = np.nan

    @property
    def placed(self) -> bool:
        return not np.isnan(self.lon + self.lat)


@functools.cache
def _countries() -> dict[str, str]:
    fields = ("alpha_2", "alpha_3", "name", "common_name", "official_name")
    spellings = {
        fold(spelling): country.alpha_3
        for country in pycountry.countries
        for field, spelling in dict(country).items()
        if field in fields
    }
    return spellings | {"uk": "GBR", "uae": "ARE", "russia": "RUS", "turkey": "TUR", "korea": "KOR"}


def iso3_of(country: str) -> str:
    """From a code or an English name; empty if unknown."""
    return _countries().get(fold(country), "")


def as_locode(text: str) -> str:
    """`nl rtm` is `NLRTM`; empty if the text has not that form."""
    code = re.fullmatch(r"([A-Z]{2})[ _-]?([A-Z2-9]{3})", text.upper())
    return code[1] + code[2] if code else ""


def positions(table: Table, lon_role: str, lat_role: str) -> np.ndarray:
    """(rows, 2) lon and lat. NaN where either is empty, or both are 0, which records use for unknown."""
    points = np.stack([table.numbers(lon_role), table.numbers(lat_role)], axis=1)
    points[(points == [181, 91]).all(axis=1)] = np.nan  # AIS for "not available".
    for role, values, low, high in ((lon_role, points[:, 0], -180, 360), (lat_role, points[:, 1], -90, 90)):
        if (outside := (values < low) | (values > high)).any():
            row = int(np.argmax(outside))
            raise InputError(
                f"{table.where(row)}: {table.found[role]} is {values[row]:g}, outside {low} to {high}. "
                "Give degrees, and check that longitude and latitude are not swapped."
            )
    points[np.isnan(points).any(axis=1) | (points == 0).all(axis=1)] = np.nan
    points[:, 0] = np.where(points[:, 0] > 180, wrap_longitude(points[:, 0]), points[:, 0])
    return points


def chord(distance_nm: float) -> float:
    """The straight distance between two unit vectors that lie so far apart on the globe."""
    return float(2 * np.sin(distance_nm / EARTH_RADIUS_NM / 2))


class Gazetteer:
    def __init__(self, ports: list[Port], preferred: frozenset[Port] = frozenset()) -> None:
        """A port in `preferred` outranks its namesakes."""
        self.ports, self._preferred = ports, preferred
        self._by_id: dict[str, list[Port]] = defaultdict(list)
        self._by_locode: dict[str, list[Port]] = defaultdict(list)
        self._by_name: dict[str, list[Port]] = defaultdict(list)
        for port in ports:
            self._by_id[port.id.casefold()].append(port)
            self._by_locode[port.locode].append(port)
            self._by_name[fold(port.name)].append(port)
            if fold(port.id) != fold(port.name) and not re.search(r"\d", port.id):
                self._by_name[fold(port.id)].append(port)

    def by_code(self, label: str) -> list[Port]:
        found = self._by_id.get(label.casefold()) or self._by_locode.get(as_locode(label) or "?", [])
        # Terminals that share a code lie close together, so any one of them will do.
        return sorted(found, key=lambda port: (port not in self._preferred, port.id))[:1]

    def named(self, name: str, iso3: str = "") -> list[Port]:
        return [p for p in self._by_name.get(fold(name) or "?", []) if iso3 in ("", p.iso3) or not p.iso3]

    def find(self, label: str, iso3: str = "") -> list[Port]:
        """The ports that a code, a name or `name, country` may mean."""
        name, _, country = label.rpartition(",")
        if fold(label) not in self._by_name and name and iso3_of(country):
            label, iso3 = name, iso3_of(country)
        named = self.named(label, iso3)
        named = list({p.id: p for p in [p for p in named if p in self._preferred] or named}.values())
        coded = self.by_code(label)
        # Five letters may be one port's name and another's code; capitals say that the code is meant.
        return (coded or named) if label.isupper() or not self._preferred else (named or coded)

    @functools.cached_property
    def _tree(self) -> tuple[list[Port], KDTree]:
        placed = [port for port in self.ports if port.placed]
        return placed, KDTree(unit_vectors(np.array([(p.lon, p.lat) for p in placed]).reshape(-1, 2)))

    def nearest(self, points: np.ndarray, within_nm: float) -> list[Port | None]:
        placed, tree = self._tree
        _, found = tree.query(unit_vectors(points), distance_upper_bound=chord(within_nm))
        return [placed[index] if index < len(placed) else None for index in found]


@functools.cache
def listed() -> Gazetteer:
    ports = [
        Port(p.locode, p.name, iso3_of(p.locode[:2]) or iso3_of(p.country), p.locode, p.lon, p.lat)
        for p in listed_ports()
    ]
    terminals = frozenset(port for port, p in zip(ports, listed_ports(), strict=True) if p.terminal)
    return Gazetteer(ports, terminals)


def from_table(table: Table) -> Gazetteer:
    """The user's ports. One without a position takes that of its UN/LOCODE or name in searoute's list."""
    if len(table) > MAX_LABELS:
        raise InputError(f"{table.name} has over {MAX_LABELS:,} rows, the limit. Keep the ports in use.")
    key = next((role for role in ("id", "locode", "name") if role in table), "id")
    table.require(key, remedy="Name the column that identifies each port with --column ports.id=NAME.")
    if "lon" in table or "lat" in table:
        table.require("lon", "lat", remedy="Name it with --column ports.lon=NAME or ports.lat=NAME.")
    blank = np.full(len(table), "", object)
    names, codes, countries = (table.text(r) if r in table else blank for r in ("name", "locode", "country"))
    points = positions(table, "lon", "lat") if "lon" in table else np.full((len(table), 2), np.nan)
    ports: dict[str, Port] = {}
    labels, homes = table.identifiers(key), defaultdict(set)
    for label, country in zip(labels, countries, strict=True):
        homes[label.casefold()].add(iso3_of(country))
    for row, label in enumerate(labels):
        locode, iso3 = as_locode(codes[row]), iso3_of(countries[row])
        if not (label := label or names[row] or locode):
            continue
        if not locode and label.isupper() and listed().by_code(label):
            locode = as_locode(label)
        port = Port(label, names[row], iso3 or iso3_of(locode[:2]), locode, *points[row])
        if not port.placed and len(known := listed().find(locode or port.name or label, port.iso3)) == 1:
            port = port._replace(lon=known[0].lon, lat=known[0].lat)
        if len(homes[label.casefold()]) > 1:
            port = port._replace(id=f"{label}, {port.iso3}", name=port.name or label)
        first = ports.setdefault(port.id.casefold(), port)
        if not first.placed:
            ports[port.id.casefold()] = port
        elif port.placed and not np.allclose(first[4:], port[4:], atol=0.1):
            raise InputError(f"{table.where(row)}: port {label!r} stands twice, in two places. Keep one.")
    return Gazetteer(list(ports.values()))
