"""Choosing an engine. What one has begun or cached, the other takes up."""

import json
from pathlib import Path
from types import SimpleNamespace

import jax.numpy as jnp
import numpy as np
import pytest

from jaxship import Results
from jaxship.engine import Simulator
from jaxship.engine.cpu.engine import CpuEngine
from jaxship.engine.devices import engine_name, find_devices
from jaxship.engine.xla import devices
from jaxship.engine.xla.engine import XlaEngine
from jaxship.errors import InputError
from jaxship.runner import batch, workers
from tests.runner.toy import ADAPTIVE, SCENARIOS, Heard, csv_files, expected_files, study

EACH_WAY = pytest.mark.parametrize(("first", "second"), [("cpu", "jax"), ("jax", "cpu")])


def test_auto_is_jax_only_on_a_gpu(monkeypatch):
    assert engine_name("auto") == "cpu" and find_devices() == []
    assert find_devices(engine="jax")[0].platform == "cpu"
    monkeypatch.setattr(devices, "on_cpu", lambda: False)
    monkeypatch.setattr(devices, "local_devices", lambda kind: [SimpleNamespace(platform="gpu")])
    assert [engine_name(name) for name in ("auto", "cpu", "jax")] == ["jax", "cpu", "jax"]
    assert find_devices() and not find_devices("cpu") and not find_devices(engine="cpu")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"engine": "numba"}, "auto, cpu or jax"),
        ({"engine": "cpu", "device": "gpu"}, "does not run on a GPU"),
    ],
)
def test_a_wrong_choice_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        study(**settings)


def test_both_write_the_same_files_and_say_which_they_are(monkeypatch):
    for engine, other in (("cpu", XlaEngine), ("jax", CpuEngine)):
        with monkeypatch.context() as patch:
            patch.setattr(other, "run", None)
            study(
                2, [*SCENARIOS, ADAPTIVE], engine=engine, maps=True, out=engine, progress=(heard := Heard())
            )
        assert heard.said(f"engine: {engine}")
        assert json.loads(Path(engine, "run.json").read_text())["engine"] == engine
    assert csv_files(Path("cpu")) == csv_files(Path("jax"))
    np.testing.assert_equal(*(Results.load(engine).arrays for engine in ("cpu", "jax")))


def test_calls_that_stay_on_a_device_give_the_same_files(tmp_path, monkeypatch):
    """As on a GPU, where they are reduced by JAX. The second run takes its twins from the cache."""

    def run(*arguments, on_host=CpuEngine.run):
        return (advanced := on_host(*arguments))._replace(calls=jnp.asarray(advanced.calls))

    expected = expected_files(tmp_path)
    monkeypatch.setenv("JAXSHIP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(CpuEngine, "run", run)
    for out in ("first", "second"):
        study(out=out, batch=2, cache=True)
        assert csv_files(tmp_path / out) == expected


@EACH_WAY
def test_a_cached_twin_serves_the_other(first, second, tmp_path, monkeypatch):
    expected = expected_files(tmp_path)
    monkeypatch.setenv("JAXSHIP_CACHE", str(tmp_path / "cache"))
    study(cache=True, engine=first)
    monkeypatch.setattr(Simulator, "start", None)
    study(cache=True, engine=second, out="out")
    assert csv_files(tmp_path / "out") == expected


@EACH_WAY
def test_a_checkpoint_serves_the_other(first, second, tmp_path, monkeypatch):
    def steps(setup, job, stop):
        for step in batch.steps(setup, job, stop):
            yield step
            if job.seeds == (1,) and step.stage == 1 and step.state is not None:
                raise KeyboardInterrupt

    monkeypatch.setattr(batch, "STRIDE_DAYS", 20)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(workers, "steps", steps)
        study(out="out", engine=first, threads=1)
    study(out="out", engine=second, progress=(heard := Heard()))
    assert heard.said("1 of 4 replicates are finished, and 1 under way")
    assert csv_files(tmp_path / "out") == expected_files(tmp_path)
