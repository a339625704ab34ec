"""Results as a few lines for a terminal."""

import textwrap

import numpy as np

from jaxship.analysis.intervals import describe
from jaxship.analysis.measurements import Measurements

_ROW = "{:<29} {:>9} {:>16} {:>6} {:>9} {:>6}"
_WIDTH = 80


def headline(results: Measurements, scenario: str | None = None) -> str:
    label, source, seeds = scenario or next(iter(results.scenarios)), results.source, len(results.seeds)
    metrics = results.metrics("region", label).sel(vessel_class="all")
    figures = describe(metrics)
    lines = [
        f"{label}: all ships, mean of {seeds} seed{'s' * (seeds > 1)}",
        "",
        f"{'':<29} {'Against the run with no shock':>33} {'Paper metrics':>16}",
        _ROW.format("", "days lost", "95% interval", "peak", "net days", "peak"),
    ]
    for scope, mean, low, high in zip(
        metrics["scope"].to_numpy(), figures["mean"], figures["ci_low"], figures["ci_high"], strict=True
    ):
        peak, net, paired_peak, lost, _ = mean
        if not np.isnan(lost):
            interval = "-" if np.isnan(low[3]) else f"{low[3]:z.2f} to {high[3]:z.2f}"
            cells = f"{lost:z.2f}", interval, f"{paired_peak:.1%}", f"{net:z.2f}", f"{peak:.1%}"
            lines.append(_ROW.format(scope, *cells))
    detour, slow, held, queued, miles = (
        results.delays().sel(scenario=label, vessel_class="all").mean("seed").to_numpy()
    )
    paragraphs = [
        "A day lost is one normal day's arrivals. The peak is the worst shortfall of the 7-day mean.",
        f"Extra ship-days: {detour + slow:z,.0f} at sea, {held:z,.0f} waiting at sea, {queued:z,.0f} waiting "
        f"for a berth. Extra distance: {miles:z,.0f} nm.",
        " ".join([f"World: {source.description.rstrip('.')}.", *source.limits[:1]]),
    ]
    return "\n\n".join(["\n".join(lines), *(textwrap.fill(text, _WIDTH) for text in paragraphs)])
