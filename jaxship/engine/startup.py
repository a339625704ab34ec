"""Where ships begin: the paper's start-up."""

import numpy as np

from jaxship.engine import draws
from jaxship.engine.draws import Purpose
from jaxship.units import MINUTES_PER_DAY
from jaxship.world import CLASSES, World

START_DAYS = 30


class StartUp:
    def __init__(self, world: World) -> None:
        self.vessel_class = np.repeat(np.arange(len(CLASSES)), world.ships)
        self._histories = world.histories
        kind, weight = world.histories["vessel_class"].to_numpy(), world.histories["weight"].to_numpy(float)
        # Class c's histories divide the range from c * 2**32 to (c + 1) * 2**32 among them.
        self._ends = np.zeros(len(kind), np.int64)
        for c in np.unique(kind).tolist():
            running = np.cumsum(weight[kind == c])
            self._ends[kind == c] = np.rint((c + running / running[-1]) * 2**32)

    def draw(self, seed: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each ship's previous port, its port, and the minute at which it first picks a destination."""
        ship = np.arange(len(self.vessel_class))
        key = draws.call_key(np.array([seed]), ship, np.zeros_like(ship))
        spot = (self.vessel_class << 32) + draws.bits(key, Purpose.HISTORY)
        history = np.searchsorted(self._ends, spot, side="right")
        previous, port = (self._histories[name].to_numpy()[history] for name in ("previous", "port"))
        minute = draws.below(key, Purpose.START, np.array([START_DAYS * MINUTES_PER_DAY]))
        return previous.astype(np.int32), port.astype(np.int32), minute
