"""Suez, Panama and Malacca, alone and together, with no notice of the start or the end."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from jaxship.experiments import panels, paper, plots
from jaxship.experiments.curves import LOSS, PEAK, growth_exponent, in_percent, over_seeds, slope, sweep
from jaxship.experiments.design import CLOSURES, PANAMA, SINGLES, TRIPLE, Design
from jaxship.experiments.findings import (
    METRICS_NOTE,
    Block,
    Claim,
    Findings,
    Printed,
    Scored,
    beside_paper,
    claim,
)
from jaxship.experiments.variants import is_fitted
from jaxship.report import COLOURS, SectionFigure, new_figure
from jaxship.report.style import MUTED, RULE, plain
from jaxship.results import Results
from jaxship.scenario import Scenario
from jaxship.world import World

# How far from exact "linear" and "additive" may be. The paper calls a pair additive that is 15% off.
TOLERANCE = 0.25
# Shorter closures are over before many ships have turned round.
LINEAR_FROM_DAYS = 10

_SHOWN_DAYS = (-20, 70)


def scenarios(design: Design) -> list[Scenario]:
    return [*design.scenarios(CLOSURES, design.durations), design.no_shock()]


def detailed(design: Design) -> list[Scenario]:
    return design.scenarios(SINGLES, [design.nearest(paper.EXAMPLE_DAYS)])


def findings(results: Results, world: World, design: Design) -> Findings:
    curves = sweep(results, design, CLOSURES, design.durations).sel(vessel_class="all")
    slopes = slope(curves, design.slope_durations)
    quiet = in_percent(results.metrics("region", design.no_shock().label))
    quiet = quiet.sel(scope="Global", vessel_class="all")
    example_days = design.nearest(paper.EXAMPLE_DAYS)
    example = {f"Panama closed for {example_days:g} days": design.scenario(PANAMA, example_days)}
    fitted = paper.CLOSURE_ENDPOINTS if is_fitted(world) else ()
    blocks: list[Block] = [
        f"Ships learn of a closure when it begins, and do not know when it ends. {design.malacca_note}",
        METRICS_NOTE,
        *panels.endpoints("baseline", curves, design, paper.CLOSURE_ENDPOINTS, quiet, fitted),
        *(_slopes(slopes, design) if len(design.durations) > 1 else []),
        *_regional_peaks(curves, design),
        *panels.regions_and_ports("baseline", curves, results, design, CLOSURES),
        SectionFigure(
            "baseline-arrivals",
            _arrivals(results, design),
            "Smoothed port calls over their baseline, as a mean over replicates. The closure is shaded.",
        ),
        SectionFigure(
            "baseline-map", plots.port_maps(results, example), "Paired losses. Small ports are faint."
        ),
    ]
    whole = curves.sel(scope="Global")
    claims = [
        peaks_level_off(whole.sel(metric=PEAK.paired), design),
        losses_grow_linearly(whole.sel(metric=LOSS.paired)),
        closures_add_up(slopes.sel(scope="Global", metric=LOSS.paired)),
    ]
    return Findings("baseline", "Baseline closures", blocks, claims)


def additivity(slopes: xr.DataArray) -> pd.DataFrame:
    """Each joint closure's (case, seed) slope against the sum of its gates' own."""
    rows = []
    for case in CLOSURES[len(SINGLES) :]:
        parts = [single.title for single in SINGLES if single.gates[0] in case.gates]
        joint, summed = slopes.sel(case=case.title), slopes.sel(case=parts).sum("case", skipna=False)
        excess = over_seeds(joint - summed)
        published = paper.SLOPES.get((case.title, "Global"), np.nan)
        rows.append(
            {
                "case": case.title,
                "slope": float(joint.mean()),
                "sum_of_singles": float(summed.mean()),
                "excess": float(excess["mean"]),
                "excess_±": float(excess["ci_high"] - excess["mean"]),
                "ratio": float(joint.mean() / summed.mean()),
                "paper_ratio": published / sum(paper.SLOPES[part, "Global"] for part in parts),
            }
        )
    return pd.DataFrame(rows).round(4)


def peaks_level_off(peaks: xr.DataArray, design: Design) -> Claim:
    first, last = design.slope_durations[0], design.slope_durations[-1]
    early = 100 * peaks.sel(days=first).mean("seed") / first
    ratios = (slope(peaks, design.slope_durations).mean("seed") / early).to_numpy()
    evidence = (
        f"From {first:g} to {last:g} days the paired peak rises at {ratios.min():z.0%} to "
        f"{ratios.max():z.0%} of its earlier pace. The test is under 50% for every closure."
    )
    return claim(
        "Peaks level off",
        (ratios < 0.5).all(),
        ratios,
        evidence,
        "two durations, and traffic at each chokepoint",
    )


def losses_grow_linearly(losses: xr.DataArray) -> Claim:
    long = losses.sel(days=slice(LINEAR_FROM_DAYS, None))
    powers = np.array([growth_exponent(curve) for curve in long])
    evidence = (
        f"For closures of {LINEAR_FROM_DAYS} days or more, the paired loss grows as their length to the "
        f"power {powers.min():.2f} to {powers.max():.2f}. The test is within {TOLERANCE} of 1 for each."
    )
    needs = f"two durations of {LINEAR_FROM_DAYS} days or more, and a loss from each closure"
    return claim("Losses grow linearly", (abs(powers - 1) <= TOLERANCE).all(), powers, evidence, needs)


def closures_add_up(slopes: xr.DataArray) -> Claim:
    ratios = additivity(slopes)["ratio"].to_numpy()
    evidence = (
        f"Joint closures have {ratios.min():.2f} to {ratios.max():.2f} times the summed paired slopes of "
        f"their chokepoints. The test is within {TOLERANCE} of 1."
    )
    passes = (abs(ratios - 1) <= TOLERANCE).all()
    return claim("Closures add up", passes, ratios, evidence, "two durations, and traffic at the chokepoints")


def _slopes(slopes: xr.DataArray, design: Design) -> list[Block]:
    span = f"{design.slope_durations[0]:g} to {design.slope_durations[-1]:g} days"
    published = paper.SLOPES if design.has_paper_slopes else {}
    cells = dict.fromkeys([*((case.title, "Global") for case in CLOSURES), *paper.SLOPES])
    rows = {
        _cell_name(case, scope): (slopes.sel(case=case, scope=scope), published.get((case, scope)))
        for case, scope in cells
    }
    caption = f"Slope of the loss over {span}: % of a day's port calls for each further day closed"
    mean = slopes.mean("seed")
    figure = plots.heatmaps(
        {"Paired": mean.sel(metric=LOSS.paired), "Unpaired": mean.sel(metric=LOSS.unpaired)}
    )
    added = additivity(slopes.sel(scope="Global", metric=LOSS.paired))
    return [
        Scored(
            "baseline-slopes", beside_paper(rows, LOSS), caption, measure=LOSS, figure="Slope of the loss"
        ),
        Printed(
            "baseline-additivity", added, "Paired slopes of joint closures against the sum of their parts"
        ),
        SectionFigure("baseline-regional-slopes", figure, f"{caption}."),
    ]


def _regional_peaks(curves: xr.DataArray, design: Design) -> list[Block]:
    days = design.nearest(paper.REGIONAL_DAYS)
    peaks = curves.sel(days=days)
    rows = {
        _cell_name(case, scope): (
            peaks.sel(case=case, scope=scope),
            figure if days == paper.REGIONAL_DAYS else None,
        )
        for (case, scope), figure in paper.REGIONAL_SHORTFALLS.items()
    }
    mean = peaks.mean("seed")
    figure = plots.heatmaps(
        {"Paired": mean.sel(metric=PEAK.paired), "Unpaired": mean.sel(metric=PEAK.unpaired)}
    )
    caption = f"{PEAK.title}: regions, closed for {days:g} days"
    table = beside_paper(rows, PEAK)
    return [
        Scored("baseline-regional-shortfall", table, caption, measure=PEAK, figure="Regional shortfall"),
        SectionFigure("baseline-regional-shortfall", figure, f"{caption}."),
    ]


def _cell_name(case: str, scope: str) -> str:
    return case if scope == "Global" else f"{'All three' if case == TRIPLE.title else case}: {scope}"


def _arrivals(results: Results, design: Design) -> Figure:
    ports, days = panels.example_ports(results), design.nearest(paper.EXAMPLE_DAYS)
    baseline = results.baseline_calls("port").sel(vessel_class="all", scope=ports["id"].tolist())
    figure = new_figure(9, 6)
    grid = figure.subplots(len(ports), 2, sharex=True, sharey="row", squeeze=False)
    for case, colour in zip(SINGLES, COLOURS, strict=False):
        daily = results.daily(design.scenario(case, days).label, "port")
        daily = daily.sel(vessel_class="all", day=slice(_SHOWN_DAYS[0], days + _SHOWN_DAYS[1]))
        for (unpaired, paired), port in zip(grid, ports["id"], strict=True):
            shown = daily.sel(scope=port) / baseline.sel(scope=port)
            unpaired.plot(shown["day"], shown["smoothed"], color=colour, lw=1.2)
            gap = shown["smoothed"] - shown["twin_smoothed"]
            paired.plot(shown["day"], 1 + gap, color=colour, lw=1.2, label=case.title)
    for row, name in zip(grid, ports["name"], strict=True):
        for axes, title in zip(row, (name, f"{name} (paired)"), strict=True):
            axes.axvspan(0, days, color=RULE, alpha=0.6, lw=0)
            axes.axhline(1, color=MUTED, lw=0.6)
            axes.set_title(plain(title))
        row[0].set_ylabel("Port calls / baseline")
    for axes in grid[-1]:
        axes.set_xlabel("Days since the closure began")
    figure.legend(*grid[0, 1].get_legend_handles_labels(), loc="outside lower center", ncols=len(SINGLES))
    return figure
