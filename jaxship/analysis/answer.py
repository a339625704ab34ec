"""One scenario's answer as plain data: who is hit, by how much, and when it is over."""

import math
from typing import Any

import numpy as np
import xarray as xr

from jaxship.analysis import wording
from jaxship.analysis.during import during, fleet_fuel, missing_parts
from jaxship.analysis.frames import DECIMALS, statistics
from jaxship.analysis.measurements import Measurements
from jaxship.analysis.queues import queues_of
from jaxship.analysis.scopes import Scope, scope_titles
from jaxship.analysis.smoothing import shock_days
from jaxship.analysis.verdicts import has_clear_peak
from jaxship.cargo.fuel import CO2_PER_FUEL
from jaxship.world.ship_types import CLASS_OF_OWN_TYPE

# A share is firm if the twin has this many calls in the shock's days: in one seed, and in all together.
LEAST_CALLS, LEAST_CALLS_IN_ALL = 10, 80

Row = dict[str, Any]
_IN_A_ROW = ("mean", "ci_low", "ci_high")


def firm_twin_calls(results: Measurements) -> float:
    return max(LEAST_CALLS, LEAST_CALLS_IN_ALL / len(results.seeds))


def ranking(results: Measurements, label: str, level: str, metric: str, kind: int = 0) -> np.ndarray:
    """The numbers of the places that miss calls, the worst first. Shares count only where they are firm."""
    found = during(results, level, label, peaks=not metric.endswith("_during")).isel(vessel_class=kind)
    values = found["mean"].sel(metric=metric).to_numpy()
    counted = values > 0
    if metric == "shortfall_during":
        counted &= found["twin_calls"].to_numpy() >= firm_twin_calls(results)
    elif metric == "peak_tonnes":
        counted &= has_clear_peak(
            *(found[name].sel(metric="peak_missed_calls") for name in ("mean", "ci_low"))
        )
    order = np.lexsort((-found["twin_calls"].to_numpy(), -values))
    return order[counted[order]]


def gaining(results: Measurements, label: str, level: str, kind: int = 0) -> np.ndarray:
    """The numbers of the places that gain calls by more than chance, the largest gain first."""
    missed = during(results, level, label).isel(vessel_class=kind).sel(metric="missed_during")
    order = np.argsort(missed["mean"].to_numpy(), kind="stable")
    return order[((missed["mean"] < 0) & ~(missed["ci_high"] >= 0)).to_numpy()[order]]


def answer(results: Measurements, label: str, top: int = 10, kind: int = 0) -> dict[str, Any]:
    """JSON-able. `kind` is an index into the results' `kinds`."""
    regions = Rows(results, label, "region")
    found = about(results, label) | {"vessel_class": results.kinds[kind], "world": regions.row(0, kind)}
    for level, name in (("port", "ports"), ("country", "countries")):
        rows = Rows(results, label, level)
        for order, metric in (
            ("share", "shortfall_during"),
            ("size", "missed_during"),
            ("peak", "peak_tonnes"),
        ):
            worst = ranking(results, label, level, metric, kind)[:top]
            found[f"{name}_by_{order}"] = [rows.row(place, kind) for place in worst]
        found[f"{name}_gaining"] = [
            rows.row(place, kind) for place in gaining(results, label, level, kind)[:top]
        ]
    called_at = np.flatnonzero(results.baseline_calls("region").to_numpy()[:, kind])
    delays = results.delays().sel(scenario=label).isel(vessel_class=kind).mean("seed").to_series()
    fuel, queues = fleet_fuel(results, label)[:, kind].mean(), queues_of(results, label)
    return found | {
        "extra_fuel_t": plain_number(fuel),
        "extra_co2_t": plain_number(fuel * CO2_PER_FUEL),
        "queues": list(map(queues.outline, queues.longest(top))) if queues and not kind else [],
        "regions": [regions.row(place, kind) for place in called_at.tolist() if place],
        "delays": {cause: plain_number(value) for cause, value in delays.items()},
        "changed_calls": _changed(results, label, "region", 0, kind),
    }


def place_answer(results: Measurements, label: str, scope: Scope) -> dict[str, Any]:
    """JSON-able, with a row for each class, and for container ships and gas carriers."""
    rows, place = Rows(results, label, scope.level), results.places.names[scope.level].index(scope.id)
    classes = {name: rows.row(place, kind) for kind, name in enumerate(results.kinds)}
    if (by_type := results.by_type) is not None:
        rows = Rows(by_type, label, scope.level)
        classes |= {name: rows.row(place, by_type.kinds.index(name)) for name in CLASS_OF_OWN_TYPE}
    changed = _changed(results, label, scope.level, place, 0)
    queues = queues_of(results, label) if scope.level == "port" else None
    own = {"place": scope._asdict(), "classes": classes, "changed_calls": changed}
    return about(results, label) | own | {"queue": queues and queues.outline(place)}


def _changed(results: Measurements, label: str, level: str, place: int, kind: int) -> Row:
    means = results.changed_calls(level, label)[:, place, kind].mean("seed").to_series()
    return {change: plain_number(value) for change, value in means.items()}


def plain_number(value: float) -> float | None:
    return plain_numbers(np.array([value]))[0]


def plain_numbers(values: np.ndarray) -> list[float | None]:
    return [value + 0.0 if math.isfinite(value) else None for value in values.round(DECIMALS).tolist()]


def about(results: Measurements, label: str) -> dict[str, Any]:
    scenario = results.scenarios[label]
    return {
        "scenario": label,
        "behaviour": scenario.behaviour_name,
        "subject": wording.subject(scenario),
        "details": wording.details(scenario),
        "shock_days": [shock_days(scenario).start, shock_days(scenario).stop - 1],
        "last_day": int(results.days[-1]),
        "seeds": len(results.seeds),
        "source": " ".join([f"{results.source.description.rstrip('.')}.", *results.source.limits[:1]]),
        "normal": wording.normal(results.source, scenario),
        "missing": missing_parts(results, label),
    }


class Rows:
    def __init__(self, results: Measurements, label: str, level: str) -> None:
        self._ids, self._titles = results.places.names[level], scope_titles(results, level)
        self._during, self._all = during(results, level, label), statistics(results, level, label)

    def missed(self, kind: int) -> np.ndarray:
        return self._during["mean"].sel(metric="missed_during").to_numpy()[:, kind]

    def row(self, place: int, kind: int) -> Row:
        kept: xr.Dataset = self._all if kind < self._all.sizes["vessel_class"] else self._during
        figures = {name: plain_numbers(kept.variables[name].data[place, kind]) for name in _IN_A_ROW}
        metrics = {
            metric: {name: values[number] for name, values in figures.items()}
            for number, metric in enumerate(kept.indexes["metric"].tolist())
        }
        twin = plain_number(self._during.variables["twin_calls"].data[place, kind])
        return {"id": self._ids[place], "name": self._titles[place], "twin_calls": twin, **metrics}
