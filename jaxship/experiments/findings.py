"""What a study found: a section of the report, and the part of it that is printed."""

import textwrap
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from jaxship.analysis import describe
from jaxship.experiments.curves import Measure
from jaxship.report import Section, SectionFigure, SectionTable

WIDTH = 100

METRICS_NOTE = (
    "Paired figures compare each replicate with its own run without a shock. Unpaired ones are the paper's "
    "metrics, which compare a run with its past. ± is the 95% interval of the mean over replicates, and "
    "off is "
    "how much larger (+) or smaller (-) in size a figure is than the paper's. Losses and slopes are scored "
    "by the paired figure, which has far less noise, and shortfalls by the paper's own."
)

FITTED, TEST = "fitted", "test"
LOSSES = "Days lost"
"""The kind of figure that the idle share is fitted to."""


class Claim(NamedTuple):
    """One of the paper's statements, put to a stated test."""

    statement: str
    held: bool | None
    """None if this run cannot tell."""
    evidence: str

    @property
    def verdict(self) -> str:
        return "not tested" if self.held is None else "held" if self.held else "not held"


def claim(statement: str, passes: object, figures: Iterable[float], evidence: str, needs: str) -> Claim:
    """A claim that is left untested, saying what it `needs`, unless all its `figures` are known."""
    values = list(figures)
    if not values or not np.isfinite(values).all():
        return Claim(statement, None, f"It needs {needs}.")
    return Claim(statement, bool(passes), evidence)


@dataclass(frozen=True)
class Printed(SectionTable):
    """A table that also goes to the terminal."""

    decimals: int = 2

    def shown(self) -> pd.DataFrame:
        """The span over seeds is left to the files."""
        return self.frame.loc[:, ~self.frame.columns.str.endswith(("_p05", "_p95"))]


@dataclass(frozen=True)
class Compared(Printed):
    """A table from `beside_paper`. The terminal shows only the difference that counts."""

    measure: Measure = field(kw_only=True)

    def shown(self) -> pd.DataFrame:
        other = "unpaired" if self.measure.scored == "paired" else "paired"
        return super().shown().drop(columns=f"{other}_off_%")


@dataclass(frozen=True)
class Scored(Compared):
    """One that counts in the scorecard, as this kind of `figure`."""

    figure: str = field(kw_only=True)


Block = str | SectionTable | SectionFigure


@dataclass(frozen=True)
class Findings:
    name: str
    title: str
    blocks: Sequence[Block]
    claims: Sequence[Claim] = ()

    def table(self, name: str) -> pd.DataFrame:
        tables = {block.name: block.frame for block in self.blocks if isinstance(block, SectionTable)}
        return tables[name]

    def section(self) -> Section:
        if not self.claims:
            return Section(self.title, self.blocks)
        rows = [(claim.statement, claim.verdict, claim.evidence) for claim in self.claims]
        frame = pd.DataFrame(rows, columns=["claim", "verdict", "evidence"])
        return Section(
            self.title, [*self.blocks, SectionTable(f"{self.name}-claims", frame, "The paper's claims")]
        )

    def text(self) -> str:
        parts = [f"{self.title}\n{'=' * len(self.title)}"]
        for block in self.blocks:
            if isinstance(block, Printed):
                parts.append(
                    f"{textwrap.fill(block.caption, WIDTH)}\n{_as_text(block.shown(), block.decimals)}"
                )
        for claim in self.claims:
            line = f"{claim.verdict.upper()}: {claim.statement}. {claim.evidence}"
            parts.append(textwrap.fill(line, WIDTH, subsequent_indent="  "))
        return "\n\n".join(parts)


def beside_paper(
    rows: Mapping[str, tuple[xr.DataArray, float | None]], measure: Measure, fitted: Collection[str] = ()
) -> pd.DataFrame:
    """A row for each (seed, metric) array and the figure published for it, if there is one.

    `fitted` names the rows that the world was fitted to. The other published figures are tests.
    """
    table = []
    for case, (values, published) in rows.items():
        row: dict[str, object] = {"case": case, "paper": np.nan if published is None else published}
        for kind, metric in (("paired", measure.paired), ("unpaired", measure.unpaired)):
            figures = {name: float(value) for name, value in describe(values.sel(metric=metric)).items()}
            row[kind] = figures["mean"]
            row[f"{kind}_±"] = figures["ci_high"] - figures["mean"]
            row[f"{kind}_off_%"] = 100 * (figures["mean"] / published - 1) if published else np.nan
        role = "" if published is None else FITTED if case in fitted else TEST
        table.append(row | {"unpaired_p05": figures["p05"], "unpaired_p95": figures["p95"], "role": role})
    return pd.DataFrame(table).round(4)


def _as_text(frame: pd.DataFrame, decimals: int) -> str:
    """Text to the left and numbers to the right."""
    columns = []
    for name in map(str, frame.columns):
        heading = "±" if name.endswith("_±") else "off" if name.endswith("_off_%") else name.replace("_", " ")
        if frame[name].dtype.kind == "f":
            form = "{:+z.0f}%" if heading == "off" else f"{{:z.{decimals}f}}"
            cells = [form.format(value) if np.isfinite(value) else "-" for value in frame[name]]
        else:
            cells = list(map(str, frame[name]))
        align = str.rjust if frame[name].dtype.kind in "fi" else str.ljust
        width = max(map(len, [heading, *cells]))
        columns.append([align(cell, width) for cell in [heading, *cells]])
    return "\n".join("  " + "  ".join(row).rstrip() for row in zip(*columns, strict=True))
