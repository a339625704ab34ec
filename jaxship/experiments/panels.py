"""The tables and figures that the baseline and the information study both give for their own cases."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from jaxship.errors import fold
from jaxship.experiments import paper, plots
from jaxship.experiments.curves import LOSS, PEAK, sweep
from jaxship.experiments.design import Case, Design
from jaxship.experiments.findings import LOSSES, Block, Scored, beside_paper
from jaxship.report import SectionFigure
from jaxship.results import Results

_EXAMPLES = {"SGSIN": "Singapore", "NLRTM": "Rotterdam", "USHOU": "Houston"}

Endpoints = Mapping[str, tuple[float, float]]


def example_ports(results: Results) -> pd.DataFrame:
    """Singapore, Rotterdam and Houston. The busiest other ports stand in for any that the world lacks."""
    calls = results.baseline_calls("port").sel(vessel_class="all").to_numpy()
    ports = results.ports.iloc[np.argsort(-calls, kind="stable")]
    names = ports["name"].map(fold)
    found = [
        row
        for code, name in _EXAMPLES.items()
        for row in ports.index[(ports["locode"] == code) | (names == fold(name))][:1]
    ]
    chosen = ports.loc[list(dict.fromkeys([*found, *ports.index]))[: len(_EXAMPLES)]]
    return chosen.assign(name=chosen["name"].where(chosen["name"] != "", chosen["id"]))


def endpoints(
    name: str,
    curves: xr.DataArray,
    design: Design,
    published: Endpoints,
    no_shock: xr.DataArray | None = None,
    fitted: Collection[str] = (),
) -> list[Block]:
    """The world's figures after the longest closure that the paper has too, then its curves.

    `fitted` names the cases whose losses the world was fitted to.
    """
    world, days = curves.sel(scope="Global"), design.nearest(paper.ENDPOINT_DAYS)
    blocks: list[Block] = []
    for column, measure, figure_kind in ((1, LOSS, LOSSES), (0, PEAK, "Worst shortfall")):
        rows = {
            case: (world.sel(case=case, days=days), figures[column] if days == paper.ENDPOINT_DAYS else None)
            for case, figures in published.items()
        }
        if no_shock is not None:
            rows["No closure"] = no_shock, None
        caption = f"{measure.title}: the world, closed for {days:g} days"
        table = beside_paper(rows, measure, fitted if measure == LOSS else ())
        blocks.append(Scored(f"{name}-{measure.name}", table, caption, measure=measure, figure=figure_kind))
    figure = plots.global_curves(world, published, paper.ENDPOINT_DAYS)
    return [
        *blocks,
        SectionFigure(f"{name}-global", figure, "The world. Bands are 95% intervals of the mean."),
    ]


def regions_and_ports(
    name: str, curves: xr.DataArray, results: Results, design: Design, cases: Sequence[Case]
) -> list[Block]:
    blocks: list[Block] = []
    for measure in (LOSS, PEAK):
        for kind, metric in (("paired", measure.paired), ("unpaired", measure.unpaired)):
            figure = plots.regional_curves(curves.sel(metric=metric), f"{measure.title} ({kind})")
            caption = f"The regions, {kind}. Each panel has its own scale."
            blocks.append(SectionFigure(f"{name}-regions-{measure.name}-{kind}", figure, caption))
    ports = example_ports(results)
    at_ports = sweep(results, design, cases, design.durations, ports["id"].tolist()).sel(vessel_class="all")
    caption = "Single ports. Where calls are few, chance alone makes a large worst shortfall."
    return [
        *blocks,
        SectionFigure(f"{name}-ports", plots.port_curves(at_ports, ports["name"].tolist()), caption),
    ]
