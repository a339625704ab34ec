"""A results folder's figures."""

import io
from collections.abc import Callable
from pathlib import Path

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from jaxship.analysis import Measurements
from jaxship.analysis.queues import queues_of
from jaxship.report import figures
from jaxship.report.estimates import chosen_label
from jaxship.report.maps import draw_land
from jaxship.report.sections import FIGURES, read_index
from jaxship.report.style import figure_style, new_figure, save_figure

HALF = ("port-map", "queues")
"""These take as long to draw as all the others."""


def warm_up() -> None:
    """Load what the first figure would wait for: its fonts, its writers and the land."""
    with figure_style():
        (figure := new_figure(1, 1)).suptitle("0")
        draw_land(figure.subplots())
        FigureCanvasAgg(figure).draw()
        figure.savefig(io.BytesIO(), format="svg")


def write_figures(results: Measurements, folder: Path, wanted: Callable[[str], bool] = bool) -> None:
    """Those whose names are `wanted`."""
    plots: dict[str, Callable[[Measurements], Figure]] = {
        "port-map": figures.plot_map,
        "daily-arrivals": figures.plot_arrivals,
        "region-losses": figures.plot_regions,
    }
    if figures.duration_lines(results):
        plots["loss-by-duration"] = figures.plot_durations
    if (queues := queues_of(results, chosen_label(results, None))) and queues.longest(1):
        plots["queues"] = figures.plot_queues
    sections = read_index(folder)["sections"].values()
    taken = {block["name"] for section in sections for block in section if block["kind"] == "figure"}
    for name in sorted(filter(wanted, plots.keys() - taken)):
        save_figure(plots[name](results), folder / FIGURES / name)
