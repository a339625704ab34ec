"""The next-port model as alias tables, laid out so that one draw reads one line of memory."""

import functools
from dataclasses import dataclass

import numpy as np

from jaxship.engine.alias import alias_tables
from jaxship.engine.draws import ONE
from jaxship.world import CLASSES, World

# A table line is a threshold and two outcomes. An outcome is two words: the next port with the length of
# the row that the ship will draw from there, and where that row starts.
THRESHOLD, KEPT, ALIASED = 0, slice(1, 3), slice(3, 5)
PORT_BITS = 16
PORT_MASK = (1 << PORT_BITS) - 1


@dataclass(frozen=True, eq=False)
class MoveRows:
    """All rows end to end: first the ports', then the histories'."""

    n_ports: int
    keys: np.ndarray
    """Sorted; see `_key`."""
    starts: np.ndarray
    lengths: np.ndarray
    next_port: np.ndarray
    weight: np.ndarray

    @staticmethod
    def of(world: World) -> "MoveRows":
        n, by_port, by_history = world.n_ports, world.port_moves, world.history_moves
        keys = np.concatenate(
            [
                _key(n, by_port["vessel_class"].to_numpy(), None, by_port["port"].to_numpy()),
                _key(n, *(by_history[name].to_numpy() for name in ("vessel_class", "previous", "port"))),
            ]
        )
        starts = np.flatnonzero(np.diff(keys, prepend=-1))
        next_port, weight = (
            np.concatenate([by_port[name], by_history[name]]) for name in ("next_port", "weight")
        )
        return MoveRows(n, keys[starts], starts, np.diff(starts, append=len(keys)), next_port, weight)

    @functools.cached_property
    def _row_of(self) -> np.ndarray:
        """By key; -1 where there is no row. Dense, as a search per entry would take seconds."""
        rows = np.full(max(self.keys[-1] + 2, len(CLASSES) * self.n_ports + 1), -1, np.int32)
        rows[self.keys] = np.arange(len(self.keys))
        return rows

    def find(self, vessel_class: np.ndarray, previous: np.ndarray | None, port: np.ndarray) -> np.ndarray:
        """The row of each history, or failing that of its port."""
        own = self._row_of.take(_key(self.n_ports, vessel_class, previous, port), mode="clip")
        return np.where(own >= 0, own, self._row_of[_key(self.n_ports, vessel_class, None, port)])

    def outcomes(self, vessel_class: np.ndarray, previous: np.ndarray | None, port: np.ndarray) -> np.ndarray:
        """(n, 2) words for ships that come to `port`."""
        row = self.find(vessel_class, previous, port)
        return np.stack([port | self.lengths[row] << PORT_BITS, self.starts[row]], axis=1).astype(np.int32)

    def port_outcomes(self) -> np.ndarray:
        """(classes * ports, 2)."""
        vessel_class, port = np.divmod(np.arange(len(CLASSES) * self.n_ports), self.n_ports)
        return self.outcomes(vessel_class, None, port)

    def table(self) -> np.ndarray:
        """(entries, 5)."""
        return self._lines(self.weight, self.next_port)

    def shifted_table(self, factor: np.ndarray) -> np.ndarray:
        """(entries, 7): what turns a usual draw into one with each port's chance scaled by `factor`.

        The last two words are the chances of keeping the usual line's two outcomes. A ship that does not
        keep its draw draws again from the first five, among the ports that gained. So as few ships as
        possible change their plans, and a comparison with the twin stays sharp. A ship with no port left
        to go to idles.
        """
        here = self._entries()[1]
        scale = np.where(self.next_port == here, 1.0, factor[self.next_port])
        mean = self._row_sums(self.weight * scale) / self._row_sums(self.weight.astype(float))
        ratio = scale / np.where(mean > 0, mean, 1)
        gain = self.weight * np.maximum(ratio - 1, 0)
        gained = self._row_sums(gain) > 0
        keep = np.where(gained | (mean == 0), np.rint(np.minimum(ratio, 1) * ONE), ONE).astype(np.int32)
        lines = self._lines(np.where(gained, gain, 1.0), np.where(mean > 0, self.next_port, here))
        return np.column_stack([lines, keep, keep[alias_tables(self.weight, self.starts)[1]]])

    def _lines(self, weight: np.ndarray, next_port: np.ndarray) -> np.ndarray:
        threshold, alias = alias_tables(weight, self.starts)
        outcome = self.outcomes(*self._entries(), next_port)
        return np.column_stack([threshold, outcome, outcome[alias]])

    def _entries(self) -> tuple[np.ndarray, np.ndarray]:
        """Each entry's class, and the port at which it is drawn."""
        vessel_class, port = np.divmod(self.keys % (len(CLASSES) * self.n_ports), self.n_ports)
        history = self.keys >= len(CLASSES) * self.n_ports
        vessel_class[history] = (self.keys[history] - len(CLASSES) * self.n_ports) // self.n_ports**2
        return np.repeat(vessel_class, self.lengths), np.repeat(port, self.lengths)

    def _row_sums(self, values: np.ndarray) -> np.ndarray:
        return np.repeat(np.add.reduceat(values, self.starts), self.lengths)


def _key(n_ports: int, vessel_class: np.ndarray, previous: np.ndarray | None, port: np.ndarray) -> np.ndarray:
    """Numbers the ports' rows first, and the histories' after them."""
    group = vessel_class.astype(np.int64)
    if previous is not None:
        group = len(CLASSES) + group * n_ports + previous
    return group * n_ports + port
