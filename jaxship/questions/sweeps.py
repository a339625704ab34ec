"""Each of several gates, shut for each of several lengths."""

import itertools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd
import xarray as xr

from jaxship.analysis import Measurements, wording
from jaxship.analysis.answer import Rows
from jaxship.analysis.frames import statistics
from jaxship.analysis.scopes import Scope, find_place
from jaxship.analysis.text import interval, number, recovery_cell
from jaxship.errors import InputError
from jaxship.questions.answer import Answer, Shown, about, provenance, source_note
from jaxship.questions.trials import Settings, plan_of, say, world_of
from jaxship.results import Results
from jaxship.runner import run
from jaxship.runner.plan import RunPlan
from jaxship.scenario import Behaviour, Scenario
from jaxship.scenario.model import timeline_for
from jaxship.scenario.shocks import Regime, Shock

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_CLOSURES, MAX_CLOSURES_BY_PLACE = 400, 24
_CSV_METRICS = (
    *("missed_during", "shortfall_during", "tonnes_during", "usd_during", "onset_day", "peak_day"),
    *("peak_missed_calls", "recovery_day", "paired_days_lost"),
)


def sweep(
    gates: str | Sequence[str],
    days: float | Sequence[float],
    *,
    level: str = "region",
    info: Regime = "none",
    behaviour: Behaviour | str | None = None,
    given: str | Sequence[Shock] = (),
    **settings: Unpack[Settings],
) -> xr.Dataset:
    """Shut each of several chokepoints for each of several lengths.

    The mean and the other statistics have the axes (gate, days, scope, vessel_class, metric).

    Args:
        gates: A list, or `"suez,panama"`. `"suez+panama"` shuts two together.
        level: What the scopes are: `region`, `country` or `port`.
    """
    if level not in ("region", "country", "port"):
        raise InputError(f"There is no level {level!r}. Choose region, country or port.")
    plan = _plan(gates, days, info, behaviour, given, settings)
    results, by_gate = _run(plan, level, settings), dict[str, dict[float, xr.Dataset]]()
    for label, scenario in results.scenarios.items():
        by_gate.setdefault(scenario.closed, {})[scenario.days] = statistics(results, level, label)
    each = [xr.concat(own.values(), pd.Index(list(own), name="days")) for own in by_gate.values()]
    found: xr.Dataset = xr.concat(each, pd.Index(list(by_gate), name="gate"))
    return found.assign_attrs(about("sweep", plan))


def sweep_answer(
    gates: str | Sequence[str],
    days: str | Sequence[float],
    *,
    place: str = "Global",
    info: Regime = "none",
    behaviour: str | None = None,
    given: str | Sequence[Shock] = (),
    **settings: Unpack[Settings],
) -> Answer:
    """For one region, country or port."""
    plan = _plan(gates, days, info, behaviour, given, settings)
    scope = find_place(plan.world.ports, plan.world.gazetteer, place)
    say(settings, [scope.remark])
    return _answer(plan, _run(plan, scope.level, settings), scope)


def _plan(gates: Any, days: Any, info: Regime, behaviour: Any, given: Any, settings: Settings) -> RunPlan:
    names = [name for name in (gates.split(",") if isinstance(gates, str) else gates) if name.strip()]
    try:
        lengths = sorted(set(map(float, days.split(",") if isinstance(days, str) else pd.Series(days))))
    except (TypeError, ValueError):
        lengths = []
    if not lengths or not all(0 < own < math.inf for own in lengths):
        raise InputError(f"--days takes lengths over 0, such as 7,30,90, not {days!r}.")
    if not 0 < len(names) * len(lengths) <= MAX_CLOSURES:
        raise InputError(
            f"A sweep takes at least one chokepoint, such as suez, and at most {MAX_CLOSURES} closures."
        )
    common = {"timeline": timeline_for(lengths[-1]), "behaviour": behaviour, "given": given}
    scenarios = [
        Scenario.closing(name.split("+"), length, info, **common)
        for name, length in itertools.product(names, lengths)
    ]
    return plan_of(scenarios, world_of(settings), settings)


def _run(plan: RunPlan, level: str, settings: Settings) -> Results:
    """Countries and ports need daily series, or their loss after the shock would go unseen."""
    if level != "region" and len(plan.scenarios) > MAX_CLOSURES_BY_PLACE:
        raise InputError(f"For a country or a port, a sweep takes at most {MAX_CLOSURES_BY_PLACE} closures.")
    detail = [] if level == "region" else [own.label for own in plan.scenarios]
    options: dict[str, Any] = {**settings, "seeds": plan.seeds}
    return run(plan.scenarios, detail=detail, maps=False, **options)


def _answer(plan: RunPlan, results: Measurements, scope: Scope) -> Answer:
    place = results.places.names[scope.level].index(scope.id)
    closures: list[dict[str, Any]] = [
        {"gate": own.closed, "days": own.days} | Rows(results, label, scope.level).row(place, 0)
        for label, own in results.scenarios.items()
    ]
    data = about("sweep", plan) | {"place": scope._asdict(), "closures": closures}
    rows = pd.DataFrame(
        {"gate": own["gate"], "days": own["days"], "place": scope.title}
        | {
            f"{name}_{key}".removesuffix("_mean"): value
            for name in _CSV_METRICS
            for key, value in own[name].items()
        }
        for own in closures
    ).dropna(axis=1, how="all")
    headings = (
        "Shut",
        "days",
        "missed\nwhile shut",
        "share",
        "missed\nat peak",
        "95%\ninterval",
        "peak\non day",
        "normal\non day",
    )
    cells = [
        (
            wording.family(scenario),
            f"{own['days']:g}",
            number(own["missed_during"]["mean"]),
            number(own["shortfall_during"]["mean"], "z.1%"),
            number(own["peak_missed_calls"]["mean"]),
            interval(own["peak_missed_calls"]),
            number(own["peak_day"]["mean"]),
            recovery_cell(own),
        )
        for scenario, own in zip(results.scenarios.values(), closures, strict=True)
    ]
    note = "The peak is the most that missed calls add up to, which may be after the chokepoint reopens. "
    note += wording.details(plan.scenarios[0])
    heading = f"{scope.title}: port calls missed, by chokepoint and length of closure"
    parts: list[str | Shown] = [Shown(headings, cells), note, source_note(data)]
    return Answer(
        "sweep", data, {"sweep": rows}, heading, parts, provenance(data), lambda on: _draw(on, rows)
    )


def _draw(figure: "Figure", rows: pd.DataFrame) -> None:
    from jaxship.report.style import plain

    titles = {"missed_during": "While it is shut", "peak_missed_calls": "At the peak, whenever that comes"}
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (metric, title) in zip(panels, titles.items(), strict=True):
        for gate, own in rows.groupby("gate", sort=False):
            name = " and ".join(map(wording.gate_title, str(gate).split("+")))
            (line,) = axes.plot(own["days"], own[metric], marker="o", label=plain(name))
            if f"{metric}_ci_low" in own:
                ends = own[f"{metric}_ci_low"], own[f"{metric}_ci_high"]
                axes.fill_between(own["days"], *ends, color=line.get_color(), alpha=0.15, lw=0)
        axes.set(title=title, xlabel="Length of the closure, days", xlim=(0, None))
        axes.grid(axis="y")
    panels[0].set_ylabel("Calls missed, with 95% intervals")
    panels[0].legend()
