"""The finished seeds of a run. Totals are whole numbers, so the order of finishing changes nothing."""

import functools
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from jaxship.cargo import LegCargo
from jaxship.results import Results
from jaxship.runner.plan import RunPlan
from jaxship.storage import Arrays
from jaxship.world import World

_PER_SEED = (".metrics", ".delays", ".during", ".changed")


class FinishedSeeds:
    def __init__(
        self, plan: RunPlan, meta: dict[str, Any], legs: Callable[[World], LegCargo] = LegCargo
    ) -> None:
        self._plan, self._meta, self._legs = plan, meta, legs
        self._seeds_with: Counter[str] = Counter()
        """By part. Seeds that an earlier release stored lack some parts, which are then left out."""
        self.seeds: list[int] = []
        """In the order in which they were added."""
        self._rows: dict[str, list[np.ndarray]] = {}
        self._totals: Arrays = {}
        self.maps: Arrays = {}
        self.whole = True
        """False if Ctrl-C struck in the middle of a change. It must then not be saved."""

    def add(self, seeds: Sequence[int], found: Arrays) -> None:
        self.whole = False
        for name, values in found.items():
            self._seeds_with[name] += len(seeds)
            if name.endswith(".cargo"):
                continue
            if ".map." in name:
                self.maps[name] = values
            elif name.endswith(_PER_SEED):
                self._rows.setdefault(name, []).append(values)
            elif name in self._totals:
                self._totals[name] += values
            else:
                self._totals[name] = values.astype(np.int64)
        self.seeds += seeds
        self.whole = True

    def _arrays(self) -> Arrays:
        """With the seeds in order. The totals are not copies: the next `add` changes them."""
        order, self.whole = np.argsort(self.seeds), False
        self.seeds.sort()
        for name in [name for name, count in self._seeds_with.items() if count < len(self.seeds)]:
            self._rows.pop(name, None)
            self._totals.pop(name, None)
        for pieces in self._rows.values():
            pieces[:] = [np.concatenate(pieces)[order]]
        self.whole = True
        return {**{name: rows for name, (rows,) in self._rows.items()}, **self._totals, **self.maps}

    @functools.cached_property
    def cargo(self) -> Arrays:
        legs = self._legs(self._plan.world)
        return {
            f"{number}.cargo": np.array(legs.rates(scenario), np.float32)
            for number, scenario in enumerate(self._plan.scenarios)
        }

    def results(self) -> Results:
        world, arrays = self._plan.world, self._arrays() | self.cargo
        gates = {gate.name: [list(corner) for corner in gate.line] for gate in world.network.gates}
        return Results({**self._meta, "seeds": list(self.seeds)}, world.ports, gates, arrays)
