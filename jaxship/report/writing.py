"""The report's files in a results folder."""

import os
from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

from jaxship.analysis import Measurements
from jaxship.report import figures
from jaxship.report.geojson import write_geojson
from jaxship.report.html import render_page
from jaxship.report.sections import FIGURES, INDEX, read_index, set_title
from jaxship.report.style import save_figure
from jaxship.saving.results_folder import ARCHIVE, read_results
from jaxship.storage import atomic_path


def write_report(results: Measurements | None, folder: str | os.PathLike[str], title: str = "") -> Path:
    """Write `report.html` with the folder's sections, and for results also `figures/` and `ports.geojson`.

    A `title` is kept for later rebuilds. Returns the page's path.
    """
    folder = Path(folder)
    if title:
        set_title(folder, title)
    page, text = folder / "report.html", render_page(results, folder)
    with atomic_path(page) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
    if results is not None:
        write_geojson(results, folder / "ports.geojson")
        _write_figures(results, folder)
    return page


def rebuild_report(folder: str | os.PathLike[str]) -> Path:
    """Write the report again from what the folder holds, without simulating."""
    folder = Path(folder)
    sections_only = (folder / INDEX).is_file() and not (folder / ARCHIVE).exists()
    return write_report(None if sections_only else read_results(folder), folder)


def _write_figures(results: Measurements, folder: Path) -> None:
    plots: dict[str, Callable[[Measurements], Figure]] = {
        "port-map": figures.plot_map,
        "daily-arrivals": figures.plot_arrivals,
        "region-losses": figures.plot_regions,
    }
    if figures.duration_lines(results):
        plots["loss-by-duration"] = figures.plot_durations
    sections = read_index(folder)["sections"].values()
    taken = {block["name"] for section in sections for block in section if block["kind"] == "figure"}
    for name in sorted(plots.keys() - taken):
        save_figure(plots[name](results), folder / FIGURES / name)
