"""How far the headline results move when an inferred world is rebuilt with one assumption changed."""

import dataclasses
import itertools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from jaxship.calibration.inference import shipped_summary
from jaxship.errors import InputError
from jaxship.experiments import paper
from jaxship.experiments.curves import LOSS, PEAK, over_seeds
from jaxship.experiments.design import HORMUZ, MALACCA, MALACCA_NORTH, REGIMES, SINGLES, TRIPLE, Design
from jaxship.experiments.findings import Block, Findings, Printed
from jaxship.experiments.variants import (
    Variant,
    assumptions_of,
    counted,
    headlines,
    rebuild,
    stacked,
    study_folder,
    varied,
    world_folder,
)
from jaxship.network.counted_gates import MAIN_GATES, MALACCA_SOUTH
from jaxship.report import COLOURS, SectionFigure, SectionTable, figure_style, new_figure
from jaxship.report.style import MUTED
from jaxship.scenario import Scenario
from jaxship.world import World

__all__ = ["AS_GIVEN", "Variant", "rebuild", "study", "variants", "world_folder"]

AS_GIVEN = "as given"

_NEAR_AND_FAR = (
    ("Panama", "USA", "USA"),
    ("Panama", paper.EUROPE, "Europe"),
    ("Hormuz", paper.BESIDE_HORMUZ, "W, C, S Asia"),
    ("Hormuz", paper.EUROPE, "Europe"),
)


def variants(world: World) -> dict[str, list[Variant]]:
    """By the name of what they vary."""
    given = assumptions_of(world)
    stays = np.array(given.stay_days or shipped_summary()["stay_days"])
    gates = MAIN_GATES if given.gates is None else given.gates
    north = ["malacca" if name == MALACCA_SOUTH.name else name for name in gates]

    def each(title: str, field: str, values: Sequence[float], base: Any = 1) -> list[Variant]:
        return [Variant(title.format(value), {field: np.multiply(value, base).tolist()}) for value in values]

    return {
        "return-chance": each("return chance {:g}", "return_chance", (0, 0.6, 0.9)),
        "stays": each("stays × {:g}", "stay_days", (0.7, 1.4), stays),
        "idle-share": each("idle share {:.0%}", "idle_share", (0.15, 0.45)),
        "fleet": each("fleet × {:g}", "ships", (0.8, 1.2), np.maximum(world.ships, 2)),
        "idle-spells": each("idle moves {:.0%}", "idle_move_share", (0.03, 0.3)),
        "berths": each("berths × {:g}", "berth_factor", (0.7, 2), given.berth_factor),
        "gates": [
            Variant("Malacca fitted north", {"gates": north}),
            Variant("Panama transits × 1.5", {}, panama_factor=1.5),
            Variant("no gate fitted", {"gates": []}),
        ]
        * (given.routes == "observed"),
    }


def study(
    world: World, design: Design, vary: Sequence[str], out: Path, note: Callable[[str], None], **settings: Any
) -> Findings:
    """Run each variant into its own folder under `out`. `settings` are `jaxship.run`'s."""
    groups = {name: group for name, group in variants(world).items() if name in vary}
    chosen, scenarios = [Variant(AS_GIVEN, {}), *itertools.chain(*groups.values())], _scenarios(design)
    found, warnings = {}, []
    if groups.get("gates") == []:
        warnings.append(
            "This world is fitted to no chokepoint's transits, so the chokepoints are not varied."
        )
    with study_folder(out, "sensitivity", ("loss", "shortfall", "regions", "metrics"), world):
        for variant in counted(chosen, note):
            try:
                own = varied(world, variant)
            except InputError as error:
                warnings.append(f"There is no world with {variant.title}: {error}")
                continue
            found[variant.title] = headlines(own, scenarios, world_folder(out, variant.title), **settings)
            new = set(own.source.details["warnings"]) - set(world.source.details["warnings"])
            warnings += [f"With {variant.title}: {warning}" for warning in sorted(new)]
    for warning in warnings:
        note(warning)
    lengths = f"{scenarios[MALACCA.title].days:g} days (Hormuz {scenarios[HORMUZ.title].days:g})"
    with figure_style():
        return _findings(stacked(found, "world"), lengths, [design.malacca_note, *warnings])


def _scenarios(design: Design) -> dict[str, Scenario]:
    days, north = design.nearest(paper.ENDPOINT_DAYS), design.malacca == MALACCA_NORTH
    other_line = dataclasses.replace(design, malacca=MALACCA_SOUTH.name if north else MALACCA_NORTH)
    return {
        **{case.title: design.scenario(case, days) for case in SINGLES},
        "Malacca south" if north else "Malacca north": other_line.scenario(MALACCA, days),
        "All three": design.scenario(TRIPLE, days),
        "End known": design.scenario(REGIMES[2], days),
        HORMUZ.title: design.scenario(HORMUZ, design.hormuz_durations[-1]),
    }


def _findings(values: xr.DataArray, lengths: str, remarks: list[str]) -> Findings:
    regions = over_seeds(values)
    figures = regions.sel(scope="Global", drop=True)
    lost = regions["mean"].sel(metric=LOSS.paired)
    local = {f"{case}: {short}": lost.sel(case=case, scope=scope) for case, scope, short in _NEAR_AND_FAR}
    blocks: list[Block] = [
        "Each world is inferred again from the same calls and transits, with one thing changed. End "
        "known is all three chokepoints, with a reopening date.",
        *remarks,
    ]
    for measure in (LOSS, PEAK):
        table = figures["mean"].sel(metric=measure.paired).to_pandas().rename_axis(columns=None)
        caption = f"{measure.title}: the world, paired, closed for {lengths}"
        blocks.append(Printed(f"sensitivity-{measure.name}", table.reset_index().round(4), caption))
    blocks += [
        Printed(
            "sensitivity-regions",
            pd.DataFrame({"world": lost["world"], **local}).round(4),
            f"{LOSS.title}: regions near the chokepoint and far from it, paired",
        ),
        SectionFigure(
            "sensitivity", _changes(figures.sel(metric=LOSS.paired)), "Paired losses, with 95% intervals."
        ),
        SectionTable(
            "sensitivity-metrics",
            figures.to_dataframe().reset_index().round(4),
            "Every metric, with its intervals. Shortfalls are in percent",
        ),
    ]
    return Findings("sensitivity", "Sensitivity to what is assumed", blocks)


def _changes(figures: xr.Dataset) -> Figure:
    worlds, cases = figures["world"].to_numpy(), figures["case"].to_numpy()
    figure = new_figure(10.5, 1.3 + 0.24 * len(worlds))
    grid = figure.subplots(1, len(cases), sharey=True)
    for axes, case in zip(grid, cases, strict=True):
        one, rows = figures.sel(case=case), np.arange(len(worlds))
        axes.axvline(float(one["mean"][0]), color=MUTED, lw=0.8)
        axes.errorbar(one["mean"], rows, xerr=one["ci_high"] - one["mean"], fmt="o", color=COLOURS[0], lw=1)
        axes.set(title=case, ylim=(len(worlds) - 0.5, -0.5))
        axes.set_xlim(left=0)
        axes.set_yticks(rows, worlds)
        axes.grid(axis="y")
    figure.supxlabel(LOSS.title, fontsize=10)
    return figure
