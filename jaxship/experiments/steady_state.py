"""With no shock: do ports get the calls that were observed, and has the fleet settled by the baseline?"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from scipy import stats

from jaxship.analysis import VESSEL_CLASSES
from jaxship.analysis.wording import CLASS_TITLES
from jaxship.experiments import paper
from jaxship.experiments.design import Design
from jaxship.experiments.findings import Block, Claim, Findings, Printed, claim
from jaxship.report import COLOURS, SectionFigure, new_figure
from jaxship.report.style import INK, MUTED, RULE
from jaxship.results import Results
from jaxship.scenario import Scenario, Timeline
from jaxship.world import World

BLOCK_DAYS = 50
# A place has settled once its calls in every later block are this near their final level, or within chance.
SETTLED_WITHIN = 0.01
# Chance is 3.3 standard errors of a week's mean, which is twice the half-width of its 90% band. Calls swing
# slowly, so a block's mean is little steadier than a week's, and a Poisson error would be far too small.
_BANDS_BY_CHANCE = 2

_STATISTICS = ("pearson", "log_pearson", "spearman", "kendall")


def scenarios(design: Design) -> list[Scenario]:
    return [design.no_shock()]


def detailed(design: Design) -> list[Scenario]:
    return []


def findings(results: Results, world: World, design: Design) -> Findings:
    observed = np.vstack([world.observed_calls.sum(axis=0), world.observed_calls])
    simulated = results.baseline_calls("port").to_numpy().T
    daily = results.daily(design.no_shock().label).sel(vessel_class="all", drop=True)
    daily = daily.assign_coords(day=daily["day"] + results.timeline.shock_day)
    calls, seeds = daily["calls"], len(results.seeds)
    band = np.sqrt(((daily["high"] - daily["smoothed"]) ** 2).mean("day"))
    settled = settling(calls, _BANDS_BY_CHANCE * band / np.sqrt(seeds), results.timeline)
    first, last = results.timeline.baseline

    rows, fleet = [], []
    for kind, ships, seen, made in zip(
        VESSEL_CLASSES, [world.n_ships, *world.ships], observed, simulated, strict=True
    ):
        published = dict(zip(_STATISTICS, paper.CORRELATIONS[kind], strict=True))
        rows.append({"vessel_class": kind, "source": "this world", **correlations(seen, made)})
        rows.append({"vessel_class": kind, "source": "paper", **published})
        ports = np.count_nonzero(seen + made)
        fleet.append((kind, ships, ports, seen.sum(), made.sum()))
    totals = pd.DataFrame(
        fleet, columns=["vessel_class", "ships", "ports", "observed_calls", "simulated_calls"]
    )
    blocks: list[Block] = [
        f"Calls a day over days {first} to {last}, against those that the world was built from. This is fit, "
        "not validation. An inferred world is made to match its calls exactly, so only chance and queues "
        "keep it from r = 1. The paper's calls follow from observed moves, which is the harder test.",
        Printed("steady-state-fleet", totals.round(2), "The fleet, and its calls a day"),
        Printed(
            "steady-state-correlations",
            pd.DataFrame(rows).round(5),
            "Observed against simulated calls per port. This is fit, not validation",
            decimals=4,
        ),
        SectionFigure("steady-state-ports", _scatter(observed, simulated), "Each dot is a port."),
        Printed(
            "steady-state-settling",
            settled.round(3),
            f"The day from which each {BLOCK_DAYS}-day mean is at its final level, and the drift from the "
            "baseline to the days on which shocks are measured",
        ),
        SectionFigure(
            "steady-state-settling", _approach(calls, results), "With no shock. The baseline is shaded."
        ),
    ]
    return Findings("steady-state", "The steady state", blocks, [has_settled(settled, first, seeds)])


def correlations(observed: np.ndarray, simulated: np.ndarray) -> dict[str, float]:
    """Over the ports with calls in either; for logs, in both. NaN where there is nothing to correlate."""

    def of(test: Callable[..., Any], x: np.ndarray, y: np.ndarray) -> float:
        return float(test(x, y).statistic) if len(x) > 2 and np.ptp(x) and np.ptp(y) else np.nan

    either, both = observed + simulated > 0, observed * simulated > 0
    x, y = observed[either], simulated[either]
    logs = of(stats.pearsonr, np.log(observed[both]), np.log(simulated[both]))
    figures = of(stats.pearsonr, x, y), logs, of(stats.spearmanr, x, y), of(stats.kendalltau, x, y)
    return dict(zip(_STATISTICS, figures, strict=True))


def settling(calls: xr.DataArray, chance: xr.DataArray, timeline: Timeline) -> pd.DataFrame:
    """For (day, scope) calls, which `chance` may move so far. The final level is from `shock_day` on."""
    final = calls.sel(day=slice(timeline.shock_day, None)).mean("day")
    calls, final, chance = (values.isel(scope=final > 0) for values in (calls, final, chance))
    blocks = calls.coarsen(day=BLOCK_DAYS, boundary="trim", coord_func="min").reduce(np.mean)
    allowed = chance.clip(min=SETTLED_WITHIN * final)
    unsettled = abs(blocks - final) > allowed
    before = calls.sel(day=slice(timeline.baseline[0], timeline.baseline[1] - 1)).mean("day")
    columns = {
        "calls_a_day": final,
        "settled_by_day": (unsettled * (blocks["day"] + BLOCK_DAYS)).max("day"),
        "to_within_%": 100 * allowed / final,
        "drift_%": 100 * (final / before - 1),
    }
    return xr.Dataset(columns).to_dataframe().reset_index()


def has_settled(table: pd.DataFrame, by_day: int, seeds: int) -> Claim:
    days = table["settled_by_day"]
    evidence = (
        f"The world and every region have settled by day {days.max():g}. The largest drift after the "
        f"baseline is {table['drift_%'].abs().max():.2f}%."
    )
    statement, needs = (
        f"The fleet has settled by day {by_day}",
        "two replicates or more, to tell drift from chance",
    )
    return claim(statement, days.max() <= by_day, days if seeds > 1 else [], evidence, needs)


def _scatter(observed: np.ndarray, simulated: np.ndarray) -> Figure:
    figure = new_figure(9, 6.6)
    grid = figure.subplots(2, 2)
    for axes, kind, seen, made in zip(grid.flat, VESSEL_CLASSES, observed, simulated, strict=True):
        both = seen * made > 0
        ends = [seen[both].min(initial=1), seen[both].max(initial=2)]
        axes.plot(ends, ends, "--", color=MUTED, lw=0.9)
        axes.scatter(seen[both], made[both], 8, COLOURS[0], alpha=0.5, linewidths=0)
        axes.set(title=CLASS_TITLES[kind], xscale="log", yscale="log")
        axes.set(xlabel="Observed calls a day", ylabel="Simulated calls a day")
    return figure


def _approach(calls: xr.DataArray, results: Results) -> Figure:
    share = calls / calls.sel(day=slice(results.timeline.shock_day, None)).mean("day")
    figure = new_figure(9, 4)
    daily, close_up = figure.subplots(1, 2)
    blocks = share.coarsen(day=BLOCK_DAYS, boundary="trim").reduce(np.mean)
    for axes, shown, title in (
        (daily, share, "Daily"),
        (close_up, blocks, f"{BLOCK_DAYS}-day means, enlarged"),
    ):
        axes.axvspan(*results.timeline.baseline, color=RULE, alpha=0.6, lw=0)
        lines = axes.plot(shown["day"], shown.drop_sel(scope="Global"), color=COLOURS[5], lw=0.6)
        lines[0].set_label("Regions")
        axes.plot(shown["day"], shown.sel(scope="Global"), color=INK, lw=1.2, label="World")
        axes.set(title=title, xlabel="Days since the start", ylabel="Calls / final level")
    close_up.set_ylim(0.95, 1.05)
    daily.legend(loc="lower right")
    return figure
