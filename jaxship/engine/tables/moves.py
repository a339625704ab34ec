"""The next-port model as alias tables, laid out so that one draw reads one line of memory."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from jaxship.engine.draws import ONE
from jaxship.engine.tables.alias import alias_tables
from jaxship.storage import fingerprint
from jaxship.world import Fleet, World
from jaxship.world.fleet import stacked_table
from jaxship.world.model import per_world

# A table line is a threshold and two outcomes. An outcome is two words: the next port with the length of
# the row that the ship will draw from there, and where that row starts.
THRESHOLD, KEPT, ALIASED = 0, 1, 3
LINE_WORDS, SHIFTED_LINE_WORDS = 5, 7
PORT_BITS = 16
PORT_MASK = (1 << PORT_BITS) - 1


@dataclass(frozen=True, eq=False)
class MoveRows:
    """All rows end to end: first the ports', then the histories'.

    Fleets with the same moves form a group, and share their rows.
    """

    n_ports: int
    group: np.ndarray
    """By fleet."""
    keys: np.ndarray
    """(rows, 3): each row's group, previous port (-1 in a port's own row) and port."""
    starts: np.ndarray
    lengths: np.ndarray
    next_port: np.ndarray
    weight: np.ndarray
    port_row: np.ndarray
    """(groups, ports); -1 where there is none."""
    history_row: pd.Index
    """Finds a history's row by its `_code`."""

    @staticmethod
    @per_world
    def of(world: World) -> "MoveRows":
        n, marks = world.n_ports, [_fingerprint(fleet) for fleet in world.fleets]
        distinct = dict(zip(marks, world.fleets, strict=True))
        by_port, by_history = (
            stacked_table(list(distinct.values()), name, "group") for name in ("port_moves", "history_moves")
        )
        entries = pd.concat([by_port.assign(previous=np.int16(-1)), by_history], ignore_index=True)
        columns = [entries[name].to_numpy() for name in ("group", "previous", "port")]
        codes = _code(n, *columns)
        starts = np.flatnonzero(np.diff(codes, prepend=-1))
        keys = np.column_stack([column[starts] for column in columns])

        port_row, own = np.full((len(distinct), n), -1), np.flatnonzero(keys[:, 1] < 0)
        port_row[keys[own, 0], keys[own, 2]] = own
        history_row = pd.Index(codes[starts])
        history_row.get_indexer(codes[:1])  # builds its hash table now, before threads share it
        return MoveRows(
            n_ports=n,
            group=np.array([list(distinct).index(mark) for mark in marks]),
            keys=keys,
            starts=starts,
            lengths=np.diff(starts, append=len(codes)),
            next_port=entries["next_port"].to_numpy(),
            weight=entries["weight"].to_numpy(),
            port_row=port_row,
            history_row=history_row,
        )

    def find(self, fleet: np.ndarray, previous: np.ndarray | None, port: np.ndarray) -> np.ndarray:
        """The row of each history, or failing that of its port."""
        return self._find(self.group[fleet], previous, port)

    def outcomes(self, fleet: np.ndarray, previous: np.ndarray | None, port: np.ndarray) -> np.ndarray:
        """(n, 2) words for ships that come to `port`."""
        return self._words(self.find(fleet, previous, port), port)

    def port_outcomes(self) -> np.ndarray:
        """(fleets * ports, 2)."""
        fleet, port = np.divmod(np.arange(len(self.group) * self.n_ports), self.n_ports)
        return self.outcomes(fleet, None, port)

    def table(self) -> np.ndarray:
        """(entries, 5)."""
        return self._lines(self.weight, self.next_port)

    def table_with_returns(self) -> np.ndarray:
        """`table`, and then for each fleet and port a line that leads back there."""
        back = self.port_outcomes()
        return np.concatenate(
            [self.table(), np.column_stack([np.full(len(back), ONE), back, back])], dtype=np.int32
        )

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
        outcome = self._words(self._find(*self._entries(), next_port), next_port)
        return np.column_stack([threshold, outcome, outcome[alias]])

    def _find(self, group: np.ndarray, previous: np.ndarray | None, port: np.ndarray) -> np.ndarray:
        row = self.port_row[group, port]
        if previous is None or self.keys[-1, 1] < 0:  # or no fleet has history moves
            return row
        own = self.history_row.get_indexer(_code(self.n_ports, group, previous, port))
        return np.where(own >= 0, own, row)

    def _words(self, row: np.ndarray, port: np.ndarray) -> np.ndarray:
        return np.stack([port | self.lengths[row] << PORT_BITS, self.starts[row]], axis=1).astype(np.int32)

    def _entries(self) -> tuple[np.ndarray, np.ndarray]:
        """Each entry's group, and the port at which it is drawn."""
        return np.repeat(self.keys[:, 0], self.lengths), np.repeat(self.keys[:, 2], self.lengths)

    def _row_sums(self, values: np.ndarray) -> np.ndarray:
        return np.repeat(np.add.reduceat(values, self.starts), self.lengths)


def _code(n_ports: int, group: np.ndarray, previous: np.ndarray, port: np.ndarray) -> np.ndarray:
    return (group.astype(np.int64) * (n_ports + 1) + previous + 1) * n_ports + port


def _fingerprint(fleet: Fleet) -> str:
    tables = fleet.port_moves, fleet.history_moves
    return fingerprint(*(column.to_numpy() for table in tables for _, column in table.items()))
