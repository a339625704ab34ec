"""Fetch PortWatch's ports table and daily chokepoint transits. Nothing else in jaxship uses the network."""

import contextlib
import datetime
import http.client
import json
import time
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from jaxship import __version__
from jaxship.csvfile import safe_text
from jaxship.errors import InputError
from jaxship.overwriting import MANIFEST_VERSION, check_folder
from jaxship.readers.tabular import read_table
from jaxship.storage import atomic_path

SERVICE = "https://services9.arcgis.com/weJ1QsnbMYJlCHdG/arcgis/rest/services"
WEBSITE = "https://portwatch.imf.org"
CREDIT = "UN Global Platform; IMF PortWatch"
TERMS = "https://www.imf.org/en/about/copyright-and-terms"

# Each file's layer, and the columns without which it is of no use.
LAYERS = {
    "ports.csv": ("PortWatch_ports_database", ("portid", "lat", "lon", "vessel_count_total")),
    "chokepoints_daily.csv": ("Daily_Chokepoints_Data", ("date", "portid", "n_total")),
}

PAGE_ROWS = 1_000
MAX_LAYER_ROWS = 1_000_000
MAX_PAGE_BYTES = 32 << 20
FIRST_WAIT_S = 1.0
_LONGEST_WAIT_S = 60.0
_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)


class _FetchError(Exception):
    def __init__(self, cause: str, retry: bool = False, wait_s: float = 0.0) -> None:
        super().__init__(cause)
        self.retry, self.wait_s = retry, wait_s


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
    tables = {}
    for name, (layer, needed) in LAYERS.items():
        try:
            address = f"{service.rstrip('/')}/{layer}/FeatureServer/0/query"
            tables[name] = _tidy(_fetch_layer(address, name, timeout_s, retries, tell), needed)
        except _FetchError as error:
            raise InputError(
                f"Cannot download {name}: {error}. Nothing was written. To get the data by hand, open "
                f"{WEBSITE}, save the ports table and the daily chokepoint transits as CSV, and give them "
                "to `jaxship calibrate portwatch PORTS.csv --transits DAILY.csv`."
            ) from error
    rows = {name: len(table) for name, table in tables.items()}
    today = datetime.datetime.now(datetime.UTC).date().isoformat()
    manifest = {"kind": "download", "version": MANIFEST_VERSION, "jaxship": __version__}
    manifest |= {"source": CREDIT, "terms": TERMS, "url": service, "date": today, "rows": rows}
    # No file takes its place until all are written.
    with contextlib.ExitStack() as files:
        for name, table in tables.items():
            safe_text(table).to_csv(files.enter_context(atomic_path(folder / name)), index=False)
        files.enter_context(atomic_path(folder / "download.json")).write_text(json.dumps(manifest, indent=1))
    return rows


def _fetch_layer(
    address: str, name: str, timeout_s: float, retries: int, tell: Callable[[str], None]
) -> pd.DataFrame:
    rows: list[dict[str, Any]] = []
    seen: set[str] = set()
    more = True
    while more:
        query = {"where": "1=1", "outFields": "*", "f": "json", "orderByFields": "ObjectId"}
        query |= {"resultOffset": str(len(rows)), "resultRecordCount": str(PAGE_ROWS)}
        page, more = _with_retries(f"{address}?{urllib.parse.urlencode(query)}", timeout_s, retries, tell)
        marks = {str(row.get("ObjectId", row)) for row in page}
        if marks & seen or (more and not page):
            raise _FetchError("the service's pages repeat or stop short, so rows would be missing")
        seen |= marks
        rows += page
        if len(rows) > MAX_LAYER_ROWS:
            raise _FetchError(f"it has over {MAX_LAYER_ROWS:,} rows, far more than expected")
        if not more or len(rows) % (10 * PAGE_ROWS) == 0:
            tell(f"{name}: {len(rows):,} rows")
    return pd.DataFrame(rows)


def _with_retries(
    url: str, timeout_s: float, retries: int, tell: Callable[[str], None]
) -> tuple[list[dict[str, Any]], bool]:
    for attempt in range(retries):
        try:
            return _page(_get(url, timeout_s))
        except _FetchError as error:
            if not error.retry:
                raise
            wait_s = min(max(FIRST_WAIT_S * 2**attempt, error.wait_s), _LONGEST_WAIT_S)
            tell(f"Trying again in {wait_s:g} s: {error}")
            time.sleep(wait_s)
    return _page(_get(url, timeout_s))


def _get(url: str, timeout_s: float) -> bytes:
    deadline, body = time.monotonic() + timeout_s, bytearray()
    try:
        request = urllib.request.Request(url, headers={"User-Agent": f"jaxship/{__version__}"})
        with urllib.request.urlopen(request, timeout=timeout_s) as reply:
            # The socket's time-out restarts with every byte, so a trickle needs a deadline of its own.
            while chunk := reply.read1(1 << 16):
                body += chunk
                if time.monotonic() > deadline:
                    raise TimeoutError
                if len(body) > MAX_PAGE_BYTES:
                    raise _FetchError(f"one page has over {MAX_PAGE_BYTES >> 20} MiB")
    except urllib.error.HTTPError as error:
        with error:
            wait = error.headers.get("Retry-After", "")
        cause = f"the service answered HTTP {error.code}"
        raise _FetchError(
            cause, error.code in _WORTH_RETRYING, int(wait) if wait.isdecimal() else 0
        ) from error
    except (ValueError, http.client.InvalidURL) as error:
        raise _FetchError(f"the address is not valid ({error})") from error
    except (OSError, http.client.HTTPException) as error:
        reason = getattr(error, "reason", error)
        late = isinstance(reason, TimeoutError)
        cause = f"no full answer within {timeout_s:g} s" if late else f"the connection failed ({reason})"
        raise _FetchError(cause, retry=True) from error
    return bytes(body)


def _page(body: bytes) -> tuple[list[dict[str, Any]], bool]:
    """A reply's rows, and whether more follow. The service reports its errors with HTTP 200."""
    try:
        reply = json.loads(body)
        if "error" in reply:
            code, message = reply["error"].get("code"), str(reply["error"].get("message"))[:200]
            raise _FetchError(f"the service answered error {code}, {message!r}", code in _WORTH_RETRYING)
        rows = [dict(row.get("attributes") or row["properties"]) for row in reply["features"]]
        more = reply.get("exceededTransferLimit") or reply.get("properties", {}).get("exceededTransferLimit")
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise _FetchError("the answer is cut short, or is not the service's JSON", retry=True) from error
    return rows, bool(more)


def _tidy(table: pd.DataFrame, needed: tuple[str, ...]) -> pd.DataFrame:
    if table.empty:
        raise _FetchError("the service sent no rows")
    if lacking := [column for column in needed if column not in table]:
        raise _FetchError(f"the service's table has changed, and lacks {', '.join(lacking)}")
    if "date" not in needed:
        return table
    try:
        # Dates come as milliseconds since 1970, or as text.
        days = read_table(table[["date"]].reset_index(names="row"), {"date": (), "row": ()}).times("date")
    except InputError as error:
        raise _FetchError("the service's dates cannot be read") from error
    return table.assign(date=pd.Series(days).dt.strftime("%Y-%m-%d"))
