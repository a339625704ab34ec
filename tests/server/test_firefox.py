"""The main path in a second browser: ask, read, compare, and open the report."""

import shutil
import socket
import subprocess

import pytest

from tests.report.cells import count
from tests.server.serving import SUEZ
from tests.server.test_live_page import missed


@pytest.fixture
def firefox(tmp_path):
    if not (program := shutil.which("firefox")):
        pytest.skip("put firefox on PATH to test the pages in it")
    marionette = pytest.importorskip("marionette_driver.marionette", reason="install jaxship[test]")
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    (tmp_path / "user.js").write_text(f'user_pref("marionette.port", {port});')
    line = [program, "--marionette", "--headless", "--no-remote", "--profile", tmp_path]
    with subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            (browser := marionette.Marionette(port=port)).start_session()
            browser.timeout.implicit = 60
            browser.set_window_rect(width=1400, height=900)
            yield browser
            browser.delete_session()
        finally:
            process.terminate()


def test_ask_compare_and_open_the_report(firefox, server, tmp_path):
    def showing(id, text):
        final = "//body[not(contains(@class, 'stale') or contains(@class, 'early'))]"
        return firefox.find_element("xpath", f"{final}//*[@id='{id}'][contains(., '{text}')]")

    def type_in(id, text):
        (box := firefox.find_element("id", id)).click()
        firefox.execute_script("arguments[0].select()", [box])
        box.send_keys(text + "\ue007")

    first, second = missed("suez", 30, 8), missed("suez", 60, 8)
    firefox.navigate(str(server.base_url))
    showing("pending", "Click a chokepoint")
    type_in("find", "Suez")
    assert f"ports {count(first)} calls" in showing("headline", "30 days costs").text
    firefox.find_element("css selector", "#pin:enabled").click()
    type_in("shock-0-days", "60")
    assert f"{second - first:.0f} more calls" in showing("verdict", "60 days").text

    (report := tmp_path / "report.html").write_bytes(
        server.get(f"api/questions/{server.answered(SUEZ)['id']}/report.html").content
    )
    firefox.navigate(report.as_uri())
    assert f"ports {count(first)} calls" in showing("headline", "30 days costs").text
    type_in("search", "Europoort")
    assert showing("port-name", "Rotterdam").is_displayed()
    assert len(firefox.find_elements("css selector", "#port-chart polyline, #tables tbody tr")) == 2 + 12
