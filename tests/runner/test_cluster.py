"""Dask clusters, all on the loopback address."""

import contextlib
import os
import platform
import socket
import subprocess
import sys
import threading

import pytest

from jaxship.errors import InputError
from jaxship.runner import cluster
from jaxship.runner.plan import make_plan
from jaxship.scenario import Scenario
from tests.engine.seas import everything_at_once
from tests.runner.toy import WORLD, Heard, csv_files, expected_files, study

distributed = pytest.importorskip("distributed")

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None}


def test_a_cluster_that_loses_a_worker_gives_the_same_files(tmp_path):
    expected, killed = expected_files(tmp_path, 20), []
    settings = {**LOOPBACK, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, preload=["jaxship.runner"], **settings) as loopback:
        victim = next(iter(loopback.workers.values()))

        def kill_once(done):
            if done and not killed:
                killed.append(done)
                os.kill(victim.pid, 9)

        results = study(20, out="out", scheduler=loopback.scheduler_address, progress=Heard(kill_once))
    assert 0 < killed[0] < 20 and "Dask" in results.meta["device"]
    assert csv_files(tmp_path / "out") == expected


def test_no_scheduler_at_the_address(monkeypatch, tmp_path):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            study(out="out", scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert not list(tmp_path.iterdir())


def test_lean_imports_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\[cluster\]"):
        study(scheduler="unused")


def test_a_plan_travels_as_plain_arrays_and_keeps_the_order_of_its_shocks():
    mixed = everything_at_once(0).with_behaviour("adaptive")
    mixed = Scenario(**{**dict(mixed), "shocks": mixed.shocks[::-1]})
    plan = make_plan(mixed, WORLD, lead_days=7)
    packed = cluster.pack_plan(plan)
    received = cluster.unpack_plan(packed)
    assert received.scenarios == (mixed,) and received.meta("") == plan.meta("")
    assert isinstance(packed, bytes) and b"pandas" not in packed


@contextlib.contextmanager
def without_jaxship(*arguments):
    """A Dask process that cannot import jaxship. Yields the address that it prints first."""
    program = "import sys; sys.modules['jaxship'] = None; from dask.__main__ import main; main()"
    command = [sys.executable, "-c", program, *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    with subprocess.Popen(
        [*command, "--dashboard-address", "127.0.0.1:0"], stderr=subprocess.PIPE, text=True
    ) as child:
        try:
            address = next(
                line.split()[-1] for line in child.stderr if "Scheduler at" in line or "Registered to" in line
            )
            (reader := threading.Thread(target=child.stderr.read)).start()  # or a full pipe would stop it
            yield address
        finally:
            child.kill()
        reader.join()


@pytest.fixture(scope="module")
def bare_scheduler():
    with without_jaxship("scheduler", "--port", "0") as address:
        yield address


@contextlib.contextmanager
def worker_here(address):
    """In this process, where the toy study is compiled already. Yields a function that stops it."""

    async def start():
        return await distributed.Worker(
            address, nthreads=1, memory_limit=0, **LOOPBACK | {"dashboard_address": "127.0.0.1:0"}
        )

    with distributed.Client(address, set_as_default=False) as client:
        worker = client.sync(start)
        try:
            yield lambda: client.sync(worker.close, nanny=False)
        finally:
            client.sync(worker.close, nanny=False)


def test_the_scheduler_needs_no_jaxship(bare_scheduler, tmp_path):
    with worker_here(bare_scheduler):
        study(out="out", scheduler=bare_scheduler)
    assert csv_files(tmp_path / "out") == expected_files(tmp_path)


def test_a_worker_with_another_release_or_python_is_refused_before_any_work(bare_scheduler, monkeypatch):
    with worker_here(bare_scheduler):
        monkeypatch.setattr(cluster, "__version__", "9.9")
        with pytest.raises(InputError, match=r"The worker at tcp.* has jaxship .* not 9.9 .* same release"):
            study(out="out", scheduler=bare_scheduler)
        monkeypatch.setattr(platform, "python_version_tuple", lambda: ("3", "99", "0"))
        with pytest.raises(InputError, match=r"The scheduler runs Python 3.\d+, not 3.99"):
            study(out="out", scheduler=bare_scheduler)
    assert not os.listdir()


def test_when_no_worker_is_left_the_run_says_so_and_keeps_its_seeds(bare_scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "ROLL_CALL_SECONDS", 0.05)
    monkeypatch.setattr(cluster, "DESERTED_SECONDS", 2)
    with worker_here(bare_scheduler) as stop:
        heard = Heard(lambda done: done and stop())
        with pytest.raises(InputError, match=r"No worker is left .* same command again"):
            study(200, out="out", scheduler=bare_scheduler, progress=heard)
    assert heard.said("No worker is left. Waiting") and heard.said("Finished replicates saved")


def test_a_worker_without_jaxship_is_named_even_if_it_joins_late(bare_scheduler):
    with contextlib.ExitStack() as stack:

        def join(_done):
            if heard.said("no workers yet") and not joined:
                joined.append(stack.enter_context(without_jaxship("worker", bare_scheduler, "--no-nanny")))

        joined, heard = [], Heard(join)
        with pytest.raises(InputError, match=r"worker.* cannot import jaxship .* Install the same release"):
            study(scheduler=bare_scheduler, progress=heard)
