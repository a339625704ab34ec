"""Results as the data that the page's script reads."""

import base64
import collections
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from jaxship.analysis import VESSEL_CLASSES, Measurements, verdicts, wording
from jaxship.analysis.behaviours import counterpart
from jaxship.analysis.columns import PlaceColumns
from jaxship.analysis.during import DURING, missing_parts
from jaxship.analysis.queues import days_of_interest, queue_sentence, queues_of
from jaxship.analysis.smoothing import shock_days
from jaxship.analysis.text import short_name
from jaxship.errors import PLAIN_LETTERS
from jaxship.places import Gazetteer, country_name
from jaxship.places.countries import country_spellings
from jaxship.places.gazetteer import FAR_LARGER
from jaxship.places.spelling import LEAST_LETTERS, PLAIN_WORDS
from jaxship.report import geography
from jaxship.report.estimates import (
    FIRST_DAY,
    Estimates,
    chosen_label,
    daily_arrivals,
    estimate,
    gate_key,
    shocked_gates,
)
from jaxship.report.packing import Block, Blocks, for_rounding, pack, pack_figures, pack_means, size_bytes
from jaxship.report.scales import colour_limit, share_limit
from jaxship.scenario import Closure
from jaxship.scenario.behaviour import CHANGES
from jaxship.storage import Arrays, cached, fingerprint
from jaxship.storage.hashing import source_fingerprint
from jaxship.world import REGIONS

_DECIMALS = {
    **dict.fromkeys(("shortfall_during", "paired_max_shortfall", "max_shortfall"), 3),
    **dict.fromkeys(("paired_days_lost", "net_days_lost", "baseline_calls"), 2),
    **dict.fromkeys(("transits", "twin_transits", "change"), 2),
    "missed_during": 1,
    **dict.fromkeys(("tonnes_during", "usd_during", "peak_tonnes", "peak_usd"), 0),
}
"""The most that the page shows or downloads. It has all other figures exactly: means of counts, and days."""
_DAYS = ("onset_day", "peak_day", "recovery_day")
_METRICS = (
    "paired_days_lost",
    "paired_max_shortfall",
    "net_days_lost",
    "max_shortfall",
    "missed_calls",
    *DURING,
)
_PLACES_INTERVALS = ("missed_during", "shortfall_during", "paired_days_lost")
"""Ports and countries have no others, to keep a study's page small."""
_REGIONS_INTERVALS = (
    *_PLACES_INTERVALS,
    "paired_max_shortfall",
    "net_days_lost",
    "max_shortfall",
    "tonnes_during",
    "recovery_day",
)

_QUEUES = 6


def page_data(results: Measurements, blocks: Blocks, room_bytes: int) -> dict[str, Any]:
    """The JSON-able index. Arrays go into `blocks`, and the heavy ones only while they fit `room_bytes`."""
    world = world_data(results.ports, results.gates, results.gazetteer, blocks)
    return world | answer_data(results, blocks, room_bytes)


def answer_data(results: Measurements, blocks: Blocks, room_bytes: int) -> dict[str, Any]:
    families = wording.families(results.scenarios.values())
    scenarios = {label: _scenario(results, label, blocks) | {"family": families[label]} for label in families}
    for label in results.detailed:
        _add_map(scenarios[label], results, blocks, room_bytes)
    for done, label in enumerate(results.detailed):
        share_bytes = (room_bytes - blocks.size_bytes) // (len(results.detailed) - done)
        _add_port_arrivals(scenarios[label], results, blocks, blocks.size_bytes + share_bytes)
    return {
        "seeds": len(results.seeds),
        "firstDay": max(int(results.days[0]), FIRST_DAY),
        "horizon": int(results.days[-1]) + 1,
        "scenarios": list(scenarios.values()),
        "opening": list(scenarios).index(chosen_label(results, None)),
    }


def world_data(
    ports: pd.DataFrame, gates: Mapping[str, ArrayLike], gazetteer: Gazetteer, blocks: Blocks
) -> dict[str, Any]:
    """What is the same for every scenario."""
    memberships = collections.Counter(code for members in REGIONS.values() for code in members)
    regions = [
        {
            "title": name,
            "countries": sorted(members),
            "overlaps": all(memberships[code] > 1 for code in members),
        }
        for name, members in REGIONS.items()
    ]
    countries, labels = PlaceColumns(ports).names["country"], ports[["id", "name", "iso3", "locode"]]
    return {
        "classes": [{"name": name, "title": wording.CLASS_TITLES[name]} for name in VESSEL_CLASSES],
        "behaviours": wording.BEHAVIOUR_TITLES,
        "regimes": wording.REGIME_TITLES,
        "scopes": [{"title": "World", "countries": []}, *regions],
        "countries": [[code, country_name(code), *country_spellings(code)] for code in countries],
        "otherNames": blocks.add({"lines": _other_names(gazetteer)}),
        "plain": {"letters": PLAIN_LETTERS, "words": PLAIN_WORDS, "leastLetters": LEAST_LETTERS},
        "farLarger": FAR_LARGER,
        "ports": [[id, name or id, *codes] for id, name, *codes in labels.to_numpy().tolist()],
        "gates": [geography.gate_entry(name, line) for name, line in gates.items()],
        "geography": blocks.add(geography.base_map(ports)),
        "decimals": _DECIMALS,
        "bounds": geography.bounds(),
    }


def _other_names(known: Gazetteer) -> Block:
    """A line for each port: the keys of its other names, a tab, and those of the places that it serves."""

    def build() -> Arrays:
        keys = {port: (set[str](), set[str]()) for port in known.ports}
        for names in known.other_names:
            for key, ports in names.items():
                for port in ports:
                    keys[port][names is known.other_names.near].add(key.lower())
        lines = ("\t".join(" ".join(sorted(some)) for some in both) for both in keys.values())
        return {"packed": np.frombuffer(zlib.compress("\n".join(lines).encode()), np.uint8)}

    sizes = [round(size, 1) for size in known.size.values()]
    packed = cached("names", fingerprint(source_fingerprint("places"), known.ports, sizes), build)["packed"]
    return Block("text", 1, False, None, base64.b64encode(packed.tobytes()).decode())


def _scenario(results: Measurements, label: str, blocks: Blocks) -> dict[str, Any]:
    scenario, ports = results.scenarios[label], estimate(results, label, "port")
    days = shock_days(scenario)
    seeds, last = len(results.seeds), max(days.stop - 1, days.start)
    transits = results.transits(label).sel(day=slice(days.start, last))
    passed = {name: transits[name].to_numpy().mean(axis=0).T for name in ("transits", "twin_transits")}
    passed["change"] = passed["transits"] - passed["twin_transits"]
    daily, gates = daily_arrivals(results, label, "region"), shocked_gates(results, scenario)
    packed: dict[str, Any] = {
        "scopes": _figure_blocks(estimate(results, label, "region"), _REGIONS_INTERVALS, seeds, last),
        "countries": _figure_blocks(estimate(results, label, "country"), _PLACES_INTERVALS, seeds, last),
        "ports": _figure_blocks(ports, _PLACES_INTERVALS, seeds, last),
        "arrivals": _series_blocks(daily),
        "transits": {name: pack_figures(values, _DECIMALS[name]) for name, values in passed.items()},
    }
    if scenario.behaviour is not None:
        for name, level in (("scopes", "region"), ("countries", "country"), ("ports", "port")):
            changed = results.changed_calls(level, label).mean("seed").to_numpy().T
            packed[name]["figures"] |= {
                change: pack_means(own, seeds) for change, own in zip(CHANGES, changed, strict=True)
            }
    other = counterpart(results, label)
    gate_numbers = {gate_key(name): number for number, name in enumerate(results.gates)}
    return {
        "label": label,
        "days": wording.rounded_days(scenario.days),
        "info": scenario.info,
        "behaviour": scenario.behaviour_name,
        "counterpart": None if other is None else list(results.scenarios).index(other),
        "subject": wording.subject(scenario),
        "details": wording.details(scenario),
        "during": "Closure" if all(isinstance(shock, Closure) for shock in scenario.shocks) else "Shock",
        "windows": scenario.windows(),
        "shockDays": [days.start, last],
        "gates": [
            geography.gate_entry(gate.name, gate.line) | {"number": gate_numbers.get(gate_key(gate.name))}
            for gate in gates
        ],
        "colourLimits": {
            "during": [
                share_limit(100 * shares, firm) / 100
                for shares, firm in zip(ports.mean["shortfall_during"], ports.firm_during, strict=True)
            ],
            "whole": list(map(colour_limit, ports.mean["paired_days_lost"], ports.firm)),
        },
        "placesDuring": bool(np.isfinite(ports.twin_calls).any()),
        "missing": missing_parts(results, label),
        "queues": _queues(results, label),
        "blocks": blocks.add(packed),
    }


def _queues(results: Measurements, label: str) -> list[dict[str, Any]]:
    if (queues := queues_of(results, label)) is None:
        return []
    found, horizon = [], int(results.days[-1])
    for place in queues.longest(_QUEUES):
        outline = queues.outline(place)
        own, twin = queues.at(place, np.arange(days_of_interest([outline], horizon) + 1))
        series = {"waiting": own.waiting, "twin": twin.waiting}
        words = {
            "place": outline["place"],
            "name": short_name(outline["name"]),
            "sentence": queue_sentence(outline, horizon),
        }
        found.append(words | {name: for_rounding(values, 1).tolist() for name, values in series.items()})
    return found


def _figure_blocks(
    found: Estimates, intervals: Sequence[str], seeds: int, last_shock_day: int
) -> dict[str, Any]:
    """Figures under the names of the CSV files' columns, and what may be said of them."""
    mean, low, high = found.mean, found.low, found.high

    def packed(name: str, values: np.ndarray) -> Block:
        return pack_figures(values, _DECIMALS[name]) if name in _DECIMALS else pack(values, 0)

    counts = {
        name: mean[name] for name in _METRICS if name == "missed_during" or name not in (*_DECIMALS, *_DAYS)
    }
    figures = {
        name: pack_means(values, seeds)
        for name, values in (counts | {"twin_calls": found.twin_calls}).items()
    }
    figures |= {name: packed(name, mean[name]) for name in _METRICS if name not in counts}
    figures["baseline_calls"] = packed("baseline_calls", found.normal)
    for name in intervals:
        figures |= {f"{name}_ci_low": packed(name, low[name]), f"{name}_ci_high": packed(name, high[name])}
    peak = mean["peak_missed_calls"], low["peak_missed_calls"]
    flags = {
        "smallDuring": ~found.firm_during,
        "smallOverall": ~found.firm,
        "chance": verdicts.may_be_chance(low["missed_during"], high["missed_during"]),
        "clearPeak": verdicts.has_clear_peak(*peak),
        "later": verdicts.has_clear_peak(*peak) & verdicts.comes_later(mean["onset_day"], last_shock_day),
        "recovers": verdicts.has_recovery(lambda metric, part: (mean if part == "mean" else low)[metric]),
    }
    return {"figures": figures, "flags": {name: pack(values, 0) for name, values in flags.items()}}


def _series_blocks(daily: xr.Dataset) -> dict[str, Block]:
    """Each curve as its distance from a neighbour, which packs into half the room. `seriesAt` undoes it."""
    curves = [daily[name].to_numpy().T for name in ("twin_smoothed", "smoothed", "low", "high")]
    # Busy places need fewer decimals. The page shows just these.
    decimals = 2 - np.digitize(curves[0].mean(axis=-1), (30, 1000))
    twin, mean, low, high = (np.rint(curve * 10.0 ** decimals[..., None]) for curve in curves)
    return {
        "decimals": pack(decimals, 0),
        "twin": pack(twin, 0, smooth=True),
        "gap": pack(mean - twin, 0, smooth=True),
        "above": pack(high - mean, 0, smooth=True),
        "skew": pack(low - np.maximum(2 * mean - high, 0), 0),
    }


def _add_map(entry: dict[str, Any], results: Measurements, blocks: Blocks, room_bytes: int) -> None:
    if (data := results.map(entry["label"])) is None:
        return
    packed = {"lanes": geography.lane_blocks(data), "ships": geography.ship_blocks(data)}
    if blocks.size_bytes + sum(size_bytes(part.values()) for part in packed.values()) <= room_bytes:
        entry["laneDays"] = [int(data.window[0]), int(data.window[1]) - 1]
        entry["blocks"] |= blocks.add(packed)


def _add_port_arrivals(entry: dict[str, Any], results: Measurements, blocks: Blocks, room_bytes: int) -> None:
    """For all ports if they fit, and otherwise for the busiest."""
    daily = daily_arrivals(results, entry["label"], "port", by_class=False).sel(vessel_class="all")
    kept = np.argsort(-daily["twin_calls"].to_numpy().sum(axis=0), kind="stable")
    while len(kept):
        packed, rows = _series_blocks(daily.isel(scope=kept)), pack(kept, 0)
        if blocks.size_bytes + size_bytes([*packed.values(), rows]) <= room_bytes:
            entry["blocks"] |= blocks.add({"portArrivals": packed, "portRows": rows})
            return
        kept = kept[: len(kept) * 2 // 3]
