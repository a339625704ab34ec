"""A simulated year of calls with no shock, and how near home its ships stay."""

import numpy as np
import pandas as pd

from jaxship.engine import Simulator
from jaxship.network.sphere import great_circle_nm
from jaxship.world import CLASSES, World

WARM_UP_DAYS, DAYS = 800, 365

OBSERVED_CURVE = {1: 0.56, 2: 0.38, 5: 0.36, 10: 0.41, 20: 0.38, 30: 0.39}
"""`SteadyYear.home_waters_curve` of 966 deep-sea ships in 2022, mostly container ships (Sinay)."""


class SteadyYear:
    """Ships of different seeds count as different ships."""

    def __init__(self, world: World, seeds: int = 1) -> None:
        self.world = world
        simulator = Simulator(world, WARM_UP_DAYS + DAYS, transits_from=WARM_UP_DAYS)
        logs, transits = [], []
        for seed in range(seeds):
            state, _ = simulator.advance(simulator.start([seed]), WARM_UP_DAYS)
            state, recording = simulator.advance(state, WARM_UP_DAYS + DAYS, log=True)
            assert recording.events is not None
            calls = simulator.calls(recording.events[0])[["ship", "port", "vessel_class"]]
            logs.append(calls.assign(ship=calls["ship"] + seed * world.n_ships))
            transits.append(simulator.transits(state)[0].mean(axis=0).sum(axis=1))
        self.ship, self.port, self.kind = pd.concat(logs).to_numpy().T
        self.transits = pd.Series(np.mean(transits, axis=0), [gate.name for gate in world.network.gates])
        self.calls = np.zeros((len(CLASSES), world.n_ports))
        np.add.at(self.calls, (self.kind, self.port), 1 / (seeds * DAYS))

    def home_waters_curve(self) -> dict[int, float]:
        """Calls within 1,000 nm of the k-th before, of cargo ships with a tenth of legs over 2,000 nm."""
        later = self.calls_after(1, self.kind == 0)
        long = pd.Series(self._miles(later, 1) > 2000).groupby(self.ship[later]).mean()
        deep_sea = np.isin(self.ship, long.index[long >= 0.1])
        near = {k: pd.Series(self._miles(self.calls_after(k, deep_sea), k) < 1000) for k in OBSERVED_CURVE}
        return {k: float(share.mean()) for k, share in near.items()}

    def calls_after(self, k: int, chosen: np.ndarray) -> np.ndarray:
        """The positions of the `chosen` calls whose ship has made `k` calls before."""
        return k + np.flatnonzero((self.ship[k:] == self.ship[:-k]) & chosen[k:])

    def _miles(self, later: np.ndarray, k: int) -> np.ndarray:
        points = self.world.network.points
        return great_circle_nm(points[self.port[later]], points[self.port[later - k]])
