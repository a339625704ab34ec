"""A scenario: shocks on a timeline."""

import datetime as dt
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, InstanceOf, model_validator

from jaxship.errors import InputError, fold, located
from jaxship.network.gate_names import usual_gate_name
from jaxship.scenario.behaviour import BEHAVIOURS, EARLIER_RULES, Behaviour, as_behaviour
from jaxship.scenario.checked import Checked, Converted, Several
from jaxship.scenario.file import check_shock_count, dump_parts, parse_parts, read_toml
from jaxship.scenario.given import as_given, check_given
from jaxship.scenario.shocks import (
    DEFAULT_WARNING_DAYS,
    MAX_DAYS,
    Closure,
    GateShock,
    Regime,
    RouteShock,
    Shock,
)
from jaxship.scenario.timeline import Timeline

DAYS_SEEN_AFTER = 100


class Scenario(Checked):
    """The shocks to simulate, with their timeline and the way in which ships behave."""

    shocks: Several[InstanceOf[Shock]] = ()
    """Up to 64, each with a window of its own."""
    name: str = ""
    """It labels the results. Without one, a label is made from the shocks."""
    timeline: Timeline = Timeline()
    behaviour: Annotated[Converted[Behaviour | None], BeforeValidator(as_behaviour)] = None
    """None or `"paper"` for the paper's ships; a `Behaviour` or `"adaptive"` for ships that adapt."""
    given: Annotated[Converted[Several[InstanceOf[Shock]]], BeforeValidator(as_given)] = ()
    """Standing disruptions, or the name of a ready-made one. Shocks with `given=True` are moved here."""

    @model_validator(mode="after")
    def _check_windows(self) -> Self:
        # Past `__setattr__`, as the class is frozen.
        vars(self)["given"] = (*self.given, *(shock for shock in self.shocks if shock.given))
        vars(self)["shocks"] = tuple(shock for shock in self.shocks if not shock.given)
        check_shock_count(len(self.shocks) + len(self.given))
        horizon = self.timeline.end_day - self.timeline.shock_day
        for shock in self.given:
            check_given(shock, horizon)
        for place, own, (start, end) in zip(self.places(), self.numbered(), self.windows(), strict=True):
            if start >= horizon or end > horizon:
                raise InputError(
                    f"{place} lasts until day {end:g}, but the run ends {horizon} days after day 0. Shorten "
                    f"it, or in a scenario file set end_day = {self.timeline.shock_day + math.ceil(end) + 1} "
                    "or more under [timeline]."
                ).about(
                    shock=own,
                    key="start" if start >= horizon else "days",
                    problem=f"must let it end by day {horizon:,}",
                )
        return self

    @classmethod
    def closing(
        cls,
        gates: str | Sequence[str],
        days: float,
        info: Regime = "none",
        warning_days: float = DEFAULT_WARNING_DAYS,
        timeline: Timeline | None = None,
        behaviour: Behaviour | str | None = None,
        given: str | Sequence[Shock] = (),
    ) -> "Scenario":
        """Close the chokepoints (a list, or `"suez,panama"`) to all ships from day 0.

        The default timeline is the paper's, made longer if needed to see 100 days after the reopening.
        """
        names = gates.split(",") if isinstance(gates, str) else gates
        unique = sorted({usual_gate_name(name) for name in names if name.strip()})
        if not unique:
            raise InputError("Name at least one chokepoint to close, such as suez.")
        shocks = [Closure(gate=name, days=days, info=info, warning_days=warning_days) for name in unique]
        scenario = cls(shocks=tuple(shocks), timeline=timeline or timeline_for(days), given=given)
        return scenario if behaviour is None else scenario.with_behaviour(behaviour)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Scenario":
        """Read a TOML scenario file."""
        with located(str(path)):
            return with_a_shock(Scenario.from_dict({"name": Path(path).stem, **read_toml(path)}))

    @staticmethod
    def from_dict(content: dict[str, Any]) -> "Scenario":
        """From the content of a scenario file."""
        return Scenario(**parse_parts(content))

    @staticmethod
    def from_stored(content: dict[str, Any]) -> "Scenario":
        """From a run's record, which lists every rule that its release had."""
        rules = {"behaviour": EARLIER_RULES | content["behaviour"]} if content.get("behaviour") else {}
        return Scenario.from_dict(content | rules)

    def to_dict(self) -> dict[str, Any]:
        """The content of its scenario file, JSON-able."""
        return dump_parts(self.name, self.timeline, (*self.shocks, *self.given), self.behaviour)

    def with_behaviour(self, behaviour: Behaviour | str) -> "Scenario":
        """The same shocks for other ships. `"adaptive"` keeps any rules that it has.

        If that changes its kind of ships, a name gains `-adaptive` or `-paper`, so that the two differ.
        """
        other = Scenario(**{**dict(self), "behaviour": behaviour})
        if other.behaviour_name == self.behaviour_name:
            return self if isinstance(behaviour, str) else other
        name = self.name.removesuffix(f"-{self.behaviour_name}")
        return other.model_copy(update={"name": name and f"{name}-{other.behaviour_name}"})

    def under(self, behaviour: Behaviour | str | None) -> list["Scenario"]:
        """What to run for a `behaviour` that may also be `"both"`, or None for its own."""
        if isinstance(behaviour, str) and fold(behaviour) == "both":
            return [self.with_behaviour(name) for name in BEHAVIOURS]
        return [self if behaviour is None else self.with_behaviour(behaviour)]

    @property
    def behaviour_name(self) -> str:
        return "paper" if self.behaviour is None else "adaptive"

    @property
    def day_zero(self) -> dt.datetime | None:
        """Midnight before the earliest dated shock, if there is one."""
        dates = [shock.start for shock in self.shocks if isinstance(shock.start, dt.datetime)]
        return dt.datetime.combine(min(dates).date(), dt.time()) if dates else None

    def windows(self) -> list[tuple[float, float]]:
        """Each shock's start and end, in days after day 0."""
        return [shock.window(self.day_zero) for shock in self.shocks]

    def places(self) -> list[str]:
        """How an error points at each shock: `[[closure]] 2`."""
        given = {shock.table for shock in self.given}
        return [
            f"[[{table}]] {number}" + " of those not given" * (table in given)
            for table, number in self.numbered()
        ]

    def numbered(self) -> list[tuple[str, int]]:
        """Each shock's table, and its number among the shocks of that table."""
        tables = [shock.table for shock in self.shocks]
        return [(table, tables[: i + 1].count(table)) for i, table in enumerate(tables)]

    @property
    def closed(self) -> str:
        """The closed chokepoints, sorted and joined by `+`."""
        return "+".join(sorted({gate_of(s) for s in self.shocks if isinstance(s, Closure)}))

    @property
    def gates(self) -> list[str]:
        """The chokepoints under any shock, sorted."""
        return sorted({gate_of(shock) for shock in self.shocks if isinstance(shock, GateShock)})

    @property
    def days(self) -> float:
        """From the first shock's start to the last one's end."""
        starts, ends = zip(*self.windows() or [(0.0, 0.0)], strict=True)
        return max(ends) - min(starts)

    @property
    def info(self) -> str:
        """The regime of its closures, slowdowns and surcharges; `mixed` if they differ."""
        regimes: set[str] = {shock.info for shock in self.shocks if isinstance(shock, RouteShock)} or {"none"}
        return regimes.pop() if len(regimes) == 1 else "mixed"

    @property
    def label(self) -> str:
        """Its name, or one such as `panama+suez-30d-none`."""
        what = self.closed or "+".join(sorted({shock.table for shock in self.shocks})) or "no-shock"
        rest = "-given" * bool(self.given) + "-adaptive" * (self.behaviour is not None)
        return self.name or f"{what}-{self.days:g}d-{self.info}{rest}"


def with_a_shock(scenario: Scenario) -> Scenario:
    """One that a user wrote with none is a mistake."""
    if not scenario.shocks and not scenario.given:
        raise InputError('it holds no shock. Add one, such as [[closure]] with gate = "suez", days = 30.')
    return scenario


def timeline_for(days: float) -> Timeline:
    """The paper's, lengthened if need be to see `DAYS_SEEN_AFTER` a closure that long."""
    usual = Timeline()
    if days > (longest := MAX_DAYS - usual.shock_day - DAYS_SEEN_AFTER):
        raise InputError(f"A closure lasts at most {longest:,} days, not {days:g}.")
    return Timeline(end_day=max(usual.end_day, usual.shock_day + math.ceil(days) + DAYS_SEEN_AFTER))


def gate_of(shock: GateShock) -> str:
    """A line of the user's own keeps its name, even one such as `Suez Canal`."""
    usual = usual_gate_name(shock.gate)
    return usual if shock.line is None or fold(usual) == fold(shock.gate) else shock.gate.strip()
