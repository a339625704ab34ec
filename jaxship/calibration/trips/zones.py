"""Ports grouped into zones, such as countries, and trips between those."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from jaxship.units import SPEED_KNOTS

DECAY = 1.5
"""Within a pair of zones, trips fall with (1 + sailing days) to this power. Assumed."""

# A stop that adds this much to a voyage is e times less likely to be a mere pause on it.
_DETOUR_DAYS = 500 / (24 * SPEED_KNOTS)


@dataclass(frozen=True)
class Zones:
    names: pd.Index
    of_port: np.ndarray

    @staticmethod
    def of(labels: pd.Series) -> "Zones":
        of_port, names = pd.factorize(labels, sort=True)
        return Zones(names, of_port)

    def members(self, weight: np.ndarray) -> sparse.csr_array:
        """(zones, ports), which sums over each zone's ports with these weights."""
        return sparse.csr_array(
            (weight, (self.of_port, np.arange(len(weight)))), (len(self.names), len(weight))
        )

    def totals(self, by_port: np.ndarray) -> np.ndarray:
        return np.bincount(self.of_port, by_port, len(self.names))

    def matrix(self, pairs: pd.DataFrame, values: pd.Series) -> np.ndarray:
        """(zones, zones), symmetric: the sum of `values` over the rows that name each pair either way."""
        first, second = (self.names.get_indexer(pd.Index(pairs[end])) for end in ("first", "second"))
        known, matrix = (first >= 0) & (second >= 0) & (first != second), np.zeros((len(self.names),) * 2)
        np.add.at(matrix, (first[known], second[known]), values.to_numpy(float)[known])
        return matrix + matrix.T

    def mean_days(self, calls: np.ndarray, days: np.ndarray) -> np.ndarray:
        """(zones, zones) mean length of a trip, from the (ports, ports) sailing days."""
        members, near = self.members(calls), (1 + days) ** -DECAY
        return (members @ (near * np.where(near > 0, days, 0)) @ members.T) / np.maximum(
            members @ near @ members.T, 1e-300
        )


def without_pauses(trips: np.ndarray, calls: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Where a zone has more trips than calls, join the excess trips in to those out.

    A wait at anchor, as off Suez, ends a trip in AIS records but is no call. All of the zone's partners
    lose the same share, and are paired by how little the zone lies out of their way.
    """
    trips = trips.copy()
    for zone in np.argsort(calls - trips.sum(axis=1), kind="stable"):
        if (total := trips[zone].sum()) <= calls[zone]:
            continue
        ends = np.flatnonzero(trips[zone])
        paused, among = trips[zone, ends] * (1 - calls[zone] / total), np.ix_(ends, ends)
        detour = np.maximum(days[zone, ends][:, None] + days[zone, ends] - days[among], 0)
        joined = np.outer(paused, paused) * (np.exp(-detour / _DETOUR_DAYS) + 1e-6)
        for _ in range(50):
            factor = np.sqrt(paused / joined.sum(axis=1))
            joined *= np.outer(factor, factor)
        np.fill_diagonal(joined, 0)
        trips[among] += joined
        trips[zone] *= calls[zone] / total
        trips[:, zone] = trips[zone]
    return trips
