"""Which closures the studies simulate, and for how long."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from jaxship.analysis.wording import REGIME_TITLES
from jaxship.errors import InputError
from jaxship.experiments import paper
from jaxship.scenario import Scenario, Timeline
from jaxship.scenario.shocks import Regime

DURATIONS = (1, 2, 4, 5, 6, 8, 10, 12, 15, 20, 30, 40, 50)
QUICK_DURATIONS = (5, 10, 20, 30, 40, 50)
HORMUZ_DURATIONS = (14, 28, 56)

MALACCA_NORTH = "malacca"

MAX_DURATIONS = 40
LONGEST_DAYS = 730
LONGEST_WINDOW = 2_000


class Case(NamedTuple):
    """A closure of any length: one curve of a figure."""

    title: str
    gates: tuple[str, ...]
    info: Regime = "none"


CLOSURES = tuple(Case(title, tuple(title.lower().split(", "))) for title in paper.CLOSURE_ENDPOINTS)
SUEZ, PANAMA, MALACCA = SINGLES = CLOSURES[:3]
TRIPLE = CLOSURES[-1]
_REGIMES: tuple[Regime, ...] = ("none", "warning", "reopening", "full")
REGIMES = tuple(Case(REGIME_TITLES[info], TRIPLE.gates, info) for info in _REGIMES)
HORMUZ = Case("Hormuz", ("hormuz",), "reopening")


@dataclass(frozen=True)
class Design:
    """The default durations and timeline are the paper's."""

    durations: tuple[float, ...] = DURATIONS
    hormuz_durations: tuple[float, ...] = HORMUZ_DURATIONS
    timeline: Timeline | None = None
    """By default the paper's, made longer if the longest closure needs it."""
    malacca: str = MALACCA_NORTH
    """The gate that closes the strait. The commands take `malacca-south`."""

    def __post_init__(self) -> None:
        for name in ("durations", "hormuz_durations"):
            days = set(getattr(self, name))
            if not 1 <= len(days) <= MAX_DURATIONS or not all(0 < day <= LONGEST_DAYS for day in days):
                raise InputError(
                    f"--durations takes 1 to {MAX_DURATIONS} numbers of days, each above 0 and at most "
                    f"{LONGEST_DAYS}, such as 10,30,50."
                )
            object.__setattr__(self, name, tuple(sorted(days)))
        if self.timeline is None:
            longest = max(*self.durations, *self.hormuz_durations)
            object.__setattr__(self, "timeline", Scenario.closing(SUEZ.gates, longest).timeline)

    def with_window(self, days: int) -> "Design":
        """Losses are then counted over so many days from the start of a closure."""
        longest, usual = max(*self.durations, *self.hormuz_durations), Timeline()
        if not longest < days <= LONGEST_WINDOW:
            raise InputError(
                f"--window takes more days than the longest closure ({longest:g}), and at most "
                f"{LONGEST_WINDOW:,}, not {days}."
            )
        return replace(self, timeline=Timeline(end_day=usual.shock_day + days))

    def gates(self, case: Case) -> tuple[str, ...]:
        return tuple(self.malacca if gate == MALACCA_NORTH else gate for gate in case.gates)

    @property
    def malacca_note(self) -> str:
        where = "north of Port Klang" if self.malacca == MALACCA_NORTH else "where PortWatch counts its ships"
        return f"Malacca is closed at the chokepoint {self.malacca}, {where}."

    def scenario(self, case: Case, days: float) -> Scenario:
        return Scenario.closing(self.gates(case), days, case.info, timeline=self.timeline)

    def scenarios(self, cases: Iterable[Case], durations: Iterable[float]) -> list[Scenario]:
        return [self.scenario(case, days) for case in cases for days in durations]

    def no_shock(self) -> Scenario:
        """Its metrics show what the paper's report when nothing happens."""
        return Scenario(timeline=self.timeline or Timeline())

    def nearest(self, days: float) -> float:
        """Stands in for a duration that the paper singles out, if this design lacks it."""
        return min(self.durations, key=lambda duration: abs(duration - days))

    @property
    def slope_durations(self) -> tuple[float, ...]:
        """Those from 30 to 50 days, or failing two such, the two longest. One alone gives no slope."""
        inside = tuple(days for days in self.durations if paper.SLOPE_DAYS[0] <= days <= paper.SLOPE_DAYS[-1])
        return inside if len(inside) > 1 else self.durations[-2:]

    @property
    def has_paper_slopes(self) -> bool:
        days = self.slope_durations
        return (days[0], days[-1]) == (paper.SLOPE_DAYS[0], paper.SLOPE_DAYS[-1])
