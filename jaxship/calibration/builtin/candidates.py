"""searoute's list of places, cleaned, with what is known of each without any count of calls."""

import csv
import functools
from importlib import resources

import numpy as np
import pandas as pd
import pycountry
from scipy.spatial import KDTree

from jaxship.network import listed_ports, sea_network
from jaxship.network.sphere import EARTH_RADIUS_NM, unit_vectors
from jaxship.world import CLASSES

# Places this close together are one port under several names, or its terminals.
_SAME_PORT_NM = 12
_NEIGHBOURS_NM = 60

# Where the first two letters of searoute's code are not the country's, by its name for the country.
_CODE_OF_COUNTRY = {
    "Ireland": "IE",
    "Netherlands Antilles": "CW",
    "Panama": "PA",
    "Serbia": "ME",  # Its three ports are Montenegro's.
    "Turkmenistan": "TM",
    "Ukraine": "UA",
}
_CODE_OF_PORT = {"ANKRA": "BQ", "ANEUX": "BQ", "ANPHI": "SX", "USGUA": "GU"}
# Inland places that the rule would pick, waterways, a second Hong Kong, and Haikou (listed at Wuhan).
_NOT_PORTS = {
    "BD": "Dhaka",
    "CA": "Concord, Don Mills, Mandeville",
    "CN": "Buji, Ganzhou, Haikou, Hong Kong, Kunshan, Songjiang, Suzhou, Wuxi",
    "CR": "San Jose",
    "DZ": "Algeria",
    "EG": "Suez Canal",
    "GB": "Alexandria, Glasgow Apt",
    "IT": "Orta Nova",
    "LT": "Vilnius",
    "PA": "Panama Canal",
    "SA": "Riyadh",
    "US": "Birmingham, Great Lakes, Hauppauge, Kenvil, Lolita, Metairie, North Pembroke, North Prairie, "
    "Palmdale, Pasadena, Patterson, Pittsburgh, Wood-Ridge",
    "VN": "Hanoi",
}
# So that users find them under the names they know.
_USUAL_NAMES = {
    "Antwerpen": "Antwerp",
    "Bandirmar": "Bandirma",
    "Caofeidian Pt": "Caofeidian",
    "Gotthenburg": "Gothenburg",
    "Port Kelang": "Port Klang",
    "Pusan": "Busan",
    "Rio De Jan Eiro": "Rio de Janeiro",
    "Seattle (Wa)": "Seattle",
    "Zeebgrugge": "Zeebrugge",
    "Zhangjiang": "Zhanjiang",
}

GRADES = [f"grade_{name}" for name in CLASSES]


@functools.cache
def candidates() -> pd.DataFrame:
    """`World.ports`' columns, and the traits by which calls are shared. Do not alter the result."""
    places = pd.DataFrame(listed_ports())
    places["name"] = places["name"].str.strip()
    code = places["locode"].map(_CODE_OF_PORT).fillna(places["country"].map(_CODE_OF_COUNTRY))
    code = code.fillna(places["locode"].str[:2])
    places["iso3"] = code.map({country.alpha_2: country.alpha_3 for country in pycountry.countries})
    grades, keys = _grades(), list(zip(code, places["name"], strict=True))
    places[GRADES] = [grades.get(key, (0, 0, 0)) for key in keys]
    places["name"] = places["name"].replace(_USUAL_NAMES)
    places["locode"] = places["locode"].where(
        (places["locode"].str[:2] == code) & (places["locode"].str.len() == 5), ""
    )

    places = places[[name not in _NOT_PORTS.get(country, "").split(", ") for country, name in keys]]
    places["graded"] = places[GRADES].sum(axis=1)
    places = places.sort_values(["graded", "partners", "terminal"], ascending=False, kind="stable")
    ports = _merge_neighbours(places.dropna(subset="iso3").reset_index(drop=True))
    points = _points_nm(ports)
    ports["lane_nm"] = KDTree(unit_vectors(sea_network().points) * EARTH_RADIUS_NM).query(points)[0]
    ports["neighbours"] = KDTree(points).query_ball_point(points, _NEIGHBOURS_NM, return_length=True) - 1
    # searoute gives some codes to two places. The likelier port keeps the code.
    ports["locode"] = ports["locode"].where(~ports["locode"].duplicated(), "")
    ports["id"] = ports["locode"].where(ports["locode"] != "", ports["iso3"] + "-" + ports["name"])
    return ports.drop_duplicates("id").sort_values(["iso3", "id"], ignore_index=True)


def _grades() -> dict[tuple[str, str], tuple[int, ...]]:
    """How busy well-known ports are, 0 to 3 per class. Model-labelled, from general knowledge."""
    rows = csv.DictReader(resources.files(__package__).joinpath("grades.csv").read_text("utf-8").splitlines())
    return {(row["country"], row["name"]): tuple(int(row[name]) for name in CLASSES) for row in rows}


def _points_nm(places: pd.DataFrame) -> np.ndarray:
    return unit_vectors(places[["lon", "lat"]].to_numpy()) * EARTH_RADIUS_NM


def _merge_neighbours(places: pd.DataFrame) -> pd.DataFrame:
    """Each place absorbs the later, ungraded ones near it in its country, and takes their traits."""
    points, iso3, graded = _points_nm(places), places["iso3"].to_numpy(), places["graded"].to_numpy()
    owner = np.full(len(places), -1)
    for place, near in enumerate(KDTree(points).query_ball_point(points, _SAME_PORT_NM)):
        if owner[place] < 0:
            owner[
                [
                    other
                    for other in near
                    if owner[other] < 0 and iso3[other] == iso3[place] and not graded[other]
                ]
            ] = place
            owner[place] = place
    groups = places.groupby(owner)
    return groups.first().assign(
        terminal=groups["terminal"].max(), partners=groups["partners"].max(), merged=groups.size() - 1
    )
