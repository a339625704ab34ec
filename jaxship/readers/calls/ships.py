"""Who each ship is: identity, class and size."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from jaxship.errors import InputError, fold
from jaxship.readers.calls.log import Log
from jaxship.readers.tabular import Table
from jaxship.world import CLASSES

SIZES = ("small", "medium", "large")
UNTYPED, OTHER = -1, -2

# The first that matches decides: a ro-ro passenger ship is no freighter, and an ore/oil carrier no tanker.
_TYPE_WORDS = (
    (OTHER, r"passenger|pax\b|cruise|ferry|yacht|fishing|\btug|offshore|supply|\bfp?so\b|drill|dredg"),
    (0, r"break ?bulk"),
    (2, r"tank|liquid|wet bulk"),
    (1, r"bulk|\bore\b|capesize|[su]\w+ramax|handy|cement|wood ?chip"),
    (2, r"\b(lng|lpg|gas|oil|crude|chemicals?|[vu]lcc|vlgc|aframax|suezmax)\b|^8\d$"),
    (0, r"cargo|container|\bro ?ro\b|roll on|vehicle|\bcar carrier|pctc|reefer|multi ?purpose|^7\d$"),
)
_NO_TYPE = ("", "na", "0", "unknown", "unspecified", "notavailable", "undefined")


def class_number(name: str) -> int:
    for number, known in enumerate(CLASSES):
        if fold(name) == fold(known):
            return number
    raise InputError(f"There is no vessel class {name!r}. The classes are {', '.join(CLASSES)}.")


def class_of_type(label: str) -> int:
    """The class of a type's name or AIS code; `OTHER` for a ship not in trade, `UNTYPED` for no type."""
    if fold(label) in _NO_TYPE:
        return UNTYPED
    words = re.sub(r"[\W_]+", " ", label.casefold()).strip()
    return next((number for number, pattern in _TYPE_WORDS if re.search(pattern, words)), OTHER)


def identify(table: Table, by_ship_column: bool) -> tuple[np.ndarray, np.ndarray]:
    """Each row's ship (-1 if it names none), and the ships' ids in sorted order.

    A row with only an MMSI belongs to the one IMO number that other rows give for that MMSI, if there is one.
    """
    nobody = np.full(len(table), -1, np.int32), np.zeros(0, object)
    imo, imos = _ids(table, "imo") if "imo" in table else nobody
    mmsi, mmsis = _ids(table, "mmsi") if "mmsi" in table else nobody
    if "ship" in table and (by_ship_column or not len(imos) + len(mmsis)):
        return _ids(table, "ship")
    both = (imo >= 0) & (mmsi >= 0)
    pair_mmsi, pair_imo = np.divmod(pd.unique(mmsi[both].astype(np.int64) * len(imos) + imo[both]), len(imos))
    owner = np.append(np.arange(len(mmsis)) + len(imos), -1)
    sole = np.bincount(pair_mmsi, minlength=len(mmsis))[pair_mmsi] == 1
    owner[pair_mmsi[sole]] = pair_imo[sole]
    return np.where(imo >= 0, imo, owner[mmsi]).astype(np.int32), np.concatenate([imos, "mmsi " + mmsis])


def _ids(table: Table, role: str) -> tuple[np.ndarray, np.ndarray]:
    cells = table.identifiers(role)

    def spelt(cell: str) -> str | None:
        name = cell.casefold()
        if role != "ship":
            # AIS sends zeros for a number that it does not know.
            name = re.sub(r"^(?:imo|mmsi)?[\s:]*0*", "", name)
        return None if name in ("", "na", "unknown") or (role != "ship" and name == "-1") else name

    codes, ids = pd.factorize(np.array([spelt(cell) for cell in cells.categories], object), sort=True)
    return codes.astype(np.int32)[cells.codes], ids


def describe(
    table: Table, ship: np.ndarray, ids: np.ndarray, types: Mapping[str, str], untyped: str | None, log: Log
) -> pd.DataFrame:
    """A row per ship: `id`, `vessel_class`, the `type` that decided it, and `area_m2` (NaN if unknown)."""
    ships = pd.DataFrame({"id": ids, "vessel_class": UNTYPED, "type": "", "area_m2": np.nan})
    named = ship >= 0
    if "type" in table:
        labels = table.identifiers("type")
        given = {fold(label): class_number(name) for label, name in types.items()}
        for label in types:
            if fold(label) not in map(fold, labels.categories):
                raise InputError(f"--type names {label!r}, but no row of {table.name} has it. Check it.")
        classes = np.array([given.get(fold(label), class_of_type(label)) for label in labels.categories])
        typed = named & (classes[labels.codes] != UNTYPED)
        votes = pd.DataFrame({"ship": ship[typed], "label": labels.codes[typed]}).value_counts().reset_index()
        votes["vessel_class"] = classes[votes["label"]]
        votes["total"] = votes.groupby(["ship", "vessel_class"])["count"].transform("sum")
        mixed = votes.groupby("ship")["vessel_class"].nunique() > 1
        log.note(mixed.sum(), "ship", "had types of several classes; the most frequent was taken")
        won = votes.sort_values(["total", "vessel_class"]).drop_duplicates("ship", keep="last")
        ships.loc[won["ship"], "vessel_class"] = won["vessel_class"].to_numpy()
        ships.loc[won["ship"], "type"] = labels.categories.to_numpy()[won["label"]]
    elif types:
        raise InputError(f"--type needs a column of types in {table.name}. Name it with --column type=NAME.")

    lacking = (ships["vessel_class"] == UNTYPED).to_numpy()
    if untyped or lacking.all():
        number = class_number(untyped or CLASSES[0])
        ships.loc[lacking, "vessel_class"] = number
        seen = np.bincount(ship[named], minlength=len(ids)) > 0
        log.note((lacking & seen).sum(), "ship", f"without a type: assumed {CLASSES[number]} (--untyped)")
    if "length" in table and "width" in table:
        area = np.ones(len(ships))
        for role in ("length", "width"):
            metres = table.numbers(role)
            known = named & (metres > 0)
            area *= pd.Series(metres[known]).groupby(ship[known]).median().reindex(ships.index).to_numpy()
        ships["area_m2"] = area
    return ships


def size_thirds(area_m2: np.ndarray) -> np.ndarray:
    """Each ship's place in `SIZES`, among ships of all classes; -1 without an area. Equals stay together."""
    known = ~np.isnan(area_m2)
    if not known.any():
        return np.full(len(area_m2), -1)
    bounds = np.quantile(area_m2[known], [1 / 3, 2 / 3])
    return np.where(known, np.searchsorted(bounds, area_m2), -1)
