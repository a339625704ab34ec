"""`compare.html` and `compare.csv`."""

from pathlib import Path
from typing import Any

from jaxship import __version__
from jaxship.analysis.comparison import RunComparison, cells, comparison_data, world_cells
from jaxship.csvfile import write_csv
from jaxship.errors import InputError
from jaxship.report import palette
from jaxship.report.html import page_style, page_template
from jaxship.storage import atomic_path

_PLACES = 25


def write_comparison(found: RunComparison, folder: Path) -> Path:
    """Returns the page's path. It replaces an earlier comparison, and nothing else."""
    page, table = folder / "compare.html", folder / "compare.csv"
    for path, mark in ((page, b'name="generator" content="jaxship'), (table, b"level,scope,name,")):
        if path.is_file() and mark not in path.read_bytes()[:1000]:
            raise InputError(f"{path} is not a comparison by jaxship. Choose another --out.")
    data = comparison_data(found, _PLACES)
    tables = {
        "The world": [{"cells": row, "bar": ""} for row in world_cells(data)],
        "Calls missed: the ports that differ most": _with_bars(data["ports"]),
        "Calls missed: the countries that differ most": _with_bars(data["countries"]),
        "Calls missed: regions": _with_bars(data["regions"][1:]),
    }
    text = page_template("compare.html").render(
        data=data, tables=tables, style=page_style(), version=__version__
    )
    write_csv(found.table, table)
    with atomic_path(page) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
    return page


def _with_bars(places: list[dict[str, Any]]) -> list[dict[str, Any]]:
    figures = [place["missed_during"] for place in places]
    ends = [0, *(figure[key] or 0 for figure in figures for key in ("difference", "ci_low", "ci_high"))]
    least, width = min(ends), (max(ends) - min(ends)) or 1

    def between(one: float, other: float) -> str:
        return f"left: {(min(one, other) - least) / width:.1%}; width: {abs(one - other) / width:.1%}"

    def row(name: str, figure: dict[str, Any]) -> dict[str, Any]:
        gap = figure["difference"]
        bar = f"{between(0, gap)}; background: {palette.LOSS_STOPS[1 if gap < 0 else -2]}"
        whisker = (
            "display: none" if figure["ci_low"] is None else between(figure["ci_low"], figure["ci_high"])
        )
        return {"cells": cells(name, figure), "bar": bar, "whisker": whisker}

    return [row(place["name"], figure) for place, figure in zip(places, figures, strict=True)]
