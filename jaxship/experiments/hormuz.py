"""Hormuz, which has no way round. Ships get no warning, but know when it reopens."""

import numpy as np
import pandas as pd
import xarray as xr

from jaxship.analysis.wording import CLASS_TITLES
from jaxship.calibration.inference import shipped_summary
from jaxship.experiments import paper, plots
from jaxship.experiments.baseline import TOLERANCE
from jaxship.experiments.curves import LOSS, growth_exponent, sweep
from jaxship.experiments.design import HORMUZ, Design
from jaxship.experiments.findings import (
    METRICS_NOTE,
    Block,
    Claim,
    Compared,
    Findings,
    Printed,
    beside_paper,
    claim,
)
from jaxship.report import SectionFigure, SectionTable
from jaxship.results import Results
from jaxship.scenario import Scenario
from jaxship.world import CLASSES, World

_MOST_MAPS = 3
_WINDOWS = (75, 100, 150, 200)


def scenarios(design: Design) -> list[Scenario]:
    return design.scenarios([HORMUZ], design.hormuz_durations)


def detailed(design: Design) -> list[Scenario]:
    return scenarios(design)[-1:]


def findings(results: Results, world: World, design: Design) -> Findings:
    losses = sweep(results, design, [HORMUZ], design.hormuz_durations).isel(case=0, drop=True)
    table, shown = _by_region_and_class(losses), design.hormuz_durations[-_MOST_MAPS:]
    totals = table[table["scope"] == "Global"].drop(columns="scope")
    totals = totals.sort_values("vessel_class", kind="stable", ignore_index=True)
    mean = losses.sel(metric=LOSS.paired).mean("seed")
    mean = mean.assign_coords(vessel_class=[CLASS_TITLES[kind] for kind in mean["vessel_class"].to_numpy()])
    maps = {f"Hormuz closed for {days:g} days": design.scenario(HORMUZ, days) for days in shown}
    blocks: list[Block] = [
        f"Ships wait for a reopening date that they learn when the strait closes. {METRICS_NOTE}",
        Compared("hormuz-loss", totals, f"{LOSS.title}: the world", measure=LOSS),
        *_split(results, design),
        SectionTable("hormuz-regions", table, f"{LOSS.title}: by region and class"),
        SectionFigure(
            "hormuz-regions",
            plots.heatmaps({f"{days:g} days": mean.sel(days=days) for days in shown}, form="{:z.2f}"),
            f"{LOSS.title}, paired.",
        ),
        SectionFigure("hormuz-maps", plots.port_maps(results, maps), "Paired losses, on one scale."),
    ]
    whole = losses.sel(scope="Global", vessel_class="all", metric=LOSS.paired)
    return Findings("hormuz", "The Strait of Hormuz", blocks, [grows_faster_than_linearly(whole)])


def _by_region_and_class(losses: xr.DataArray) -> pd.DataFrame:
    parts = []
    for days in losses["days"].to_numpy().tolist():
        for scope in losses["scope"].to_numpy().tolist():
            rows = {
                kind: (
                    losses.sel(days=days, scope=scope, vessel_class=kind),
                    paper.HORMUZ.get((days, scope, kind)),
                )
                for kind in losses["vessel_class"].to_numpy().tolist()
            }
            part = beside_paper(rows, LOSS).rename(columns={"case": "vessel_class"})
            parts.append(pd.concat([pd.DataFrame({"days": days, "scope": scope}, part.index), part], axis=1))
    return pd.concat(parts, ignore_index=True)


def _split(results: Results, design: Design) -> list[Block]:
    """What decides how the loss from the paper's longest closure falls on regions and on classes."""
    if paper.HORMUZ_DAYS not in design.hormuz_durations:
        return []
    label = design.scenario(HORMUZ, paper.HORMUZ_DAYS).label
    daily = results.daily(label).sel(day=slice(0, None))
    lost = (daily["twin_calls"] - daily["calls"]) / results.baseline_calls("region")
    passing = results.transits(label)["twin_transits"].sel(gate=HORMUZ.gates[0], day=slice(0, None))
    traffic = {
        "vessel_class": CLASSES,
        "simulated": passing.mean("day").sel(vessel_class=list(CLASSES)).to_numpy(),
        "observed": shipped_summary()["transits_per_day"][HORMUZ.gates[0]],
    }
    return [
        Printed(
            "hormuz-windows",
            by_window(lost),
            f"{LOSS.title} after {paper.HORMUZ_DAYS} days closed, paired, by how many days are counted. The "
            "paper does not say how many it counts; the last row is the one that is scored. r is the "
            "correlation with the paper's 40 cells, by region and class",
        ),
        Printed(
            "hormuz-traffic",
            pd.DataFrame(traffic).round(2),
            "Ships a day through the open strait, beside PortWatch's count for 2019-2023",
            decimals=1,
        ),
    ]


def by_window(lost: xr.DataArray) -> pd.DataFrame:
    """From each day's (day, scope, vessel_class) loss, starting on day 0."""
    whole = lost.sizes["day"]
    totals = {
        f"{days} days": lost.isel(day=slice(days)).sum("day", skipna=False).to_series()
        for days in [*(days for days in _WINDOWS if days < whole), whole]
    }
    cells = totals[f"{whole} days"].index
    published = pd.Series([paper.HORMUZ[paper.HORMUZ_DAYS, scope, kind] for scope, kind in cells], cells)
    shown = {
        "world": ("Global", "all"),
        "tankers": ("Global", "tanker"),
        "beside_the_strait": (paper.BESIDE_HORMUZ, "all"),
        "Europe": (paper.EUROPE, "all"),
    }
    rows = [
        {"counted": name, **{column: total[cell] for column, cell in shown.items()}}
        | {"r": published.corr(total) if total is not published and total.nunique() > 1 else np.nan}
        for name, total in {"paper": published, **totals}.items()
    ]
    return pd.DataFrame(rows).round(4)


def grows_faster_than_linearly(losses: xr.DataArray) -> Claim:
    power = growth_exponent(losses)
    days = [14, 28, 56]
    published = xr.DataArray(
        [[paper.HORMUZ[day, "Global", "all"] for day in days]], {"days": days}, ["seed", "days"]
    )
    evidence = (
        f"The paired loss grows as the duration to the power {power:.2f}, and the paper's to the power "
        f"{growth_exponent(published):.2f}. The test is above {1 + TOLERANCE}."
    )
    needs = "two durations, and a loss from each"
    return claim("Hormuz's loss grows faster than linearly", power > 1 + TOLERANCE, [power], evidence, needs)
