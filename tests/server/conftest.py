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
