"""Following next-hop tables edge by edge, for maps."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from jaxship.engine.cpu.compiling import program
from jaxship.engine.cpu.routes import at_pace
from jaxship.engine.tables.world import ints

_HOPS_AT_ONCE = 1 << 18


def walk(
    next_hop: np.ndarray, edge_between: sparse.csr_array, minutes: np.ndarray, ways: np.ndarray, until: int
) -> Iterator[np.ndarray]:
    """Each way is a ship, its node, the table's row, the node at which it stops, a minute and a pace.

    Yields some (ship, edge, head, entry, exit) rows at a time, of the hops that begin before `until`.
    """
    ways, done = ints(ways).take(np.argsort(ways[:, 2].astype(np.uint16), kind="stable"), axis=0), 0
    sea = ints(edge_between.indptr), ints(edge_between.indices), ints(edge_between.data), ints(minutes)
    while True:
        hops = np.empty((5, _HOPS_AT_ONCE), np.int32)
        done, count = _walk(next_hop, *sea, ways, done, until, hops)
        yield hops[:, :count]
        if done == len(ways):
            return


@program
def _walk(
    next_hop: np.ndarray,
    starts: np.ndarray,
    heads: np.ndarray,
    edges: np.ndarray,
    minutes: np.ndarray,
    ways: np.ndarray,
    first: int,
    until: int,
    hops: np.ndarray,
) -> tuple[int, int]:
    """Until `hops` is full. `ways` keeps how far each has come. Returns the next way, and a count."""
    count = 0
    for way in range(first, len(ways)):
        while ways[way, 1] != ways[way, 3] and ways[way, 4] < until:
            if count == hops.shape[1]:
                return way, count
            head, link = next_hop[ways[way, 2], ways[way, 1]], starts[ways[way, 1]]
            while heads[link] != head:
                link += 1
            hops[0, count], hops[1, count], hops[2, count] = ways[way, 0], edges[link], head
            hops[3, count], hops[4, count] = (
                ways[way, 4],
                ways[way, 4] + at_pace(minutes[edges[link]], ways[way, 5]),
            )
            ways[way, 1], ways[way, 4] = head, hops[4, count]
            count += 1
    return len(ways), count
