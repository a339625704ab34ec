"""Means and intervals for regions, countries and ports, as the report and the figures show them."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from jaxship.analysis import VESSEL_CLASSES, Measurements
from jaxship.analysis.answer import firm_twin_calls
from jaxship.analysis.during import during
from jaxship.analysis.frames import statistics
from jaxship.errors import InputError, did_you_mean, fold
from jaxship.network.gate_names import usual_gate_name
from jaxship.network.gates import Gate
from jaxship.scenario import Scenario
from jaxship.scenario.shocks import GateShock

# A place's interval narrows with the root of its arrivals a day times the seeds. Below this product it is
# about a day either way or more for a 30-day Suez closure, as large as the loss itself. The rule goes by
# size because the interval from a few seeds is itself noisy, and would let lucky ports through.
FIRM_CALLS = 16
# No number of seeds helps below this: a seed's worst week is mostly chance, and a loss is a few ships.
LEAST_CALLS_A_DAY = 2

# Results may hold years before the shock, which would squeeze it into a corner of a chart.
FIRST_DAY = -30


class Estimates(NamedTuple):
    """Arrays are (classes, places), and the dictionaries go by metric."""

    places: list[str]
    normal: np.ndarray
    """Calls a day in the baseline."""
    firm: np.ndarray
    """For the figures over the whole run."""
    twin_calls: np.ndarray
    """Over the shock's days. NaN if the results lack the figures during the shock."""
    firm_during: np.ndarray
    mean: dict[str, np.ndarray]
    low: dict[str, np.ndarray]
    high: dict[str, np.ndarray]


def estimate(results: Measurements, label: str, level: str, peaks: bool = True) -> Estimates:
    """Ports have the first class alone, `all`, unless the scenario is detailed."""
    found = statistics(results, level, label, peaks).transpose("metric", "vessel_class", "scope")
    names, classes = found["metric"].to_numpy().tolist(), found.sizes["vessel_class"]
    normal = results.baseline_calls(level).to_numpy().T[:classes]
    twin_calls = during(results, level, label, peaks=False)["twin_calls"].to_numpy().T[:classes]
    return Estimates(
        found["scope"].to_numpy().tolist(),
        normal,
        normal >= firm_calls_a_day(results),
        twin_calls,
        twin_calls >= firm_twin_calls(results),
        *(dict(zip(names, found[name].to_numpy(), strict=True)) for name in ("mean", "ci_low", "ci_high")),
    )


def daily_arrivals(results: Measurements, label: str, level: str, by_class: bool = True) -> xr.Dataset:
    return results.daily(label, level, by_class=by_class).sel(day=slice(FIRST_DAY, None))


def firm_calls_a_day(results: Measurements) -> float:
    return max(FIRM_CALLS / len(results.seeds), LEAST_CALLS_A_DAY)


def chosen_label(results: Measurements, scenario: str | None) -> str:
    """The scenario named, or else the first that has its details, or else the first."""
    if scenario is None:
        return [*results.detailed, *results.scenarios][0]
    if scenario not in results.scenarios:
        hint = did_you_mean(scenario, results.scenarios) or " See `results.scenarios`."
        raise InputError(f"These results have no scenario {scenario!r}.{hint}")
    return scenario


def class_number(vessel_class: str, estimates: Estimates | None = None) -> int:
    if vessel_class not in VESSEL_CLASSES:
        raise InputError(f"There is no class {vessel_class!r}. Choose from {', '.join(VESSEL_CLASSES)}.")
    number = VESSEL_CLASSES.index(vessel_class)
    if estimates is not None and number >= len(estimates.normal):
        raise InputError("This scenario has port figures for all ships only. Name it in run(detail=...).")
    return number


def shocked_gates(results: Measurements, scenario: Scenario) -> list[Gate]:
    lines = {gate_key(name): line for name, line in results.gates.items()}
    gates: dict[str, Gate] = {}
    for shock in scenario.shocks:
        if isinstance(shock, GateShock) and (line := shock.line or lines.get(gate_key(shock.gate))):
            gates.setdefault(gate_key(shock.gate), Gate(shock.gate, tuple((lon, lat) for lon, lat in line)))
    return list(gates.values())


def gate_key(name: str) -> str:
    return fold(usual_gate_name(name))
