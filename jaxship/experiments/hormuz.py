"""Hormuz, which has no way round. Ships get no warning, but know when it reopens."""

import pandas as pd
import xarray as xr

from jaxship.analysis.wording import CLASS_TITLES
from jaxship.experiments import paper, plots
from jaxship.experiments.baseline import TOLERANCE
from jaxship.experiments.curves import LOSS, growth_exponent, sweep
from jaxship.experiments.design import HORMUZ, Design
from jaxship.experiments.findings import METRICS_NOTE, Block, Claim, Findings, Printed, beside_paper, claim
from jaxship.report import SectionFigure, SectionTable
from jaxship.results import Results
from jaxship.scenario import Scenario
from jaxship.world import World

_MOST_MAPS = 3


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
        Printed("hormuz-loss", totals, f"{LOSS.title}: the world"),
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
