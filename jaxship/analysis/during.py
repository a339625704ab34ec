"""What a shock does while it lasts, and when it is over. All of it is against the twin."""

from collections.abc import Iterable, Iterator

import numpy as np
import xarray as xr

from jaxship.analysis.intervals import describe, margin_of_mean
from jaxship.analysis.measurements import Measurements
from jaxship.analysis.recovery import Gap, peak_and_recovery
from jaxship.analysis.smoothing import breaks, shock_days, smooth, window_weights
from jaxship.cargo import CargoRates, prices_of, usual_tonnes
from jaxship.cargo.figures import figures_for
from jaxship.cargo.fuel import extra_fuel
from jaxship.errors import InputError
from jaxship.storage import Arrays
from jaxship.world.ship_types import TYPE_CLASS, summed_by_class

AT_PEAK = ("onset_day", "peak_tonnes", "peak_usd")
"""Of the tables, only `peaks.csv` has these, so that the others keep their shape."""
DURING = (
    "missed_during",
    "shortfall_during",
    "peak_missed_calls",
    "peak_day",
    "recovery_day",
    "tonnes_during",
    "usd_during",
    *AT_PEAK,
)
STATISTICS = ("mean", "p05", "p95", "ci_low", "ci_high", "seeds")

_ALL = slice(None)
_CELLS_AT_ONCE = 30_000
"""Days times places. Finding peaks takes many arrays of that size, which should fit the processor's cache."""


def during(
    results: Measurements, level: str = "region", scenario: str | None = None, peaks: bool = True
) -> xr.Dataset:
    """(scope, vessel_class, metric) for each of `STATISTICS`, and `twin_calls` over the shock's days.

    What the results cannot give is NaN. So are peaks and recovery days without `peaks`, which is far quicker.
    """
    key = "during", level, results.label(scenario)
    if not peaks and key not in results.remembered:
        return results.remembering(("no peaks", *key[1:]), lambda: _during(results, *key[1:], peaks=False))
    return results.remembering(key, lambda: _during(results, *key[1:]))


def _during(results: Measurements, level: str, label: str, peaks: bool = True) -> xr.Dataset:
    shape, n = results.places.columns(level).shape, len(results.seeds)
    figures = {name: np.full((*shape, len(DURING)), np.nan) for name in STATISTICS}
    values = by_seed(results, level, label)
    for metric in values.keys() & set(DURING):
        for name, figure in describe(values[metric]).items():
            figures[name][..., DURING.index(metric)] = figure
    share = DURING.index("shortfall_during")
    if values:
        # Its stand-ins give the mean and the interval, but only the seeds' own shares have percentiles.
        own = describe(_share(values["missed_during"], values["twin_calls"]))
        for name in ("p05", "p95"):
            figures[name][..., share] = own[name]
    for name in ("mean", "ci_high"):
        figures[name][..., share] = np.minimum(figures[name][..., share], 1)
    if peaks and (level == "region" or label in results.detailed):
        end = shock_days(results.scenarios[label]).stop
        for places, gap in _gaps(results, level, label):
            for metric, found in peak_and_recovery(gap, end).items():
                for name, figure in zip(("mean", "ci_low", "ci_high"), found, strict=True):
                    figures[name][places, :, DURING.index(metric)] = figure.reshape(-1, shape[1])
    if peaks and label in results.detailed and results.part(label, "during") is not None:
        peak_day = figures["mean"][..., DURING.index("peak_day")].astype(int)
        peak = _cargo_missed_by(results, level, label, peak_day)
        for metric, values_by_place in zip(("peak_tonnes", "peak_usd"), peak, strict=True):
            figures["mean"][..., DURING.index(metric)] = values_by_place
    if results.part(label, "during") is None:
        figures["p05"][:] = figures["p95"][:] = np.nan
    figures["seeds"] = np.where(np.isnan(figures["mean"]), 0, n)
    coords = {"scope": results.places.names[level], "vessel_class": list(results.kinds), "metric": [*DURING]}
    twin = values["twin_calls"].mean(axis=0) if values else np.full(shape, np.nan)
    variables = {name: (list(coords), figure) for name, figure in figures.items()}
    return xr.Dataset(variables | {"twin_calls": (list(coords)[:2], twin)}, coords)


def by_seed(results: Measurements, level: str, label: str, rows: np.ndarray | slice = _ALL) -> Arrays:
    """(seeds, places, kinds) for `twin_calls` and the metrics that add up over seeds.

    The shortfall is a ratio of means. Each seed has a stand-in for it, whose mean is that ratio and whose
    spread gives its interval (the delta method). Results of format 1 have one row, the mean, or none.
    """
    places, calls = results.places, _calls_by_port(results, label)
    if calls is None:
        if level != "region":
            return {}
        twin, shocked = (part[None] for part in _mean_calls(results, level, label))
        return _counts(twin, twin - shocked)
    twin, missed = calls[rows, 0], calls[rows, 0] - calls[rows, 1]
    tonnes, usd = _cargo_missed(results, label, rows)
    return _counts(places.totals(twin, level), places.totals(missed, level)) | {
        "tonnes_during": places.totals(tonnes, level),
        "usd_during": places.totals(usd, level),
    }


def _cargo_missed(
    results: Measurements, label: str, rows: np.ndarray | slice
) -> tuple[np.ndarray, np.ndarray]:
    """(seeds, classes or types, ports) tonnes, and dollars. A class's are the sum of its types'."""
    if results.by_type is not None:
        tonnes, usd = _cargo_missed(results.by_type, label, rows)
        return summed_by_class(tonnes, 1), summed_by_class(usd, 1)
    calls = _calls_by_port(results, label)
    assert calls is not None
    missed = calls[rows, 0] - calls[rows, 1]
    if (rates := results.part(label, "cargo")) is None:
        per_call = usual_tonnes(results.ports["iso3"], results.baseline_calls("port").to_numpy().T[1:])
    else:
        per_call = CargoRates(*rates).tonnes_per_missed_call(missed.mean(axis=0))
    tonnes = missed * per_call
    return tonnes, tonnes * prices_of(results.kinds[1:], results.meta.get("usd_per_tonne"))[:, None]


def _cargo_missed_by(results: Measurements, level: str, label: str, day: np.ndarray) -> np.ndarray:
    """(tonnes and dollars, places, kinds) on the calls that each has missed by the end of its own `day`."""
    typed, places = results.by_type or results, results.places
    if (stored := typed.part(label, "cargo")) is None:
        return np.full((2, *day.shape), np.nan)
    rates, of_class = CargoRates(*stored), TYPE_CLASS[: stored.shape[1]]
    # The daily series are by class. Within one, the types miss calls as they are exposed.
    by_port = _calls_by_port(typed, label)
    assert by_port is not None
    weight = rates.exposed_calls + 1e-9 * (by_port[:, 0].mean(axis=0) + 1e-3)
    share = weight / summed_by_class(weight, 0)[of_class]
    twin, shocked = (calls[:, places.brief :] for calls in _summed_calls(results, label))
    total = twin.astype(np.int64) - shocked
    for later in range(1, day.max() + 1):  # `cumsum` would go down each column in turn, which is far slower
        total[later] += total[later - 1]
    total, (place, port) = total.reshape(len(total), -1, len(results.ports)), places.members(level)
    prices, found = prices_of(typed.kinds[1:], results.meta.get("usd_per_tonne")), np.zeros((2, *day.shape))
    for kind in range(day.shape[1]):
        missed = total[day[place, kind], :, port].T[of_class] * share[:, port] / len(results.seeds)
        missed *= (of_class[:, None] == kind - 1) | (kind == 0)
        tonnes = missed * CargoRates(*stored[:, :, port]).tonnes_per_missed_call(missed)
        found[:, :, kind] = [
            np.bincount(place, own, len(day)) for own in (tonnes.sum(axis=0), prices @ tonnes)
        ]
    return found


def fleet_fuel(results: Measurements, label: str) -> np.ndarray:
    """(seeds, kinds) tonnes beyond the twin's. Each type's ships are as large as at the shocked gates."""
    typed, rules = results.by_type or results, results.scenarios[label].behaviour
    figures, delays = figures_for(typed.kinds[1:]), typed.delays().sel(scenario=label)
    named = [figures["tonnes_per_ship_at"].get(gate) for gate in results.scenarios[label].gates]
    at_gates = np.mean(list(filter(None, named)) or [figures["tonnes_per_ship"]], axis=0)
    sizes = [*at_gates, *figures["tonnes_per_ship"][len(at_gates) :]]
    by_cause = dict(zip(delays["cause"].to_numpy(), np.moveaxis(delays.to_numpy(), -1, 0), strict=True))
    fuel = np.column_stack(
        [
            extra_fuel(
                name,
                size,
                {cause: lost[:, kind] for cause, lost in by_cause.items()},
                rules.speed_up if rules else 0,
            )
            for kind, (name, size) in enumerate(zip(typed.kinds[1:], sizes, strict=True), 1)
        ]
    )
    fuel = fuel if typed is results else summed_by_class(fuel, 1)
    return np.column_stack([fuel.sum(axis=1), fuel])


def of_ports(results: Measurements, names: Iterable[str], label: str) -> xr.Dataset:
    """(seed, vessel_class): what these ports miss together while the shock lasts."""
    found, places = by_seed(results, "port", label), results.places
    if results.part(label, "during") is None:
        raise InputError(f"An earlier release stored {label} without each replicate's ports. Run it again.")
    ports = sorted({places.names["port"].index(results.gazetteer.choose(name).port.id) for name in names})
    if not ports:
        raise InputError("ports is empty. Name at least one.")
    totals = {name: part[:, ports].sum(axis=1) for name, part in found.items()}
    totals["shortfall_during"] = _share(totals["missed_during"], totals["twin_calls"])
    coords = {"seed": results.seeds, "vessel_class": list(results.kinds)}
    return xr.Dataset({name: (list(coords), total) for name, total in totals.items()}, coords)


def missing_parts(results: Measurements, label: str) -> list[str]:
    """A sentence for each thing that these results cannot give for the scenario."""
    detailed, again = label in results.detailed, "Run it again with another --out to get them."
    if results.part(label, "during") is not None:
        if results.meta.get("by_type"):
            return ["A type of ship has peaks and recovery days for regions only."]
        more = "Name it in run(detail=...), or run it by itself."
        return (
            []
            if detailed
            else [
                "This scenario has peaks and recovery days for regions only, and no tonnes at the peak. "
                f"{more}"
            ]
        )
    lacking = "no intervals" if detailed else "no intervals, no tonnes or dollars, and no countries or ports"
    notes = [
        f"An earlier release stored these replicates, so the figures during the shock have {lacking}. {again}"
    ]
    if detailed and results.part(label, "cargo") is None:
        notes.append(
            "Tonnes are those of each country's mean call, which is too low for ships through a chokepoint."
        )
    return notes


def _counts(twin: np.ndarray, missed: np.ndarray) -> Arrays:
    usual = twin.mean(axis=0)
    share = _share(missed.mean(axis=0), usual)
    stand_ins = share + _share(missed - share * twin, usual)
    return {"twin_calls": twin, "missed_during": missed, "shortfall_during": stand_ins}


def _share(missed: np.ndarray, twin: np.ndarray) -> np.ndarray:
    """With no calls in either run, nothing is missed. Calls that only the scenario has are no share."""
    return np.where(missed == 0, 0, missed / np.where(twin > 0, twin, np.nan))


def _calls_by_port(results: Measurements, label: str) -> np.ndarray | None:
    """(seeds, twin and scenario, classes, ports) over the shock's days."""
    if (stored := results.part(label, "during")) is not None or label not in results.detailed:
        return stored
    return np.stack([part.T[1:] for part in _mean_calls(results, "port", label)])[None]


def _summed_calls(results: Measurements, label: str) -> tuple[np.ndarray, np.ndarray]:
    """The twin's and the scenario's (days from day 0, columns), summed over seeds."""
    twin, shocked = results.arrays["twin.calls"][-results.days[0] :], results.part(label, "calls")
    assert shocked is not None
    return twin, shocked


def _mean_calls(results: Measurements, level: str, label: str) -> list[np.ndarray]:
    days, columns = shock_days(results.scenarios[label]), results.places.columns(level)
    totals = (calls[days][:, columns].sum(axis=0, dtype=np.int64) for calls in _summed_calls(results, label))
    return [total / len(results.seeds) for total in totals]


def _gaps(results: Measurements, level: str, label: str) -> Iterator[tuple[slice, Gap]]:
    """The level's places, a slice at a time."""
    (twin, shocked), n = _summed_calls(results, label), len(results.seeds)
    in_window = np.sign(window_weights(np.arange(len(twin)), breaks(results.scenarios[label])))
    lengths = in_window.sum(axis=1, keepdims=True)

    def margin(total: np.ndarray, name: str, columns: np.ndarray) -> np.ndarray:
        if (squares := results.part(label, name)) is None:
            return np.full(total.shape, np.nan)
        return margin_of_mean(total, squares[:, columns], n)

    by_place, step = results.places.columns(level), max(_CELLS_AT_ONCE // len(twin), 1)
    for start in range(0, len(by_place), step):
        places = slice(start, start + step)
        columns = by_place[places].ravel()
        daily = twin[:, columns].astype(np.int64) - shocked[:, columns].astype(np.int64)
        windows = smooth(daily, in_window)
        margins = (
            margin(windows, "gap_squares", columns) / lengths,
            margin(daily.cumsum(axis=0), "total_squares", columns),
        )
        yield places, Gap(daily / n, windows / lengths / n, *margins, twin[:, columns].mean(axis=0) / n)
