"""A backtest in words and tables, for the report and for the terminal."""

import re
import textwrap

import pandas as pd

from jaxship.experiments.backtest.events import affected_classes, reference
from jaxship.experiments.backtest.figures import plot_changes, plot_heatmaps, plot_transits
from jaxship.experiments.backtest.overlap import describe_overlap
from jaxship.experiments.backtest.scores import EXPOSED_SHARE, LEAST_CALLS_A_DAY
from jaxship.experiments.backtest.study import Backtest
from jaxship.report import Section, SectionFigure, SectionTable
from jaxship.scenario import Closure

METHOD = Section(
    "How to read the scores",
    [
        "Every forecast starts from what was observed just before the event. No change keeps that level. "
        "Static exposure removes the legs that the shock blocks, while it lasts. jaxship applies the "
        "difference between its runs with and without the shock.",
        "An error is the mean absolute error per place, in ships a day. Skill is the share of no change's "
        "error that jaxship removes: 1 is perfect, and below 0 is worse than expecting nothing. Its 95% "
        "interval comes from resampling places. r is Pearson's correlation of expected and observed changes "
        "across places; the placebo takes the observations from an earlier date instead.",
        "With few seeds, the expected change at a small port is mostly noise, and so is its r.",
        f"Countries and ports are scored if they had {LEAST_CALLS_A_DAY} calls a day before. They are "
        f"exposed if the shock blocks {EXPOSED_SHARE:.0%} of their arrivals on its worst day.",
    ],
)

_WIDTH = 110
_ROW = "{:<22} {:>4} {:<12} {:>9} {:>7} {:>8} {:>6} {:>15} {:>7} {:>7} {:>7}"


def file_stem(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:60] or "event"


def paragraphs(test: Backtest) -> list[str]:
    """What was simulated, and what the forecast could have known of the answer."""
    event, source = test.event, test.world.source
    calls = [each.observed for each in test.comparisons[1:]]
    windows = "; ".join(f"{window} against {reference(window)}" for window in event.windows)
    return [
        f"{event.about} Scored: {windows}. Mean of {test.seeds} seed{'s' * (test.seeds > 1)}.".strip(),
        _inputs(test),
        f"World: {source.description.rstrip('.')}. {describe_overlap(test.world, calls, event.windows[-1])}",
        *_totals(test),
        *test.notes,
    ]


def _totals(test: Backtest) -> list[str]:
    means = test.means().query("level == 'country'")
    totals = means.groupby("window", sort=False)[["before", "observed", "static", "model"]].sum()
    return [
        f"All scored countries together, {window}: calls changed by {row.observed:+z.1%}. Static exposure "
        f"expects {row.static:+z.1%} and jaxship {row.model:+z.1%}."
        for window, row in (totals.div(totals["before"], axis=0) - 1).iterrows()
    ]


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
    blocks: list[str | SectionTable | SectionFigure] = [
        *paragraphs(test),
        SectionTable(f"{stem}-scores", test.scores.round(3), "Scores. Errors are in ships a day."),
        SectionFigure(
            f"{stem}-transits",
            plot_transits(test.comparisons[0], windows[-1]),
            f"Transits at the gates. The upright line is {test.event.start:%F}.",
        ),
        SectionTable(
            f"{stem}-gates",
            means[means["level"] == "gate"].drop(columns="level").round(2),
            "Transits a day at each gate: before, observed, and by each forecast.",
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
                "Correlation of simulated and observed changes across places, without the shocked gates.",
            ),
            SectionTable(
                f"{stem}-heatmap",
                cells.round(3),
                "The same cells. Of earlier placebo dates a week apart, as_high have at least the event's r.",
            ),
        ]
    return Section(f"Backtest: {test.event.name}", blocks)


def terminal_text(test: Backtest) -> str:
    lines = [test.event.name, *(textwrap.fill(text, _WIDTH) for text in paragraphs(test)), ""]
    lines.append(f"{'':<40} {'Error, ships a day':>26} {'':>23} {'Correlation':>24}")
    heads = "no change", "static", "jaxship", "skill", "95% interval", "static", "jaxship", "placebo"
    lines.append(_ROW.format("", "n", "", *heads))
    for window, rows in test.scores.groupby("window", sort=False):
        lines.append(str(window))
        for row in rows.itertuples():
            first = row.error_no_change, row.error_static, row.error_model, row.skill
            interval = "-" if pd.isna(row.skill_low) else f"{row.skill_low:z.2f} to {row.skill_high:z.2f}"
            last = row.r_static, row.r_model, row.r_placebo
            lines.append(
                _ROW.format(row.places, row.n, row.scale, *map(_cell, first), interval, *map(_cell, last))
            )
    return "\n".join(lines)


def _cell(value: float) -> str:
    return "-" if pd.isna(value) else f"{value:z.2f}"
