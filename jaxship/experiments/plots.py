"""The kinds of figure that several studies draw. Call them within `figure_style`."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from jaxship.experiments.curves import LOSS, PEAK, over_seeds
from jaxship.network import Gate
from jaxship.report import COLOURS, LOSS_COLOURS, draw_port_map, new_figure
from jaxship.report.scales import colour_limit
from jaxship.report.style import INK, MUTED, RULE, plain
from jaxship.results import Results
from jaxship.scenario import Scenario

# Too few calls a day for a port's loss, in days of its own arrivals, to mean much.
SMALL_PORT_CALLS = 0.5

_PAPER_MARK = {"marker": "D", "ms": 5.5, "mfc": "white", "mew": 1.4, "ls": "", "zorder": 5}


def draw_curves(axes: Axes, curves: xr.DataArray) -> None:
    """(case, days, seed): a line for each case's mean, in a band for its 95% interval."""
    figures = over_seeds(curves)
    for case, colour in zip(curves["case"].to_numpy(), COLOURS, strict=False):
        one = figures.sel(case=case)
        axes.plot(one["days"], one["mean"], "o-", color=colour, ms=2.5, lw=1.4, label=case)
        # The means alone set the scale: with few seeds, the bands would flatten them.
        edge = np.r_[np.c_[one["days"], one["ci_low"]], np.c_[one["days"], one["ci_high"]][::-1]]
        axes.add_artist(Polygon(edge, color=colour, alpha=0.4 / len(curves), lw=0)).set_in_layout(False)
    axes.axhline(0, color=MUTED, lw=0.6)
    axes.set_xlim(0, 1.04 * curves["days"].to_numpy().max())
    axes.margins(y=0.08)
    axes.grid(axis="y")


def global_curves(
    curves: xr.DataArray, published: Mapping[str, tuple[float, float]], published_days: float
) -> Figure:
    """(case, days, seed, metric) by both kinds of metric, with each case's published shortfall and loss."""
    figure = new_figure(9, 6.8)
    grid = figure.subplots(2, 2, sharex=True, sharey="col")
    for column, measure in enumerate((PEAK, LOSS)):
        kinds = {"paired": measure.paired, "the paper's metric": measure.unpaired}
        for axes, (kind, metric) in zip(grid[:, column], kinds.items(), strict=True):
            draw_curves(axes, curves.sel(metric=metric))
            axes.set_title(f"{measure.title} ({kind})")
        for case, colour in zip(curves["case"].to_numpy(), COLOURS, strict=False):
            for axes in grid[:, column] if measure.scored == "paired" else grid[1:, column]:
                axes.plot(published_days, published[case][column], color=colour, **_PAPER_MARK)
        grid[1, column].set_xlabel("Days closed")
        grid[1, column].set_xlim(0, 1.04 * max(published_days, float(curves["days"].max())))
    grid[0, 0].plot([], [], color=MUTED, label="Published", **_PAPER_MARK)
    _legend(figure, grid[0, 0])
    return figure


def regional_curves(curves: xr.DataArray, title: str) -> Figure:
    """(case, days, seed, scope): a panel for each of the nine regions."""
    figure = new_figure(9, 7.2)
    grid = figure.subplots(3, 3, sharex=True)
    for axes, scope in zip(grid.flat, curves["scope"].to_numpy()[1:], strict=True):
        draw_curves(axes, curves.sel(scope=scope))
        axes.set_title(scope, fontsize=9.5)
    for axes in grid[-1]:
        axes.set_xlabel("Days closed")
    figure.supylabel(title, fontsize=10)
    _legend(figure, grid[0, 0])
    return figure


def port_curves(curves: xr.DataArray, names: Sequence[str]) -> Figure:
    """(case, days, seed, scope, metric): a column for each port, a row for each metric."""
    rows = [
        (metric, f"{measure.title}\n({kind})")
        for measure in (PEAK, LOSS)
        for kind, metric in (("paired", measure.paired), ("the paper's metric", measure.unpaired))
    ]
    figure = new_figure(9, 8.6)
    grid = figure.subplots(len(rows), len(names), sharex=True, squeeze=False)
    for row, (metric, label) in zip(grid, rows, strict=True):
        for number, axes in enumerate(row):
            draw_curves(axes, curves.sel(metric=metric).isel(scope=number))
        row[0].set_ylabel(label)
    for column, name in zip(grid.T, names, strict=True):
        column[0].set_title(plain(name))
        column[-1].set_xlabel("Days closed")
    _legend(figure, grid[0, 0])
    return figure


def heatmaps(panels: Mapping[str, xr.DataArray], form: str = "{:z.1f}", ratios: bool = False) -> Figure:
    """A table of (scope, column) for each title, on one scale: red above 0, or for `ratios` above 1."""
    sizes = np.abs(np.concatenate([values.to_numpy().ravel() for values in panels.values()]))
    reach = np.quantile(sizes[sizes > 0], 0.98) if (sizes > 0).any() else 1
    figure = new_figure(10.5, 4.6)
    grid = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, (title, values) in zip(grid, panels.items(), strict=True):
        values = values.transpose("scope", ...)
        cells = values.to_numpy()
        shades = np.log10(np.maximum(cells, 0.1)) if ratios else cells / reach
        axes.pcolormesh(shades, cmap=LOSS_COLOURS, vmin=-1, vmax=1, edgecolors="white", linewidth=1)
        for (row, column), value in np.ndenumerate(cells):
            text = form.format(value).replace("-", "−") if np.isfinite(value) else "–"
            ink = "white" if abs(shades[row, column]) > 0.7 else INK
            axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", fontsize=8.5, color=ink)
        headings = [textwrap.fill(str(name), 9) for name in values[values.dims[1]].to_numpy()]
        axes.set_xticks(np.arange(len(headings)) + 0.5, headings, fontsize=8)
        axes.set_yticks(np.arange(len(cells)) + 0.5, values["scope"].to_numpy())
        axes.set(title=title, ylim=(len(cells), 0))
        axes.tick_params(length=0)
        axes.spines[:].set_color(RULE)
    return figure


def port_maps(results: Results, scenarios: Mapping[str, Scenario]) -> Figure:
    """A map of paired losses for each title, all on the scales of the last."""
    firm = results.baseline_calls("port").sel(vessel_class="all").to_numpy() >= SMALL_PORT_CALLS
    means = [
        results.metrics("port", scenario.label).sel(vessel_class="all").mean("seed")
        for scenario in scenarios.values()
    ]
    lost, missed = (
        [mean.sel(metric=name).to_numpy() for mean in means] for name in (LOSS.paired, "missed_calls")
    )
    limit, largest = colour_limit(lost[-1], firm), np.abs(missed[-1]).max()
    figure = new_figure(9, 4.9 * len(scenarios))
    grid = figure.subplots(len(scenarios), 1, squeeze=False)[:, 0]
    for axes, (title, scenario), days, calls in zip(grid, scenarios.items(), lost, missed, strict=True):
        gates = [
            Gate(name, tuple((x, y) for x, y in results.gates[name])) for name in scenario.closed.split("+")
        ]
        # One more port, which has no position, gives every panel the same scale of sizes.
        lon, lat = (np.append(results.ports[name], np.nan) for name in ("lon", "lat"))
        draw_port_map(
            axes,
            lon,
            lat,
            np.append(days, 0),
            np.append(calls, largest),
            limit=limit,
            firm=np.append(firm, False),
            gates=gates,
        )
        axes.set_title(title)
    return figure


def _legend(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=4 if len(labels) > 5 else 5)
