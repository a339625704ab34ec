"""How near a run comes to the paper's figures, in a few lines."""

from collections.abc import Iterable

import pandas as pd

from jaxship.experiments.findings import LOSSES, TEST, Block, Findings, Printed, Scored
from jaxship.report import SectionTable


def scorecard(found: Iterable[Findings], fitted: bool) -> Findings | None:
    """None if the studies have no figure that is scored. `fitted` is whether their world is."""
    tables = [block for findings in found for block in findings.blocks if isinstance(block, Scored)]
    parts = [part for part in map(_scores, tables) if len(part)]
    if not parts:
        return None
    # The triple closure with no notice is in two studies.
    scores = pd.concat(parts).drop_duplicates(["figure", "paper", "ours"], ignore_index=True)
    groups = dict(iter(scores.groupby(["figure", "role"], sort=False)))
    if (others := scores[scores["figure"] != LOSSES])["figure"].nunique() > 1:
        groups["All but the days lost", TEST] = others
    rows = [
        (*names, len(errors := group["off_%"].abs()), errors.median(), errors.max())
        for names, group in groups.items()
    ]
    summary = pd.DataFrame(rows, columns=["figure", "role", "figures", "median_error_%", "largest_error_%"])
    caption = "Errors against the paper. Nothing in this world is fitted to its figures"
    if fitted:
        caption = (
            "Errors against the paper. One number, the share of time that ships idle, is fitted to the seven "
            "closures' days lost. The other figures are tests, but not blind ones: the world's recipe was "
            "chosen with the paper in view"
        )
    blocks: list[Block] = [
        Printed("scorecard", summary.round(2), caption, decimals=1),
        SectionTable("scorecard-figures", scores, "Each figure, by the metric that it is scored on"),
    ]
    return Findings("scorecard", "Beside the paper", blocks)


def _scores(table: Scored) -> pd.DataFrame:
    kind, rows = table.measure.scored, table.frame.dropna(subset="paper")
    columns = {kind: "ours", f"{kind}_±": "ours_±", f"{kind}_off_%": "off_%"}
    rows = rows.assign(figure=table.figure, metric=getattr(table.measure, kind))
    return rows[["figure", "case", "role", "metric", "paper", *columns]].rename(columns=columns)
