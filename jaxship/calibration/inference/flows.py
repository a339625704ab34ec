"""One class's flows between ports.

Ships a day from port i to port j, and as many back, are

    size[i] * size[j] * weight[i, j] * (1 + sailing days) ** -decay * (a factor for each fitted gate passed).

That is the flow nearest to the weights, by relative entropy, among those with the given calls, transits and
mean log leg length. The weights come from observed trips, or are all equal.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import optimize, sparse

from jaxship.calibration.inference.entropy import max_entropy
from jaxship.units import MINUTES_PER_DAY, NEVER

# Of over a million pairs of ports. The engine's speed depends on how much of its tables the CPU can cache.
PAIRS_KEPT = 60_000

DECAY_RANGE = (0.0, 6.0)

_CALL_SLACK = 1e-4
_GATE_SLACK = 1e-3
# A gate missed by more than this contradicts the calls or another gate.
_GATE_MISS = 0.012


@dataclass(frozen=True)
class Pairs:
    """Pairs of ports, as positions in `calls`. Each stands once for each band of draught that sails it."""

    calls: np.ndarray
    """(ports,) a day, all positive."""
    first: np.ndarray
    second: np.ndarray
    days: np.ndarray
    crossings: np.ndarray
    """(pairs, gates)."""
    log_weight: np.ndarray
    """In a sample, it includes the log of how many pairs each stands for."""
    band: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    """Empty if the ships are not divided by draught."""
    grouped: bool = False
    """Whether pairs of one trade stand together, so that a sample at even steps keeps each trade's total."""

    @staticmethod
    def among(calls: np.ndarray, minutes: np.ndarray, crossings: np.ndarray) -> "Pairs":
        """From (ports, ports) sailing times and (gates, ports, ports) crossings."""
        first, second = np.nonzero(np.triu(minutes < NEVER, 1))
        days = minutes[first, second] / MINUTES_PER_DAY
        return Pairs(calls, first, second, days, crossings[:, first, second].T, np.zeros(len(days)))

    def sample(self, flows: np.ndarray, size: int) -> "Pairs":
        """Keep the large flows, and a sample of the small ones that stands for them all without bias.

        Cutting off the small flows instead would remove mostly long hauls. The sample leans towards
        long legs and small ports, so that both keep variety.
        """
        if len(flows) <= size:
            return self
        score = flows * np.sqrt((1 + self.days) / np.minimum(self.calls[self.first], self.calls[self.second]))
        drawn, chance = (_at_even_steps if self.grouped else _by_priority)(score, size)
        kept = drawn.copy()
        # However small a port is, it keeps its largest flow.
        for port in np.flatnonzero(self.at_ports(kept) == 0):
            own = np.flatnonzero((self.first == port) | (self.second == port))
            kept[own[np.argmax(flows[own])]] = True
        chance = np.where(drawn[kept], chance[kept], 1)
        parts = (self.first, self.second, self.days, self.crossings, self.log_weight)
        first, second, days, crossings, log_weight = (part[kept] for part in parts)
        band = self.band[kept] if len(self.band) else self.band
        return Pairs(
            self.calls, first, second, days, crossings, log_weight - np.log(chance), band, self.grouped
        )

    def at_ports(self, flows: np.ndarray) -> np.ndarray:
        n = len(self.calls)
        return np.bincount(self.first, flows, n) + np.bincount(self.second, flows, n)

    def balanced(self, decay: float, gate_logs: np.ndarray | None = None, rounds: int = 40) -> np.ndarray:
        """Flows with the ports' sizes scaled, round by round, towards their calls."""
        log_flows = self.log_weight - decay * np.log1p(self.days)
        if gate_logs is not None:
            log_flows += sum(column * log for column, log in zip(self.crossings.T, gate_logs, strict=True))
        flows = np.exp(log_flows)
        for _ in range(rounds):
            factor = np.sqrt(self.calls / self.at_ports(flows))
            flows *= factor[self.first] * factor[self.second]
        return np.maximum(flows, 1e-100)


def _by_priority(score: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Which are drawn, and each one's chance: Duffield, Lund and Thorup's priority sampling."""
    priority = score / (1 - np.random.default_rng(0).random(len(score)))
    threshold = np.partition(priority, -size - 1)[-size - 1]
    return priority > threshold, np.minimum(score / threshold, 1)


def _at_even_steps(score: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The same for systematic sampling."""
    chance = np.minimum(score * (size / score.sum()), 1)
    while size - chance.sum() > 0.001 * size:
        uncertain = chance < 1
        chance = np.minimum(chance * ((size - (~uncertain).sum()) / chance[uncertain].sum()), 1)
    return (np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0) | (chance == 1), chance


@dataclass(frozen=True)
class Flows:
    pairs: Pairs
    per_day: np.ndarray
    """(pairs,) in each direction."""
    decay: float
    gate_logs: np.ndarray
    """(gates,) the log of each gate's factor."""
    fitted: np.ndarray
    """(gates,) mask."""

    @property
    def calls(self) -> float:
        return float(2 * self.per_day.sum())

    @property
    def ships_at_sea(self) -> float:
        return float(2 * (self.per_day * self.pairs.days).sum())


def fit_flows(pairs: Pairs, decay: float, transits: np.ndarray) -> Flows:
    """Match the calls, and the (gates,) transits a day at as many gates as the calls allow."""
    n, rows = len(pairs.calls), np.arange(len(pairs.days))
    ends = sparse.csr_array(
        (np.ones(2 * len(rows)), (np.r_[rows, rows], np.r_[pairs.first, pairs.second])), (len(rows), n)
    )
    log_prior = np.log(pairs.balanced(decay, rounds=10))
    fitted = pairs.crossings.any(axis=0) & (transits > 0)
    while True:
        features = sparse.hstack([ends, sparse.csr_array(pairs.crossings[:, fitted])], format="csr")
        totals = np.r_[pairs.calls, transits[fitted] / 2]
        slack = np.r_[np.full(n, _CALL_SLACK), np.full(fitted.sum(), _GATE_SLACK)]
        per_day, multipliers = max_entropy(features, log_prior, totals, slack)
        miss = np.abs(features.T @ per_day / totals - 1)[n:]
        if miss.max(initial=0) <= _GATE_MISS:
            gate_logs = np.zeros(len(fitted))
            gate_logs[fitted] = multipliers[n:]
            return Flows(pairs, per_day, decay, gate_logs, fitted)
        # One impossible count drags its neighbours along, but is itself missed by the most ships.
        fitted[np.flatnonzero(fitted)[np.argmax((miss > _GATE_MISS) * miss * totals[n:])]] = False


def decay_from_transits(pairs: Pairs, transits: np.ndarray, gates: np.ndarray) -> float:
    """The decay at which flows with no gate factors come closest to the transits at the masked gates."""
    crossings = sparse.csr_array(pairs.crossings[:, gates].T)

    def misfit(decay: float) -> float:
        return float((np.log(2 * (crossings @ pairs.balanced(decay)) / transits[gates]) ** 2).sum())

    return float(optimize.minimize_scalar(misfit, bounds=DECAY_RANGE, options={"xatol": 0.005}).x)


def decay_from_fleet(pairs: Pairs, transits: np.ndarray, ships_at_sea: float) -> float:
    """The decay that keeps so many ships at sea, or as nearly as any does."""

    def surplus(decay: float) -> float:
        return fit_flows(pairs, decay, transits).ships_at_sea - ships_at_sea

    low, high = DECAY_RANGE
    if surplus(low) <= 0:
        return low
    return high if surplus(high) >= 0 else float(optimize.brentq(surplus, low, high, xtol=0.002))
