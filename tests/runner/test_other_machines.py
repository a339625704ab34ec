"""Users' settings, containers and file systems, each by a stand-in."""

import dataclasses
import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from jaxship import InputError, Results, machine
from jaxship.cli.streams import forgiving_output
from jaxship.runner import workers
from jaxship.runner.plan import make_plan
from jaxship.storage import atomic_path, files
from jaxship.world import Source
from tests.runner.test_command import SCENARIO, jaxship_run
from tests.runner.toy import SCENARIOS, WORLD, Heard, csv_files, expected_files, study

ROOT = Path(__file__).parents[2]


def test_no_setting_of_the_users_costs_the_report(tmp_path):
    WORLD.save("toy.world")
    Path("g.toml").write_text(SCENARIO.replace("../west [/shut]", "Gdańsk 上海"), encoding="utf-8")
    Path("matplotlibrc").write_text("text.usetex: True\nsavefig.bbox: tight\nfont.size: 40\n")
    settings = {
        "JAX_ENABLE_X64": "1",
        "MPLBACKEND": "not_here",
        "PYTHONIOENCODING": "cp1252",
        "PYTHONPATH": ROOT,
    }
    program = "import tests.compiling, jaxship.cli; jaxship.cli.main()"
    command = [sys.executable, "-c", program, "run", "g.toml", "--world=toy.world", "--seeds=1"]
    child = subprocess.run(command, env=os.environ | settings, capture_output=True)
    assert child.returncode == 0, child.stderr.decode("cp1252")
    odd = tmp_path / "results/Gdańsk-上海-toy"
    assert b"Gdansk-??-toy" in child.stdout and (odd / "report.html").exists()
    assert jaxship_run("g.toml --seeds 1 --out usual").exit_code == 0
    assert csv_files(odd) == csv_files(tmp_path / "usual")
    assert (odd / "figures/port-map.png").read_bytes() == Path("usual/figures/port-map.png").read_bytes()


@pytest.mark.parametrize(
    ("encoding", "printed"),
    [("ascii", "Lodz-Malmo ?"), ("cp1252", "Lódz-Malmö ?"), ("utf-8", "Łódź−Malmö ?")],
)
def test_letters_that_the_output_lacks_are_spelt_plainly(encoding, printed, monkeypatch):
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    with forgiving_output():
        print("Łódź−Malmö \udcff", end="", flush=True)
    assert stream.buffer.getvalue().decode(encoding) == printed


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs Linux")
@pytest.mark.parametrize(
    ("broken", "status", "said"), [("pipe", 0, ""), ("disk", 2, "Cannot print: No space")]
)
def test_output_that_breaks_does_not_stop_the_work(broken, status, said):
    program = (
        "import click, pathlib, jaxship.cli as cli\n"
        "cli.main.command('work')(lambda: click.echo('answer') or pathlib.Path('report').touch())\n"
        "cli.main(['work'])"
    )
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe, open("/dev/full", "wb") as full:
        out = pipe if broken == "pipe" else full
        child = subprocess.run([sys.executable, "-c", program], stdout=out, stderr=subprocess.PIPE, text=True)
    assert Path("report").exists() and child.returncode == status
    assert said in child.stderr and child.stderr.count("\n") == bool(said)


GIB = 1 << 30
CONTROL_GROUPS = {
    "no limits": ("0::/a", {"a/cpu.max": "max 100000", "a/memory.max": "max"}, 64, 256),
    "docker": ("0::/", {"cpu.max": "150000 100000", "memory.max": 3 * GIB}, 2, 3),
    "slurm": ("0::/job/step", {"job/memory.max": 5 * GIB, "job/step/memory.max": "max"}, 64, 5),
    "nested": ("0::/a/b", {"a/cpu.max": "400000 100000", "a/b/cpu.max": "800000 100000"}, 4, 256),
    "first layout": (
        "4:memory:/docker/f00\n2:cpu,cpuacct:/docker/f00",
        {"cpu/cpu.cfs_quota_us": 20000, "cpu/cpu.cfs_period_us": 100000, "memory/memory.limit_in_bytes": GIB},
        1,
        1,
    ),
    "first layout, no limits": (
        "1:cpu:/",
        {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 10**5},
        64,
        256,
    ),
    "nonsense": ("what", {"cpu.max": ""}, 64, 256),
}


@pytest.mark.parametrize("case", CONTROL_GROUPS)
def test_a_containers_limits_count_and_not_its_hosts(case, tmp_path, monkeypatch):
    own, contents, cores, gib = CONTROL_GROUPS[case]
    for name, content in {**contents, "own": own}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    memory = machine.psutil.virtual_memory()._replace(total=256 * GIB)
    monkeypatch.setattr(machine, "OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(machine, "GROUPS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(machine.psutil, "virtual_memory", lambda: memory)
    assert (machine.usable_cores(), machine.usable_memory()) == (cores, gib * GIB)


def test_threads_follow_the_cores_the_memory_and_the_flag(monkeypatch):
    def chosen(memory, threads=None):
        monkeypatch.setattr(workers, "usable_memory", lambda: memory)
        found = workers.Threads(make_plan(SCENARIOS, WORLD), "cpu", threads, None)
        return int(found.name.split()[1]), len(found.notes())

    monkeypatch.setattr(workers, "usable_cores", lambda: 64)
    assert (chosen(256 * GIB), chosen(GIB // 2), chosen(GIB // 2, threads=5)) == ((64, 0), (1, 1), (5, 0))
    assert 1 < chosen(2 * GIB)[0] < 64
    assert "on CPU, 3 threads" in jaxship_run("west.toml --seeds 1 --threads 3 --device cpu").stderr
    for settings in ({"threads": 0}, {"threads": 2, "scheduler": "unused"}):
        with pytest.raises(InputError, match="`threads`"):
            study(**settings)


@pytest.fixture
def open_in_excel(monkeypatch):
    """By name: how often replacing that file fails, as on Windows while it is open."""
    failures, replace = {}, Path.replace

    def refusing(self, target):
        if failures.get(target.name):
            failures[target.name] -= 1
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(files, "RETRY_SECONDS", (0, 0, 0))
    return failures


def test_a_table_that_is_open_in_excel_does_not_stop_the_run(open_in_excel, tmp_path):
    expected = expected_files(tmp_path)
    study(1, out="out")
    shown = Path("out/summary.csv").read_bytes()
    open_in_excel.update({"summary.csv": 10**6, "ports.csv": 3})
    study(out="out", progress=(heard := Heard()))
    (note,) = [note for note in heard.notes if "another program" in note]
    assert note.startswith(str(Path("out/summary.csv"))) and "summary.new.csv" in note
    beside = {"summary.csv": shown, "summary.new.csv": expected["summary.csv"]}
    assert csv_files(tmp_path / "out") == expected | beside and Results.load("out").seeds == [0, 1, 2, 3]
    open_in_excel.clear()
    study(out="out")
    assert csv_files(tmp_path / "out") == expected


def test_only_a_full_disk_is_told_to_free_space(open_in_excel, tmp_path):
    open_in_excel["held.png"] = 10**6
    Path("file").touch()
    for name, advice in (
        ("held.png", "open in another program.* Close it"),
        ("file/below", "Choose another"),
    ):
        with (
            pytest.raises(InputError, match=f"{Path(name).name}.*{advice}") as refusal,
            atomic_path(Path(name)) as new,
        ):
            new.touch()
        assert "space" not in str(refusal.value) and os.listdir() == ["file"]


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_or_flushing(code, tmp_path, monkeypatch):
    def failing(code):
        def call(*_):
            raise OSError(code, os.strerror(code))

        return call

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", failing(code))
    monkeypatch.setattr(os, "fsync", failing(errno.EINVAL))
    for seeds in (1, 2):
        assert len(study(seeds, out="out", progress=(heard := Heard())).seeds) == seeds
        assert sum("without locks" in note for note in heard.notes) == 1
    assert not list(tmp_path.glob("out/.*"))


def test_a_world_whose_last_bits_differ_resumes_to_the_same_files(tmp_path):
    other = dataclasses.replace(WORLD, stay_days=np.nextafter(WORLD.stay_days, 9))
    assert other.fingerprint != WORLD.fingerprint
    study(2, world=other, out="out")
    study(out="out", progress=(heard := Heard()))
    assert heard.said("another build") and heard.said("2 of 4 replicates are finished")
    assert csv_files(tmp_path / "out") == expected_files(tmp_path)
    assert Results.load("out").meta["world"]["fingerprint"] == WORLD.fingerprint


def test_a_folder_of_the_first_release_is_judged_by_its_results(tmp_path):
    """That release recorded no sums, so a world that was changed by hand looks like its original."""
    source = Source("portwatch", "Toy", details={"fit": {"decay": 2.5}})
    world = dataclasses.replace(WORLD, source=source)
    noisy = dataclasses.replace(world, idle_days=np.nextafter(world.idle_days, 9))
    slower = dataclasses.replace(world, stay_days=world.stay_days * 1.01)
    refitted = dataclasses.replace(noisy, source=Source("portwatch", "Toy", details={"fit": {"decay": 2.6}}))
    for name, begun in (("noisy", noisy), ("slower", slower), ("refitted", refitted)):
        results = study(2, world=begun)
        del results.meta["world"]["sums"]
        results.save(name)
    assert len(study(world=world, out="noisy").seeds) == 4
    for name, checks in (("slower", True), ("refitted", False)):
        before = csv_files(tmp_path / name), Path(name, "run.json").read_bytes()
        with pytest.raises(InputError, match=f"{name} holds the results of another world"):
            study(world=world, out=name, progress=(heard := Heard()))
        assert heard.said("Checking") == checks
        assert (csv_files(tmp_path / name), Path(name, "run.json").read_bytes()) == before
