"""What the server refuses, and how it starts and stops."""

import contextlib
import importlib.util
import json
import os
import signal
import subprocess
import sys
from socket import create_connection
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from jaxship.cli import main
from jaxship.errors import InputError
from jaxship.server import limits, listening
from jaxship.server.guards import Access
from tests.server.serving import SUEZ, Client, serving, world

TOKEN = "a-token-for-these-tests"


@pytest.mark.parametrize("path", ["", "openapi.json", "api/warm-up"])
@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:9000", 200),  # as through a tunnel
        ("[::1]:9000", 200),
        ("LOCALHOST", 200),
        ("other.example", 403),
        ("localhost.other.example", 403),
        ("127.0.0.1.other.example", 403),
        ("other.example@localhost", 403),
        ("192.0.2.1", 403),
    ],
)
def test_a_foreign_host_is_refused(server, path, host, status):
    assert server.get(path, headers={"host": host}).status_code == status


@pytest.mark.parametrize("origin", ["http://other.example", "null", "http://127.0.0.1:1", ""])
def test_a_foreign_origin_is_refused(server, origin):
    own = str(server.base_url).rstrip("/")
    asked = [server.post("api/questions", json={}, headers={"origin": given}) for given in (origin, own)]
    assert [response.status_code for response in asked] == [403, 422]
    assert "access-control-allow-origin" not in asked[0].headers


def test_no_other_site_may_frame_the_page_or_run_scripts_in_it(server):
    page = server.get("")
    assert page.headers["x-frame-options"] == "DENY" and page.headers["x-content-type-options"] == "nosniff"
    assert "default-src 'none'" in page.text and "script-src 'sha256-" in page.text
    assert "<script>alert" not in page.text and "<img src=x" not in page.text


def test_a_token_is_needed_for_everything():
    with serving(Access(frozenset(["ships.example"]), TOKEN)) as server:
        for path in (
            "",
            "openapi.json",
            "api/warm-up",
            "?token=wrong",
            "?token=é",
            f"api/warm-up?token={TOKEN}",
        ):
            assert server.get(path).status_code == 401
        assert server.get("", headers={"authorization": "Bearer wrong"}).status_code == 401
        for host, status in (("ships.example", 200), ("192.0.2.1:80", 200), ("other.example", 403)):
            assert (
                server.get("", headers={"authorization": f"Bearer {TOKEN}", "host": host}).status_code
                == status
            )

        entered = server.get(f"?q=1&token={TOKEN}")
        assert entered.headers["location"] == "./?q=1" and "HttpOnly" in entered.headers["set-cookie"]
        assert server.get("api/warm-up").status_code == 200


@pytest.mark.parametrize(
    ("address", "names", "needs_token"),
    [
        ("127.0.0.1", [], False),
        ("::1", [], False),
        ("0.0.0.0", [], True),
        ("192.0.2.1", [], True),
        ("127.0.0.1", ["a.example"], True),
    ],
)
def test_a_server_that_others_can_reach_gets_a_token(address, names, needs_token, monkeypatch):
    socket = SimpleNamespace(getsockname=lambda: (address, 80))
    monkeypatch.delenv("JAXSHIP_TOKEN", raising=False)
    access = listening.access_for(socket, address, names)
    assert ("?token=" in listening.page_address(socket, access)) == needs_token == (not access.accepts(""))
    monkeypatch.setenv("JAXSHIP_TOKEN", TOKEN)
    assert listening.access_for(socket, address, names).token == TOKEN
    monkeypatch.setenv("JAXSHIP_TOKEN", "short")
    with pytest.raises(InputError, match="JAXSHIP_TOKEN must be 16 to 200"):
        listening.access_for(socket, address, names)


def test_no_request_names_a_file(server, tmp_path):
    (file := tmp_path / "secret.toml").write_text('[[closure]]\ngate = "suez"\ndays = 3')
    for body in (
        {"scenario": str(file)},
        {"scenario": SUEZ, "world": str(file)},
        {"scenario": SUEZ, "out": "x"},
    ):
        assert server.post("api/questions", json=body).status_code == 422
    for path in (
        str(file),
        f"api/questions/{str(file).replace('/', '%2F')}/scenario.toml",
        "page/main.js",
        "docs",
    ):
        assert server.get(path).status_code == 404


def test_a_large_body_is_refused_whether_or_not_it_says_so(server):
    def padded(size):
        return json.dumps({"scenario": {}}).ljust(size).encode()

    bodies = padded(limits.BODY_BYTES), padded(limits.BODY_BYTES + 1), iter([padded(40_000), b" " * 40_000])
    kind = {"content-type": "application/json"}
    assert [server.post("api/questions", content=body, headers=kind).status_code for body in bodies] == [
        422,
        413,
        413,
    ]


def test_only_so_many_connections_are_served(monkeypatch):
    monkeypatch.setattr(limits, "CONNECTIONS", 3)
    with serving() as server, contextlib.ExitStack() as held:
        assert server.get("api/warm-up").status_code == 200
        for _ in range(3):
            held.enter_context(create_connection(("127.0.0.1", server.base_url.port)))
        with Client(base_url=server.base_url, trust_env=False) as last:
            assert last.get("api/warm-up").status_code == 503


ZIGZAG = [[-40 + 10 * (corner % 2), corner - 50] for corner in range(110)]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"scenario": SUEZ, "seeds": 201}, "seeds must be a whole number from 1 to 200, not 201."),
        ({"scenario": SUEZ, "seeds": True}, "seeds must be a whole number"),
        ({"scenario": SUEZ | {"timeline": {"end_day": 2201}}}, "1,001 days after day 0"),
        ({"scenario": SUEZ | {"timeline": {"shock_day": 2001, "end_day": 2100}}}, "2,001 days before day 0"),
        ({"scenario": {"closure": SUEZ["closure"] * 17}}, "17 shocks, and a server takes at most 16"),
        (
            {"scenario": {"closure": {"gate": "mine", "line": ZIGZAG, "days": 3}}},
            "sea lanes under its chokepoints",
        ),
        (
            {"scenario": SUEZ, "behaviour": "clever"},
            "behaviour = 'clever': it should be 'paper', 'adaptive' or",
        ),
        ({"scenario": SUEZ | {"name": "\ud800"}}, "half of a character"),
        ({"scenario": {"\ud800": 1}}, "unknown key"),
        ({"scenario": {"closure": {"gate": "suez", "days": float("nan")}}}, "finite"),
        ({"scenario": {"closure": [None]}}, "[[closure]] 1"),
        ({}, "scenario is missing"),
        ([], "not a JSON object"),
        (b"{", "not a JSON object"),
        (b"\xff\xfe\xfd", "not a JSON object"),
        pytest.param(b"[" * 60_000, "not a JSON object", id="deep"),
    ],
)
def test_what_is_past_a_limit_or_malformed_gets_a_message(server, body, message):
    content = body if isinstance(body, bytes) else json.dumps(body)
    response = server.post("api/questions", content=content, headers={"content-type": "application/json"})
    assert response.status_code in (400, 422) and message in response.json()["error"]


def test_a_form_is_no_question(server):
    """Browsers send those to any site without asking it first."""
    response = server.post(
        "api/questions", content=json.dumps({"scenario": SUEZ}), headers={"content-type": "text/plain"}
    )
    assert response.status_code == 400


def test_without_the_extra_the_command_says_what_to_install(monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None if name == "fastapi" else find(name))
    result = CliRunner().invoke(main, ["serve"])
    assert result.exit_code == 2 and 'pip install ".[serve]"' in result.stderr


def test_a_port_in_use_is_an_error_only_if_it_was_asked_for(server, monkeypatch):
    result = CliRunner().invoke(main, ["serve", "--port", str(server.base_url.port)])
    assert result.exit_code == 2 and "it is in use. Choose another --port" in result.stderr
    monkeypatch.setattr(listening, "USUAL_PORT", server.base_url.port)
    with listening.open_port("127.0.0.1", None) as other:
        assert other.getsockname()[1] != server.base_url.port


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal, and its browser is a shell script")
def test_the_command_opens_a_browser_on_loopback_and_ctrl_c_ends_it_at_work(tmp_path, monkeypatch):
    world().save(tmp_path / "small.world")
    (browser := tmp_path / "browser").write_text('#!/bin/sh\necho "opened $(nice) $1"')
    browser.chmod(0o755)
    monkeypatch.setenv("BROWSER", str(browser))
    line = [sys.executable, "-m", "jaxship", "serve", "--port", "0", "--world", tmp_path / "small.world"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            (*_, address), _, (_, niceness, opened) = (process.stdout.readline().split() for _ in range(3))
            assert int(niceness) == os.nice(0)
            assert address == opened and address.startswith("http://127.0.0.1:")
            with Client(base_url=address, trust_env=False, timeout=60) as client:
                assert (
                    client.until(client.ask(seeds=200), lambda status: status["revision"])["state"]
                    == "running"
                )
                process.send_signal(signal.SIGINT)
                assert process.communicate(timeout=60) == ("", "Loading the world.\nStopped.\n")
        finally:
            process.kill()
    assert process.returncode == 0
