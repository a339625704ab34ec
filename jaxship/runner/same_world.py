"""Resuming on a world that was built again, where its last bits came out otherwise."""

import math

import numpy as np

from jaxship.runner.batch import Batch
from jaxship.runner.cluster import Cluster
from jaxship.runner.local import Threads
from jaxship.runner.plan import RunPlan
from jaxship.saving.run_store import Saved

# In a small world one seed says little, and many cost little.
_SHIPS_CHECKED = 30_000


def gives_the_same(plan: RunPlan, workers: Threads | Cluster, saved: Saved) -> bool:
    """Simulate the first finished seeds again, and compare every port's figures."""
    again = [Batch((seed,)) for seed in saved.seeds[: math.ceil(_SHIPS_CHECKED / plan.world.n_ships)]]
    for (seed,), found in filter(None, workers.work(again, maps=False)):
        row = saved.seeds.index(seed)
        for name in found.keys() & saved.found.keys():
            new, old = found[name], saved.found[name]
            if new.shape[1:] != old.shape[1:]:
                return False
            if name.endswith((".metrics", ".delays")) and not np.array_equal(
                new[0], old[row], equal_nan=True
            ):
                return False
    return True
