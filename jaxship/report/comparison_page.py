"""Two runs compared: `compare.html` and `compare.csv`, and the same tables on the what-if page."""

from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from jaxship import __version__
from jaxship.analysis import wording
from jaxship.analysis.comparison import RunComparison, cells, scope_cells
from jaxship.analysis.scopes import region_title
from jaxship.analysis.verdicts import may_be_chance
from jaxship.csvfile import write_csv
from jaxship.errors import InputError
from jaxship.report.html import page_style, page_template
from jaxship.storage import atomic_path

_FIRST_ROWS = 12


class _Row(NamedTuple):
    cells: list[str]
    chance: bool
    port: str = ""
    """Its id, if it is one."""
    bar: str = ""
    whisker: str = ""
    """These two are styles."""


def write_comparison(found: RunComparison, folder: Path) -> Path:
    """Returns the page's path. It replaces an earlier comparison, and nothing else."""
    page, table = folder / "compare.html", folder / "compare.csv"
    for path, mark in ((page, b'name="generator" content="jaxship'), (table, b"level,scope,name,")):
        if path.is_file() and mark not in path.read_bytes()[:1000]:
            raise InputError(f"{path} is not a comparison by jaxship. Choose another --out.")
    parts = _parts(found, "Global", "all", ("port", "country", "region"))
    text = page_template("compare.html").render(**parts, live=False, style=page_style(), version=__version__)
    write_csv(found.table, table)
    with atomic_path(page) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
    return page


def comparison_html(found: RunComparison, region: str, vessel_class: str) -> str:
    """For the what-if page, on which the first is the pinned one."""
    return page_template("compared.html").render(**_parts(found, region, vessel_class, ("port",)), live=True)


def _parts(found: RunComparison, region: str, vessel_class: str, levels: tuple[str, ...]) -> dict[str, Any]:
    whole = [
        _Row(own, bool(may_be_chance(figure["ci_low"], figure["ci_high"])))
        for own, figure in scope_cells(found.figures(region, vessel_class))
    ]
    titles = {"port": "Ports", "country": "Countries", "region": "Regions"}
    return {
        "found": found,
        "verdict": found.verdict(region, vessel_class),
        "scope": region_title(region) + wording.class_suffix(vessel_class),
        "whole": whole,
        "places": {
            titles[level]: _with_bars(found.rows(level, vessel_class=vessel_class, within=region))
            for level in levels
        },
        "first_rows": _FIRST_ROWS,
    }


def _with_bars(places: pd.DataFrame) -> list[_Row]:
    places = places[(places["scope"] != "Global") & places[["first", "second"]].any(axis=1)]
    ends = [0, *places[["difference", "ci_low", "ci_high"]].fillna(0).to_numpy().ravel()]
    least, width = min(ends), (max(ends) - min(ends)) or 1

    def between(one: float, other: float) -> str:
        return f"left: {(min(one, other) - least) / width:.1%}; width: {abs(one - other) / width:.1%}"

    def row(figure: dict[str, Any]) -> _Row:
        gap, low, high = figure["difference"], figure["ci_low"], figure["ci_high"]
        return _Row(
            cells(figure["name"], figure),
            bool(may_be_chance(low, high)),
            figure["scope"] if figure["level"] == "port" else "",
            f"{between(0, gap)}; background: var(--{'gain' if gap < 0 else 'loss'}-bar)",
            "" if low is None else between(low, high),
        )

    return list(map(row, places.astype(object).where(places.notna(), None).to_dict("records")))
