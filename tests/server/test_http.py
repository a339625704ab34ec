"""The server as other software expects it: methods, the schema, dropped clients, and behind a proxy."""

import contextlib
import shutil
import socket
import subprocess
import time
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from jaxship import InputError
from jaxship.server import listening
from tests.server.serving import SUEZ, serving
from tests.server.test_guards import TOKEN
from tests.server.test_live_page import done, linked

NGINX = """
daemon off; master_process off; pid {folder}/pid; events {{}}
http {{
  access_log off;
  client_body_temp_path {folder}; proxy_temp_path {folder};
  fastcgi_temp_path {folder}; uwsgi_temp_path {folder}; scgi_temp_path {folder};
  server {{
    listen 127.0.0.1:{port} ssl; ssl_certificate {folder}/cert; ssl_certificate_key {folder}/key;
    location /ships/ {{ proxy_pass {server}; proxy_set_header X-Forwarded-Proto $scheme; }}
    location /notebook {{ default_type text/html;
      return 200 '<iframe src="/ships/?token={token}"></iframe>'; }}
  }}
}}
"""


def access(monkeypatch, *names, framed_by=()):
    monkeypatch.setenv("JAXSHIP_TOKEN", TOKEN)
    return listening.access_for(
        SimpleNamespace(getsockname=lambda: ("127.0.0.1", 80)), "localhost", names, framed_by
    )


def eventually(holds):
    until = time.monotonic() + 15
    while not holds():
        assert time.monotonic() < until
        time.sleep(0.02)


def test_head_and_allow(server):
    for path in ("", "api/warm-up"):
        head, whole = server.head(path), server.get(path)
        assert (head.status_code, head.content) == (200, b"") and head.headers[
            "content-type"
        ] == whole.headers["content-type"]
    allowed = [server.put(path).headers["allow"] for path in ("", "api/questions", "api/questions/x")]
    assert allowed == ["GET, HEAD", "POST", "DELETE, GET, HEAD"]


def test_the_schema_has_every_body_and_refusal(server):
    schema = server.get("openapi.json").json()
    for path, methods in schema["paths"].items():
        for method, about in methods.items():
            assert ("requestBody" in about) == (method == "post") == ("429" in about["responses"])
            assert ("404" in about["responses"]) == ("{id}" in path)
            for status, response in about["responses"].items():
                forms = [own["schema"] for own in response["content"].values()]
                assert forms and (status < "400" or forms == [{"$ref": "#/components/schemas/Refused"}])
    assert "error" in schema["components"]["schemas"]["Refused"]["required"]


@pytest.mark.parametrize(
    "start", ["0001-01-01T00:00+14:00", "0001-01-02", "9999-12-31T23:00-12:00", "9999-12-31"]
)
def test_an_extreme_date_is_refused(server, start):
    response = server.post(
        "api/questions", json={"scenario": {"closure": {"gate": "suez", "start": start, "days": 3}}}
    )
    assert response.status_code == 422 and "Check the year" in response.json()["error"]


def test_a_long_poll_ends_when_its_client_goes(server, monkeypatch):
    """Until it ends, it counts against the limit on connections."""
    monkeypatch.setattr("jaxship.server.api.LONGEST_WAIT_SECONDS", 600)
    server.runs.held = True
    status = server.until(server.ask(SUEZ, seeds=16), lambda status: status["answer"])
    for name in ("job", "status"):
        monkeypatch.setattr(server.service, name, Mock(wraps=getattr(server.service, name)))
    with socket.create_connection(("127.0.0.1", server.base_url.port)) as poll:
        line = f"GET /api/questions/{status['id']}?after=999 HTTP/1.1"
        poll.sendall(f"{line}\r\nHost: localhost\r\n\r\n".encode())
        eventually(lambda: server.service.job.call_count > 2)
        assert not server.service.status.called
    eventually(lambda: server.service.status.called)
    server.delete(f"api/questions/{status['id']}")


def test_the_names_and_ports_that_a_proxy_sends(monkeypatch):
    with serving(access(monkeypatch, "Ships.example:8443", "https://hub.example/user/")) as server:
        for host, origin, status in (
            ("hub.example:443", "https://hub.example", 422),
            ("ships.example", "https://ships.example:8443", 422),
            ("ships.example:8443", "https://ships.example:8443", 422),
            ("127.0.0.1:8642", "https://hub.example", 422),
            ("ships.example:8443", "https://ships.example:9000", 403),
            ("ships.example:8443", "https://other.example:8443", 403),
        ):
            headers = {"host": host, "origin": origin, "authorization": f"bearer {TOKEN}"}
            assert server.post("api/questions", json={}, headers=headers).status_code == status


def test_only_the_sites_named_may_frame_it(monkeypatch):
    with serving(access(monkeypatch, framed_by=["self", "https://hub.example/"])) as server:
        headers = server.get(f"?token={TOKEN}", headers={"x-forwarded-proto": "https"}).headers
    assert headers["content-security-policy"] == "frame-ancestors 'self' https://hub.example"
    assert "x-frame-options" not in headers and "Secure; SameSite=None" in headers["set-cookie"]
    with pytest.raises(InputError, match="takes self, or an origin"):
        access(monkeypatch, framed_by=["*"])


def test_behind_nginx_with_tls_under_a_path_and_in_a_frame(browser, tmp_path, monkeypatch):
    if not (shutil.which("nginx") and shutil.which("openssl")):
        pytest.skip("put nginx and openssl on PATH to test the server behind a proxy")
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    making = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key -out cert"
    subprocess.run(making.split(), cwd=tmp_path, check=True, capture_output=True)

    def listens():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with contextlib.ExitStack() as stack:
        server = stack.enter_context(serving(access(monkeypatch, f"localhost:{port}", framed_by=["self"])))
        (settings := tmp_path / "nginx.conf").write_text(
            NGINX.format(folder=tmp_path, port=port, server=server.base_url, token=TOKEN)
        )
        proxy = stack.enter_context(subprocess.Popen(["nginx", "-e", tmp_path / "log", "-c", settings]))
        stack.callback(proxy.terminate)
        eventually(listens)
        context = stack.enter_context(browser.new_context(ignore_https_errors=True))
        (page := context.new_page()).goto(f"https://localhost:{port}/ships/{linked(SUEZ)}&token={TOKEN}")
        done(page, "Closing Suez for 30 days")
        assert [(cookie["path"], cookie["secure"]) for cookie in context.cookies()] == [("/ships", True)]
        page.goto(f"https://localhost:{port}/notebook")
        assert page.frame_locator("iframe").locator("#pending", has_text="Click a chokepoint").inner_text()
