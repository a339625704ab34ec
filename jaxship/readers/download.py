"""Fetch PortWatch's ports table and daily chokepoint transits. Nothing else in jaxship uses the network."""

import contextlib
import datetime
import json
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from jaxship import __version__
from jaxship.csvfile import save_csv
from jaxship.errors import InputError
from jaxship.overwriting import MANIFEST_VERSION, check_folder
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

KEPT_SECONDS = 24 * 3600
"""For so long, the cache keeps the pages of a download that was cut short."""


def download_portwatch(
    folder: Path,
    service: str = SERVICE,
    timeout_s: float = 60.0,
    retries: int = 4,
    tell: Callable[[str], None] = lambda message: None,
) -> dict[str, int]:
    """Write the files of `LAYERS` into `folder`, all or none, and return how many rows each has."""
    if not service.startswith(("http://", "https://")):
        raise InputError(f"--url must start with https:// or http://, unlike {service!r}.")
    check_folder(folder, "download", list(LAYERS))
    layers = {
        name: Layer(f"{service.rstrip('/')}/{layer}/FeatureServer/0/query", name, timeout_s, retries, tell)
        for name, (layer, _) in LAYERS.items()
    }
    fetched, tables = {name: _kept_rows(layer) for name, layer in layers.items()}, {}
    try:
        for name, layer in layers.items():
            layer.complete(fetched[name])
            tables[name] = _tidy(pd.DataFrame(fetched[name]), LAYERS[name][1])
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
        cache.forget("download", fingerprint(layer.address))
    return rows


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
    kept = cache.recall("download", fingerprint(layer.address))
    if kept is None or time.time() - kept["time"] > KEPT_SECONDS:
        return []
    return list(json.loads(kept["rows"].tobytes()))


def _keep_rows(layer: Layer, rows: Rows) -> int:
    """Returns how many are safe."""
    cache.forget("download", key := fingerprint(layer.address))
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
