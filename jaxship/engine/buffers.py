"""The sizes of the day step's buffers. They affect speed, never results: an overflow is redone larger."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from jaxship.units import MINUTES_PER_DAY
from jaxship.world import World


class Sizes(NamedTuple):
    leaving: int
    """Ships at a berth at midnight that leave that day."""
    due: int
    contested: int
    """Of the due ships, those at ports that may fill."""
    contested_leaving: int
    later_due: int
    """The same three for ships that are due again on the same day."""
    later_contested: int
    later_contested_leaving: int
    later_total: int
    """All such turns in a day."""

    def holds(self, needs: np.ndarray) -> bool:
        return bool((needs <= np.array(self)).all())

    def grown(self, needs: np.ndarray) -> "Sizes":
        """Large steps, and the queues' buffers together, because each new size is compiled anew."""
        factors = np.ceil(np.maximum(needs / np.array(self), 1))
        traffic, queues = [0, 1, 4, 7], [2, 3, 5, 6]
        factors[traffic] = 2 ** np.ceil(np.log2(factors[traffic].max()))
        factors[queues] = 4 ** np.ceil(np.log2(factors[queues].max()) / 2)
        return Sizes(*(np.array(self) * factors).astype(int).tolist())


def usual_sizes(world: World) -> Sizes:
    """Enough for normal days, from the world's steady state."""
    legs = world.expected_legs()
    kind, origin, port, rate = (legs[name].to_numpy() for name in legs.columns[:4])
    calls = origin != port
    mean = np.maximum(np.where(calls, world.stay_days[kind, port], world.idle_days[kind, port]), 1e-3)
    spare = np.maximum(1 - world.routes.minutes[port, origin] / MINUTES_PER_DAY, 0)
    later = (rate * (spare - mean * -np.expm1(-spare / mean))).sum()
    overnight = (rate * mean * -np.expm1(-1 / mean))[calls].sum()

    arrivals = np.bincount(port[calls], rate[calls], world.n_ports)
    load = np.bincount(port[calls], (rate * mean)[calls], world.n_ports)
    # The chance that a port looks full at some time of day, taking its visitors as a Poisson crowd.
    full = special.pdtrc(world.berths - 1, load + arrivals / 4)
    contested = (arrivals * full).sum() + arrivals[full > 1e-4].max(initial=0)

    def room(mean: float, spread: float) -> int:
        return 32 * math.ceil((mean + spread * math.sqrt(mean) + 1) / 32)

    queue = room(1.5 * contested, 8)
    return Sizes(
        leaving=room(1.01 * overnight, 6),
        due=room(1.005 * (rate.sum() - later) + contested / 8, 6),
        contested=queue,
        contested_leaving=queue,
        later_due=room(1.05 * later, 7),
        later_contested=room(contested / 8, 6),
        later_contested_leaving=queue,
        later_total=room(2 * later, 10),
    )


def chunk_size(n_ships: int) -> int:
    """How many exposed legs are sailed at once."""
    return 32 * math.ceil(n_ships / 32 / 192)
