"""Which port each record means, and where it lies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals
from scipy.spatial import KDTree

from jaxship.errors import InputError
from jaxship.network.sphere import great_circle_nm, unit_vectors
from jaxship.places import Gazetteer, Port, as_locode, chord, iso3_of, listed
from jaxship.readers.calls.log import Log, examples
from jaxship.readers.calls.ports_table import MAX_LABELS, positions
from jaxship.readers.tabular import Table
from jaxship.world import MAX_PORTS

SAME_PORT_NM = 10
NEAR_PORT_NM = 30
SAME_COUNTRY_NM = 100
_NAMESAKES_NM = 200


@dataclass(frozen=True)
class LocatedPorts:
    ports: pd.DataFrame
    """`Port`'s fields, sorted by id. `lon` and `lat` are NaN where no position was found."""
    codes: list[np.ndarray]
    """For each port column, each row's place in `ports`; -1 if the row names no port."""
    namesakes: dict[str, str]
    """Labels that fit several ports, with the choices."""


def coordinate_roles(role: str) -> tuple[str, str]:
    return ("lon", "lat") if role == "port" else (f"{role}_lon", f"{role}_lat")


def locate(table: Table, roles: Sequence[str], own: Gazetteer | None, log: Log) -> LocatedPorts:
    """`roles` is `port`, or `origin` and `destination`. `own` is the user's ports table."""
    points = None
    if all(axis in table for role in roles for axis in coordinate_roles(role)):
        points = np.concatenate([positions(table, *coordinate_roles(role)) for role in roles])
    namesakes: dict[str, str] = {}
    if all(role in table for role in roles):
        code, ports = _by_label(table, roles, points, own, namesakes, log)
    else:
        assert points is not None
        code, ports = _by_position(points, own, log)

    # Spellings that differ in case are one port. The least is kept, so that row order does not matter.
    merged = {port.id.casefold(): port for port in sorted(set(filter(None, ports)), reverse=True)}
    number = {key: place for place, key in enumerate(sorted(merged))}
    code = np.array([number[port.id.casefold()] if port else -1 for port in ports] + [-1], np.int32)[code]
    frame = pd.DataFrame([merged[key] for key in number], columns=list(Port._fields))
    return LocatedPorts(frame.astype({"lon": float, "lat": float}), np.split(code, len(roles)), namesakes)


def _by_label(
    table: Table,
    roles: Sequence[str],
    points: np.ndarray | None,
    own: Gazetteer | None,
    namesakes: dict[str, str],
    log: Log,
) -> tuple[np.ndarray, list[Port | None]]:
    labels = union_categoricals([table.identifiers(role) for role in roles])
    if len(labels.categories) > MAX_LABELS:
        raise InputError(
            f"{table.name} names {len(labels.categories):,} different ports; the limit is {MAX_LABELS:,}. "
            f"Check that {table.found[roles[0]]} holds ports, or give --column {roles[0]}=NAME."
        )
    per_call = roles == ["port"]
    countries = table.labels("country") if per_call and "country" in table else None
    names = table.labels("port_name") if per_call and "port_name" in table else None
    # One name in two countries is two ports.
    key = labels.codes.astype(np.int64)
    if countries is not None:
        pairs = key * len(countries.categories) + countries.codes
        per_label = np.bincount(pd.unique(pairs[countries != ""]) // len(countries.categories), minlength=1)
        if np.count_nonzero(per_label > 1) > max(len(labels.categories) / 4, 2):
            log.notes.append(
                f"Column {table.found['country']} varies within ports, as a flag would: not used."
            )
            countries = None
        else:
            key = pairs
    code, _ = pd.factorize(key)
    first_rows = np.flatnonzero(~pd.Series(code).duplicated().to_numpy())
    centres = np.full((len(first_rows), 2), np.nan)
    if points is not None:
        # The lower median is a position that was seen, even for a port astride the date line.
        centres = pd.DataFrame(points).groupby(code).quantile(0.5, interpolation="lower").to_numpy()

    ports: list[Port | None] = []
    guesses, renamed = set(), set[str]()
    for row, centre in zip(first_rows, centres, strict=True):
        label, iso3 = labels[row], "" if countries is None else iso3_of(countries[row])
        seen = Port(label, "" if names is None else names[row], iso3, "", *centre)
        ports.append(port := _resolve(seen, own, namesakes, renamed) if label else None)
        if port and not own and not seen.placed and len(twins := listed().named(label, iso3)) > 1:
            guesses |= {f"{label} as {twin.id}" for twin in twins if twin.id == port.id}
    taken = f"fit several ports, and the container terminal was assumed: {examples(sorted(guesses))}"
    log.note(len(guesses), "name", taken)
    log.note(len(renamed), "name", f"taken as another name of a known port: {examples(sorted(renamed))}")
    return code, _tell_namesakes_apart(ports)


def _resolve(seen: Port, own: Gazetteer | None, namesakes: dict[str, str], renamed: set[str]) -> Port:
    """The user's ports table decides first, then the records' own position, then searoute's list."""

    def find(known: Gazetteer, label: str, iso3: str) -> list[Port]:
        ports, by = known.find(label, iso3)
        if by == "other name" and seen.placed:
            return []
        if by == "other name" and len(ports) == 1:
            renamed.add(f"{label} as {ports[0].title}")
        return ports

    found = find(own, seen.id, seen.iso3) if own else []
    if not found and seen.placed:
        coded = listed().by_code(seen.id)
        if coded and great_circle_nm(np.array(coded[0][4:]), np.array(seen[4:])) < _NAMESAKES_NM:
            return coded[0]._replace(name=seen.name or coded[0].name, lon=seen.lon, lat=seen.lat)
        return seen
    if not found:
        # Beside the user's own table, a name that it lacks is likelier a slip than a port elsewhere.
        coded_only = own is not None and any(port.placed for port in own.ports)
        found = listed().by_code(seen.id) if coded_only else find(listed(), seen.id, seen.iso3)
    if not found and seen.name and not own:
        iso3 = seen.iso3 or iso3_of(as_locode(seen.id)[:2])
        found = [port._replace(id=seen.id) for port in find(listed(), seen.name, iso3)]
    if len(found) > 1:
        namesakes[seen.id] = " or ".join(f"{port.id} ({port.iso3})" for port in found[:4])
    if len(found) != 1:
        return seen
    return found[0] if found[0].placed else found[0]._replace(lon=seen.lon, lat=seen.lat)


def _tell_namesakes_apart(ports: list[Port | None]) -> list[Port | None]:
    """Add the country to an id that stands for distant places, such as Portland."""
    first: dict[str, Port] = {}
    shared = set()
    for port in ports:
        if port and port.placed:
            twin = first.setdefault(port.id.casefold(), port)
            if twin is not port and great_circle_nm(np.array(twin[4:]), np.array(port[4:])) > _NAMESAKES_NM:
                shared.add(port.id.casefold())
    return [p._replace(id=f"{p.id}, {p.iso3}") if p and p.id.casefold() in shared else p for p in ports]


def _by_position(points: np.ndarray, own: Gazetteer | None, log: Log) -> tuple[np.ndarray, list[Port | None]]:
    """The nearest port of the user's table; without one, the busiest spot claims all spots around it."""
    known = ~np.isnan(points[:, 0])
    cells = np.round(points[known] * 100).astype(np.int64)
    _, spot, counts = np.unique(cells[:, 0] * 20_000 + cells[:, 1], return_inverse=True, return_counts=True)
    spots = np.zeros((len(counts), 2))
    spots[spot] = cells / 100
    code = np.full(len(points), -1)
    code[known] = spot
    if own:
        return code, own.nearest(spots, NEAR_PORT_NM)

    vectors = unit_vectors(spots)
    tree, owner = KDTree(vectors), np.full(len(spots), -1)
    ports: list[Port | None] = []
    for busiest in np.argsort(-counts, kind="stable"):
        if owner[busiest] < 0:
            near = np.array(tree.query_ball_point(vectors[busiest], chord(SAME_PORT_NM)))
            owner[near[owner[near] < 0]] = len(ports)
            lon, lat = spots[busiest]
            name = f"{abs(lat):.2f}{'NS'[int(lat < 0)]} {abs(lon):.2f}{'EW'[int(lon < 0)]}"
            ports.append(Port(name, lon=lon, lat=lat))
            if len(ports) > MAX_PORTS:
                raise InputError(
                    f"The positions form over {MAX_PORTS:,} ports, the limit. Give port calls, not AIS "
                    "tracks, or give the ports with --ports."
                )
    log.note(len(ports), "port", f"inferred from positions, joining those within {SAME_PORT_NM} nm")
    return np.append(owner, -1)[code], ports


def unplaced(places: LocatedPorts, calls: np.ndarray) -> str:
    """The ports without a position, busiest first, and how to give them one. `calls` is per port."""
    lost = places.ports.assign(calls=calls)
    lost = lost[lost["lon"].isna() & (lost["calls"] > 0)].sort_values("calls", ascending=False)["id"]
    remedy = "list them in a table of port, lon and lat, and give it as --ports PORTS.csv"
    if lost.str.fullmatch(r"(?i)(port|fso)\d+").any():
        remedy += "; `jaxship download portwatch` fetches the table for PortWatch ids"
    twins = "".join(f"{n!r} may be {places.namesakes[n]}; " for n in lost[:8] if n in places.namesakes)
    return f"{examples(lost)} ({twins}{remedy})"


def complete(ports: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Placed ports with a name each, and with a country wherever a listed port lies near."""
    points = ports[["lon", "lat"]].to_numpy()
    neighbours = listed().nearest(points, SAME_COUNTRY_NM)
    close = listed().nearest(points, NEAR_PORT_NM)
    iso3 = [own or (near.iso3 if near else "") for own, near in zip(ports["iso3"], neighbours, strict=True)]
    names = [
        name or (f"{label} (near {near.name})" if near and any(map(str.isdigit, label)) else label)
        for label, name, near in zip(ports["id"], ports["name"], close, strict=True)
    ]
    done = ports.assign(iso3=iso3, name=names)
    inferred = (done["iso3"] != ports["iso3"]).sum()
    log.note(inferred, "port", "without a country: inferred from the nearest port in searoute's list")
    stateless = done["id"][done["iso3"] == ""]
    log.note(len(stateless), "port", f"in no country or region, only in the total: {examples(stateless)}")
    return done
