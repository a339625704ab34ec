"""Each seed's warm-up and twin, kept in the user's cache: they are the same for every question."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jaxship.engine import MODEL_VERSION, State
from jaxship.runner.plan import RunPlan
from jaxship.runner.stored_ships import ships_as_arrays, ships_from_arrays
from jaxship.storage import fingerprint
from jaxship.storage.archives import narrowed
from jaxship.storage.cache import cache_limit, keep, recall
from jaxship.storage.hashing import source_fingerprint

_KIND = "twin"
_SHARE = 0.5
"""Of the cache, for one run's seeds. More would push out its own routes and programs, and its first seeds."""


class QuietRun(NamedTuple):
    """A batch of seeds with no shock."""

    states: list[State]
    calls: np.ndarray
    """(seeds, days, classes, ports), from the plan's `first_kept` day on; or no days at all."""


class TwinCache:
    def __init__(self, plan: RunPlan) -> None:
        self._on = plan.cache
        # The code is part of the key, as it lays out a state.
        self._key = self._on and fingerprint(
            plan.world.fingerprint,
            plan.timeline.model_dump(mode="json"),
            (plan.first_kept, plan.first_shown),
            MODEL_VERSION,
            source_fingerprint(),
        )

    def recall(self, seeds: Sequence[int], days: Sequence[int]) -> QuietRun | None:
        """With a state for each of `days`; or None, unless every seed is there."""
        entries = []
        for seed in seeds:
            if not self._on or (entry := recall(_KIND, fingerprint(self._key, seed, days))) is None:
                return None
            entries.append(entry)

        arrays = {name: np.stack([entry[name] for entry in entries]) for name in entries[0]}
        states = [State(ships_from_arrays(arrays, str(day)), day) for day in days]
        return QuietRun(states, arrays["calls"].astype(np.int32))

    def keep(self, seeds: Sequence[int], run: QuietRun) -> None:
        if not self._on:
            return
        arrays = {"calls": np.asarray(run.calls)}
        for state in run.states:
            arrays |= ships_as_arrays(state.ships, str(state.day))
        for row, seed in enumerate(seeds):
            entry = {name: narrowed(part[row]) for name, part in arrays.items()}
            if (seed + 1) * sum(part.nbytes for part in entry.values()) <= _SHARE * cache_limit():
                keep(_KIND, fingerprint(self._key, seed, [state.day for state in run.states]), entry)
