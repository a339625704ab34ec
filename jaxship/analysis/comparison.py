"""Two scenarios on the same world and seeds, and the difference between them seed by seed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from jaxship.analysis import wording
from jaxship.analysis.columns import VESSEL_CLASSES
from jaxship.analysis.differences import differences, distinct_names
from jaxship.analysis.during import DURING, by_seed, during, missing_parts
from jaxship.analysis.frames import DECIMALS
from jaxship.analysis.intervals import describe
from jaxship.analysis.measurements import Measurements
from jaxship.analysis.scopes import scope_titles
from jaxship.analysis.text import CARGO_NOTE, interval, join_parts, number, short_name, table
from jaxship.analysis.verdicts import has_recovery, may_be_chance
from jaxship.errors import InputError
from jaxship.storage import Arrays
from jaxship.world import REGIONS
from jaxship.world.likeness import alike

COMPARED = (*DURING, "paired_days_lost")
LEVELS = ("region", "country", "port")


@dataclass(frozen=True, eq=False)
class RunComparison:
    """Differences are the second less the first."""

    subjects: list[str]
    notes: list[str]
    table: pd.DataFrame
    """The rows of `compare.csv`."""
    names: list[str]
    """What tells the two apart, in as few words as will do."""
    settings: list[tuple[str, str, str]]
    """Those that differ."""
    country_of: dict[str, str]
    """By port."""

    def rows(
        self, level: str, metric: str = "missed_during", vessel_class: str = "all", within: str = "Global"
    ) -> pd.DataFrame:
        """Regions keep their order. Other places lie `within` one, and go by the size of the difference."""
        rows = self.table.query("level == @level and metric == @metric and vessel_class == @vessel_class")
        rows = rows.dropna(subset="difference")
        if level == "region":
            return rows
        if within != "Global":
            countries = rows["scope"].map(self.country_of) if level == "port" else rows["scope"]
            rows = rows[countries.isin(REGIONS[within])]
        return rows.sort_values("difference", key=lambda gap: -gap.abs(), kind="stable")

    def figures(self, scope: str, vessel_class: str = "all", level: str = "region") -> dict[str, Any]:
        """One place's, JSON-able and by metric. A place with no such calls has none."""
        rows = self.table.query("level == @level and scope == @scope and vessel_class == @vessel_class")
        rows = rows.set_index("metric").loc[:, "first":]
        return dict(rows.astype(object).where(rows.notna(), None).to_dict("index"))

    def verdict(self, region: str = "Global", vessel_class: str = "all") -> str:
        ports = "the world's ports" if region == "Global" else f"ports in {region}"
        ships = wording.class_suffix(vessel_class)
        if (missed := self.figures(region, vessel_class).get("missed_during")) is None:
            return f"There are no calls{ships} at {ports}."
        gap, low, high = missed["difference"], missed["ci_low"], missed["ci_high"]
        if low == high == 0:
            return f"{ports[0].upper()}{ports[1:]} miss the same number of calls{ships} in every replicate."
        calls = f"{abs(gap):,.0f} {'fewer' if gap < 0 else 'more'} calls{ships}"
        chance = ", which may be chance" * bool(may_be_chance(low, high))
        return f"“{self.names[1]}” costs {ports} {calls} than “{self.names[0]}”{chance}."


def compare(first: Measurements, second: Measurements, labels: tuple[str, str]) -> RunComparison:
    _check_paired(first, second)
    runs = list(zip((first, second), labels, strict=True))
    seeds = sorted(set(first.seeds) & set(second.seeds))
    if not seeds:
        raise InputError("The two runs share no finished replicate. Let both finish first.")
    subjects = [f"{wording.subject(run.scenarios[label])} ({label})" for run, label in runs]
    notes = [
        f"Differences are taken within each of the {len(seeds)} replicate{'s' * (len(seeds) > 1)} that both "
        "runs hold. Each run's missed calls are those of its own shock's days, and days lost cover the whole "
        "run. Peaks and recovery days come from each run's mean, and their differences have no interval.",
        CARGO_NOTE,
        *dict.fromkeys(note for run, label in runs for note in missing_parts(run, label)),
        f"World: {first.source.description.rstrip('.')}.",
        wording.normal(first.source, next(iter(first.scenarios.values()))),
    ]
    if first.meta.get("usd_per_tonne") != second.meta.get("usd_per_tonne"):
        notes.insert(
            2, "The two runs may price a tonne differently, so compare their tonnes, not their dollars."
        )
    scenarios, ports = [run.scenarios[label] for run, label in runs], first.ports
    return RunComparison(
        subjects,
        notes,
        pd.concat([_level(runs, level, seeds) for level in LEVELS]),
        distinct_names(*scenarios),
        differences(*scenarios),
        dict(zip(ports["id"], ports["iso3"], strict=True)),
    )


def _check_paired(first: Measurements, second: Measurements) -> None:
    for what, same in (
        ("worlds", _same_world(first, second)),
        ("versions of the model", first.meta["versions"]["model"] == second.meta["versions"]["model"]),
        ("days for the shock to begin", first.timeline.shock_day == second.timeline.shock_day),
    ):
        if not same:
            raise InputError(
                f"The two runs have different {what}, so their replicates are not pairs. Run both on one, "
                "or read each with jaxship show."
            )


def _same_world(first: Measurements, second: Measurements) -> bool:
    """Or one world built twice. Runs with the same seeds and baseline then have the same twins."""
    one, other = first.meta["world"], second.meta["world"]
    if one["fingerprint"] == other["fingerprint"]:
        return True
    if (first.seeds, first.timeline.baseline) != (second.seeds, second.timeline.baseline):
        return alike(one, other)
    return alike(one, other) and np.array_equal(first.arrays["twin.baseline"], second.arrays["twin.baseline"])


def _by_seed(results: Measurements, level: str, label: str, seeds: list[int]) -> Arrays:
    """(seeds, places, classes) by metric. Where only the mean is known, there is one row."""
    rows, found = np.searchsorted(results.seeds, seeds), during(results, level, label)
    values = {metric: found["mean"].sel(metric=metric).to_numpy()[None] for metric in DURING}
    recovers = has_recovery(lambda metric, part: found[part].sel(metric=metric))
    values["recovery_day"] = np.where(recovers, values["recovery_day"], np.nan)
    if results.part(label, "during") is not None:
        values |= by_seed(results, level, label, rows)
    lost = results.metrics(level, label).sel(metric="paired_days_lost")
    return values | {"paired_days_lost": lost.reindex(vessel_class=list(VESSEL_CLASSES)).to_numpy()[rows]}


def _level(runs: list[tuple[Measurements, str]], level: str, seeds: list[int]) -> pd.DataFrame:
    results = runs[0][0]
    first, second = (_by_seed(run, level, label, seeds) for run, label in runs)
    places = pd.DataFrame({"level": level, "scope": results.places.names[level]})
    places = places.assign(name=scope_titles(results, level)).merge(
        pd.DataFrame({"vessel_class": VESSEL_CLASSES}), how="cross"
    )
    parts = []
    for metric in COMPARED:
        pair = first[metric], second[metric]
        gap = describe(
            pair[1] - pair[0] if len(pair[0]) == len(pair[1]) else np.diff([v.mean(0) for v in pair], 1, 0)
        )
        columns = {"first": describe(pair[0])["mean"], "second": describe(pair[1])["mean"]}
        columns |= {"difference": gap["mean"], "ci_low": gap["ci_low"], "ci_high": gap["ci_high"]}
        parts.append(
            places.assign(
                metric=metric, **{name: v.ravel().round(DECIMALS) + 0.0 for name, v in columns.items()}
            )
        )
    called_at = results.baseline_calls(level).to_numpy().ravel() > 0
    return pd.concat([part[called_at] for part in parts]).sort_index(kind="stable")


def comparison_data(found: RunComparison, top: int) -> dict[str, Any]:
    """JSON-able: every metric for all ships, in the regions and in the places that differ most."""
    lists = {
        name: [
            {"id": scope, "name": title, **found.figures(scope, level=level)}
            for scope, title in found.rows(level)[["scope", "name"]].to_numpy()[
                : None if level == "region" else top
            ]
        ]
        for level, name in zip(LEVELS, ("regions", "countries", "ports"), strict=True)
    }
    first, second = found.subjects
    return {"first": first, "second": second, "verdict": found.verdict(), **lists, "notes": found.notes}


def cells(name: str, figure: dict[str, Any], form: str = "z,.0f") -> list[str]:
    """The name, the first, the second, the difference and its interval."""
    values = (number(figure[key], form) for key in ("first", "second", "difference"))
    return [name, *values, interval(figure, form)]


def scope_cells(figures: dict[str, Any]) -> list[tuple[list[str], dict[str, Any]]]:
    """The main metrics of one place: the `cells` of each, and its figures."""
    if not figures:
        return []
    millions = {key: value and value / 1e6 for key, value in figures["tonnes_during"].items()}
    rows = [
        ("Calls missed during the shock", figures["missed_during"], "z,.0f"),
        ("Share of calls", figures["shortfall_during"], "z.1%"),
        ("Million tonnes, indicative", millions, "z,.1f"),
        ("Peak of missed calls", figures["peak_missed_calls"], "z,.0f"),
        ("Back to normal on day", figures["recovery_day"], "z,.0f"),
        ("Days lost over the whole run", figures["paired_days_lost"], "z.2f"),
    ]
    return [(cells(*row), row[1]) for row in rows]


def world_cells(data: dict[str, Any]) -> list[list[str]]:
    return [own for own, _ in scope_cells(data["regions"][0])]


def comparison_text(data: dict[str, Any]) -> str:
    def listed(title: str, rows: list[list[str]]) -> str:
        return table([title, "first", "second", "difference", "95% interval"], rows) if rows else ""

    by_place = (
        listed(
            f"Calls missed: {name}", [cells(short_name(row["name"]), row["missed_during"]) for row in rows]
        )
        for name, rows in (("ports", data["ports"]), ("regions", data["regions"][1:]))
    )
    opening = f"First:  {data['first']}\nSecond: {data['second']}"
    return join_parts(
        [opening, data["verdict"], listed("The world", world_cells(data)), *by_place, *data["notes"]]
    )
