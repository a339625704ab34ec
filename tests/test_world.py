import dataclasses

import numpy as np
import pandas as pd
import pytest

from jaxship import InputError, World
from jaxship.storage import save_archive
from jaxship.world import REGIONS
from tests.engine.seas import random_world
from tests.engine.test_worked_cases import shuttle


def test_a_world_comes_back_as_it_was_saved(tmp_path):
    world = random_world(0, order_two=True)
    world.save(tmp_path / "a.world")
    loaded = World.load(tmp_path / "a.world")
    assert loaded.fingerprint == world.fingerprint != random_world(0).fingerprint
    assert (loaded.source, loaded.network.gates) == (world.source, world.network.gates)
    pd.testing.assert_frame_equal(loaded.history_moves, world.history_moves)


def test_files_that_are_not_worlds_are_refused(tmp_path):
    (tmp_path / "text").write_text("port,lon,lat")
    np.savez(tmp_path / "pickle.npz", _header=np.array([{}], object))
    save_archive(tmp_path / "newer", "world", 99, {}, {})
    save_archive(tmp_path / "empty", "world", 1, {}, {})
    faults = {
        "text": "not a",
        "pickle.npz": "not a",
        "newer": "Upgrade",
        "empty": "lacks",
        "none": "Cannot read",
    }
    for name, words in faults.items():
        with pytest.raises(InputError, match=words):
            World.load(tmp_path / name)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda world: {"berths": world.berths * 0}, "berths"),
        (lambda world: {"stay_days": world.stay_days * np.nan}, "stay_days"),
        (lambda world: {"ships": np.array([10**7, 0, 0])}, "ships"),
        (lambda world: {"port_moves": world.port_moves.query("port != 3")}, "P3"),
        (lambda world: {"histories": world.histories.query("vessel_class != 1")}, "no history"),
    ],
)
def test_worlds_that_cannot_run_are_refused(change, words):
    world = random_world(0)
    with pytest.raises(InputError, match=words):
        dataclasses.replace(world, **change(world))


def test_expected_legs_follow_littles_law():
    legs = shuttle(1000, 1).expected_legs().query("vessel_class == 0")
    assert legs["per_day"].tolist() == [100, 100]  # 1,000 ships, 4 days at sea and 1 in port


def test_the_six_broad_regions_do_not_overlap():
    broad = list(REGIONS.values())[:6]
    assert len(REGIONS) == 9 and sum(map(len, broad)) == len(frozenset().union(*broad)) == 248
    assert (
        "TUR" in REGIONS["West, Central, and South Asia"] and len(REGIONS["European Union (with UK)"]) == 28
    )
