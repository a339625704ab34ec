import pytest

from tests.server.serving import serving


@pytest.fixture(scope="module")
def shared_server():
    with serving() as client:
        yield client


@pytest.fixture
def server(shared_server):
    yield shared_server
    shared_server.runs.held, shared_server.runs.fail = False, None


@pytest.fixture
def open_page(browser, server):
    """The test fails on any script error or dialog, and on any request to another address."""
    contexts, faults = [], []

    def opened(width=1400, query=""):
        phone = {"has_touch": True, "is_mobile": True} if width < 600 else {}
        contexts.append(browser.new_context(viewport={"width": width, "height": 900}, **phone))
        page, address = contexts[-1].new_page(), str(server.base_url)
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
        page.goto(address + query)
        page.locator("body[data-state]").wait_for()
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []
