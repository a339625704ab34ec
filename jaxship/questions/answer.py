"""The form that every question's answer takes: for programs, for spreadsheets and for people."""

import json
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from jaxship.analysis import wording
from jaxship.analysis.text import join_parts, table
from jaxship.csvfile import write_csv
from jaxship.runner.plan import RunPlan
from jaxship.storage import atomic_path

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1


class Shown(NamedTuple):
    """A table for people. Its first `left` columns are words, and the others figures."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: int = 1


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """What `lane`, `exposure` and `risk` return. Print it to read it."""

    question: str
    data: dict[str, Any]
    """What the command prints with `--json`."""
    tables: dict[str, pd.DataFrame]
    """The CSV files, by name. The first is `table`."""
    heading: str
    parts: Sequence[str | Shown]
    """Paragraphs and tables."""
    provenance: str
    draw: Callable[["Figure"], None]

    @property
    def table(self) -> pd.DataFrame:
        """The main table."""
        return next(iter(self.tables.values()))

    def plot(self) -> "Figure":
        """The figure that the command saves."""
        from jaxship.report.style import figure_style, new_figure, titled

        with figure_style():
            self.draw(figure := new_figure(8.5, 5))
            return titled(figure, self.heading, self.provenance)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write its JSON, its tables and its figure."""
        from jaxship.report.style import save_figure

        with atomic_path(Path(folder, f"{self.question}.json")) as scratch:
            scratch.write_text(json.dumps(self.data, indent=1, allow_nan=False) + "\n", encoding="utf-8")
        for name, rows in self.tables.items():
            write_csv(rows, Path(folder, f"{name}.csv"))
        save_figure(self.plot(), Path(folder, self.question))

    def __str__(self) -> str:
        parts = [part if isinstance(part, str) else table(*part) for part in self.parts]
        return join_parts([f"{self.heading}.", *parts])

    __repr__ = __str__


def about(question: str, plan: RunPlan) -> dict[str, Any]:
    """How each answer's data begins."""
    world = plan.world
    return {
        "version": FORMAT_VERSION,
        "question": question,
        "seeds": len(plan.seeds),
        "world": wording.world_line(world.source, world.n_ships, world.n_ports),
        "normal": wording.normal(world.source, plan.scenarios[0]),
    }


def provenance(data: dict[str, Any]) -> str:
    return f"{data['world']}, {data['seeds']} replicate{'s' * (data['seeds'] > 1)}"


def source_note(data: dict[str, Any]) -> str:
    return f"Simulated by jaxship ({provenance(data)}). {data['normal']}"
