import pytest

from tests.runner.toy import roomy


@pytest.fixture(autouse=True)
def own_folder_and_roomy_buffers(tmp_path, monkeypatch):
    """Runs write `results/` and `checkpoints/` where they are started."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("jaxship.engine.simulator.usual_sizes", roomy)
