import pytest


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Runs write `results/` and `checkpoints/` where they are started."""
    monkeypatch.chdir(tmp_path)
