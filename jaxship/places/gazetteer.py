"""A list of ports, searched by code, name or position."""

import functools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from jaxship.errors import InputError, did_you_mean, fold
from jaxship.network.sphere import unit_vectors
from jaxship.places.countries import iso3_of
from jaxship.places.other_names import OtherNames, other_names
from jaxship.places.port import Port, as_locode, chord
from jaxship.places.spelling import PLAIN_WORDS, name_key

FAR_LARGER = 5
"""A port this many times the size of each of its namesakes is taken to be the one meant."""

_MOST_LISTED = 8


class Matches(NamedTuple):
    ports: list[Port]
    by: Literal["code", "name", "other name", "nearby", ""]


class Choice(NamedTuple):
    port: Port
    remark: str
    """What the user should be told. Empty if the port was named beyond doubt."""


class Gazetteer:
    def __init__(self, ports: Sequence[Port], sizes: Sequence[float] = (), names_first: bool = False) -> None:
        """Five letters may be a name and a code. With `names_first`, only capitals mean the code."""
        self.ports, self._names_first = list(ports), names_first
        self.size = dict(zip(ports, sizes if len(sizes) else [1.0] * len(ports), strict=True))
        self._by_id: dict[str, list[Port]] = defaultdict(list)
        self._by_locode: dict[str, list[Port]] = defaultdict(list)
        for port in ports:
            self._by_id[port.id.casefold()].append(port)
            self._by_locode[port.locode].append(port)

    @functools.cached_property
    def _by_name(self) -> dict[str, list[Port]]:
        """Built when first asked: a report needs only the ports' titles."""
        return self._names()

    def _names(self) -> dict[str, list[Port]]:
        found = defaultdict(list)
        for port in self.ports:
            found[name := fold(port.name)].append(port)
            if fold(port.id) != name and not re.search(r"\d", port.id):
                found[fold(port.id)].append(port)
        return found

    def add_name(self, port: Port, name: str) -> None:
        self._by_name[fold(name)].append(port)

    @functools.cached_property
    def other_names(self) -> OtherNames:
        """Built when a port's own name and codes do not find it."""
        return other_names(self.ports, self.size)

    def coded(self, label: str) -> list[Port]:
        """All with that id, or else with that UN/LOCODE."""
        return self._by_id.get(label.casefold()) or self._by_locode.get(as_locode(label) or "?", [])

    def by_code(self, label: str) -> list[Port]:
        """At most one. Terminals that share a code lie close together, so any of them will do."""
        return sorted(self.coded(label), key=lambda port: (-self.size[port], port.id))[:1]

    def named(self, name: str, iso3: str = "") -> list[Port]:
        """By their own name alone."""
        return _in_country(self._by_name.get(fold(name) or "?", []), iso3)

    def matches(self, label: str, iso3: str = "") -> Matches:
        """The ports that a code, a name or `name, country` may mean, by the best evidence that finds any."""
        return next((found for found in self._readings(label.strip(), iso3) if found.ports), Matches([], ""))

    def find(self, label: str, iso3: str = "") -> Matches:
        """For a column of records: without far smaller namesakes, and without ports that only lie nearby."""
        ports, by = self.matches(label, iso3)
        if by == "code":
            return Matches(sorted(ports, key=lambda port: (-self.size[port], port.id))[:1], by)
        return Matches([] if by == "nearby" else list({p.id: p for p in self._leaders(ports)}.values()), by)

    def choose(self, label: str | int) -> Choice:
        """The one port that a person means by `label`, or else an `InputError` that lists the choices."""
        ports, by = self.matches(label := str(label))
        # Naples is Napoli before it is a town in Florida.
        if by == "name" and self._names_first and all(self.size[port] < FAR_LARGER for port in ports):
            ports = list(dict.fromkeys(ports + self.other_names.same.get(name_key(label), [])))
            ports = (
                ports if any(self.size[port] > FAR_LARGER for port in ports) else self.matches(label).ports
            )
        if not ports:
            hint = did_you_mean(label, (port.name for port in self.ports), cutoff=0.7)
            raise InputError(f"there is no port named {label!r}.{hint} `jaxship ports` searches the names.")
        leaders = self._leaders(ports)
        if len({port.id for port in leaders}) > 1:
            raise InputError(
                f"{label!r} names several ports: {self._listed(ports)}. Add the country, or give the id."
            )
        port = leaders[0]
        others = [other for other in ports if other.id != port.id]
        if by in ("code", "name") and not others:
            return Choice(port, "")
        why = ", the port that serves it" * (by == "nearby")
        why += f", far larger than {self._listed(others)}" * bool(others)
        return Choice(port, f"{label!r} is taken as {self._listed([port])}{why}.")

    def own_name(self, port: Port) -> str:
        """The plainest label that means this port alone."""
        return next((text for text in (port.name, port.title) if self.matches(text).ports == [port]), port.id)

    def search(self, text: str) -> list[Port]:
        """The likeliest first: ports of that name, then of that country, then with it in their name."""
        wanted, code = fold(text), iso3_of(text)
        readings = [found.ports for found in self._readings(text.strip(), "")]
        readings.append([port for port in self.ports if port.iso3 == (code or None)])
        readings.append([port for port in self.ports if wanted and wanted in fold(port.name)])
        return list(dict.fromkeys(port for ports in readings for port in self.by_size(ports)))

    def by_size(self, ports: Sequence[Port]) -> list[Port]:
        return sorted(ports, key=lambda port: -self.size[port])

    def nearest(self, points: np.ndarray, within_nm: float) -> list[Port | None]:
        placed, tree = self._tree
        _, found = tree.query(unit_vectors(points), distance_upper_bound=chord(within_nm))
        return [placed[index] if index < len(placed) else None for index in found]

    def around(self, port: Port, within_nm: float) -> list[Port]:
        """At most 20, nearest first."""
        placed, tree = self._tree
        _, found = tree.query(unit_vectors(np.array(port[4:])), 20, distance_upper_bound=chord(within_nm))
        return [placed[index] for index in found if index < len(placed)]

    def _readings(self, label: str, iso3: str) -> Iterator[Matches]:
        """From the firmest to the loosest."""
        own = [Matches(self.coded(label), "code"), Matches(self.named(label, iso3), "name")]
        yield from own[:: -1 if self._names_first and not label.isupper() else 1]
        with_country = _without_country(label)
        for name, code in with_country:
            yield Matches(self.named(name, code), "name")
        keys = [(name_key(name), code) for name, code in [(label, iso3), *with_country]]
        keys = [(key, code) for key, code in keys if key not in PLAIN_WORDS]
        if label.isupper():
            keys.append((as_locode(label), ""))
        for names in self.other_names:
            for key, code in keys:
                ports = _in_country(names.get(key, []), code)
                yield Matches(ports, "nearby" if names is self.other_names.near else "other name")

    def _leaders(self, ports: list[Port]) -> list[Port]:
        largest = max((self.size[port] for port in ports), default=0)
        return [port for port in ports if FAR_LARGER * self.size[port] > largest] or ports

    def _listed(self, ports: list[Port]) -> str:
        titles = list(dict.fromkeys(f"{port.title} ({port.id})" for port in self.by_size(ports)))
        more = len(titles) - _MOST_LISTED
        return "; ".join(titles[:_MOST_LISTED]) + f"; and {more} more" * (more > 0)

    @functools.cached_property
    def _tree(self) -> tuple[list[Port], Any]:
        from scipy.spatial import KDTree  # slow to import, and seldom needed

        placed = [port for port in self.ports if port.placed]
        return placed, KDTree(unit_vectors(np.array([(p.lon, p.lat) for p in placed]).reshape(-1, 2)))


def _in_country(ports: list[Port], iso3: str) -> list[Port]:
    return [port for port in ports if iso3 in ("", port.iso3) or not port.iso3]


def _without_country(label: str) -> list[tuple[str, str]]:
    """Each way to read it as a name and a country's code: `Tripoli, Libya` or `Tripoli (LBY)`."""
    cuts = [(label[: cut.start()], label[cut.end() :]) for cut in re.finditer(r"\s*[,(]\s*", label[:200])]
    return [(name, iso3_of(country)) for name, country in cuts if name and iso3_of(country)]
