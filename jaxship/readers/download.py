"""Fetch PortWatch's ports, and its daily transits and calls. Nothing else in jaxship uses the network."""

import contextlib
import datetime
import json
import re
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from jaxship import __version__
from jaxship.csvfile import save_csv
from jaxship.errors import InputError
from jaxship.overwriting import MANIFEST_VERSION, check_folder
from jaxship.places import iso3_of
from jaxship.readers.arcgis import FetchError, Layer, Rows
from jaxship.readers.tabular import read_table
from jaxship.storage import atomic_path, cache, fingerprint

SERVICE = "https://services9.arcgis.com/weJ1QsnbMYJlCHdG/arcgis/rest/services"
WEBSITE = "https://portwatch.imf.org"
CREDIT = "UN Global Platform; IMF PortWatch"
TERMS = "https://www.imf.org/en/about/copyright-and-terms"

# Each file's layer, and the columns without which it is of no use.
LAYERS = {
    "ports.csv": ("PortWatch_ports_database", ("portid", "lat", "lon", "vessel_count_total")),
    "chokepoints_daily.csv": ("Daily_Chokepoints_Data", ("date", "portid", "n_total")),
}
DAILY_CALLS = {"ports_daily.csv": ("Daily_Ports_Data", ("date", "portid", "portcalls"))}
"""It has millions of rows, so only some places' are fetched."""
MOST_PLACES = 100

KEPT_SECONDS = 24 * 3600
"""For so long, the cache keeps the pages of a download that was cut short."""


def download_portwatch(
    folder: Path,
    service: str = SERVICE,
    timeout_s: float = 60.0,
    retries: int = 4,
    tell: Callable[[str], None] = lambda message: None,
    calls_at: Sequence[str] = (),
) -> dict[str, int]:
    """Write the files of `LAYERS` into `folder`, all or none, and return how many rows each has.

    `calls_at` adds the daily calls at these places: countries, and ports by PortWatch's ids.
    """
    if not service.startswith(("http://", "https://")):
        raise InputError(f"--url must start with https:// or http://, unlike {service!r}.")
    wanted, where = LAYERS | (DAILY_CALLS if calls_at else {}), dict.fromkeys(DAILY_CALLS, _where(calls_at))
    check_folder(folder, "download", list(wanted))
    layers = {
        name: Layer(
            f"{service.rstrip('/')}/{layer}/FeatureServer/0/query",
            name,
            timeout_s,
            retries,
            tell,
            where.get(name, "1=1"),
        )
        for name, (layer, _) in wanted.items()
    }
    fetched, tables = {name: _kept_rows(layer) for name, layer in layers.items()}, {}
    try:
        for name, layer in layers.items():
            layer.complete(fetched[name])
            tables[name] = _tidy(pd.DataFrame(fetched[name]), wanted[name][1])
            if name in DAILY_CALLS:
                _check_places(tables[name], calls_at)
        rows = _write(folder, service, tables)
    except BaseException as error:
        kept = sum(_keep_rows(layers[name], rows) for name, rows in fetched.items())
        if not isinstance(error, FetchError):
            raise
        resumes = f", but the cache keeps the {kept:,} rows so far: the same command goes on from there"
        raise InputError(
            f"Cannot download {name}: {error}. Nothing was written{resumes * bool(kept)}. To get the data by "
            f"hand, open {WEBSITE}, save the ports table and the daily chokepoint transits as CSV, and give "
            "them to `jaxship calibrate portwatch PORTS.csv --transits DAILY.csv`."
        ) from error
    for layer in layers.values():
        cache.forget("download", _key(layer))
    return rows


def _code(place: str) -> tuple[str, str]:
    """The column that tells a place's rows, and what it holds. Neither can hold a quote."""
    if re.fullmatch(r"[a-z]{2,12}[0-9]{1,6}", id := place.strip().lower()):
        return "portid", id
    if not (iso3 := iso3_of(place)):
        raise InputError(
            f"--calls-at takes a country, or a port's id in PortWatch such as port1114, not {place!r}. "
            "Without that option you get ports.csv, which has the ids."
        )
    return "ISO3", iso3


def _where(places: Sequence[str]) -> str:
    if len(places) > MOST_PLACES:
        raise InputError(f"--calls-at takes at most {MOST_PLACES} places, not {len(places):,}.")
    return " OR ".join(f"{column} = '{code}'" for column, code in sorted(set(map(_code, places))))


def _check_places(table: pd.DataFrame, places: Sequence[str]) -> None:
    for place, (column, code) in zip(places, map(_code, places), strict=True):
        if code not in set(table.get(column, ())):
            raise FetchError(f"the service has no calls at {place!r}")


def _key(layer: Layer) -> str:
    return fingerprint(layer.address, layer.where)


def _write(folder: Path, service: str, tables: dict[str, pd.DataFrame]) -> dict[str, int]:
    rows = {name: len(table) for name, table in tables.items()}
    today = datetime.datetime.now(datetime.UTC).date().isoformat()
    manifest = {"kind": "download", "version": MANIFEST_VERSION, "jaxship": __version__}
    manifest |= {"source": CREDIT, "terms": TERMS, "url": service, "date": today, "rows": rows}
    # No file takes its place until all are written.
    with contextlib.ExitStack() as files:
        for name, table in tables.items():
            save_csv(table, files.enter_context(atomic_path(folder / name)))
        files.enter_context(atomic_path(folder / "download.json")).write_text(json.dumps(manifest, indent=1))
    return rows


def _kept_rows(layer: Layer) -> Rows:
    kept = cache.recall("download", _key(layer))
    if kept is None or time.time() - kept["time"] > KEPT_SECONDS:
        return []
    return list(json.loads(kept["rows"].tobytes()))


def _keep_rows(layer: Layer, rows: Rows) -> int:
    """Returns how many are safe."""
    cache.forget("download", key := _key(layer))
    kept = {"time": np.array(time.time()), "rows": np.frombuffer(json.dumps(rows).encode(), np.uint8)}
    return len(rows) if rows and cache.keep("download", key, kept) else 0


def _tidy(table: pd.DataFrame, needed: tuple[str, ...]) -> pd.DataFrame:
    if table.empty:
        raise FetchError("the service sent no rows")
    if lacking := [column for column in needed if column not in table]:
        raise FetchError(f"the service's table has changed, and lacks {', '.join(lacking)}")
    if "date" not in needed:
        return table
    try:
        # Dates come as milliseconds since 1970, or as text.
        days = read_table(table[["date"]].reset_index(names="row"), {"date": (), "row": ()}).times("date")
    except InputError as error:
        raise FetchError("the service's dates cannot be read") from error
    return table.assign(date=pd.Series(days).dt.strftime("%Y-%m-%d"))
