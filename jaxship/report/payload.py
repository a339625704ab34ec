"""Results as the data that the page's script reads."""

import collections
import math
from typing import Any

import numpy as np
import pycountry
import xarray as xr

from jaxship.analysis import VESSEL_CLASSES, Measurements
from jaxship.errors import fold
from jaxship.report import geography, style, wording
from jaxship.report.estimates import (
    FIRST_DAY,
    Estimates,
    chosen_label,
    daily_arrivals,
    estimate,
    shocked_gates,
)
from jaxship.report.packing import Block, Blocks, pack, size_bytes
from jaxship.report.scales import colour_limit
from jaxship.scenario import Closure
from jaxship.world import REGIONS

# In the order that `page/model.js` expects.
_METRICS = ("paired_days_lost", "paired_max_shortfall", "net_days_lost", "max_shortfall")

_COLOURS = {
    "ink": style.INK,
    "muted": style.MUTED,
    "sea": style.SEA,
    "land": style.LAND,
    "loss": style.LOSS,
    "laneLost": style.LANE_LOST,
    "laneGained": style.LANE_GAINED,
    "diverted": style.COLOURS[1],
    "scale": style.LOSS_STOPS,
    "series": style.COLOURS,
}


def page_data(results: Measurements, blocks: Blocks, room_bytes: int) -> dict[str, Any]:
    """The JSON-able index. Arrays go into `blocks`, and the heavy ones only while they fit `room_bytes`."""
    families = wording.families(results.scenarios.values())
    scenarios = {label: _scenario(results, label, blocks) | {"family": families[label]} for label in families}
    base_map = blocks.add(geography.base_map(results))
    for label in results.detailed:
        _add_map(scenarios[label], results, blocks, room_bytes)
    for done, label in enumerate(results.detailed):
        share_bytes = (room_bytes - blocks.size_bytes) // (len(results.detailed) - done)
        _add_port_arrivals(scenarios[label], results, blocks, blocks.size_bytes + share_bytes)
    memberships = collections.Counter(code for members in REGIONS.values() for code in members)
    regions = [
        {
            "title": name,
            "countries": sorted(members),
            "overlaps": all(memberships[code] > 1 for code in members),
        }
        for name, members in REGIONS.items()
    ]
    countries = results.baseline_calls("country")["scope"].to_numpy().tolist()
    return {
        "seeds": len(results.seeds),
        "firstDay": max(int(results.days[0]), FIRST_DAY),
        "horizon": int(results.days[-1]) + 1,
        "classes": [{"name": name, "title": wording.CLASS_TITLES[name]} for name in VESSEL_CLASSES],
        "regimes": wording.REGIME_TITLES,
        "scopes": [{"title": "World", "countries": []}, *regions],
        "countries": [[code, _country_name(code)] for code in countries],
        "ports": [[id, name or id, *codes] for id, name, *codes in _port_labels(results)],
        "gates": [geography.gate_entry(name, line) for name, line in results.gates.items()],
        "scenarios": list(scenarios.values()),
        "opening": list(scenarios).index(chosen_label(results, None)),
        "geography": base_map,
        "bounds": geography.bounds(),
        "colours": _COLOURS,
    }


def _port_labels(results: Measurements) -> list[list[str]]:
    return list(results.ports[["id", "name", "iso3", "locode"]].to_numpy().tolist())


def _country_name(code: str) -> str:
    country = pycountry.countries.get(alpha_3=code)
    return getattr(country, "common_name", country.name) if country else code


def _scenario(results: Measurements, label: str, blocks: Blocks) -> dict[str, Any]:
    scenario, ports = results.scenarios[label], estimate(results, label, "port")
    starts, ends = zip(*scenario.windows() or [(0, 1)], strict=True)
    shock_days = math.floor(min(starts)), max(math.ceil(max(ends)) - 1, math.floor(min(starts)))
    transits = results.transits(label).sel(day=slice(*shock_days))
    daily, gates = daily_arrivals(results, label, "region"), shocked_gates(results, scenario)
    packed = {
        "scopes": _scope_blocks(estimate(results, label, "region")),
        "countries": _place_blocks(estimate(results, label, "country")),
        "ports": _place_blocks(ports),
        "arrivals": _series_blocks(daily),
        "transits": {
            str(name): pack(values.to_numpy().mean(axis=0).T, 2) for name, values in transits.items()
        },
    }
    gate_numbers = {fold(name): number for number, name in enumerate(results.gates)}
    return {
        "label": label,
        "days": round(scenario.days, 2),
        "info": scenario.info,
        "subject": wording.subject(scenario),
        "details": wording.details(scenario),
        "during": "Closure" if all(isinstance(shock, Closure) for shock in scenario.shocks) else "Shock",
        "windows": scenario.windows(),
        "shockDays": shock_days,
        "gates": [
            geography.gate_entry(gate.name, gate.line) | {"number": gate_numbers.get(fold(gate.name))}
            for gate in gates
        ],
        "colourLimits": list(map(colour_limit, ports.mean["paired_days_lost"], ports.firm)),
        "blocks": blocks.add(packed),
    }


def _scope_blocks(found: Estimates) -> dict[str, Block]:
    metrics = [[part[name] for part in (found.mean, found.low, found.high)] for name in _METRICS]
    return {
        "normal": pack(found.normal, 3),
        "missed": pack(found.mean["missed_calls"], 3),
        "metrics": pack(np.transpose(metrics, (2, 3, 0, 1)), 6),
    }


def _place_blocks(found: Estimates) -> dict[str, Block]:
    return {
        "normal": pack(found.normal, 3),
        "small": pack(~found.firm, 0),
        "missed": pack(found.mean["missed_calls"], 2),
        "days": pack(found.mean["paired_days_lost"], 2),
        "low": pack(found.low["paired_days_lost"], 2),
        "high": pack(found.high["paired_days_lost"], 2),
        "shortfall": pack(found.mean["paired_max_shortfall"], 3),
        "unpairedDays": pack(found.mean["net_days_lost"], 2),
        "unpairedShortfall": pack(found.mean["max_shortfall"], 3),
    }


def _series_blocks(daily: xr.Dataset) -> dict[str, Block]:
    """Each curve as its distance from a neighbour, which packs into half the room. `seriesAt` undoes it."""
    curves = [daily[name].to_numpy().T for name in ("twin_smoothed", "smoothed", "low", "high")]
    # Busy places need fewer decimals. These are at least as many as the page shows.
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
    daily = daily_arrivals(results, entry["label"], "port").sel(vessel_class="all")
    kept = np.argsort(-daily["twin_calls"].to_numpy().sum(axis=0), kind="stable")
    while len(kept):
        packed, rows = _series_blocks(daily.isel(scope=kept)), pack(kept, 0)
        if blocks.size_bytes + size_bytes([*packed.values(), rows]) <= room_bytes:
            entry["blocks"] |= blocks.add({"portArrivals": packed, "portRows": rows})
            return
        kept = kept[: len(kept) * 2 // 3]
