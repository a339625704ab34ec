"""A scenario that was run with both kinds of ship, and the range between the two answers."""

from typing import Any

import numpy as np

from jaxship.analysis import wording
from jaxship.analysis.answer import Row, Rows, about, answer
from jaxship.analysis.measurements import Measurements
from jaxship.analysis.text import (
    brief_notes,
    changes_sentence,
    join_parts,
    notes,
    number,
    on_one_screen,
    short_name,
    table,
    unpaired_parts,
)
from jaxship.scenario.behaviour import BEHAVIOURS

_NO_INTERVAL = "The range is that of two assumptions, not an interval: the truth may lie outside it."


def counterpart(results: Measurements, label: str) -> str | None:
    """The label of the same shocks with the other kind of ship, if these results have them."""
    own = results.scenarios[label]
    for other, scenario in results.scenarios.items():
        if scenario.shocks == own.shocks and scenario.behaviour_name != own.behaviour_name:
            return other
    return None


def only_pair(results: Measurements) -> tuple[str, str] | None:
    """The paper's label and the adaptive one, if the results hold just these two."""
    labels = sorted(results.scenarios, key=lambda label: results.scenarios[label].behaviour is not None)
    return (labels[0], labels[1]) if len(labels) == 2 and counterpart(results, labels[0]) else None


def range_answer(
    results: Measurements, labels: tuple[str, str], top: int = 10, kind: int = 0
) -> dict[str, Any]:
    """JSON-able: each behaviour's `answer`, and under `range` the same places by both."""

    def rows(level: str) -> list[Row]:
        both = [Rows(results, label, level) for label in labels]
        missed = np.array([each.missed(kind) for each in both])
        if level == "region":
            places = np.flatnonzero(results.baseline_calls(level).to_numpy()[:, kind])
        else:
            # Each behaviour's worst gets a turn, so that the larger losses of one do not hide the other's.
            order = np.argsort(-missed, axis=1, kind="stable").T.ravel()
            places = np.array([place for place in dict.fromkeys(order) if missed[:, place].max() > 0], int)
            places = places[:top][np.argsort(-missed.max(axis=0)[places[:top]], kind="stable")]
        return [
            dict(zip(BEHAVIOURS, (each.row(p, kind) for each in both), strict=True)) for p in places.tolist()
        ]

    paper = results.scenarios[labels[0]]
    answers = {
        name: answer(results, label, top, kind) for name, label in zip(BEHAVIOURS, labels, strict=True)
    }
    levels = {"regions": "region", "countries": "country", "ports": "port"}
    return about(results, labels[0]) | {
        "behaviour": "both",
        "details": wording.details(paper, with_behaviour=False),
        "vessel_class": answers["paper"]["vessel_class"],
        "range": {name: rows(level) for name, level in levels.items()},
        **answers,
    }


def _range_sentences(found: dict[str, Any]) -> list[str]:
    paper, adaptive = (found[name]["world"] for name in BEHAVIOURS)

    def calls(row: Row) -> str:
        share = number(row["shortfall_during"]["mean"], "z.1%")
        return f"{number(row['missed_during']['mean'])} calls ({share})"

    gaining = [row["name"].rpartition(", ")[0] or row["name"] for row in found["adaptive"]["ports_gaining"]]
    return [
        f"{found['subject']}{wording.class_suffix(found['vessel_class'])}. While it lasts, the world's "
        f"ports miss {calls(paper)} with the paper's ships, and {calls(adaptive)} with adaptive ships.",
        changes_sentence(found["adaptive"]["changed_calls"])
        + f" Gaining the most: {wording.listed(gaining[:3])}." * bool(gaining),
    ]


def brief_range_text(found: dict[str, Any]) -> str:
    ports = _range_table("Ports", found["range"]["ports"])
    return on_one_screen(_range_sentences(found), ports, f"{_NO_INTERVAL} {brief_notes(found)}")


def range_text(found: dict[str, Any], paper_metrics: bool = False) -> str:
    rows = [found[name]["world"] | {"name": f"The world, {name}"} for name in BEHAVIOURS]
    return join_parts(
        [
            *_range_sentences(found),
            _range_table("Ports", found["range"]["ports"]),
            _range_table("Regions", found["range"]["regions"]),
            *unpaired_parts(rows) * paper_metrics,
            f"{_NO_INTERVAL} For either in full, give jaxship show this folder and "
            f"--scenario {found['paper']['scenario']} or --scenario {found['adaptive']['scenario']}.",
            *notes(found),
        ]
    )


def _range_table(title: str, pairs: list[Row]) -> str:
    forms = {"missed_during": "z,.0f", "shortfall_during": "z.1%"}
    headings = title, "missed,\npaper", "missed,\nadaptive", "share,\npaper", "share,\nadaptive"
    cells = [
        (
            short_name(pair["paper"]["name"]),
            *(number(pair[name][metric]["mean"], forms[metric]) for metric in forms for name in BEHAVIOURS),
        )
        for pair in pairs
    ]
    return table(headings, cells) if pairs else ""


def main_answer(
    results: Measurements, label: str | None = None, top: int = 10, kind: int | str = 0
) -> dict[str, Any]:
    """What `--json` prints. Without a label, a run of both behaviours gives their range.

    `kind` may be the name of a class or a type.
    """
    if isinstance(kind, str):
        results, kind = results.of_ships(kind)
    if label is None and (pair := only_pair(results)):
        return range_answer(results, pair, top, kind)
    return answer(results, results.label(label), top, kind)
