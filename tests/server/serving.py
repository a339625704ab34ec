"""A real server on loopback, on a small world whose ports have awkward names."""

import contextlib
import dataclasses
import functools
import threading

import httpx

from jaxship.server import listening
from jaxship.server.api import Service
from jaxship.server.guards import Access
from jaxship.server.jobs import JobQueue
from jaxship.server.runs import LiveRuns
from tests.report.names import AWKWARD_NAMES
from tests.worlds import small_world

SUEZ = {"closure": [{"gate": "suez", "days": 30}]}


@functools.cache
def world():
    ports = small_world().ports
    return dataclasses.replace(
        small_world(), ports=ports.assign(name=ports["id"].map(AWKWARD_NAMES).fillna(ports["name"]))
    )


class PacedRuns(LiveRuns):
    """While `held`, a run stands still after its first seeds, until it is stopped. It may also `fail`."""

    held, fail = False, None

    def run(self, plan, stopped, maps=True):
        if self.fail:
            raise self.fail
        with contextlib.closing(super().run(plan, stopped, maps)) as waves:
            for interim in waves:
                yield interim
                while self.held and not stopped():
                    threading.Event().wait(0.01)


class Client(httpx.Client):
    def ask(self, scenario=SUEZ, **more):
        response = self.post("api/questions", json={"scenario": scenario, **more})
        assert response.status_code == 202, response.text
        return response.json()

    def until(self, status, reached=lambda status: False):
        """Follows a question until it has `reached` that, or is over."""
        while status["state"] in ("waiting", "running") and not reached(status):
            status = self.get(f"api/questions/{status['id']}", params={"after": status["revision"]}).json()
        return status

    def answered(self, scenario=SUEZ, **more):
        status = self.until(self.ask(scenario, **more))
        assert status["state"] == "done", status["error"]
        return status

    def state(self, status):
        return self.get(f"api/questions/{status['id']}").json()["state"]


@contextlib.contextmanager
def serving(access=Access(), warm_up=False):  # noqa: B008 (it is frozen)
    service = Service(JobQueue(PacedRuns(world(), "cpu", 2)), "my small.world")
    if not warm_up:
        service.warm_up.thread = threading.Thread()
    with listening.open_port("127.0.0.1", 0) as socket:
        server = listening.PageServer(service, access)
        thread = threading.Thread(target=server.serve_on, args=[socket])
        thread.start()
        try:
            with Client(
                base_url=listening.page_address(socket, Access()), timeout=300, trust_env=False
            ) as client:
                client.service, client.runs = service, service.jobs.runs
                yield client
        finally:
            server.should_exit = True
            thread.join()
