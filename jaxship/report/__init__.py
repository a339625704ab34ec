"""The interactive report, figures and maps."""

import jaxship.plotting  # noqa: F401 (before any part of matplotlib)
from jaxship.report.figures import plot_arrivals, plot_durations, plot_map, plot_regions
from jaxship.report.geojson import write_geojson
from jaxship.report.html import summary_html
from jaxship.report.maps import draw_land, draw_port_map
from jaxship.report.projection import robinson
from jaxship.report.sections import Section, SectionFigure, SectionTable, add_section
from jaxship.report.style import COLOURS, LOSS_COLOURS, figure_style, new_figure, save_figure
from jaxship.report.writing import write_report

__all__ = [
    "COLOURS",
    "LOSS_COLOURS",
    "Section",
    "SectionFigure",
    "SectionTable",
    "add_section",
    "draw_land",
    "draw_port_map",
    "figure_style",
    "new_figure",
    "plot_arrivals",
    "plot_durations",
    "plot_map",
    "plot_regions",
    "robinson",
    "save_figure",
    "summary_html",
    "write_geojson",
    "write_report",
]
