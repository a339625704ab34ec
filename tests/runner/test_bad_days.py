"""A disk that fills, a GPU that fails to start, and extreme scenarios."""

import errno

import jax
import pytest
import tomli_w
from click.testing import CliRunner

from jaxship import Closure, InputError, Scenario, run
from jaxship.analysis import wording
from jaxship.cli import main
from jaxship.engine.devices import find_devices
from jaxship.storage import files
from tests.engine.seas import TIMELINE
from tests.runner.toy import WORLD

SCENARIO = Scenario(shocks=[Closure(gate="mid", days=5)], timeline=TIMELINE)


@pytest.mark.parametrize(
    ("full_at", "parts"), [("ports.csv", ["report", "tables"]), ("ports.geojson", ["report"])]
)
def test_a_folder_says_what_a_full_disk_left_unfinished(tmp_path, monkeypatch, full_at, parts):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("jaxship.report.figure_files.write_figures", lambda *_: None)
    WORLD.save("toy.world")
    (tmp_path / "own.toml").write_text(tomli_w.dumps(SCENARIO.to_dict()))

    def marked_after(seeds, status):
        result = CliRunner().invoke(main, f"run own.toml --world toy.world --out out --seeds {seeds}")
        assert result.exit_code == status and ("Free some space" in result.stderr) == bool(status)
        return sorted(path.stem.removeprefix("INCOMPLETE-") for path in tmp_path.glob("out/INCOMPLETE*"))

    def flush(path):
        if path.name.endswith(full_at):
            raise OSError(errno.ENOSPC, "No space left on device")

    assert marked_after(1, 0) == []
    with monkeypatch.context() as disk:
        disk.setattr(files, "_flush", flush)
        assert marked_after(2, 2) == parts
    assert marked_after(2, 0) == []


def test_a_report_that_is_older_than_its_results_is_marked(tmp_path):
    run(SCENARIO, WORLD, 1, out=tmp_path, maps=False)
    (tmp_path / "report.html").touch()
    run(SCENARIO, WORLD, 2, out=tmp_path, maps=False)
    assert [path.name for path in tmp_path.glob("INCOMPLETE*")] == ["INCOMPLETE-report.txt"]


def test_a_gpu_that_fails_to_start_gives_jaxs_reason_and_a_way_round(monkeypatch):
    def fails(**_):
        raise RuntimeError("Unable to initialize backend 'cuda': the driver is too old")

    monkeypatch.setattr(jax, "local_devices", fails)
    with pytest.raises(
        InputError, match=r"the driver is too old\. To do without a GPU, .* JAX_PLATFORMS=cpu"
    ):
        find_devices()
    assert find_devices(engine="cpu") == []


def test_a_short_closure_is_not_called_0_days():
    assert wording.subject(Scenario.closing("suez", 0.01)) == "Closing Suez for 0.24 hours"
    assert wording.rounded_days(0.001) == 0.001
