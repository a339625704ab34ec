"""Which ports each record may mean."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals
from scipy.spatial import KDTree

from jaxship.errors import InputError
from jaxship.network.sphere import unit_vectors
from jaxship.places import Gazetteer, Port, as_locode, chord, iso3_of, worldwide
from jaxship.places.countries import iso3_in_any_language
from jaxship.places.known import is_inland, is_mere_town, miles_inland
from jaxship.places.labels import with_state
from jaxship.places.port import apart_nm
from jaxship.places.worldwide import Candidate
from jaxship.readers.calls.log import Log
from jaxship.readers.calls.ports_table import MAX_LABELS, PortsTable, in_table
from jaxship.readers.positions import NAMESAKES_NM, mended, positions, unswapped
from jaxship.readers.tabular import Table
from jaxship.world import MAX_PORTS

SAME_PORT_NM = 10
NEAR_PORT_NM = 30

_LONG_LIST, _UNKNOWN_ROW = 1_000, 4.0
_NAMED = ("name", "other name")


@dataclass
class Mention:
    """A port as the records name it."""

    seen: Port
    """What the records themselves say. Its id is their label."""
    candidates: list[Candidate]
    """The likeliest first. Empty if nothing says where it lies."""
    trouble: str = ""
    """Why not, if the lists know it."""
    spellings: list[str] = field(default_factory=list)


def coordinate_roles(role: str) -> tuple[str, str]:
    return ("lon", "lat") if role == "port" else (f"{role}_lon", f"{role}_lat")


def locate(
    table: Table, roles: Sequence[str], own: PortsTable | None, inland: bool, log: Log
) -> tuple[list[Mention], list[np.ndarray]]:
    """The mentions, and for each port column each row's place among them: -1 if it names no port.

    `roles` is `port`, or `origin` and `destination`. With `inland`, listed positions inland count too.
    """
    points, labelled = None, all(role in table for role in roles)
    if all(axis in table for role in roles for axis in coordinate_roles(role)):
        points = np.concatenate([positions(table, *coordinate_roles(role), labelled) for role in roles])
        points = unswapped(points, table.name, log.notes)
    if labelled:
        code, seen = _labels(table, roles, points, log)
        mentions = _by_label(seen, own, inland, log)
    else:
        assert points is not None
        code, mentions = _by_position(points, own, log)

    # Spellings that mean the same are one mention, so that legs and events can be joined into calls.
    keys: dict[tuple, int] = {}
    merged: list[Mention] = []
    for mention in sorted(filter(None, mentions), key=lambda mention: mention.seen[:4]):
        key = _meaning(mention)
        if key not in keys:
            keys[key] = len(merged)
            merged.append(Mention(mention.seen, mention.candidates, mention.trouble))
        merged[keys[key]].spellings.append(mention.seen.id)
    numbers = [keys[_meaning(mention)] if mention else -1 for mention in mentions]
    return merged, np.split(np.array([*numbers, -1], np.int32)[code], len(roles))


def _meaning(mention: Mention) -> tuple:
    places = tuple((c.port.id.casefold(), round(c.port.lon), round(c.port.lat)) for c in mention.candidates)
    return places or (mention.seen.id.casefold(),)


def _labels(
    table: Table, roles: Sequence[str], points: np.ndarray | None, log: Log
) -> tuple[np.ndarray, list[Port]]:
    """Each row's place among the different ports that the records name, and what they say of each."""
    labels = union_categoricals([table.identifiers(role) for role in roles])
    if len(labels.categories) > MAX_LABELS:
        raise InputError(
            f"{table.name} names {len(labels.categories):,} different ports; the limit is {MAX_LABELS:,}. "
            f"Check that {table.found[roles[0]]} holds ports, or give --column {roles[0]}=NAME."
        )
    more = {
        r: table.labels(r)
        for r in ("country", "state", "locode", "port_name")
        if roles == ["port"] and r in table
    }
    for part in ("country", "state"):
        if all(f"{role}_{part}" in table for role in roles):
            more[part] = union_categoricals([table.labels(f"{role}_{part}") for role in roles])
    # One name in two countries, or with two codes, is two ports.
    key = labels.codes.astype(np.int64)
    if "country" in more and _is_flag(labels, more["country"]):
        log.notes.append("The countries in the records do not fit their ports, and may be flags: not used.")
        del more["country"]
    for role in more.keys() & {"country", "state", "locode"}:
        key = pd.factorize(key)[0] * len(more[role].categories) + more[role].codes
    code, _ = pd.factorize(key)
    first_rows = np.flatnonzero(~pd.Series(code).duplicated().to_numpy())
    centres = np.full((len(first_rows), 2), np.nan)
    if points is not None:
        # The lower median is a position that was seen, even for a port astride the date line.
        centres = pd.DataFrame(points).groupby(code).quantile(0.5, interpolation="lower").to_numpy()
    blank = [""] * len(first_rows)
    names, countries, states, locodes = (
        more[r][first_rows] if r in more else blank for r in ("port_name", "country", "state", "locode")
    )
    spelt = _with_states(list(labels[first_rows]), list(states), log)
    rows = zip(spelt, names, countries, locodes, centres.tolist(), strict=True)
    return code, [
        Port(
            label or as_locode(locode) or name,
            name,
            iso3_in_any_language(country),
            as_locode(locode),
            *centre,
        )
        for label, name, country, locode, centre in rows
    ]


def _with_states(labels: list[str], states: list[str], log: Log) -> list[str]:
    """A column headed `state` may hold a status, such as OK or IN. Then next to no port lies in its state."""
    spelt = list(map(with_state, labels, states))
    fits = [worldwide.is_name(own) for own, label in zip(spelt, labels, strict=True) if own != label]
    if len(fits) > 1 and 4 * sum(fits) < len(fits):
        log.notes.append("The states in the records do not fit their ports, and may be statuses: not used.")
        return labels
    return spelt


def _is_flag(labels: pd.Categorical, countries: pd.Categorical) -> bool:
    """Whether the country varies within ports, or is mostly one where the lists have no such port."""
    pairs = pd.unique(
        (labels.codes.astype(np.int64) * len(countries.categories) + countries.codes)[countries != ""]
    )
    label, country = np.divmod(pairs, len(countries.categories))
    if np.count_nonzero(np.bincount(label) > 1) > max(len(labels.categories) / 4, 2):
        return True
    agree = []
    for name, iso3 in zip(
        labels.categories[label[:200]],
        countries.categories[country[:200]].map(iso3_in_any_language),
        strict=True,
    ):
        if iso3 and (known := worldwide.by_code(name) + worldwide.by_name(name)):
            agree.append(any(candidate.port.iso3 == iso3 for candidate in known))
    return len(agree) > 1 and 2 * sum(agree) < len(agree)


def _by_label(seen: list[Port], table: PortsTable | None, inland: bool, log: Log) -> list[Mention | None]:
    labels = {port.id for port in seen} - {""}
    own = table.gazetteer(labels | {port.locode for port in seen}, log) if table else None
    as_code = _which_are_codes(labels)
    mentions: list[Mention | None] = []
    for port in seen:
        found = _candidates(port, own, port.id in as_code) if port.id else []
        ashore = [c for c in found if c.by not in ("table", "position") and is_inland(c.port)]
        afloat = [candidate for candidate in found if candidate not in ashore]
        trouble = ""
        if ashore and not afloat:
            first = ashore[0].port
            trouble = f"is listed {miles_inland(first):,.0f} nm inland, as {first.title}"
        elif afloat and all(c.by in _NAMED and is_mere_town(c.port) for c in afloat):
            trouble, afloat, ashore = f"is no known port, only a town: {afloat[0].port.title}", [], []
        mentions.append(Mention(port, afloat or ashore * inland, trouble) if port.id else None)
    return mentions


def _which_are_codes(labels: set[str]) -> set[str]:
    """ARATU is a port in Brazil, and the code of one in Argentina. The rest of its column tells which."""
    codes = set(filter(worldwide.is_code, labels))
    formed = codes | {label for label in labels if iso3_of(as_locode(label)[:2])}
    names = {label for label in labels if worldwide.is_name(label)}
    if len(formed - names) > len(names - codes):
        return formed
    # In a column of names, a cell is a code only if it is no name and something else speaks for it.
    shouted = all(name.isupper() for name in names)
    many = len(codes - names) >= max(2, len(labels) / 5)
    plain = {c for c in formed - names if many or worldwide.is_terminal(c) or (c.isupper() and not shouted)}
    return plain | (codes if not names - codes else set())


def _candidates(seen: Port, own: Gazetteer | None, as_code: bool) -> list[Candidate]:
    """The user's ports table decides first, then the records' own position, then the built-in lists."""
    rows, exact = in_table(own, seen.id, seen.iso3, as_code) if own else ([], False)
    if own and not (rows and exact) and seen.locode:
        rows, exact = own.coded(seen.locode) or rows, bool(own.coded(seen.locode))
    if rows and (exact or not seen.placed):
        found = [candidate for row in rows[:50] for candidate in _of_row(row, seen)]
        remark = "" if exact else "another name of this port"
        if own and len(own.ports) > _LONG_LIST and not own.coded(seen.id) and not seen.placed:
            # A public list has one name for each port, and many namesakes. Ours know the other names.
            found = [c._replace(doubt=c.doubt + _UNKNOWN_ROW) for c in found]
            for ours in _listed(seen, as_code):
                found += [
                    c._replace(doubt=ours.doubt)
                    for row in own.coded(ours.port.locode)[:1]
                    for c in _of_row(row, seen)
                ]
        found = [c._replace(remark=c.remark or remark) for c in worldwide.ranked(found)]
        if found:
            return found
    known = _listed(seen, as_code)
    if seen.locode and not as_code and (seen.placed or not worldwide.is_name(seen.id)):
        # The records' own id stays, since several terminals may share a code.
        known = [c._replace(port=c.port._replace(id=seen.id)) for c in known]
    if not seen.placed:
        return known
    given = mended(Candidate(seen, "position"), known)
    for port in [c.port for c in known if c.by == "code" and apart_nm(given.port, c.port) < NAMESAKES_NM][:1]:
        given = given._replace(
            port=port._replace(name=seen.name or port.name, lon=given.port.lon, lat=given.port.lat)
        )
    return [given]


def _of_row(row: Port, seen: Port) -> list[Candidate]:
    known = _listed(row, as_code=False)
    if row.placed or seen.placed:
        return [
            mended(Candidate(row if row.placed else row._replace(lon=seen.lon, lat=seen.lat), "table"), known)
        ]
    return [
        c._replace(
            port=row._replace(
                iso3=row.iso3 or c.port.iso3,
                locode=row.locode or c.port.locode,
                lon=c.port.lon,
                lat=c.port.lat,
            )
        )
        for c in known
    ]


def _listed(seen: Port, as_code: bool) -> list[Candidate]:
    """By its UN/LOCODE, by its label as a name, or by the name beside it."""
    code = as_locode(seen.id) if as_code else seen.locode
    if (found := worldwide.by_code(code) if code else []) and not is_inland(found[0].port):
        return found
    iso3 = seen.iso3 or iso3_of(code[:2])
    named = [] if found and as_code else worldwide.by_name(seen.id, seen.iso3 if as_code else iso3)
    if not named and seen.name:
        named = [c._replace(port=c.port._replace(id=seen.id)) for c in worldwide.by_name(seen.name, iso3)]
    return named + found


def _by_position(
    points: np.ndarray, own: PortsTable | None, log: Log
) -> tuple[np.ndarray, list[Mention | None]]:
    """The nearest port of the user's table; without one, the busiest spot claims all spots around it."""
    known = ~np.isnan(points[:, 0])
    cells = np.round(points[known] * 100).astype(np.int64)
    _, spot, counts = np.unique(cells[:, 0] * 20_000 + cells[:, 1], return_inverse=True, return_counts=True)
    spots = np.zeros((len(counts), 2))
    spots[spot] = cells / 100
    code = np.full(len(points), -1)
    code[known] = spot
    if own:
        rows = own.gazetteer((), log).ports
        placed = [row if row.placed else next((c.port for c in _of_row(row, Port(""))), row) for row in rows]
        nearest, ports = pd.factorize(pd.Series(Gazetteer(placed).nearest(spots, NEAR_PORT_NM), dtype=object))
        return np.append(nearest, -1)[code], [Mention(port, [Candidate(port, "table")]) for port in ports]

    vectors = unit_vectors(spots)
    tree, owner = KDTree(vectors), np.full(len(spots), -1)
    mentions: list[Mention | None] = []
    for busiest in np.argsort(-counts, kind="stable"):
        if owner[busiest] < 0:
            near = np.array(tree.query_ball_point(vectors[busiest], chord(SAME_PORT_NM)))
            owner[near[owner[near] < 0]] = len(mentions)
            lon, lat = spots[busiest]
            name = f"{abs(lat):.2f}{'NS'[int(lat < 0)]} {abs(lon):.2f}{'EW'[int(lon < 0)]}"
            mentions.append(Mention(port := Port(name, lon=lon, lat=lat), [Candidate(port, "position")]))
            if len(mentions) > MAX_PORTS:
                raise InputError(
                    f"The positions form over {MAX_PORTS:,} ports, the limit. Give port calls, not AIS "
                    "tracks, or give the ports with --ports."
                )
    log.note(len(mentions), "port", f"inferred from positions, joining those within {SAME_PORT_NM} nm")
    return np.append(owner, -1)[code], mentions
