"""Reading a layer of an ArcGIS feature service, page by page."""

import contextlib
import datetime
import email.utils
import http.client
import json
import re
import time
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from jaxship import __version__

PAGE_ROWS = 1_000
MAX_LAYER_ROWS = 1_000_000
MAX_PAGE_BYTES = 32 << 20

FIRST_WAIT_S = 1.0
LONGEST_WAIT_S = 900.0
"""A service that asks for more ends the download."""
_LONGEST_OWN_WAIT_S = 60.0

# PortWatch now and then answers a sound query with 400.
_WORTH_RETRYING = (400, 408, 429, 500, 502, 503, 504)
_TOLD_TO_WAIT = re.compile(r"retry after (\d{1,9}) ?s", re.IGNORECASE)

Rows = list[dict[str, Any]]


class FetchError(Exception):
    def __init__(self, cause: str, retry: bool = False, wait_s: float = 0.0) -> None:
        super().__init__(cause)
        self.retry, self.wait_s = retry, wait_s


@dataclass(frozen=True)
class Layer:
    address: str
    name: str
    timeout_s: float
    retries: int
    tell: Callable[[str], None]
    where: str = "1=1"

    def complete(self, rows: Rows) -> None:
        """Add to `rows`, which an earlier attempt may have begun. After an error they hold what has come."""
        if rows:
            # The last row again: when the data are published anew, the rows move.
            if self._page(len(rows) - 1)[0][:1] == rows[-1:]:
                self.tell(f"{self.name}: going on after the {len(rows):,} rows kept from before")
            else:
                rows.clear()
        seen, more = _marks(rows), True
        while more:
            page, more = self._page(len(rows))
            if _marks(page) & seen or (more and not page):
                rows.clear()
                raise FetchError("the service's pages repeat or stop short, so rows would be missing")
            seen |= _marks(page)
            rows += page
            if len(rows) > MAX_LAYER_ROWS:
                rows.clear()
                raise FetchError(f"it has over {MAX_LAYER_ROWS:,} rows, far more than expected")
            if not more or len(rows) % (10 * PAGE_ROWS) == 0:
                self.tell(f"{self.name}: {len(rows):,} rows")

    def _page(self, offset: int) -> tuple[Rows, bool]:
        query = {"where": self.where, "outFields": "*", "f": "json", "orderByFields": "ObjectId"}
        query |= {"resultOffset": str(offset), "resultRecordCount": str(PAGE_ROWS)}
        url = f"{self.address}?{urllib.parse.urlencode(query)}"
        for attempt in range(self.retries):
            try:
                return _parsed(_get(url, self.timeout_s))
            except FetchError as error:
                if not error.retry:
                    raise
                if error.wait_s > LONGEST_WAIT_S:
                    raise FetchError(
                        f"{error}, and asks for {error.wait_s / 60:,.0f} minutes' rest"
                    ) from error
                wait_s = max(min(FIRST_WAIT_S * 2**attempt, _LONGEST_OWN_WAIT_S), error.wait_s)
                self.tell(f"Trying again in {wait_s:g} s: {error}")
                time.sleep(wait_s)
        return _parsed(_get(url, self.timeout_s))


def _marks(rows: Rows) -> set[str]:
    return {str(row.get("ObjectId", row)) for row in rows}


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
                    raise FetchError(f"one page has over {MAX_PAGE_BYTES >> 20} MiB")
    except urllib.error.HTTPError as error:
        with error:
            wait_s = _seconds_until(error.headers.get("Retry-After", ""))
        raise FetchError(
            f"the service answered HTTP {error.code}", error.code in _WORTH_RETRYING, wait_s
        ) from error
    except (ValueError, http.client.InvalidURL) as error:
        raise FetchError(f"the address is not valid ({error})") from error
    except (OSError, http.client.HTTPException) as error:
        reason = getattr(error, "reason", error)
        late = isinstance(reason, TimeoutError)
        cause = f"no full answer within {timeout_s:g} s" if late else f"the connection failed ({reason})"
        raise FetchError(cause, retry=True) from error
    return bytes(body)


def _seconds_until(retry_after: str) -> float:
    """The header gives seconds or a date."""
    if retry_after.isdecimal():
        return float(retry_after)
    with contextlib.suppress(ValueError, TypeError):
        wait = email.utils.parsedate_to_datetime(retry_after) - datetime.datetime.now(datetime.UTC)
        return round(wait.total_seconds()) + 1
    return 0


def _parsed(body: bytes) -> tuple[Rows, bool]:
    """A reply's rows, and whether more follow. The service reports its errors with HTTP 200."""
    try:
        reply = json.loads(body)
        if "error" in reply:
            code, message = reply["error"].get("code"), str(reply["error"].get("message"))[:200]
            told = _TOLD_TO_WAIT.search(str(reply["error"]))
            cause = f"the service answered error {code}, {message!r}"
            raise FetchError(cause, code in _WORTH_RETRYING, float(told[1]) if told else 0)
        rows = [dict(row.get("attributes") or row["properties"]) for row in reply["features"]]
        more = reply.get("exceededTransferLimit") or reply.get("properties", {}).get("exceededTransferLimit")
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise FetchError("the answer is cut short, or is not the service's JSON", retry=True) from error
    return rows, bool(more)
