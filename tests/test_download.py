"""The download, against a server on the loopback address that each test starts."""

import contextlib
import http.server
import json
import threading
import time
import urllib.parse
from email.utils import formatdate
from types import SimpleNamespace

import pandas as pd
import pytest
from click.testing import CliRunner

from jaxship.cli import main
from jaxship.readers import arcgis, download
from jaxship.storage.cache import cache_entries

PORTS = [
    {
        "ObjectId": n,
        "portid": f"port{n}",
        "portname": "=Colón",
        "lat": 9.3,
        "lon": -79.9,
        "vessel_count_total": n,
    }
    for n in range(7)
]
DAYS = [
    {"ObjectId": n, "date": date, "portid": "chokepoint1", "n_total": 60}
    for n, date in enumerate([1734307200000, 1734393600000, "2024-12-18", "2024-12-19"])
]
CALLS = [
    {
        "ObjectId": n,
        "date": 1734307200000 + n // 3 * 86_400_000,
        "portid": f"port{n % 3}",
        "ISO3": ["KEN", "PAN", "PAN"][n % 3],
        "portcalls": n,
    }
    for n in range(9)
]


class Service(http.server.BaseHTTPRequestHandler):
    """Pages of three rows. `server.faults` maps a request's number to what is sent in its place."""

    def do_GET(self):
        url = urllib.parse.urlparse(self.path)
        query = dict(urllib.parse.parse_qsl(url.query))
        fault = self.server.faults.get(len(self.server.asked))
        self.server.asked.append(query)
        rows = self.server.ports if "ports_database" in url.path else self.server.days
        if "Daily_Ports_Data" in url.path:
            rows = [
                row
                for row in CALLS
                if f"portid = '{row['portid']}'" in query["where"]
                or f"ISO3 = '{row['ISO3']}'" in query["where"]
            ]
        offset = int(query["resultOffset"])
        body = page(rows[offset : offset + self.server.page_rows], offset + self.server.page_rows < len(rows))
        if fault == "silence":
            self.server.ended.wait(5)
            return
        self.send_response(429 if isinstance(fault, tuple) else fault if isinstance(fault, int) else 200)
        if isinstance(fault, tuple):
            self.send_header(*fault)
        body = json.dumps(fault if isinstance(fault, dict) else body).encode()
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        with contextlib.suppress(OSError):
            while fault == "trickle" and body and not self.server.ended.wait(0.05):
                body = body[self.wfile.write(body[:1]) :]
            self.wfile.write(body[:20] if fault == "cut" else body)

    def log_message(self, *arguments):
        pass


def page(rows, more=False):
    return {"features": [{"attributes": row} for row in rows], "exceededTransferLimit": more}


@pytest.fixture
def waits(monkeypatch):
    """The seconds that the download would have slept."""
    asked = []
    monkeypatch.setattr(arcgis, "time", SimpleNamespace(monotonic=time.monotonic, sleep=asked.append))
    return asked


@contextlib.contextmanager
def stand_in_service():
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Service) as server:
        server.faults, server.asked, server.ended = {}, [], threading.Event()
        server.ports, server.days, server.page_rows = PORTS, DAYS, 3
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.ended.set()
        server.shutdown()


@pytest.fixture
def server(monkeypatch, tmp_path_factory, waits):
    monkeypatch.setenv("JAXSHIP_CACHE", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with stand_in_service() as service:
        yield service


def fetch(server, out, *flags):
    url = f"http://127.0.0.1:{server.server_port}"
    return CliRunner().invoke(main, ["download", "portwatch", "--url", url, "--out", str(out), *flags])


def error(code):
    return {"error": {"code": code, "message": "Token Required" if code == 499 else "Busy"}}


@pytest.mark.parametrize("faults", [{}, {1: 503, 2: error(429), 3: "cut", 6: 429, 8: error(400), 9: 400}])
def test_all_pages_arrive_despite_passing_faults(server, tmp_path, faults):
    server.faults = faults
    run = fetch(server, tmp_path)
    assert run.exit_code == 0, run.output
    assert "IMF PortWatch" in run.output and download.TERMS in run.output
    assert len(server.asked) == 5 + len(faults)
    assert {query["orderByFields"] for query in server.asked} == {"ObjectId"}
    ports = pd.read_csv(tmp_path / "ports.csv")
    assert list(ports["vessel_count_total"]) == list(range(7)) and ports["portname"][0] == "'=Colón"
    days = pd.read_csv(tmp_path / "chokepoints_daily.csv")["date"]
    assert list(days) == [f"2024-12-{day}" for day in range(16, 20)]


@pytest.mark.parametrize(
    ("faults", "message", "requests"),
    [
        ({3: error(499)}, "499, 'Token Required'", 4),
        ({0: 404}, "HTTP 404", 1),
        ({4: 500, 5: 500}, "HTTP 500", 6),
        ({0: "silence", 1: "trickle"}, "no full answer within 0.5 s", 2),
        ({0: {}, 1: "cut"}, "cut short", 2),
        ({1: page(PORTS[:3], more=True)}, "pages repeat", 2),
        ({1: page([], more=True)}, "stop short", 2),
        ({0: page([])}, "no rows", 1),
        ({0: page([{"portid": "port1"}])}, "lacks lat, lon", 1),
        ({3: page([DAYS[0] | {"date": "soon"}])}, "dates cannot be read", 4),
    ],
)
def test_a_failure_writes_nothing_and_says_how_to_download_by_hand(
    server, tmp_path, faults, message, requests
):
    server.faults = faults
    run = fetch(
        server, tmp_path / "out", "--retries", "1", "--timeout", "0.5" if "within" in message else "20"
    )
    assert run.exit_code == 2 and message in run.output and "by hand" in run.output
    assert len(server.asked) == requests and not list(tmp_path.iterdir())


def test_daily_calls_come_for_the_places_named(server, tmp_path):
    assert fetch(server, tmp_path, "--calls-at", "Kenya", "--calls-at", "Port2").exit_code == 0
    calls = pd.read_csv(tmp_path / "ports_daily.csv")
    assert calls["portcalls"].tolist() == [0, 2, 3, 5, 6, 8] and calls["date"].iloc[-1] == "2024-12-18"
    for place, message in (("Chile", "no calls at 'Chile'"), ("x' OR '1'='1", "takes a country")):
        run = fetch(server, tmp_path / "other", "--calls-at", "Kenya", "--calls-at", place)
        assert run.exit_code == 2 and message in run.output and not (tmp_path / "other").exists()


def test_the_download_waits_as_long_as_it_is_told(server, tmp_path, waits):
    def quota(seconds):
        details = [f"API calls quota exceeded (6001 request units)! Retry after {seconds} sec."]
        return {"error": {"code": 429, "message": "Unable to perform query.", "details": details}}

    in_five_minutes = formatdate(time.time() + 300, usegmt=True)
    server.faults = {1: quota(60), 2: 503, 3: ("Retry-After", "120"), 5: ("Retry-After", in_five_minutes)}
    assert fetch(server, tmp_path).exit_code == 0
    assert waits[:3] == [60, 2, 120] and 200 < waits[3] <= 301
    assert [query["resultOffset"] for query in server.asked[:6]] == list("033336")
    server.faults = {len(server.asked): quota(7200)}
    assert "asks for 120 minutes" in fetch(server, tmp_path).output and len(waits) == 4


@pytest.mark.parametrize(
    ("meanwhile", "offsets"), [("nothing", "6723"), ("new data", "603623"), ("a day", "03603")]
)
def test_a_download_that_failed_goes_on_from_its_pages(server, tmp_path, monkeypatch, meanwhile, offsets):
    server.faults = {4: 403}
    assert "keeps the 10 rows" in fetch(server, tmp_path).output and not list(tmp_path.iterdir())
    server.faults, server.asked = {}, []
    if meanwhile == "new data":
        server.ports = [port | {"lat": 1.5} for port in PORTS]
    if meanwhile == "a day":
        monkeypatch.setattr(download, "KEPT_SECONDS", -1)
    assert fetch(server, tmp_path).exit_code == 0
    assert [query["resultOffset"] for query in server.asked] == list(offsets)
    assert list(pd.read_csv(tmp_path / "ports.csv")["lat"]) == [port["lat"] for port in server.ports]
    assert len(pd.read_csv(tmp_path / "chokepoints_daily.csv")) == 4 and not cache_entries()


def test_only_an_earlier_download_is_replaced_and_only_by_a_whole_one(server, tmp_path):
    (tmp_path / "ports.csv").write_text("mine")
    assert fetch(server, tmp_path).exit_code == 2
    assert not server.asked and (tmp_path / "ports.csv").read_text() == "mine"

    out = tmp_path / "out"
    assert fetch(server, out).exit_code == 0
    server.ports, server.faults = PORTS[:2], {6: 403}
    assert fetch(server, out).exit_code == 2 and len(pd.read_csv(out / "ports.csv")) == 7
    assert fetch(server, out).exit_code == 0 and len(pd.read_csv(out / "ports.csv")) == 2


def test_recorded_replies_become_tables_that_calibration_reads(server, tmp_path, reference_data):
    from jaxship.readers.portwatch import read_ports, read_transits

    samples = reference_data / "portwatch" / "api_samples"
    replies = [json.loads((samples / name).read_bytes()) for name in ("ports.json", "daily_chokepoints.json")]
    server.faults = {number: {"features": reply["features"]} for number, reply in enumerate(replies)}
    assert fetch(server, tmp_path).exit_code == 0
    assert len(pd.read_csv(tmp_path / "ports.csv")) == len(replies[0]["features"])
    assert len(read_ports(tmp_path / "ports.csv")) > 0.9 * len(replies[0]["features"])
    assert read_transits(tmp_path / "chokepoints_daily.csv")["date"].min().year >= 2019
