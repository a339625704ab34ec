"""A second question about a world pays for no warm-up and no twin."""

import dataclasses

import numpy as np
import pytest

from jaxship.engine import Simulator
from jaxship.runner import cache
from jaxship.storage.cache import cache_entries
from tests.runner.toy import SCENARIOS, WORLD, study


@pytest.fixture
def started(monkeypatch, tmp_path):
    """The seeds that are begun from day 0, with an empty cache."""
    monkeypatch.setenv("JAXSHIP_CACHE", str(tmp_path / "cache"))
    seeds, start = [], Simulator.start
    monkeypatch.setattr(Simulator, "start", lambda self, batch: seeds.extend(batch) or start(self, batch))
    return seeds


def twins():
    return [entry for entry in cache_entries() if entry.kind == "twin"]


def test_another_question_starts_only_new_seeds_and_gives_the_same_bytes(started, tmp_path):
    study(2, SCENARIOS[:1], cache=True, maps=True)
    started.clear()
    study(3, SCENARIOS[1:], cache=True, maps=True, out=tmp_path / "cached")
    assert started == [2]
    kept = {entry.path for entry in twins()}
    study(3, SCENARIOS[1:], cache=False, maps=True, out=tmp_path / "anew")
    assert sorted(started) == [0, 0, 1, 2, 2] and {entry.path for entry in twins()} == kept
    for file in [*(tmp_path / "anew").glob("*.csv"), tmp_path / "anew" / "results.npz"]:
        assert file.read_bytes() == (tmp_path / "cached" / file.name).read_bytes()


@pytest.mark.parametrize("change", ["world", "timeline", "lead_days", "model", "damage"])
def test_what_a_twin_depends_on_is_in_its_key(change, started, monkeypatch):
    first, settings = study(1, SCENARIOS[2:], cache=True), {"scenarios": SCENARIOS[2:]}
    if change == "world":
        settings["world"] = dataclasses.replace(WORLD, berths=WORLD.berths + 1)
    elif change == "timeline":
        earlier = SCENARIOS[2].timeline.model_copy(update={"shock_day": SCENARIOS[2].timeline.shock_day + 1})
        settings["scenarios"] = SCENARIOS[2].model_copy(update={"timeline": earlier})
    elif change == "lead_days":
        settings["lead_days"] = 5
    elif change == "model":
        monkeypatch.setattr(cache, "MODEL_VERSION", -1)
    else:
        content = bytearray(twins()[0].path.read_bytes())
        content[content.index(b"series.npy") + 400] ^= 1
        twins()[0].path.write_bytes(content)
    second = study(1, cache=True, **settings)
    assert started == [0, 0]
    assert np.array_equal(first.arrays["twin.calls"], second.arrays["twin.calls"]) == (
        change in ("model", "damage")
    )


def test_many_seeds_take_at_most_half_the_cache_and_the_first_are_kept(started, monkeypatch):
    study(1, SCENARIOS[2:], cache=True)
    (entry,) = twins()
    with np.load(entry.path) as arrays:
        size = sum(arrays[name].nbytes for name in arrays)
    monkeypatch.setattr(cache, "cache_limit", lambda: 5 * size)
    study(5, SCENARIOS[2:], cache=True)
    started.clear()
    study(5, SCENARIOS[2:], cache=True)
    assert sorted(started) == [2, 3, 4]
