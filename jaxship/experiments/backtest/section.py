"""A backtest in words and tables, for the report and for the terminal."""

import re
import textwrap
from collections.abc import Iterator

import pandas as pd

from jaxship.analysis.text import table
from jaxship.experiments.backtest.events import affected_classes, reference
from jaxship.experiments.backtest.figures import plot_changes, plot_heatmaps, plot_transits
from jaxship.experiments.backtest.overlap import describe_overlap
from jaxship.experiments.backtest.placebos import FEWEST_YEARS
from jaxship.experiments.backtest.scores import EXPOSED_SHARE, LEAST_CALLS_A_DAY
from jaxship.experiments.backtest.study import Backtest
from jaxship.experiments.backtest.verdict import SKILL_HEADINGS, cell
from jaxship.report import Section, SectionFigure, SectionTable
from jaxship.scenario import Closure

METHOD = Section(
    "How to read the scores",
    [
        "Every forecast starts from what was observed just before the event. No change keeps that level. "
        "Static exposure removes the legs that the shock blocks, while it lasts. jaxship applies the "
        "difference between its runs with and without the shock, once for the paper's ships (model, in the "
        "tables) and once for adaptive ships.",
        "An error is the mean absolute error per place, in ships a day. Skill is the share of no change's "
        "error that a forecast removes: 1 is perfect, and below 0 is worse than expecting nothing. Its 95% "
        "interval comes from resampling places. r is Pearson's correlation of expected and observed changes "
        "across places; the placebo takes the observations from an earlier date instead.",
        "Placebo years are the same days in other years. The ceiling is the skill of a forecast that had the "
        "event's effect exactly, and missed only by as much as places change in those years. Less trend "
        "takes each place's median change in those years out of what was observed.",
        "With few replicates, the expected change at a small port is mostly noise, and so is its r.",
        f"Countries and ports are scored if they had {LEAST_CALLS_A_DAY} calls a day before. They are "
        f"exposed if the shock blocks {EXPOSED_SHARE:.0%} of their port calls on its worst day.",
    ],
)

_WIDTH = 110
_COLUMNS = {
    "error_no_change": "error of\nno change",
    **SKILL_HEADINGS,
    "r_model": "r,\npaper",
    "r_adaptive": "r,\nadaptive",
    "r_placebo": "r,\nplacebo",
}


def file_stem(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:60] or "event"


def paragraphs(test: Backtest) -> list[str]:
    """What was simulated, and what the forecast could have known of the answer."""
    event, source = test.event, test.world.source
    calls = [each.observed for each in test.comparisons[1:]]
    windows = "; ".join(f"{window} against {reference(window)}" for window in event.windows)
    return [
        f"{event.about} Scored: {windows}. Mean of {test.seeds} replicate{'s' * (test.seeds > 1)}.".strip(),
        _inputs(test),
        f"World: {source.description.rstrip('.')}. {describe_overlap(test.world, calls, event.windows[-1])}",
        *_totals(test),
        *test.notes,
    ]


def _totals(test: Backtest) -> Iterator[str]:
    for each in (each for each in test.comparisons if each.observed.level == "country"):
        for window in test.event.windows:
            means = each.means(reference(window), window)
            if not len(means):
                continue
            change = means.sum() / means["before"].sum() - 1
            years = each.placebo_years(window, test.event.days).values()
            totals = [year.reindex(means.index).sum() for year in years]
            usual = pd.Series([total["observed"] / total["before"] - 1 for total in totals], dtype=float)
            yield (
                f"All scored countries together, {each.observed.spans(reference(window), window)[1]}: calls "
                f"changed by {change['observed']:+z.1%}. Static exposure expects {change['static']:+z.1%}, "
                f"the paper's ships {change['model']:+z.1%} and adaptive ships {change['adaptive']:+z.1%}."
            ) + (
                f" In {len(usual)} placebo years they changed by {usual.min():+z.1%} to {usual.max():+z.1%}, "
                f"with a median of {usual.median():+z.1%}."
            ) * (len(usual) >= FEWEST_YEARS)


def _inputs(test: Backtest) -> str:
    gates = test.event.input_gates(test.world)
    if not gates:
        return "The backtest set no input from the observations of these days."
    shares = ", ".join(
        f"{shock.share:.1%} of {'/'.join(affected_classes(shock)).replace('_', ' ')}"
        for shock in test.scenario.shocks
        if isinstance(shock, Closure)
    )
    return (
        f"The observed drop at {' and '.join(sorted(gates))} against the year before set the share that "
        f"avoids it, so it is no test and is scored apart. The closures turn away {shares} ships."
    )


def section(test: Backtest) -> Section:
    stem, windows, means = file_stem(test.event.name), test.event.windows, test.means()
    port_names = test.world.ports.set_index("id")["name"]
    scores = test.scores[[*dict.fromkeys(["window", "places", "n", "scale", *SKILL_HEADINGS, *test.scores])]]
    blocks: list[str | SectionTable | SectionFigure] = [
        *paragraphs(test),
        SectionTable(
            f"{stem}-scores",
            scores.round(3),
            "Scores. Skill alone is that of the paper's ships. Errors are in ships a day.",
        ),
        SectionFigure(
            f"{stem}-transits",
            plot_transits(test.comparisons[0], windows[-1]),
            f"Transits at the chokepoints. The upright line is {test.event.start:%F}.",
        ),
        SectionTable(
            f"{stem}-gates",
            means[means["level"] == "gate"].drop(columns="level").round(2),
            "Transits a day at each chokepoint: before, observed, and by each forecast.",
        ),
        SectionFigure(
            f"{stem}-changes",
            plot_changes(test.comparisons, windows[0], port_names),
            f"Changes over {windows[0]}, or its months. A perfect forecast is on the dashed line.",
        ),
    ]
    if test.heatmaps:
        cells = pd.concat(test.heatmaps, names=["level"]).reset_index("level")
        blocks += [
            SectionFigure(
                f"{stem}-heatmap",
                plot_heatmaps(test.heatmaps, test.event.start),
                "Correlation of observed changes with the paper's ships', without the shocked chokepoints.",
            ),
            SectionTable(
                f"{stem}-heatmap",
                cells.round(3),
                "The same cells. Of earlier placebo dates a week apart, as_high have at least the event's r.",
            ),
        ]
    return Section(f"Backtest: {test.event.name}", blocks)


def terminal_text(test: Backtest) -> str:
    parts = [test.event.name, *(textwrap.fill(text, _WIDTH) for text in paragraphs(test))]
    for window, rows in test.scores.groupby("window", sort=False):
        cells = [
            (row["places"], row["scale"], str(row["n"]), *(cell(row[name]) for name in _COLUMNS))
            for _, row in rows.iterrows()
        ]
        parts += ["", table([str(window), "", "n", *_COLUMNS.values()], cells, left=2)]
    return "\n".join(parts)
