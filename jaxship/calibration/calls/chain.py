"""One class's order-2 chain, without smoothing, and its stationary distribution.

A state is a history (previous, port). A history that was never seen to continue hands over to its port's
row, so each port has a state too, which takes no time.

Counted from finite records, a chain leaks: some moves lead where no ship was seen to come back from, and
in a long run the whole fleet would drain there. Those moves are left out. What remains are closed pieces,
and each keeps the share of the moves that was observed in it.

Within a piece, few records can mislead too: if three ships were seen to enter a trade and one to leave it,
the chain goes on filling that trade. Balancing mends this. It finds the weights nearest to the counts, by
relative entropy, under which as much enters each history as leaves it. It adds no move and removes none.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph, linalg

from jaxship.readers.calls.layouts import follows

WORTH_BALANCING = 0.05
"""The share of the moves that balancing must bring back to their ports, for it to be used unasked."""

_SOLVED_DIRECTLY = 5_000  # states
_MOST_STEPS = 500
_TOLERANCE = 1e-7  # The share of the weight that one more step may move.


@dataclass(frozen=True)
class Chain:
    """Tables as in `World`, without `vessel_class`. The weights of moves are counts, unless balanced."""

    histories: pd.DataFrame
    port_moves: pd.DataFrame
    history_moves: pd.DataFrame
    pieces: int
    dead_ends: int
    """Histories that follow their port's row."""
    one_way_moves: int
    """Observed moves that were left out."""
    drift: float
    """The share of the stationary distribution that one step moves; 0 if it is exact."""
    misplaced: float
    """The share of the moves that, by the plain counts, would end up at other ports than observed."""
    balanced: bool


def fit_chain(ship: np.ndarray, port: np.ndarray, n_ports: int, balance: bool | None = None) -> Chain:
    """`ship` and `port` are calls in sequence. A repeated port is a move too: idling.

    Unless `balance` says otherwise, the counts are balanced only where that is `WORTH_BALANCING`.
    """
    moved = follows(ship)
    legs, state, seen = np.unique(
        np.roll(port, 1)[moved].astype(np.int64) * n_ports + port[moved],
        return_inverse=True,
        return_counts=True,
    )
    previous, current = np.divmod(legs, n_ports)
    n = len(legs)
    onward = follows(ship[moved])
    steps, counts = np.unique(np.roll(state, 1)[onward] * n + state[onward], return_counts=True)
    before, after = np.divmod(steps, max(n, 1))
    dead = np.flatnonzero(np.bincount(before, minlength=n) == 0)

    tail = np.concatenate([before, dead, n + previous])
    head = np.concatenate([after, n + current[dead], np.arange(n)])
    weight = np.concatenate([counts, np.ones(len(dead)), seen])
    shape = (n + n_ports, n + n_ports)
    _, piece = csgraph.connected_components(sparse.csr_array((weight, (tail, head)), shape), True, "strong")
    inside = piece[tail] == piece[head]
    lasting = np.bincount(tail[inside], minlength=shape[0]) > 0
    observed = np.concatenate([seen, np.zeros(n_ports)]) * lasting

    def closed(weights: np.ndarray) -> sparse.csr_array:
        return sparse.csr_array((weights[inside], (tail[inside], head[inside])), shape)

    def misplaced(share: np.ndarray) -> float:
        return float(np.abs(np.bincount(current, share - observed[:n] / max(observed.sum(), 1))).sum() / 2)

    share, drift = _stationary(closed(weight), piece, observed, n)
    counted_error, balanced = misplaced(share), False
    if lasting.any() and (balance or (balance is None and counted_error > WORTH_BALANCING)):
        # As a flow, a port's row carries only what its dead ends hand to it.
        handed = np.bincount(current[dead], seen[dead], n_ports) / np.maximum(
            np.bincount(previous, seen, n_ports), 1
        )
        scale = _balancing_scale(closed(np.concatenate([counts, seen[dead], seen * handed[previous]])))
        mended = np.where(inside, weight * scale[tail] / scale[head], weight)
        solved = _stationary(closed(mended), piece, observed, n)
        if balance or counted_error - misplaced(solved[0]) > WORTH_BALANCING:
            weight, (share, drift), balanced = mended, solved, True

    kept = inside[: len(steps)]
    # The row of a port that no dead end leads to is never drawn from; it holds every lasting leg.
    in_row = lasting[:n] & (~lasting[n + previous] | (piece[:n] == piece[n + previous]))
    histories = pd.DataFrame({"previous": previous, "port": current, "weight": share})
    moves = {"previous": previous[before], "port": current[before], "next_port": current[after]}
    return Chain(
        histories=histories[lasting[:n]],
        port_moves=pd.DataFrame(
            {"port": previous, "next_port": current, "weight": weight[len(weight) - n :]}
        )[in_row],
        history_moves=pd.DataFrame({**moves, "weight": weight[: len(steps)]})[kept],
        pieces=len(np.unique(piece[lasting])),
        dead_ends=int(lasting[dead].sum()),
        one_way_moves=int(counts[~kept].sum()),
        drift=drift,
        misplaced=counted_error,
        balanced=balanced,
    )


def _balancing_scale(flow: sparse.csr_array) -> np.ndarray:
    """Osborne's iteration: the x for which `flow[i, j] * x[i] / x[j]` has equal row and column sums."""
    scale, inward = np.ones(flow.shape[0]), flow.T.tocsr()
    used = np.diff(flow.indptr) > 0
    for _ in range(_MOST_STEPS):
        surplus = ((inward @ scale) / scale)[used] / ((flow @ (1 / scale)) * scale)[used]
        scale[used] *= surplus**0.4  # A square root would balance one state alone, but all move at once.
        if np.abs(surplus - 1).max() < _TOLERANCE:
            break
    return scale


def _stationary(
    counts: sparse.csr_array, piece: np.ndarray, seen: np.ndarray, n: int
) -> tuple[np.ndarray, float]:
    """The first `n` states' stationary weights, each piece scaled to its sum of `seen`, and their drift."""
    if not seen.any():
        return np.zeros(n), 0.0
    totals = counts.sum(axis=1)
    step = (sparse.diags_array(1 / np.where(totals > 0, totals, 1)) @ counts).T.tocsr()
    share = seen / seen.sum()
    if n <= _SOLVED_DIRECTLY:
        # Fixing one state of each piece at 1 makes the balance equations regular.
        fixed = np.zeros(len(seen))
        fixed[np.flatnonzero(seen)[np.unique(piece[seen > 0], return_index=True)[1]]] = 1
        balance = sparse.eye_array(len(seen)) - sparse.diags_array(1 - fixed) @ step
        share = linalg.spsolve(balance.tocsc(), fixed)
    else:
        for _ in range(_MOST_STEPS):
            change = step @ share - share
            share += 0.8 * change  # Holding some weight back damps the swing of a shuttle between two ports.
            if np.abs(change).sum() < _TOLERANCE:
                break
    drift = float(np.abs(step @ share - share).sum() / share.sum() / 2)
    share = np.where(seen > 0, share, 0)
    found = np.bincount(piece, share)
    scale = np.bincount(piece, seen) / np.where(found > 0, found, 1)
    return (share * scale[piece] / seen.sum())[:n], drift
