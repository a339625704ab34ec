"""Shortest ways to many targets at once, by taking the nodes out one by one and putting them back.

Seas meet at straits, so few links are needed to stand in for the nodes that are gone. Each step then
serves all targets in one vector operation.
"""

import heapq
import itertools

import numpy as np

from jaxship.units import NEVER

Links = list[dict[int, int]]
"""By node: the minutes to each neighbour."""


def eliminated(links: Links, most_pairs: int) -> dict[int, dict[int, int]] | None:
    """Each node, in the order taken out, with the links that it had by then. None if that is too much work.

    The node with the fewest links goes first, and each pair of its neighbours is joined in its place.
    """
    links, gone = list(map(dict, links)), dict[int, dict[int, int]]()
    waiting = sorted((len(own), node) for node, own in enumerate(links))
    while waiting:
        count, node = heapq.heappop(waiting)
        if node in gone or count != len(own := links[node]):
            continue
        if (most_pairs := most_pairs - count * (count - 1) // 2) < 0:
            return None
        gone[node] = own
        for (a, to_a), (b, to_b) in itertools.combinations(own.items(), 2):
            if to_a + to_b < links[a].get(b, NEVER):
                links[a][b] = links[b][a] = to_a + to_b
        for neighbour in own:
            del links[neighbour][node]
            heapq.heappush(waiting, (len(links[neighbour]), neighbour))
    return gone


def ways_to(
    targets: np.ndarray, links: Links, gone: dict[int, dict[int, int]]
) -> tuple[np.ndarray, np.ndarray]:
    """(targets, nodes) minutes and next hops. Of equal ways it takes the one that SciPy's Dijkstra does."""
    minutes = np.full((len(links), len(targets)), NEVER, np.int32)
    minutes[targets, np.arange(len(targets))] = 0
    steps = [
        (minutes[node], np.array(list(own)), np.array(list(own.values()), np.int32)[:, None])
        for node, own in gone.items()
        if own
    ]
    for row, later, lengths in steps:
        if len(reached := (row < NEVER).nonzero()[0]):
            cells = later[:, None], reached
            minutes[cells] = np.minimum(minutes[cells], row[reached] + lengths)
    for row, later, lengths in reversed(steps):
        np.minimum(row, (minutes.take(later, 0) + lengths).min(axis=0), out=row)

    next_hop = np.empty(minutes.shape, np.int16)
    for node, (row, hops, own) in enumerate(zip(minutes, next_hop, links, strict=True)):
        hops[:] = node
        for length, neighbour in sorted(zip(own.values(), own, strict=True)):  # the last that fits stays
            np.copyto(hops, neighbour, where=minutes[neighbour] + length == row)
    return minutes.T, next_hop.T
