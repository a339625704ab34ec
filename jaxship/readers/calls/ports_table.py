"""The user's table of ports, which may be a public list as it comes."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np

from jaxship.errors import InputError, fold
from jaxship.places import Gazetteer, Port, as_locode, iso3_of, worldwide
from jaxship.places.countries import iso3_in_any_language
from jaxship.places.labels import is_in, with_state
from jaxship.places.port import apart_nm
from jaxship.places.states import country_of, states_named
from jaxship.readers.calls.log import Log, examples
from jaxship.readers.calls.roles import PORT_ROLES
from jaxship.readers.positions import NAMESAKES_NM, checked, positions, unswapped
from jaxship.readers.tabular import ReadOptions, Table, TableSource, read_table
from jaxship.readers.tabular.header import Judge

MAX_LABELS = 200_000

_LOCODE_HEADER = (
    "Change Country Location Name Plain Subdivision Function Status Date IATA Coordinates Remarks"
)
_SAME_ROW_NM = 8


class _PortColumns(Judge):
    def __init__(self, labels: Collection[str]) -> None:
        self._labels = set(map(fold, labels)) - {""}

    def revise(
        self,
        header: Sequence[str],
        rows: Callable[[], list[list[str]]],
        found: dict[str, int],
        chosen: set[str],
    ) -> tuple[dict[str, int | None], list[str]]:
        """The id is in the column that holds the ports of the calls, whatever its heading."""
        columns = [set(map(fold, column)) for column in zip(*rows(), strict=True)]
        held = [len(self._labels & column) for column in columns]
        free = [at for at in range(len(columns)) if at not in found.values()]
        if "id" in chosen or not free:
            return {}, []
        best = max(free, key=held.__getitem__)
        usual = max((held[found[r]] for r in ("id", "name", "alias", "locode") if r in found), default=0)
        if held[best] <= usual or 2 * held[best] <= min(len(self._labels), len(columns[best])):
            return {}, []
        return {"id": best}, [
            f"Column {header[best]} was taken as ports.id: it holds the ports of the calls."
        ]

    def missing_header(self, rows: list[list[str]]) -> list[str] | None:
        """UNECE's own files have none."""
        coded = [row for row in rows if len(row) == 12 and as_locode(row[1] + row[2]) and len(row[6]) == 8]
        return _LOCODE_HEADER.split() if coded and 4 * len(coded) > len(rows) else None

    def example_header(self, rows: list[list[str]]) -> str:
        return "port,lon,lat"


class PortsTable:
    """Its rows as ports. An id may stand in several places, and a port may lack a position."""

    def __init__(
        self,
        source: TableSource,
        columns: Mapping[str, str],
        options: ReadOptions,
        labels: Collection[str],
        log: Log,
    ) -> None:
        """`labels` are what the calls name their ports."""
        table = read_table(source, PORT_ROLES, columns, options, "ports table", _PortColumns(labels))
        if len(table) > MAX_LABELS:
            raise InputError(f"{table.name} has over {MAX_LABELS:,} rows, the limit. Keep the ports in use.")
        if not any(role in table for role in ("locode", "location", "name")):
            table.require(
                "id", remedy="Name the column that identifies each port with --column ports.id=NAME."
            )
        table.require()
        self.name, self.columns = table.name, table.found
        blank = np.full(len(table), "", object)
        names, aliases, countries, states, functions = (
            table.text(role) if role in table else blank
            for role in ("name", "alias", "country", "state", "function")
        )
        codes = table.text("locode") if "locode" in table else blank
        if "location" in table and "country" in table and "locode" not in table:
            codes = table.codes("country") + table.codes("location")
        # UN/LOCODE's list has other rows than places, and other places than ports.
        is_list = np.mean([bool(re.fullmatch(r"[-\dA-Z]{8}", cell)) for cell in functions]) > 0.5
        if "location" in table and "name" not in table and not any(map(as_locode, codes)):
            names = table.text("location")
        ids = np.asarray(table.identifiers("id"), object) if "id" in table else blank
        points = unswapped(_points(table), table.name, log.notes)
        log.notes += table.notes
        iso3 = {country: iso3_in_any_language(country) for country in set(countries)}
        self._rows: list[tuple[Port, str, bool]] = []
        for row, (label, name, code) in enumerate(zip(ids, names, codes, strict=True)):
            locode = as_locode(code) or (as_locode(label) if label.isupper() and _means_code(label) else "")
            if (label := label or (locode and code.replace(" ", "")) or name) and (locode or not is_list):
                port = Port(label, name, iso3[countries[row]] or iso3_of(locode[:2]), locode, *points[row])
                alias = aliases[row]
                if states[row] and not (port.placed or locode):
                    port, alias = (
                        port._replace(name=with_state(name or label, states[row])),
                        f"{alias};{name}",
                    )
                self._rows.append((port, alias, not is_list or functions[row].startswith("1")))

    def gazetteer(self, labels: Collection[str], log: Log) -> Gazetteer:
        """Without those places of UN/LOCODE's that are no ports, unless `labels` has their codes."""
        wanted = set(map(fold, labels))
        rows = [(p, alias) for p, alias, is_port in self._rows if is_port or fold(p.id) in wanted]
        by_id: dict[str, list[Port]] = defaultdict(list)
        for port, _ in rows:
            by_id[port.id.casefold()].append(port)
        repeated = sorted(twins[0].id for twins in by_id.values() if len(_apart(twins, _SAME_ROW_NM)) > 1)
        log.note(len(repeated), "id", f"in {self.name} with several positions: {examples(repeated)}")
        final = {port: renamed for twins in by_id.values() for port, renamed in _told_apart(twins).items()}
        found = Gazetteer(list(dict.fromkeys(final.values())))
        for port, alias in rows:
            for name in {port.id, port.name, alias, *alias.split(";")} - {""}:
                if fold(name) in wanted and final[port] not in found.named(name):
                    found.add_name(final[port], name)
        return found


def in_table(own: Gazetteer, label: str, iso3: str, as_code: bool) -> tuple[list[Port], bool]:
    """The rows that a label may mean, and whether by their own id, code or name."""

    def fits(port: Port) -> bool:
        return as_code or as_locode(label) != (port.locode or None) or fold(label) == fold(port.name)

    if ports := list(filter(fits, own.coded(label))) or list(filter(fits, own.named(label, iso3))):
        return list(dict.fromkeys(ports)), True
    name, _, rest = label.rpartition(", ")
    if states := states_named(rest):
        there = [port for port in own.named(name, iso3) for state in states if _may_lie_in(port, state)]
        if there:
            return list(dict.fromkeys(there)), True
    ports, by = own.find(label, iso3)
    return list(filter(fits, ports)), by == "name"


def _may_lie_in(row: Port, state: str) -> bool:
    return row.placed and is_in(row._replace(iso3=row.iso3 or country_of(state)), state)


def _means_code(label: str) -> bool:
    """An id such as ARATU is a name, whatever else it may be."""
    return worldwide.is_code(label) and not worldwide.is_name(label)


def _points(table: Table) -> np.ndarray:
    if all(f"{axis}_{part}" in table for axis in ("lon", "lat") for part in ("degrees", "minutes")):
        return checked(
            table,
            np.stack([_in_parts(table, "lon"), _in_parts(table, "lat")], 1),
            "lon_degrees",
            "lat_degrees",
        )
    if "lon_degrees" in table and "lat_degrees" in table and "lon" not in table:
        return positions(table, "lon_degrees", "lat_degrees", optional=True)
    if "lon" in table or "lat" in table:
        table.require("lon", "lat", remedy="Name it with --column ports.lon=NAME or ports.lat=NAME.")
        return positions(table, "lon", "lat", optional=True)
    if "position" in table:
        return checked(table, table.points("position", optional=True), "position", "position")
    return np.full((len(table), 2), np.nan)


def _in_parts(table: Table, axis: str) -> np.ndarray:
    degrees = table.numbers(f"{axis}_degrees")
    size = np.abs(degrees) + np.nan_to_num(table.numbers(f"{axis}_minutes")) / 60
    negative = np.signbit(degrees)
    if f"{axis}_side" in table:
        negative |= np.isin([side[:1] for side in table.codes(f"{axis}_side")], ["S", "W"])
    return np.where(negative, -size, size)


def _apart(ports: list[Port], least_nm: float) -> list[Port]:
    """The first placed port of each group that lie together."""
    kept: list[Port] = []
    for port in ports[:50]:
        if port.placed and all(apart_nm(port, other) > least_nm for other in kept):
            kept.append(port)
    return kept


def _told_apart(twins: list[Port]) -> dict[Port, Port]:
    """Rows of one id are one port, as its terminals are, unless they lie in other countries or far apart."""
    if len(twins) == 1:
        return {twins[0]: twins[0]}
    if len(homes := {port.iso3 for port in twins}) > 1:
        final = {}
        for iso3 in homes:
            for port, kept in _told_apart([port for port in twins if port.iso3 == iso3]).items():
                final[port] = kept._replace(id=f"{kept.id}, {iso3}", name=kept.name or kept.id)
        return final
    places = _apart(twins, NAMESAKES_NM) or twins[:1]
    return {
        port: min(places, key=lambda place: apart_nm(port, place)) if port.placed else places[0]
        for port in twins
    }
