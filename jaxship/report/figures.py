"""Figures of results, for papers and notebooks."""

import itertools
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from jaxship.analysis import Measurements, describe, wording
from jaxship.analysis.answer import firm_twin_calls, ranking
from jaxship.analysis.queues import Queues, days_of_interest, queue_sentence, queues_of
from jaxship.analysis.scopes import find_scope, region_title
from jaxship.analysis.text import short_name
from jaxship.errors import InputError
from jaxship.report import palette
from jaxship.report.estimates import (
    Estimates,
    chosen_label,
    class_number,
    daily_arrivals,
    estimate,
    firm_calls_a_day,
    shocked_gates,
)
from jaxship.report.maps import draw_lanes, draw_port_map
from jaxship.report.scales import share_limit
from jaxship.report.style import figure_style, new_figure, plain, titled

_LOST = "Days of port calls lost against the baseline run"
_RANKINGS = {"shortfall_during": ("% of calls missed", 100), "missed_during": ("Calls missed", 1)}
_RANKED_PORTS, _QUEUES = 8, 5
_DASHES = {"none": "-", "warning": "-.", "reopening": "--", "full": ":", "mixed": "-"}


@figure_style()
def plot_map(results: Measurements, scenario: str | None = None, vessel_class: str = "all") -> Figure:
    """Ports by the calls that they miss during the shock, over the lanes that lost and gained ships."""
    label = chosen_label(results, scenario)
    ports = estimate(results, label, "port", peaks=False)
    kind = class_number(vessel_class, ports)
    # An earlier release's study has no figures during the shock for its ports.
    whole_run = bool(np.isnan(ports.twin_calls).all())
    figure = new_figure(10, 5.6 if whole_run else 7.6)
    grid = figure.add_gridspec(2, 1, height_ratios=(5.2, 1.9))
    axes = figure.add_subplot(grid[:] if whole_run else grid[0])
    if whole_run:
        marks = ports.mean["paired_days_lost"][kind], ports.mean["missed_calls"][kind]
        keys, firm = (
            ("Days of port calls lost (negative: gained)", "Port calls missed or gained"),
            ports.firm[kind],
        )
        note = f"Faint ports have under {firm_calls_a_day(results):.3g} port calls a day, too few to be firm."
    else:
        marks = 100 * ports.mean["shortfall_during"][kind], ports.mean["missed_during"][kind]
        keys = "% of calls missed during the shock (negative: gained)", "Calls missed or gained"
        firm = ports.firm_during[kind]
        note = (
            f"Faint ports would have had under {firm_twin_calls(results):.3g} calls, too few for a share. "
            "Lines are 95% intervals."
        )
        cells = grid[1].subgridspec(1, 2)
        for column, metric in enumerate(_RANKINGS):
            _draw_ranking(figure.add_subplot(cells[column]), results, label, ports, metric, kind)
    limit = None if whole_run else share_limit(marks[0], firm)
    gates = shocked_gates(results, results.scenarios[label])
    draw_port_map(axes, results.ports["lon"], results.ports["lat"], *marks, *keys, limit, firm, gates)
    if kind == 0 and (data := results.map(label)) is not None:
        title = f"Ships a day, days {data.window[0]} to {data.window[1] - 1}"
        draw_lanes(axes, data.lanes.astype(float), data.traffic - data.twin_traffic, title)
    return _titled(figure, results, _heading(results, label, vessel_class), note)


def _draw_ranking(
    axes: Axes, results: Measurements, label: str, ports: Estimates, metric: str, kind: int
) -> None:
    title, scale = _RANKINGS[metric]
    worst = ranking(results, label, "port", metric, kind)[:_RANKED_PORTS]
    mean, low, high = (scale * part[metric][kind, worst] for part in (ports.mean, ports.low, ports.high))
    rows, names = np.arange(len(worst)), (results.gazetteer.ports[port].title for port in worst)
    axes.barh(rows, mean, height=0.62, color=palette.LOSS_STOPS[-2])
    axes.hlines(rows, low, high, color=palette.INK, linewidth=1.1)
    axes.set_yticks(rows, [plain(short_name(name)) for name in names], fontsize=8.5)
    axes.set(title=title, ylim=(_RANKED_PORTS - 0.4, -0.6), xlim=(0, None))
    _as_bar_chart(axes)


def _as_bar_chart(axes: Axes) -> None:
    axes.grid(axis="x")
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)


@figure_style()
def plot_arrivals(
    results: Measurements, place: str = "Global", scenario: str | None = None, vessel_class: str = "all"
) -> Figure:
    """Daily arrivals against the twin. `place` is `Global`, a region, a country or a port."""
    label = chosen_label(results, scenario)
    level, scope, name, _ = find_scope(results, place)
    daily = (
        daily_arrivals(results, label, level).sel(scope=scope).isel(vessel_class=class_number(vessel_class))
    )
    figure = new_figure()
    axes = figure.subplots()
    axes.plot(daily["day"], daily["smoothed"], color=palette.LOSS, label="With the shock", zorder=3)
    if len(results.seeds) > 1 and daily["low"].notnull().any():
        band = daily["day"], daily["low"], daily["high"]
        axes.fill_between(*band, color=palette.LOSS, alpha=0.14, linewidth=0, label="90% of replicates")
    axes.plot(
        daily["day"], daily["twin_smoothed"], color=palette.MUTED, lw=1.1, label="Baseline run, with no shock"
    )
    _shade_shocks(axes, results, label)
    axes.set(title=plain(name), xlabel="Days since the shock began", ylabel="Port calls a day, 7-day mean")
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    axes.margins(x=0)
    axes.grid(axis="y")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=4)
    return _titled(figure, results, _heading(results, label, vessel_class))


@figure_style()
def plot_regions(results: Measurements, scenario: str | None = None, vessel_class: str = "all") -> Figure:
    """Each region's loss during the shock and over the whole run, with 95% intervals."""
    label = chosen_label(results, scenario)
    regions, kind = estimate(results, label, "region", peaks=False), class_number(vessel_class)
    order = np.argsort(regions.mean["shortfall_during"][kind])
    order = order[regions.normal[kind, order] > 0]
    figure, rows = new_figure(8.5, 9), np.arange(len(order))
    figure.set_layout_engine("tight", pad=0.6, h_pad=1, rect=(0, 0.01, 1, 0.98))  # one pass, not two
    panels = figure.subplots(3, 2, sharey=True)
    lost, shortfall = "Days of port calls lost", "Worst shortfall, % of normal port calls"
    contents = (
        *((metric, scale, title, palette.LOSS) for metric, (title, scale) in _RANKINGS.items()),
        ("paired_days_lost", 1, lost, palette.LOSS_STOPS[-2]),
        ("paired_max_shortfall", 100, shortfall, palette.LOSS_STOPS[-2]),
        ("net_days_lost", 1, lost, "#b4bcc4"),
        ("max_shortfall", 100, shortfall, "#b4bcc4"),
    )
    for axes, (metric, scale, title, colour) in zip(panels.flat, contents, strict=True):
        parts = regions.mean, regions.low, regions.high
        mean, low, high = (scale * part[metric][kind, order] for part in parts)
        axes.barh(rows, mean, height=0.62, color=colour)
        axes.hlines(rows, low, high, color=palette.INK, linewidth=1.1)
        axes.axvline(0, color=palette.MUTED, linewidth=0.6)
        axes.set_xlabel(title)
        _as_bar_chart(axes)
        axes.yaxis.set_visible(axes in panels[:, 0])  # hidden ticks take as long to lay out as any
    panels[0, 0].set_yticks(rows, [region_title(regions.places[place]) for place in order])
    panels[0, 0].set_title("During the shock")
    panels[1, 0].set_title("Whole run, against the baseline run")
    panels[2, 0].set_title("Unpaired: against the run's own past")
    note = "Lines are 95% intervals of the mean. The EU, USA and China overlap the other regions."
    return _titled(figure, results, _heading(results, label, vessel_class), note)


@figure_style()
def plot_queues(results: Measurements, place: str | None = None, scenario: str | None = None) -> Figure:
    """The ships that wait at one port or gate; or else at those with the longest queues."""
    queues = queues_of(results, label := chosen_label(results, scenario)) or Queues(results, label)
    places = queues.longest(_QUEUES) if place is None else [queues.find(place)]
    axes = (figure := new_figure()).subplots()
    for number in places:
        axes.plot(queues.at(number)[0].waiting, label=plain(short_name(queues.places["name"][number])))
    outlines, horizon = list(map(queues.outline, places)), int(results.days[-1])
    if len(places) == 1:
        axes.plot(
            queues.at(places[0])[1].waiting, color=palette.MUTED, lw=1.1, label="Baseline run, with no shock"
        )
    _shade_shocks(axes, results, label)
    said = queue_sentence(outlines[0], horizon) if places else "No queue grows by as much as one ship."
    axes.set_title(plain(textwrap.fill(said, 100)), fontweight="normal")
    axes.set(xlabel="Days since the shock began", ylabel="Ships waiting", ylim=(0, None))
    axes.set_xlim(0, days_of_interest(outlines, horizon))
    axes.grid(axis="y")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=3)
    return _titled(figure, results, _heading(results, label, "all"))


def _shade_shocks(axes: Axes, results: Measurements, label: str) -> None:
    for number, window in enumerate(sorted(set(results.scenarios[label].windows()))):
        axes.axvspan(*window, color="#ecedee", linewidth=0, zorder=0, label=None if number else "Shock")


def duration_lines(results: Measurements) -> dict[str, list[str]]:
    """The labels of scenarios that differ only in length, shortest first, under a name for each such set."""
    families = wording.families(results.scenarios.values())
    several_regimes = len({scenario.info for scenario in results.scenarios.values()}) > 1
    lines: dict[str, list[str]] = {}
    for label, scenario in sorted(results.scenarios.items(), key=lambda item: item[1].days):
        regime = f"; {wording.REGIME_TITLES[scenario.info].lower()}" if several_regimes else ""
        lines.setdefault(families[label] + regime, []).append(label)
    return {name: labels for name, labels in lines.items() if len(labels) > 1}


@figure_style()
def plot_durations(results: Measurements, place: str = "Global", vessel_class: str = "all") -> Figure:
    """A study's losses against the length of the closure."""
    lines = duration_lines(results)
    if not lines:
        raise InputError("These results hold no closure at two or more lengths. Run it with several `days`.")
    level, scope, name, _ = find_scope(results, place)
    figure = new_figure(8.5, 4.6 + 0.1 * len(lines))
    axes = figure.subplots()
    families = wording.families(results.scenarios.values())
    colours = dict(
        zip(dict.fromkeys(families[line[0]] for line in lines.values()), itertools.cycle(palette.COLOURS))
    )
    for title, labels in lines.items():
        days = [results.scenarios[label].days for label in labels]
        lost = []
        for label in labels:
            metrics = results.metrics(level, label).sel(scope=scope, metric="paired_days_lost")
            if vessel_class not in metrics["vessel_class"]:
                class_number(vessel_class, estimate(results, label, level))
            lost.append(metrics.sel(vessel_class=vessel_class))
        found = describe(lost, axis=1)
        colour, dashes = colours[families[labels[0]]], _DASHES[results.scenarios[labels[0]].info]
        axes.plot(days, found["mean"], marker="o", markersize=3, color=colour, ls=dashes, label=plain(title))
        axes.fill_between(days, found["ci_low"], found["ci_high"], color=colour, alpha=0.12, lw=0)
    axes.set(title=plain(name), xlabel="Length of the closure, days", ylabel=_LOST, xlim=(0, None))
    axes.grid(axis="y")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2, fontsize=8.5, handlelength=3.5)
    heading = "Loss by length of closure" + _class_suffix(vessel_class)
    return _titled(figure, results, heading, "Bands are 95% intervals of the mean.")


def _class_suffix(vessel_class: str) -> str:
    return "" if vessel_class == "all" else f": {wording.CLASS_TITLES[vessel_class].lower()}"


def _heading(results: Measurements, label: str, vessel_class: str) -> str:
    scenario = results.scenarios[label]
    regime = "" if scenario.info == "none" else f" ({wording.REGIME_TITLES[scenario.info].lower()})"
    return wording.subject(scenario) + regime + _class_suffix(vessel_class)


def _titled(figure: Figure, results: Measurements, heading: str, note: str = "") -> Figure:
    return titled(figure, heading, wording.provenance(results), note)
