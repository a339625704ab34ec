"""The four-panel figure of a Markov validation."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from jaxship.markov.likelihood import ORDERS
from jaxship.markov.periods import CROSS_VALIDATION

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_GAIN = "Log-likelihood gained per transition"


def four_panels(scores: pd.DataFrame, order_gains: pd.DataFrame, group_gains: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(11, 8.5), layout="constrained")
    (top_axes, all_axes), (perplexity_axes, group_axes) = figure.subplots(2, 2)
    top = scores["ports"].iloc[0]
    forward = [name for name in scores["validation"].unique() if name.startswith("forward")][:1]
    colours = dict(zip([CROSS_VALIDATION, *forward], _COLOURS, strict=False))
    shown = (order_gains["vessel_class"] == "all") & order_gains["validation"].isin(list(colours))

    for axes, letter, ports in ((top_axes, "A", top), (all_axes, "B", "all")):
        gains = order_gains[shown & (order_gains["ports"] == ports)]
        series = [
            (f"{label}, {name}", colours[name], model == "class", rows[rows["model"] == model])
            for name, rows in gains.groupby("validation", sort=False)
            for model, label in (("class", "Per class"), ("pooled", "Pooled"))
        ]
        _points(axes, series, "gain", f"{letter}. Gain from one more port of memory, {ports} ports", _GAIN)
        axes.set_xticks(ORDERS[1:], [f"{order - 1} to {order}" for order in ORDERS[1:]])
        axes.set_xlim(left=0.5)

    per_class = scores[(scores["model"] == "class") & (scores["vessel_class"] == "all")]
    series = [
        (f"{ports.capitalize()} ports, {name}", colours[name], ports == "all", rows)
        for (ports, name), rows in per_class.groupby(["ports", "validation"], sort=False)
        if name in colours
    ]
    _points(perplexity_axes, series, "perplexity", "C. Perplexity of the per-class models", "Lower is better")
    perplexity_axes.set_yscale("log")
    perplexity_axes.yaxis.set(
        major_locator=LogLocator(subs=(1, 2, 3, 5, 7)),
        major_formatter=StrMethodFormatter("{x:g}"),
        minor_formatter=NullFormatter(),
    )

    gains = group_gains[(group_gains["ports"] == "all") & (group_gains["validation"] == CROSS_VALIDATION)]
    series = [
        (name.replace("_", " ").capitalize(), colour, True, rows)
        for colour, (name, rows) in zip(
            ("#333333", *_COLOURS[2:]),
            gains[gains["model"] == "class"].groupby("vessel_class", sort=False),
            strict=False,
        )
    ]
    by_size = gains[(gains["model"] == "class and size") & (gains["vessel_class"] == "all")]
    if len(by_size):
        series.append(("All, further gain from size", "#333333", False, by_size))
    _points(group_axes, series, "gain", "D. Gain of per-class over pooled models, all ports", _GAIN)
    if gains["vessel_class"].nunique() == 1 and by_size.empty:
        remark = "All ships are of one class, so the two are equal"
        group_axes.text(0.5, 0.6, remark, ha="center", transform=group_axes.transAxes)
    figure.supxlabel("Bars: 95% intervals from resampling ships", fontsize=9)
    return figure


def _points(
    axes: Axes, series: list[tuple[str, str, bool, pd.DataFrame]], value: str, title: str, label: str
) -> None:
    """Each series is its name, its colour, whether its markers are filled, and its rows."""
    offsets = (np.arange(len(series)) - (len(series) - 1) / 2) * 0.1
    for offset, (name, colour, filled, rows) in zip(offsets, series, strict=True):
        x = rows["order"] + offset
        axes.vlines(x, rows["ci_low"], rows["ci_high"], color=colour)
        axes.plot(x, rows[value], "o", color=colour, mfc=colour if filled else "white", label=name)
    if value == "gain":
        axes.axhline(0, color="grey", linewidth=0.8, zorder=0)
    axes.set(xlabel="Order", ylabel=label, xticks=ORDERS, xlim=(-0.5, ORDERS[-1] + 0.5))
    axes.set_title(title, loc="left", fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)
    if series:
        axes.legend(frameon=False, fontsize=9, ncols=2, loc="upper center", bbox_to_anchor=(0.5, -0.16))
