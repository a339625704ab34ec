"""The one run loop. Totals are whole numbers, so the order in which seeds finish changes nothing."""

import functools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from jaxship.analysis.columns import BY_TYPE
from jaxship.analysis.queues import summed_rows
from jaxship.cargo import checked_prices, leg_cargo
from jaxship.machine import release_memory
from jaxship.results import Results
from jaxship.runner.batch import Batch
from jaxship.runner.plan import RunPlan
from jaxship.runner.workers import Pace, Workers
from jaxship.storage import Arrays
from jaxship.world import TYPES

_RELEASE_SECONDS, _MOST_PIECES = 5.0, 16
_PER_SEED = (".metrics", ".delays", ".during", ".changed")


class Run:
    """A plan, its workers, and what its finished seeds have given."""

    def __init__(self, plan: RunPlan, workers: Workers, prices: Sequence[float] | None = None) -> None:
        self.plan, self.workers = plan, workers
        if prices is None and plan.world.types != TYPES:  # a class's price would overrule those of its types
            prices = checked_prices(None)
        self.meta = plan.meta(workers.name) | {"engine": workers.engine, "usd_per_tonne": prices}
        self.seeds: list[int] = []
        self.whole = True
        """False if Ctrl-C struck in the middle of a change. It must then not be saved."""
        self._rows, self._totals, self._maps = dict[str, list[np.ndarray]](), Arrays(), Arrays()
        self._queues = dict[str, list[np.ndarray]]()
        self._results: Results | None = None
        self._seeds_with: Counter[str] = Counter()
        """By part. Seeds that an earlier release stored lack some parts, which are then left out."""

    def simulate(self, seeds: Iterable[int], maps: bool, begun: Sequence[Batch] = ()) -> Iterator[None]:
        """Finish these seeds. It yields to its caller after each batch, and ten times a second."""
        new = sorted(set(seeds).difference(self.seeds, *(batch.seeds for batch in begun)))
        size, releasing = self.workers.batch_size(len(new)), Pace(_RELEASE_SECONDS)
        batches = [*begun, *(Batch(tuple(new[first : first + size])) for first in range(0, len(new), size))]
        for batch in self.workers.work(batches, maps and bool(self.plan.detailed) and not self._maps):
            if batch is not None:
                self.add(batch.seeds, batch.found)
            releasing.if_due(release_memory)
            yield
        release_memory()

    def add(self, seeds: Sequence[int], found: Arrays) -> None:
        """The arrays are the run's from now on."""
        self.whole, self._results = False, None
        for name, values in found.items():
            self._seeds_with[name] += len(seeds)
            if ".map." in name:
                self._maps[name] = values
            elif name.endswith(_PER_SEED):
                self._rows.setdefault(name, []).append(values)
            elif name.endswith(".queues"):
                (pieces := self._queues.setdefault(name, [])).append(values)
                if len(pieces) > _MOST_PIECES:
                    pieces[:] = [summed_rows(pieces)]
            elif not name.endswith(".cargo"):
                self._totals[name] = _added(self._totals.get(name), values)
        self.seeds += seeds
        self.whole = True

    def results(self) -> Results:
        """With the seeds in order. The totals are not copies: the next `add` changes them."""
        if self._results is not None:
            return self._results
        order, self.whole, world = np.argsort(self.seeds), False, self.plan.world
        self.seeds.sort()
        for name in [name for name, count in self._seeds_with.items() if count < len(self.seeds)]:
            self._rows.pop(name, None)
            self._totals.pop(name, None)
            self._queues.pop(name, None)
        for name, pieces in self._queues.items():
            pieces[:] = [summed_rows(pieces)]
            self._totals[name] = pieces[0]
        for pieces in self._rows.values():
            pieces[:] = [np.concatenate(pieces)[order]]
        self.whole = True
        arrays = (
            {name: rows for name, (rows,) in self._rows.items()} | self._totals | self._maps | self._cargo
        )
        gates = {gate.name: [list(corner) for corner in gate.line] for gate in world.network.gates}
        self._results = Results({**self.meta, "seeds": list(self.seeds)}, world.ports, gates, arrays)
        return self._results

    @functools.cached_property
    def _cargo(self) -> Arrays:
        rates = map(leg_cargo(self.plan.world).rates, self.plan.scenarios)
        view = BY_TYPE * (self.plan.world.types == TYPES)
        return {f"{view}{number}.cargo": np.array(own, np.float32) for number, own in enumerate(rates)}


def _added(total: np.ndarray | None, counts: np.ndarray) -> np.ndarray:
    """In the first one's memory, while the sum fits it: new memory costs more than the arithmetic."""
    if total is None:
        return np.require(counts, np.int32 if np.can_cast(counts.dtype, np.int32) else np.int64, ("C", "W"))
    if total.dtype == np.int32 and int(total.max(initial=0)) + int(counts.max(initial=0)) >= 2**31:
        total = total.astype(np.int64)
    total += counts
    return total
