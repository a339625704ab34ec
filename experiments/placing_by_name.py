"""How many of a list's ports are placed rightly when records give only names, or only UN/LOCODEs.

    python -m experiments.placing_by_name PORTWATCH_PORTS.csv LINERLIB_PORTS.csv

Made-up ships sail among the ports of each list, whose positions are taken as the truth.
"""

import click
import numpy as np
import pandas as pd

from jaxship.errors import fold
from jaxship.network import sea_network
from jaxship.network.sphere import great_circle_nm
from jaxship.places import iso3_of
from jaxship.readers.calls.records import Selection, read_records
from jaxship.readers.portwatch import read_ports
from jaxship.routing import port_routes
from jaxship.world import CLASSES

SHIPS, CALLS_PER_SHIP, STAY_MINUTES, RIGHT_NM = 1_500, 40, 1_800, 30
ABROAD_NM = 300
FORMS = {
    "name": {"port": "name"},
    "name and country": {"port": "name", "country": "country"},
    "code": {"port": "locode"},
}


def portwatch(path: str, busiest: int | None = None) -> pd.DataFrame:
    ports = read_ports(path)
    ports = ports.assign(calls=ports[list(CLASSES)].sum(axis=1), country=ports["iso3"])
    return ports.nlargest(busiest or len(ports), "calls").reset_index(drop=True)


def linerlib(path: str, witness: pd.DataFrame | None = None) -> pd.DataFrame:
    """Those with a position. A quarter have none, and a tenth are in the wrong ocean.

    A `witness` from `portwatch` overrules them wherever it has the port's code, or its name in that country.
    Ports that still lie far from all of their country are then left out, since nothing says where they are.
    """
    names = {"UNLocode": "locode", "Country": "country", "Longitude": "lon", "Latitude": "lat"}
    ports = pd.read_csv(path, sep="\t").rename(columns=names).assign(calls=1.0)
    ports["country"] = ports["locode"].str[:2].map(iso3_of)
    if witness is not None:
        by_name = ports["country"] + ports["name"].map(fold), witness["iso3"] + witness["name"].map(fold)
        for own, theirs in (by_name, (ports["locode"], witness["locode"])):
            known = witness.set_index(theirs)[["lon", "lat"]]
            ports.update(known[~known.index.duplicated(keep=False)].reindex(own).set_index(ports.index))
        homes = {iso3: own[["lon", "lat"]].to_numpy() for iso3, own in witness.groupby("iso3")}
        away_nm = [
            great_circle_nm(homes[row.country], np.array([row.lon, row.lat])).min()
            if row.country in homes
            else 0
            for row in ports.itertuples()
        ]
        ports = ports[np.less(away_nm, ABROAD_NM)]
    return ports.dropna(subset=["lon", "lat"]).reset_index(drop=True)


def made_up_calls(ports: pd.DataFrame) -> pd.DataFrame:
    """Ships prefer large and near ports, vary in speed, and wait on one leg in five."""
    rng = np.random.default_rng(0)
    minutes = port_routes(sea_network().with_ports(ports[["lon", "lat"]].to_numpy())).port_minutes()
    pull = ports["calls"].to_numpy() ** 0.7 / (minutes / 6 + 200) ** 1.5
    pull[(minutes > 1e6) | np.eye(len(ports), dtype=bool)] = 0
    ladder = pull.cumsum(axis=1)
    port, now, calls = rng.choice(np.flatnonzero(ladder[:, -1]), SHIPS), np.zeros(SHIPS), []
    for _ in range(CALLS_PER_SHIP):
        calls.append(pd.DataFrame({"imo": 9_000_001 + np.arange(SHIPS), "row": port, "minute": now.round()}))
        onward = (ladder[port] < rng.random((SHIPS, 1)) * ladder[port, -1:]).sum(axis=1)
        waiting = (rng.random(SHIPS) < 0.2) * rng.exponential(5_000, SHIPS)
        now = now + STAY_MINUTES + minutes[port, onward] * rng.lognormal(-0.15, 0.25, SHIPS) + waiting
        port = onward
    table = pd.concat(calls, ignore_index=True)
    arrival = pd.Timestamp("2022-01-01") + pd.to_timedelta(table.pop("minute"), "min")
    return table.assign(arrival=arrival, departure=arrival + pd.Timedelta(minutes=STAY_MINUTES))


def placed(ports: pd.DataFrame, made: pd.DataFrame, form: str) -> pd.DataFrame:
    """The ports that have such a label, with `off_nm`: how far off most of their calls are put, if kept."""
    labels = {role: ports[column].to_numpy()[made["row"]] for role, column in FORMS[form].items()}
    calls = made.assign(**labels).query("port != ''")
    records = read_records(calls.drop(columns="row"), None, Selection(min_calls=1), to_sail=True)
    read = pd.DataFrame(
        {
            "imo": records.ships["id"].astype(int).to_numpy()[records.calls["ship"]],
            "arrival": pd.to_datetime(records.calls["arrival"], unit="s"),
            "placed": records.calls["port"],
        }
    ).merge(calls, on=["imo", "arrival"])
    found, true = (
        t[["lon", "lat"]].to_numpy()[read[c]] for t, c in ((records.ports, "placed"), (ports, "row"))
    )
    off_nm = pd.Series(great_circle_nm(found, true)).groupby(read["row"]).median()
    return ports.assign(off_nm=off_nm)[ports[FORMS[form]["port"]] != ""]


@click.command(help=__doc__)
@click.argument("portwatch_path", type=click.Path(exists=True))
@click.argument("linerlib_path", type=click.Path(exists=True))
def main(portwatch_path: str, linerlib_path: str) -> None:
    for title, ports in {
        "PortWatch's 500 busiest": portwatch(portwatch_path, 500),
        "LINERLIB's, as it gives them": linerlib(linerlib_path),
        "LINERLIB's, corrected": linerlib(linerlib_path, portwatch(portwatch_path)),
        "All of PortWatch's": portwatch(portwatch_path),
    }.items():
        made = made_up_calls(ports)
        for form in FORMS:
            off_nm = placed(ports, made, form)["off_nm"]
            shares = (off_nm <= RIGHT_NM).mean(), (off_nm > RIGHT_NM).mean(), off_nm.isna().mean()
            print(
                "{}, {} by {}: {:.1%} right, {:.1%} wrong, {:.1%} dropped".format(
                    title, len(off_nm), form, *shares
                )
            )


if __name__ == "__main__":
    main()
