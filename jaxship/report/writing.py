"""The report's files in a results folder."""

import os
from collections.abc import Callable
from pathlib import Path

from jaxship.analysis import Measurements
from jaxship.report.geojson import write_geojson
from jaxship.report.html import render_page
from jaxship.report.sections import INDEX, set_title
from jaxship.saving.incomplete import mark_complete, mark_incomplete
from jaxship.saving.results_folder import ARCHIVE, read_results
from jaxship.storage import atomic_path


def write_report(results: Measurements | None, folder: str | os.PathLike[str], title: str = "") -> Path:
    """Write `report.html` with the folder's sections, and for results also `figures/` and `ports.geojson`.

    A `title` is kept for later rebuilds. Returns the page's path.
    """
    folder = Path(folder)
    if title:
        set_title(folder, title)
    return finish_report(results, folder)


def finish_report(
    results: Measurements | None, folder: Path, has_drawn: Callable[[], bool] = lambda: False
) -> Path:
    """`has_drawn` waits for another process that was given the figures."""
    mark_incomplete(folder, "report")
    page = write_page(results, folder)
    if results is not None and not has_drawn():
        from jaxship.report.figure_files import write_figures

        write_figures(results, folder)
    mark_complete(folder, "report")
    return page


def write_page(results: Measurements | None, folder: Path) -> Path:
    """The report, but for its figures."""
    page, text = folder / "report.html", render_page(results, folder)
    with atomic_path(page) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
    if results is not None:
        write_geojson(results, folder / "ports.geojson")
    return page


def rebuild_report(folder: str | os.PathLike[str]) -> Path:
    """Write the report again from what the folder holds, without simulating."""
    folder = Path(folder)
    sections_only = (folder / INDEX).is_file() and not (folder / ARCHIVE).exists()
    return write_report(None if sections_only else read_results(folder), folder)
