"""A ministry's question: which gates and foreign ports is my country most exposed to?"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from jaxship.analysis import describe, wording
from jaxship.analysis.answer import plain_number
from jaxship.analysis.text import number, short_name
from jaxship.cargo import leg_cargo
from jaxship.engine.state import ARRIVES, Leg
from jaxship.errors import InputError, whole_number
from jaxship.places import country_name, find_country
from jaxship.questions.answer import Answer, Shown, about, provenance, source_note
from jaxship.questions.trials import Settings, Simulated, plan_of, run_trials, world_of
from jaxship.report import palette
from jaxship.runner.plan import RunPlan
from jaxship.scenario import Closure, PortShock, Scenario
from jaxship.scenario.model import timeline_for
from jaxship.scenario.shocks import Regime, Shock
from jaxship.scenario.standing import standing_world
from jaxship.storage import Arrays
from jaxship.units import MINUTES_PER_DAY as DAY
from jaxship.world import World

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_FOREIGN_PORTS = 100
DAYS_AFTER = 120
"""Two long voyages."""
_ROWS_SHOWN = 12


def exposure(
    country: str,
    days: float = 30,
    *,
    foreign_ports: int = 10,
    info: Regime = "none",
    given: str | Sequence[Shock] = (),
    **settings: Unpack[Settings],
) -> Answer:
    """Shut each chokepoint and each of a country's main foreign ports in turn, and rank them by its late
    imports.

    Args:
        foreign_ports: How many, of those from which it gets the most tonnes.
    """
    foreign_ports = whole_number("--foreign-ports", foreign_ports, 0, MAX_FOREIGN_PORTS)
    if not 0 < days < math.inf:
        raise InputError(f"--days must be over 0, not {days:g}.")
    common: dict[str, Any] = {"timeline": timeline_for(days + DAYS_AFTER - 100), "given": given}
    world = world_of(settings)
    standing = standing_world(world, Scenario(**common).given)
    code = find_country(country, world.ports["iso3"].unique())
    tonnes, per_day = leg_cargo(standing).imports(code)
    if not per_day.any():
        lacks = "gets no ship from abroad" if (world.ports["iso3"] == code).any() else "has no port"
        raise InputError(f"{country_name(code)} {lacks} in this world. Name a country whose ports it uses.")
    ports = [port for port in np.argsort(-per_day, kind="stable")[:foreign_ports].tolist() if per_day[port]]
    shocks: list[Shock] = [Closure(gate=gate.name, days=days, info=info) for gate in world.network.gates]
    shocks += [PortShock(ports=[world.ports["id"][port]], days=days, berth_factor=0) for port in ports]
    scenarios = [Scenario(shocks=[shock], name=f"closure-{n}", **common) for n, shock in enumerate(shocks, 1)]
    plan = plan_of(scenarios, world, settings)
    imports = _Imports(plan, code, tonnes, [-1] * len(world.network.gates) + ports, days)
    found = run_trials(plan, imports, {"exposure": code}, settings)
    return _answer(plan, code, per_day.sum(), imports, found)


class _Imports:
    """The `Trial`. A ship makes the same calls in the twin, so each arrival has one to be compared with.

    An import is late by what the shock added to its voyage, and to the ship's way to the port where it was
    loaded. Older delays do not count: another ship would have been booked.
    """

    log = True

    def __init__(self, plan: RunPlan, code: str, tonnes: np.ndarray, shut: list[int], days: float) -> None:
        self._world, self._tonnes, self.shut, self._zero = plan.world, tonnes, shut, plan.timeline.shock_day
        self.last_days = [math.ceil(days) + DAYS_AFTER] * len(shut)
        self._home = (plan.world.ports["iso3"] == code).to_numpy()
        self._country, self.origins = pd.factorize(plan.world.ports["iso3"], sort=True)

    def observe(self, done: Simulated, row: int) -> Arrays:
        """The calls, ship by ship."""
        assert done.recording.events is not None
        events, n_ships = done.recording.events[row], self._world.n_ships
        calls = np.flatnonzero(events["event"].to_numpy() == ARRIVES)
        ship = events["ship"].to_numpy()[calls]
        calls = calls[np.argsort(ship.astype(np.min_scalar_type(n_ships)), kind="stable")]
        return {name: events[name].to_numpy()[calls] for name in ("ship", "port", "arrival", "departure")} | {
            "first": np.concatenate([[0], np.bincount(ship, minlength=n_ships).cumsum()]),
            "came_from": Leg(*np.asarray(done.begun.ships.legs)[row].T).previous,
        }

    def compare(self, number: int, own: Arrays, twin: Arrays) -> Arrays:
        call = np.flatnonzero(self._home[own["port"]])
        ship = own["ship"][call]
        nth = call - own["first"][ship]
        origin = np.where(nth > 0, own["port"][call - 1], own["came_from"][ship])
        twins = twin["first"][ship] + nth
        counted = ~self._home[origin] & (twins < twin["first"][ship + 1])
        call, ship, nth, origin, twins = (part[counted] for part in (call, ship, nth, origin, twins))

        def behind(moment: str, calls_back: int) -> np.ndarray:
            gap = own[moment].take(call - calls_back, mode="clip") - twin[moment].take(
                twins - calls_back, mode="clip"
            )
            return np.where(nth >= calls_back, gap, 0)

        on_way_to_load = behind("arrival", 1) - behind("departure", 2)
        loading = behind("departure", 1) - behind("arrival", 1)
        late = behind("arrival", 0) - behind("departure", 1) + on_way_to_load
        late = np.maximum(late + loading * ((on_way_to_load > 0) | (origin == self.shut[number])), 0) / DAY
        kind, column = self._world.fleet_type[self._world.ship_fleet[ship]], self._home.cumsum() - 1
        tonnes = self._tonnes[kind, origin, column[own["port"][call]]] * (late > 0)

        def split(weights: np.ndarray) -> np.ndarray:
            shape = len(self._world.types), len(self.origins)
            return np.bincount(kind * shape[1] + self._country[origin], weights, math.prod(shape)).reshape(
                shape
            )

        # The tonnes that are overdue at each midnight.
        days, arrival = self.last_days[number], own["arrival"][call] / DAY - self._zero
        due, come = (
            np.bincount(np.clip(day, 0, days).astype(int), tonnes, days + 1)
            for day in (arrival - late, arrival)
        )
        return {
            "tonnes": split(tonnes),
            "tonne_days": split(tonnes * late),
            "overdue": (due - come).cumsum()[:days],
        }


def _row(
    world: World, gate_or_port: Shock, port: int, found: Arrays, origins: Sequence[str]
) -> dict[str, Any]:
    tonnes, tonne_days, overdue = (found[name].mean(axis=0) for name in ("tonnes", "tonne_days", "overdue"))
    if isinstance(gate_or_port, Closure):
        row = {"name": gate_or_port.gate, "title": wording.gate_title(gate_or_port.gate), "kind": "gate"}
    else:
        row = {"name": world.ports["name"][port], "title": world.gazetteer.ports[port].title, "kind": "port"}
    spread = describe(found["tonne_days"].sum(axis=(1, 2)))
    felt = np.flatnonzero(overdue > max(0.1 * overdue.max(), 1)).tolist()

    def split(names: Sequence[str], key: str, axis: int) -> list[dict[str, Any]]:
        parts = zip(names, tonnes.sum(axis).tolist(), tonne_days.sum(axis).tolist(), strict=True)
        return [
            {key: name, "tonnes_late": round(late), "tonne_days_late": round(days)}
            for name, late, days in sorted(parts, key=lambda part: -part[2])
            if late
        ]

    return row | {
        "tonnes_late": round(tonnes.sum()),
        "tonne_days_late": round(tonne_days.sum()),
        **{f"tonne_days_late_{end}": plain_number(np.rint(spread[end])) for end in ("ci_low", "ci_high")},
        "mean_days_late": round(tonne_days.sum() / tonnes.sum(), 2) if tonnes.any() else None,
        "first_day": felt[0] if felt else None,
        "peak_day": int(overdue.argmax()) if felt else None,
        "peak_tonnes_overdue": round(overdue.max()),
        "last_day": felt[-1] if felt else None,
        "by_type": split(world.types, "type", 1),
        "by_origin": split(origins, "origin", 0),
    }


def _answer(plan: RunPlan, code: str, imported: float, imports: _Imports, found: list[Arrays]) -> Answer:
    each = zip(plan.scenarios, imports.shut, found, strict=True)
    rows = [
        _row(plan.world, own.shocks[0], port, arrays, list(imports.origins)) for own, port, arrays in each
    ]
    rows.sort(key=lambda row: -row["tonne_days_late"])
    name, days = country_name(code), plan.scenarios[0].days
    own = {
        "country": name,
        "iso3": code,
        "days": days,
        "imports_tonnes_a_day": round(imported),
        "ranking": rows,
    }
    data = about("exposure", plan) | own
    tables = {"exposure": pd.DataFrame(rows).drop(columns=["by_type", "by_origin"])}
    for key in ("type", "origin"):
        split = [
            {"name": row["name"], "kind": row["kind"]} | part for row in rows for part in row[f"by_{key}"]
        ]
        tables[f"exposure_by_{key}"] = pd.DataFrame(
            split, columns=["name", "kind", key, "tonnes_late", "tonne_days_late"]
        )
    top = [row for row in rows[:_ROWS_SHOWN] if row["tonne_days_late"]]
    parts = [
        *(_words(top) if top else ["None of these closures makes any of its imports late."]),
        "Tonnes are indicative, and count cargo from abroad that is delayed, not lost. An origin is the "
        f"ship's last port, which for containers is often a hub. {wording.details(plan.scenarios[0])}",
        source_note(data),
    ]
    heading = f"{name}: late imports if a chokepoint or a foreign port shuts for {wording.days_text(days)}"
    types = plan.world.types
    return Answer(
        "exposure", data, tables, heading, parts, provenance(data), lambda on: _draw(on, top, types)
    )


def _words(top: list[dict[str, Any]]) -> list[str | Shown]:
    def leader(row: dict[str, Any], key: str) -> str:
        first = row[f"by_{key}"][0]
        name = wording.CLASS_TITLES[first[key]] if key == "type" else country_name(first[key])
        return f"{short_name(name)} {first['tonne_days_late'] / row['tonne_days_late']:.0%}"

    first = top[0]
    lead = (
        f"{first['title']} matters most: about {wording.large_number(first['tonnes_late'])} tonnes come "
        f"{first['mean_days_late']:.1f} days late on average."
    )
    if first["peak_day"] is not None:
        lead += (
            f" That is felt from day {first['first_day']} to day {first['last_day']}, and most on day "
            f"{first['peak_day']}, when {wording.large_number(first['peak_tonnes_overdue'])} tonnes are "
            "overdue."
        )
    headings = "Shut", "kind", "tonne-days\nlate, '000", "tonnes\nlate, '000", "days\nlate", "worst\non day"
    figures = [
        (
            short_name(row["title"]),
            row["kind"].replace("gate", "chokepoint"),
            *(number(row[name] / 1000) for name in ("tonne_days_late", "tonnes_late")),
            number(row["mean_days_late"], ".1f"),
            number(row["peak_day"]),
        )
        for row in top
    ]
    splits = [(short_name(row["title"]), leader(row, "type"), leader(row, "origin")) for row in top]
    return [lead, Shown(headings, figures, 2), Shown(("Shut", "main type of ship", "main origin"), splits, 3)]


def _draw(figure: "Figure", top: list[dict[str, Any]], types: Sequence[str]) -> None:
    from jaxship.report.style import plain

    axes, left = figure.subplots(), np.zeros(len(top))
    for name, colour in zip(types, palette.COLOURS, strict=False):
        width = [
            sum(own["tonne_days_late"] for own in row["by_type"] if own["type"] == name) / 1e6 for row in top
        ]
        axes.barh(range(len(top)), width, 0.66, left, color=colour, label=wording.CLASS_TITLES[name])
        left = left + width
    axes.set_yticks(range(len(top)), [plain(f"{short_name(row['title'])} ({row['kind']})") for row in top])
    axes.set_xlabel("Million tonne-days late, indicative")
    axes.invert_yaxis()
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    axes.legend(loc="lower right")
