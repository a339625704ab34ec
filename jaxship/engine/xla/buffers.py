"""The day step's buffers. Their sizes affect speed, never results: an overflow is redone larger."""

import math
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Array, Bool, Int
from scipy import special

from jaxship.units import MINUTES_PER_DAY
from jaxship.world import World
from jaxship.world.fleet_routes import voyages
from jaxship.world.model import per_world

Count = Any
"""A Python integer where it is a size, and a traced one where it is what a day needed."""


class QueueSizes(NamedTuple):
    """Of the ships that come to the ports that may fill, and of those that leave them."""

    arriving: Count
    leaving: Count


class Buffer(NamedTuple):
    """Ships that act together. A slot that is not `filled` holds some ship, which must be left as it is."""

    ship: Int[Array, " slots"]
    filled: Bool[Array, " slots"]
    first_row: Count
    """Where its slots go in the day's lists."""
    queue_sizes: QueueSizes

    @property
    def chunk_size(self) -> int:
        """How many exposed legs are sailed at once. A GPU pays for each trip, and hardly for its width."""
        return max(len(self.ship) // 6, 128)


class Sizes(NamedTuple):
    leaving: Count
    """Ships at a berth at midnight that leave that day."""
    due: Count
    contested: Count
    """Of the due ships, those at ports that may fill."""
    contested_leaving: Count
    later_due: Count
    """The same three for ships that are due again on the same day."""
    later_contested: Count
    later_contested_leaving: Count
    later_turns: Count
    """How many more turns a ship takes in a day, at most."""

    @property
    def queue(self) -> QueueSizes:
        return QueueSizes(self.contested, self.contested_leaving)

    @property
    def later_queue(self) -> QueueSizes:
        return QueueSizes(self.later_contested, self.later_contested_leaving)

    @property
    def uniform(self) -> bool:
        """Whether first and later turns have buffers of one size."""
        return (self.due, self.queue) == (self.later_due, self.later_queue)

    @property
    def turn_rows(self) -> int:
        """The day's lists begin with its turns, buffer after buffer."""
        return self.due + self.later_turns * self.later_due

    @property
    def rows(self) -> int:
        """After the turns come the ships that lay at a berth overnight."""
        return self.turn_rows + self.leaving

    def holds(self, needs: np.ndarray) -> bool:
        return bool((needs <= np.array(self)).all())

    def grown(self, needs: np.ndarray) -> "Sizes":
        """Large steps, and the queues' buffers together, because each new size is compiled anew."""
        factors = np.ceil(np.maximum(needs / np.array(self), 1))
        traffic, queues, turns = [0, 1, 4], [2, 3, 5, 6], [7]
        for together in (traffic, turns):
            factors[together] = 2 ** np.ceil(np.log2(factors[together].max()))
        factors[queues] = 4 ** np.ceil(np.log2(factors[queues].max()) / 2)
        return Sizes(*(np.array(self) * factors).astype(int).tolist())


SMALL = Sizes(128, 128, 128, 256, 128, 128, 256, 16)
"""For all worlds that they hold. Those take longer to compile than to run, so they get the shortest program,
and room for a backlog."""


_BACKLOG = 384
"""Room for the ships that come at once after most closures, as a larger size would have to be compiled."""


@per_world
def usual_sizes(world: World) -> Sizes:
    sizes = _steady_sizes(world)
    if SMALL.holds(np.array(sizes)):
        return SMALL
    return sizes._replace(
        contested=sizes.contested + _BACKLOG, contested_leaving=sizes.contested_leaving + _BACKLOG // 6
    )


def _steady_sizes(world: World) -> Sizes:
    """Enough for normal days, from the world's steady state."""
    legs = world.fleet_legs()
    (fleet, origin, port), rate = voyages(legs), legs["per_day"].to_numpy()
    calls = origin != port
    stay, idle = (world.by_fleet(name)[fleet, port] for name in ("stay_days", "idle_days"))
    mean = np.maximum(np.where(calls, stay, idle), 1e-3)
    spare = np.maximum(1 - world.fleet_routes.minutes(fleet, origin, port) / MINUTES_PER_DAY, 0)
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
        later_turns=8,
    )
