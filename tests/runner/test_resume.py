"""Stopping, killing, damaging and resuming."""

import contextlib
import os
import random
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from jaxship.engine import Simulator
from jaxship.errors import InputError
from jaxship.results import Results
from jaxship.runner import batch, plan, resume, workers
from jaxship.saving.checkpoints import DamagedCheckpoint, checkpoints_in, load_checkpoint, save_checkpoint
from jaxship.scenario import Scenario
from tests.engine.seas import random_world
from tests.runner.toy import ADAPTIVE, SCENARIOS, TIMELINE, Heard, csv_files, expected_files, study

ROOT = Path(__file__).parents[2]


@pytest.fixture
def started(monkeypatch):
    """The seeds that are begun from day 0."""
    seeds, start = [], Simulator.start
    monkeypatch.setattr(Simulator, "start", lambda self, batch: seeds.extend(batch) or start(self, batch))
    return seeds


def interrupt(seed, strides, **settings):
    """Run on one thread, and press Ctrl-C when `seed` has taken that many strides."""

    def steps(setup, job, stop):
        for count, step in enumerate(batch.steps(setup, job, stop), 1):
            yield step
            if (job.seeds[0], count) == (seed, strides):
                raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(workers, "steps", steps)
        patch.setattr(workers, "usable_cores", lambda: 1)
        patch.setattr(batch, "STRIDE_DAYS", 25)
        study(out="out", **settings)
    (folder,) = Path("checkpoints").iterdir()
    return folder


@pytest.mark.parametrize(("strides", "stage", "day"), [(1, -1, 25), (4, -1, 90), (8, 0, 90), (10, 1, None)])
def test_ctrl_c_leaves_results_and_a_resume_goes_on_within_the_scan(strides, stage, day, tmp_path, started):
    expected = expected_files(tmp_path)
    (under_way,) = load_checkpoint(checkpoints_in(interrupt(2, strides))[0])[0]["batches"]
    assert (under_way["stage"], under_way["state"] and under_way["state"]["day"]) == (stage, day)
    assert Results.load("out").seeds == [0, 1]

    started.clear()
    study(out="out", progress=(heard := Heard()))
    assert heard.said("Resuming") and heard.said("2 of 4 replicates are finished, and 1 under way")
    assert started == [3]
    assert csv_files(tmp_path / "out") == expected
    assert not list(Path("checkpoints").iterdir())


def test_ships_that_adapt_resume_in_the_middle_of_their_shock(tmp_path):
    study(scenarios=ADAPTIVE, out="expected")
    (under_way,) = load_checkpoint(checkpoints_in(interrupt(2, 7, scenarios=ADAPTIVE))[0])[0]["batches"]
    assert (under_way["stage"], under_way["state"]["day"]) == (0, 65)
    study(scenarios=ADAPTIVE, out="out", progress=(heard := Heard()))
    assert heard.said("1 under way")
    files = csv_files(tmp_path / "out")
    assert "changed_calls.csv" in files and files == csv_files(tmp_path / "expected")


def test_more_seeds_computes_only_the_new_ones_and_fewer_are_refused(tmp_path, started):
    expected = expected_files(tmp_path)
    study(2, out="out")
    started.clear()
    for _ in range(2):
        study(4, out="out")
        assert sorted(started) == [2, 3]
    with pytest.raises(InputError, match="`seeds=4` or more"):
        study(3, out="out")
    with pytest.raises(InputError, match="replicates that these results lack"):
        study(1).save("out")
    assert csv_files(tmp_path / "out") == expected


def test_after_an_upgrade_finished_seeds_are_kept_and_others_begun_again(tmp_path, started, monkeypatch):
    expected = expected_files(tmp_path)
    interrupt(2, 4)
    monkeypatch.setattr(resume, "source_fingerprint", lambda: "another")
    started.clear()
    study(out="out")
    assert sorted(started) == [2, 3] and csv_files(tmp_path / "out") == expected


@pytest.mark.parametrize("kept", ["results", "checkpoints"])
def test_another_run_is_refused_by_name(kept, tmp_path, monkeypatch):
    folder = interrupt(1, 2)
    before = csv_files(tmp_path / "out"), checkpoints_in(folder)

    def refused(message, **settings):
        if kept == "checkpoints":
            shutil.rmtree("out", ignore_errors=True)
        with pytest.raises(InputError, match=f"holds the {kept} of another {message}"):
            study(out="out", **settings)

    refused(r"world \(custom", world=random_world(4))
    refused(r"scenario \(west-12.5d-none\)", scenarios=Scenario.closing("west", 5, timeline=TIMELINE))
    refused("list of scenarios", scenarios=SCENARIOS[::-1])
    monkeypatch.setattr(plan, "MODEL_VERSION", 999)
    refused("model version")
    assert checkpoints_in(folder) == before[1]
    assert kept == "checkpoints" or csv_files(tmp_path / "out") == before[0]


def test_damage_falls_back_on_what_was_saved_before(tmp_path, started):
    expected = expected_files(tmp_path)
    interrupt(1, 2)
    newest = checkpoints_in(interrupt(3, 2))[0]
    for path in (newest / "state.npz", Path("out/results.npz")):
        path.write_bytes(path.read_bytes()[:40])
    started.clear()
    study(out="out", progress=(heard := Heard()))
    assert heard.said(f"{newest} is damaged") and heard.said("results.npz is damaged")
    assert sorted(started) == [2, 3] and csv_files(tmp_path / "out") == expected


def test_a_changed_byte_is_noticed_and_only_two_checkpoints_stay(tmp_path):
    noise = np.random.default_rng(0).integers(0, 256, 50_000, np.uint8)
    for number in range(3):
        save_checkpoint(tmp_path, {"number": number}, {"noise": noise, "none": np.zeros((1, 0), np.int32)})
    newest, older = checkpoints_in(tmp_path)
    meta, arrays = load_checkpoint(older)
    assert meta == {"number": 1} and (arrays["noise"] == noise).all() and arrays["none"].shape == (1, 0)
    largest = max(
        (path for path in newest.rglob("*") if path.is_file()), key=lambda path: path.stat().st_size
    )
    content = bytearray(largest.read_bytes())
    content[len(content) // 2] ^= 1
    largest.write_bytes(content)
    with pytest.raises(DamagedCheckpoint):
        load_checkpoint(newest)


def test_a_folder_in_use_is_refused():
    refusals = []

    def second_run():
        with pytest.raises(InputError, match="Another jaxship is at work") as refusal:
            study(out="out")
        refusals.append(refusal)

    def meanwhile(done):
        (thread := threading.Thread(target=second_run)).start()
        thread.join()

    assert study(1, out="out", progress=Heard(meanwhile)).seeds == [0]
    assert refusals


def test_other_peoples_files_and_unwritable_places_are_refused_before_computing(tmp_path, started):
    Path("mine").mkdir()
    Path("mine/summary.csv").write_text("mine")
    for settings, message in [
        ({"out": "mine"}, "holds files.*another `out`"),
        ({"out": "mine/summary.csv"}, "is a file"),
        ({"out": "mine/summary.csv/below"}, "Cannot write in.*another `out`"),
        ({"out": "out", "checkpoints": "mine/summary.csv"}, "Cannot write in.*another `checkpoints`"),
    ]:
        with pytest.raises(InputError, match=message):
            study(**settings)
    assert not started
    assert os.listdir("mine") == ["summary.csv"] and Path("mine/summary.csv").read_text() == "mine"


@contextlib.contextmanager
def no_room():
    """No file may grow past 4 kB."""
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize(("seconds", "message"), [(0, "a checkpoint in"), (1e9, "out.results.npz")])
def test_a_full_disk_is_a_clear_error_and_loses_nothing(seconds, message, tmp_path, monkeypatch, started):
    expected = expected_files(tmp_path)
    folder = interrupt(2, 4)
    before = csv_files(tmp_path / "out"), sorted(os.listdir(folder))
    with (
        monkeypatch.context() as patch,
        pytest.raises(InputError, match=f"Cannot write {message}.*Free some"),
    ):
        patch.setattr(resume, "CHECKPOINT_SECONDS", seconds)
        if not seconds:
            patch.setattr(resume.Autosave, "write_results", lambda *_: None)
        with no_room():
            study(out="out")
    assert (csv_files(tmp_path / "out"), sorted(os.listdir(folder))) == before
    started.clear()
    study(out="out")
    assert started == [3] and csv_files(tmp_path / "out") == expected


def test_a_disk_that_fills_during_a_checkpoint_keeps_the_one_before(tmp_path, capfd):
    """Repeated, because a write that outlived its failed save would win the race only now and then."""
    noise = {str(number): np.random.default_rng(number).random(5000) for number in range(8)}
    save_checkpoint(tmp_path, {"number": 1}, noise)
    capfd.readouterr()
    for _ in range(100):
        with no_room(), pytest.raises(InputError, match=r"Cannot write a checkpoint.*File too large\. Free"):
            save_checkpoint(tmp_path, {"number": 2}, noise)
        assert [load_checkpoint(path)[0] for path in tmp_path.iterdir()] == [{"number": 1}]
    assert not capfd.readouterr().err


def test_killed_at_random_moments(tmp_path):
    """The child saves without rest, so most kills strike a save. Set JAXSHIP_KILLS for more of them."""
    kills, rng = int(os.environ.get("JAXSHIP_KILLS", 2)), random.Random(0)
    seeds = 40 * kills
    expected = expected_files(tmp_path, seeds)
    command = [sys.executable, "-m", "tests.runner.toy", tmp_path, str(seeds)]
    for _ in range(kills):
        with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as child:
            counts = (int(float(line.split()[1])) for line in child.stdout if line.startswith("done"))
            first = next(counts)
            next(count for count in counts if count > first)
            time.sleep(rng.uniform(0, 0.4))
            assert child.poll() is None
            child.kill()
        assert not Path("out/results.npz").exists() or Results.load("out").seeds
    study(seeds, out="out", checkpoints="saved", progress=(heard := Heard()))
    assert heard.said("Resuming") and not heard.said("damaged")
    assert csv_files(tmp_path / "out") == expected
    assert not os.listdir("saved") and not list(Path("out").glob("*.part.*"))


@pytest.mark.parametrize(("scenarios", "results_at"), [(1, [1, 2, 3, 4, 5, 6]), (45, [3, 6])])
def test_large_tables_are_written_less_often_than_checkpoints(monkeypatch, scenarios, results_at):
    minute, written = 0, {"write_results": [], "write_checkpoint": []}
    monkeypatch.setattr(workers, "time", SimpleNamespace(monotonic=lambda: 60 * minute))
    for name, minutes in written.items():
        monkeypatch.setattr(resume.Autosave, name, lambda _, minutes=minutes: minutes.append(minute))
    run = Mock(seeds=[0], plan=Mock(scenarios=SCENARIOS[:1] * scenarios))
    autosave = resume.Autosave(Mock(seeds_in_results=0), run)
    while (minute := minute + 1) <= 6:
        autosave.keep_up()
    assert written == {"write_results": results_at, "write_checkpoint": [1, 2, 3, 4, 5, 6]}
