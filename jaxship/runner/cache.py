"""Each seed's warm-up and twin, kept in the user's cache: they are the same for every question."""

import bisect
from collections.abc import Sequence
from typing import Any

import numpy as np

from jaxship.engine import MODEL_VERSION, State
from jaxship.engine.state import Ships
from jaxship.runner.plan import RunPlan
from jaxship.storage import Arrays, fingerprint
from jaxship.storage.archives import narrowed
from jaxship.storage.cache import cache_limit, keep, recall
from jaxship.storage.hashing import source_fingerprint

_KIND, _PARTS = "twin", [name for name in Ships._fields if name not in Ships._field_defaults]
_SHARE = 0.5
"""Of the cache, for one run's seeds. More would push out its own routes and programs, and its first seeds."""


class TwinCache:
    """An entry is a seed's state on some days, and any other arrays of that seed."""

    def __init__(self, plan: RunPlan) -> None:
        self._plan, days = plan, (plan.timeline.model_dump(mode="json"), plan.first_kept, plan.first_shown)
        # The code is part of the key, as it lays out a state.
        self._key = fingerprint(plan.world.fingerprint, days, MODEL_VERSION, source_fingerprint())

    def recall(
        self, seeds: Sequence[int], days: Sequence[int], whole: bool = True
    ) -> tuple[list[State], list[Arrays]] | None:
        """None unless every seed is there. An entry that is not `whole` has only states."""
        entries = []
        for seed in seeds:
            key = fingerprint(self._key, seed, days, whole)
            if not self._plan.cache or (entry := recall(_KIND, key, mapped=True)) is None:
                return None
            entries.append(entry)

        def part(name: str) -> Any:
            kind = np.uint32 if name.endswith(".seed") else np.int32
            return np.array([entry[name] for entry in entries], kind)

        return [State(Ships(*(part(f"{day}.{name}") for name in _PARTS)), day) for day in days], entries

    def keep(self, seeds: Sequence[int], states: list[State], more: Sequence[Arrays] = ()) -> None:
        parts = {f"{state.day}.{name}": getattr(state.ships, name) for state in states for name in _PARTS}
        for row, seed in enumerate(seeds if self._plan.cache else ()):
            own = {name: part[row] for name, part in parts.items()} | (more[row] if more else {})
            entry = {name: narrowed(np.asarray(part)) for name, part in own.items()}
            with_earlier = bisect.bisect_left(self._plan.seeds, seed) + 1
            if with_earlier * sum(part.nbytes for part in entry.values()) <= _SHARE * cache_limit():
                keep(_KIND, fingerprint(self._key, seed, [state.day for state in states], bool(more)), entry)
