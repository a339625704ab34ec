"""The same flows, sailed by ships that remember their trade, their last two ports, or their last one."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from jaxship.errors import InputError
from jaxship.experiments import paper
from jaxship.experiments.curves import LOSS, over_seeds
from jaxship.experiments.design import HORMUZ, SINGLES, TRIPLE, Design
from jaxship.experiments.findings import Block, Findings, Printed
from jaxship.experiments.steady_year import OBSERVED_CURVE, SteadyYear
from jaxship.experiments.variants import (
    Variant,
    assumptions_of,
    counted,
    headlines,
    is_fitted,
    stacked,
    study_folder,
    varied,
    world_folder,
)
from jaxship.report import COLOURS, SectionFigure, figure_style, new_figure
from jaxship.report.style import INK
from jaxship.world import World

VARIANTS = (
    Variant("home waters", {"memory": "fleets"}),
    Variant("order 2", {"memory": "order-2"}),
    Variant("order 1", {"memory": "order-1"}),
)

_OBSERVED = "real records"
_PUBLISHED = {
    **{(case.title, "Global"): paper.CLOSURE_ENDPOINTS[case.title][1] for case in (*SINGLES, TRIPLE)},
    **{
        (HORMUZ.title, scope): paper.HORMUZ[paper.HORMUZ_DAYS, scope, "all"]
        for scope in ("Global", paper.BESIDE_HORMUZ, paper.EUROPE)
    },
}


def study(world: World, design: Design, out: Path, note: Callable[[str], None], **settings: Any) -> Findings:
    """Run each kind of memory into its own folder under `out`. `settings` are `jaxship.run`'s."""
    if assumptions_of(world).flows != "trips":
        raise InputError("Flows from distance have no home waters to compare. Leave out --world.")
    scenarios = {case.title: design.scenario(case, paper.ENDPOINT_DAYS) for case in (*SINGLES, TRIPLE)}
    scenarios[HORMUZ.title] = design.scenario(HORMUZ, paper.HORMUZ_DAYS)
    found, curves = {}, {_OBSERVED: OBSERVED_CURVE}
    with study_folder(out, "memory", ("loss", "home-waters"), world):
        for variant in counted(VARIANTS, note):
            own = varied(world, variant)
            found[variant.title] = headlines(own, scenarios, world_folder(out, variant.title), **settings)
            curves[variant.title] = SteadyYear(own).home_waters_curve()
    losses = _losses(stacked(found, "world").sel(metric=LOSS.paired, drop=True))
    nearness = pd.DataFrame(curves).rename_axis("calls_back").reset_index().round(3)
    with figure_style():
        figure = _figure(losses, nearness)
    fitted = ". Order 2 is fitted to the paper by its idle share, which the others keep" * is_fitted(world)
    blocks: list[Block] = [
        "The three worlds have the same ports, ships and flows between ports. In the first, each ship keeps "
        "to the home waters of its trade. In the others, those ships' calls are counted into one table per "
        "class, and a ship picks its next port by its last two ports, as in the paper, or by its last one. "
        f"{design.malacca_note}",
        Printed(
            "memory-loss",
            losses,
            f"{LOSS.title}, paired, with 95% intervals: closed for {paper.ENDPOINT_DAYS} days (Hormuz "
            f"{paper.HORMUZ_DAYS}){fitted}",
        ),
        Printed(
            "memory-home-waters",
            nearness,
            "The share of deep-sea cargo ships' calls within 1,000 nm of the call so many calls back. "
            "The records are of 966 ships in 2022 (Sinay), and the home waters were chosen to match them",
        ),
        SectionFigure("memory", figure, "The world's losses, and how near home the ships stay."),
    ]
    return Findings("memory", "What ships remember", blocks)


def _losses(losses: xr.DataArray) -> pd.DataFrame:
    """From (world, case, seed, scope)."""
    figures, rows = over_seeds(losses), []
    for (case, scope), published in _PUBLISHED.items():
        row = {"case": case if scope == "Global" else f"{case}: {scope}", "paper": published}
        for variant in VARIANTS:
            one, column = figures.sel(world=variant.title, case=case, scope=scope), _column(variant)
            row |= {column: float(one["mean"]), f"{column}_±": float(one["ci_high"] - one["mean"])}
        rows.append(row)
    return pd.DataFrame(rows).round(4)


def _column(variant: Variant) -> str:
    return variant.title.replace(" ", "_")


def _figure(losses: pd.DataFrame, nearness: pd.DataFrame) -> Figure:
    figure = new_figure(10, 4)
    bars, lines = figure.subplots(1, 2)
    whole = losses[~losses["case"].str.contains(":")]
    places = np.arange(len(whole))
    for shift, (variant, colour) in enumerate(zip(VARIANTS, COLOURS, strict=False), -1):
        bars.bar(places + 0.27 * shift, whole[_column(variant)], 0.25, color=colour)
        lines.plot(
            nearness["calls_back"], nearness[variant.title], "o-", color=colour, ms=3, label=variant.title
        )
    bars.plot(places, whole["paper"], "D", color=INK, mfc="white", label="the paper")
    bars.set_xticks(places, whole["case"].replace(TRIPLE.title, "All three"))
    bars.set(title=LOSS.title)
    lines.plot(nearness["calls_back"], nearness[_OBSERVED], "s--", color=INK, ms=4, label=_OBSERVED)
    lines.set(title="Share of calls within 1,000 nm of an earlier one", xlabel="Calls back", ylim=(0, None))
    for axes in (bars, lines):
        axes.grid(axis="y")
    figure.legend(loc="outside lower center", ncols=5)
    return figure
