"""A study's own text, tables and figures, kept in its folder so that a rebuilt report still has them."""

import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from jaxship.csvfile import write_csv
from jaxship.errors import InputError
from jaxship.storage import atomic_path, read_json

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
FIGURES = "figures"
INDEX = Path("sections", "index.json")

_FILE_NAME = re.compile(r"\w[\w.+-]*")


@dataclass(frozen=True)
class SectionTable:
    name: str
    """Saved as `name.csv`."""
    frame: pd.DataFrame
    """Shown without its index."""
    caption: str = ""


@dataclass(frozen=True)
class SectionFigure:
    name: str
    """Saved as `figures/name.png` and `.svg`."""
    figure: "Figure"
    caption: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[str | SectionTable | SectionFigure]
    """A string is a paragraph of plain text."""


def add_section(folder: str | os.PathLike[str], section: Section) -> None:
    """Save a section for the folder's report, after those it has, or in place of one with the same title."""
    folder = Path(folder)
    index = read_index(folder)
    index["sections"][section.title] = [_save_block(folder, block) for block in section.blocks]
    _write_index(folder, index)


def set_title(folder: Path, title: str) -> None:
    _write_index(folder, read_index(folder) | {"title": title})


def read_index(folder: Path | None) -> dict[str, Any]:
    """The report's `title`, and its `sections` as lists of blocks by title."""
    if folder is None or not (path := folder / INDEX).exists():
        return {"version": FORMAT_VERSION, "title": "", "sections": {}}
    try:
        index = read_json(path)
        newer = index["version"] > FORMAT_VERSION
        if not newer:
            index["title"] = str(index["title"])
            for blocks in index["sections"].values():
                for block in blocks:
                    _check_block(block)
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged. Run the study again, or delete that file.") from error
    if newer:
        raise InputError(f"{path} was written by a newer release. Upgrade jaxship.")
    return dict(index)


def _check_block(block: dict[str, Any]) -> None:
    needed = {
        "text": {"text"},
        "figure": {"name", "caption"},
        "table": {"name", "caption", "columns", "rows"},
    }
    if needed[block["kind"]] - block.keys():
        raise KeyError(block["kind"])
    if "name" in block:
        _check_name(block["name"])


def _check_name(name: str) -> None:
    if not _FILE_NAME.fullmatch(name):
        raise InputError(f"{name!r} cannot name a table or figure. Use letters, digits and hyphens.")


def _write_index(folder: Path, index: dict[str, Any]) -> None:
    with atomic_path(folder / INDEX) as scratch:
        scratch.write_text(json.dumps(index), encoding="utf-8")


def _save_block(folder: Path, block: str | SectionTable | SectionFigure) -> dict[str, Any]:
    if isinstance(block, str):
        return {"kind": "text", "text": block}
    _check_name(block.name)
    about = {"name": block.name, "caption": block.caption}
    if isinstance(block, SectionFigure):
        from jaxship.report.style import save_figure

        save_figure(block.figure, folder / FIGURES / block.name)
        return {"kind": "figure", **about}
    write_csv(block.frame, folder / f"{block.name}.csv")
    rows = json.loads(block.frame.to_json(orient="values", date_format="iso", date_unit="s"))
    return {"kind": "table", **about, "columns": [str(name) for name in block.frame.columns], "rows": rows}
