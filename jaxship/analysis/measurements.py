"""A run's stored arrays, and the labelled figures that are read from them."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
import pandas as pd
import xarray as xr

from jaxship.analysis.columns import BY_TYPE, MEASURES, SHIP_TYPES, SHORTFALLS, VESSEL_CLASSES, PlaceColumns
from jaxship.analysis.smoothing import SCALE, breaks, smooth, window_weights
from jaxship.errors import InputError, did_you_mean
from jaxship.places import Gazetteer, gazetteer_of
from jaxship.scenario import Scenario, Timeline
from jaxship.scenario.behaviour import CHANGES
from jaxship.storage import Arrays
from jaxship.units import MINUTES_PER_DAY
from jaxship.world import Source
from jaxship.world.ship_types import ship_name

# Nine tenths of a normal distribution lie within this many standard deviations of its mean.
_BAND = 1.645

_CAUSES = ("detour_days", "slow_passage_days", "held_at_sea_days", "berth_wait_days", "extra_nm")
_PORTS_REMEMBERED = 8
_Found = TypeVar("_Found")


class MapData(NamedTuple):
    """Where the first seed's ships went."""

    lanes: np.ndarray
    """(lanes, 2 ends, 2) lon and lat."""
    traffic: np.ndarray
    """(lanes,) ships a day during `window`."""
    twin_traffic: np.ndarray
    window: np.ndarray
    """Its first day, and the day after its last."""
    days: np.ndarray
    positions: np.ndarray
    """(days, ships, 2) lon and lat of a sample of ships; NaN where unknown."""
    twin_positions: np.ndarray
    vessel_class: np.ndarray
    """(ships,) indices into `CLASSES`."""


@dataclass(frozen=True, eq=False, repr=False)
class Measurements:
    """The figures of a run. `jaxship.Results` adds tables, saving and plots, and explains the arguments."""

    meta: dict[str, Any]
    """The content of `run.json`."""
    ports: pd.DataFrame
    gates: dict[str, list[list[float]]]
    """Each chokepoint's line, as (lon, lat) corners."""
    arrays: Arrays
    """Internal. `<scenario number or twin>.<part>`: metrics and delays by seed, the rest summed."""

    @functools.cached_property
    def scenarios(self) -> dict[str, Scenario]:
        return {scenario.label: scenario for scenario in map(Scenario.from_stored, self.meta["scenarios"])}

    @property
    def source(self) -> Source:
        """Where the world came from, and its limits."""
        source = self.meta["world"]["source"]
        return Source(**{**source, "limits": tuple(source["limits"])})

    @property
    def timeline(self) -> Timeline:
        return next(iter(self.scenarios.values())).timeline

    @property
    def seeds(self) -> list[int]:
        return self.meta["seeds"]

    @property
    def detailed(self) -> list[str]:
        """The scenarios with daily series for countries and ports, and port metrics by class."""
        return self.meta["detailed"]

    @property
    def days(self) -> np.ndarray:
        return np.arange(-self.meta["lead_days"], self.timeline.end_day - self.timeline.shock_day)

    def metrics(self, level: str = "region", scenario: str | None = None) -> xr.DataArray:
        """(scenario, seed, scope, vessel_class, metric), without the first if `scenario` is given."""
        labels = list(self.scenarios) if scenario is None else [scenario]
        stored = [self._part(label, "metrics") for label in labels]
        columns = self.places.columns(level)
        columns = columns[:, (columns < min(part.shape[1] for part in stored)).all(axis=0)]
        coords = {
            "scenario": labels,
            "seed": self.seeds,
            "scope": self.places.names[level],
            "vessel_class": list(self.kinds[: columns.shape[1]]),
            "metric": list(MEASURES),
        }
        # A week of the twin's can be above the baseline, and the gap to it then more than all normal calls.
        most = np.where(np.isin(MEASURES, SHORTFALLS), 1, np.inf).astype(np.float32)
        capped = np.minimum(np.stack([part[:, columns] for part in stored]), most)
        values = xr.DataArray(capped, coords, list(coords))
        return values if scenario is None else values.isel(scenario=0)

    def baseline_calls(self, level: str = "region") -> xr.DataArray:
        """(scope, vessel_class): calls a day in normal traffic, as a mean over replicates."""
        first, last = self.timeline.baseline
        calls = self.arrays["twin.baseline"][self.places.columns(level)] / (last - first) / len(self.seeds)
        coords = {"scope": self.places.names[level], "vessel_class": list(self.kinds)}
        return xr.DataArray(calls, coords, list(coords), name="baseline_calls")

    def daily(
        self, scenario: str | None = None, level: str = "region", *, by_class: bool = True
    ) -> xr.Dataset:
        """(day, scope, vessel_class): `calls` and `twin_calls` as means over replicates, and both smoothed.

        Nine in ten replicates' smoothed calls lie between `low` and `high`. Ports have that band for `all`
        only. Without `by_class` it gives only the class `all`, in a quarter of the time.
        """
        label, columns, n = self.label(scenario), self.places.columns(level), len(self.seeds)
        columns = columns if by_class else columns[:, :1]
        if level != "region" and label not in self.detailed:
            raise InputError(f"{label} has daily series for regions only. Name it in run(detail=...).")
        weights = window_weights(self.days, breaks(self.scenarios[label]))

        def series(part: str) -> np.ndarray:
            # No call before day 0 differs from the twin's: a warned ship's old route ended later, too.
            after = self._part(label, part)
            whole = np.concatenate([self.arrays[f"twin.{part}"][: -self.days[0], : after.shape[1]], after])
            return np.where(columns < after.shape[1], whole.take(columns, 1, mode="clip") / n, np.nan)

        def smoothed(values: np.ndarray) -> np.ndarray:
            return smooth(values.reshape(len(values), -1), weights).reshape(values.shape) / SCALE

        calls, twin = series("calls"), self.arrays["twin.calls"][:, columns] / n
        mean, lengths = smoothed(calls), np.count_nonzero(weights, axis=1)[:, None, None]
        spread = _BAND * np.sqrt(np.maximum(series("squares") / lengths**2 - mean**2, 0) * n / max(n - 1, 1))
        variables = {
            "calls": calls,
            "twin_calls": twin,
            "smoothed": mean,
            "twin_smoothed": smoothed(twin),
            "low": np.maximum(mean - spread, 0),
            "high": mean + spread,
        }
        return self._by_day(variables, scope=self.places.names[level])

    def transits(self, scenario: str | None = None) -> xr.Dataset:
        """(day, gate, vessel_class): `transits` and `twin_transits`, as means over replicates."""
        counts = {"transits": self._part(scenario, "transits"), "twin_transits": self.arrays["twin.transits"]}
        means = {name: _with_all(values) / len(self.seeds) for name, values in counts.items()}
        return self._by_day(means, gate=list(self.gates))

    def delays(self) -> xr.DataArray:
        """(scenario, seed, vessel_class, cause): ship-days and miles beyond the baseline run's."""
        minutes = _with_all(np.stack([self._part(label, "delays") for label in self.scenarios]))
        # Where fleets have their own speeds, a fifth column has the detours at the world's.
        minutes, detours = minutes[..., :4], minutes[..., 4:] if minutes.shape[-1] > 4 else minutes[..., :1]
        miles = detours * self.meta["world"]["speed_knots"] / 60
        coords = {
            "scenario": list(self.scenarios),
            "seed": self.seeds,
            "vessel_class": list(self.kinds),
            "cause": list(_CAUSES),
        }
        return xr.DataArray(np.concatenate([minutes / MINUTES_PER_DAY, miles], -1), coords, list(coords))

    def changed_calls(self, level: str = "region", scenario: str | None = None) -> xr.DataArray:
        """(seed, scope, vessel_class, change): the calls that adaptive ships gave up, in the whole run.

        `skipped` and `diverted_away` count where the call was due, and `diverted_here` where it went instead.
        """
        if (by_port := self.part(scenario, "changed")) is None:
            by_port = np.zeros((len(self.seeds), len(CHANGES), len(self.kinds) - 1, len(self.ports)))
        counts = np.moveaxis(self.places.totals(by_port, level), 1, -1)
        coords = {
            "seed": self.seeds,
            "scope": self.places.names[level],
            "vessel_class": list(self.kinds),
            "change": list(CHANGES),
        }
        return xr.DataArray(counts, coords, list(coords), name="calls")

    def map(self, scenario: str | None = None) -> MapData | None:
        """None unless the scenario is detailed and its map was made."""
        try:
            return MapData(*(self._part(scenario, f"map.{name}") for name in MapData._fields))
        except KeyError:
            return None

    @functools.cached_property
    def places(self) -> PlaceColumns:
        return PlaceColumns(self.ports, self.kinds)

    @property
    def kinds(self) -> tuple[str, ...]:
        """What its `vessel_class` axes run over."""
        return SHIP_TYPES if self.meta.get("by_type") else VESSEL_CLASSES

    @functools.cached_property
    def by_type(self) -> "Measurements | None":
        """The same run with the five types in place of the classes; None if its world has no types.

        Ports have only their figures during the shock, and only regions have daily series.
        """
        arrays = {
            name.removeprefix(BY_TYPE): part for name, part in self.arrays.items() if name.startswith(BY_TYPE)
        }
        if not arrays:
            return None
        view = Measurements(self.meta | {"by_type": True, "detailed": []}, self.ports, self.gates, arrays)
        vars(view)["gazetteer"] = self.gazetteer  # which needs the ports' sizes
        return view

    def of_ships(self, name: str) -> tuple["Measurements", int]:
        """For `all`, a class or a type: the figures that have it, and its place among their `kinds`."""
        name = "all" if name == "all" else ship_name(name)
        for figures in (self, self.by_type):
            if figures is not None and name in figures.kinds:
                return figures, figures.kinds.index(name)
        raise InputError(
            f"This run's world has no type {name}, only the classes {', '.join(VESSEL_CLASSES[1:])}. Name "
            "one of those, or run on the built-in world or one from PortWatch."
        )

    @functools.cached_property
    def gazetteer(self) -> Gazetteer:
        """Finds its ports by any name."""
        return gazetteer_of(self.ports, self.baseline_calls("port").to_numpy()[:, 0])

    @functools.cached_property
    def remembered(self) -> dict[tuple[str, str, str], Any]:
        """Internal: figures that were worked out last."""
        return {}

    def remembering(self, key: tuple[str, str, str], work_out: Callable[[], _Found]) -> _Found:
        """Internal. A report reads the same figures several times, but a study's ports would fill memory.

        The key is what is worked out, its level, and its scenario.
        """
        if key not in self.remembered:
            self.remembered[key] = work_out()
            for old in [own for own in list(self.remembered) if own[1] == "port"][:-_PORTS_REMEMBERED]:
                self.remembered.pop(old, None)
        return cast(_Found, self.remembered[key])

    def part(self, scenario: str | None, name: str) -> np.ndarray | None:
        """Internal: one of a scenario's arrays, if the release that stored them kept it."""
        return self.arrays.get(f"{list(self.scenarios).index(self.label(scenario))}.{name}")

    def label(self, scenario: str | None) -> str:
        """The one named, or the only one."""
        labels = list(self.scenarios)
        if scenario is None and len(labels) == 1:
            return labels[0]
        if scenario is None or scenario not in labels:
            hint = did_you_mean(str(scenario), labels) or f" The first is {labels[0]}."
            raise InputError(f"Name one of these results' {len(labels)} scenarios, not {scenario!r}.{hint}")
        return scenario

    def _part(self, scenario: str | None, name: str) -> np.ndarray:
        return self.arrays[f"{list(self.scenarios).index(self.label(scenario))}.{name}"]

    def _by_day(self, variables: Arrays, **places: list[str]) -> xr.Dataset:
        classes = next(iter(variables.values())).shape[-1]
        coords = {"day": self.days, **places, "vessel_class": list(self.kinds[:classes])}
        return xr.Dataset({name: (list(coords), values) for name, values in variables.items()}, coords)


def _with_all(by_class: np.ndarray) -> np.ndarray:
    """Put the sum over classes, the third axis, before them."""
    return np.concatenate([by_class.sum(axis=2, keepdims=True, dtype=np.int64), by_class], axis=2)
