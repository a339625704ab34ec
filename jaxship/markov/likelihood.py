"""The held-out log-likelihood of each transition under each order.

    P(x | h) = (N(h, x) + alpha / |S|) / (N(h) + alpha)

A history that the training set lacks, or that is longer than the ship's record, backs off to a shorter one.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from jaxship.readers.calls.layouts import follows

ORDERS = (0, 1, 2, 3)


class HoldOut(NamedTuple):
    """One way to hold transitions out. Both arrays are per transition."""

    train: np.ndarray
    """A mask of those that may be counted."""
    fold: np.ndarray
    """Each is scored by a model that leaves out its fold; -1 if it is not scored."""


def log_likelihoods(
    ship: np.ndarray,
    port: np.ndarray,
    group: np.ndarray,
    n_ports: int,
    hold_outs: Sequence[HoldOut],
    alpha: float,
) -> Iterator[list[np.ndarray]]:
    """For each order, each hold_out's log-likelihood per transition; NaN where it is not scored.

    `ship`, `port` and `group` are per call, in sequence. Each group has a model of its own. A transition
    is a call that is not its ship's first, so all orders are scored on the same ones.
    """
    at = np.flatnonzero(follows(ship))
    folds = [_members(hold_out.fold) for hold_out in hold_outs]
    scores = [np.where(hold_out.fold >= 0, -np.log(n_ports), np.nan) for hold_out in hold_outs]
    history = group[at].astype(np.int64)
    for order in ORDERS:
        back = np.maximum(at - order, 0)
        known = (at >= order) & (ship[back] == ship[at])
        if order:
            history = pd.factorize(history * n_ports + port[back])[0]
        move = pd.factorize(history * n_ports + port[at])[0]
        for hold_out, members, score in zip(hold_outs, folds, scores, strict=True):
            counted = hold_out.train & known
            total, hits = (_counts_outside_fold(ids, counted, members) for ids in (history, move))
            seen = known & (total > 0)
            score[seen] = np.log((hits[seen] + alpha / n_ports) / (total[seen] + alpha))
        yield scores


def _members(fold: np.ndarray) -> list[np.ndarray]:
    return [np.flatnonzero(fold == number) for number in range(fold.max(initial=-1) + 1)]


def _counts_outside_fold(ids: np.ndarray, counted: np.ndarray, folds: list[np.ndarray]) -> np.ndarray:
    """How often each scored transition's id is counted outside its fold: all of them, less the fold's own."""
    counts = np.bincount(ids[counted], minlength=ids.max(initial=0) + 1)
    outside = np.zeros(len(ids), np.int32)
    for members in folds:
        own = ids[members[counted[members]]]
        np.subtract.at(counts, own, 1)
        outside[members] = counts[ids[members]]
        np.add.at(counts, own, 1)
    return outside
