"""Each seed's warm-up and twin, kept in the user's cache: they are the same for every question."""

import dataclasses
from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import numpy as np

from jaxship.engine import MODEL_VERSION, State
from jaxship.engine.state import Ships
from jaxship.runner.plan import RunPlan
from jaxship.storage import Arrays, fingerprint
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

        def stacked(name: str) -> np.ndarray:
            return np.stack([entry[name] for entry in entries], dtype=np.int32, casting="unsafe")

        def state(day: int) -> State:
            parts: dict[str, Any] = {name: stacked(f"{day}.{name}") for name in _PARTS}
            parts |= {
                "seed": np.array(seeds, np.uint32),
                "legs": tuple(stacked(f"{day}.legs").swapaxes(0, 1)),
            }
            return State(jax.device_put(Ships(**parts)), day)

        return QuietRun([state(day) for day in days], stacked("calls"))

    def keep(self, seeds: Sequence[int], run: QuietRun) -> None:
        if not self._on:
            return
        states, calls = jax.device_get(run)
        for row, seed in enumerate(seeds):
            entry: Arrays = {"calls": calls[row]}
            for state in states:
                entry |= {f"{state.day}.{name}": getattr(state.ships, name)[row] for name in _PARTS}
                entry[f"{state.day}.legs"] = np.stack([word[row] for word in state.ships.legs])
            entry = {name: narrowed(part) for name, part in entry.items()}
            if (seed + 1) * sum(part.nbytes for part in entry.values()) <= _SHARE * cache_limit():
                keep(_KIND, fingerprint(self._key, seed, [state.day for state in states]), entry)


_PARTS = [field.name for field in dataclasses.fields(Ships) if field.name not in ("seed", "legs", "adapting")]
