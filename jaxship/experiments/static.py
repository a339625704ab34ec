"""Static exposure, which takes every exposed arrival as lost, against what the adapting fleet loses."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from jaxship.analysis.exposure import exposed_legs, static_exposure
from jaxship.experiments import paper, plots
from jaxship.experiments.curves import LOSS, PEAK, over_seeds, slope, sweep
from jaxship.experiments.design import CLOSURES, MALACCA, PANAMA, SUEZ, Design
from jaxship.experiments.findings import Block, Claim, Findings, Printed, claim
from jaxship.report import COLOURS, SectionFigure, SectionTable, new_figure
from jaxship.report.style import MUTED, plain
from jaxship.results import Results
from jaxship.scenario import Scenario
from jaxship.units import MINUTES_PER_DAY, NEVER
from jaxship.world import World
from jaxship.world.fleet_routes import voyages

_KINDS = {"paired": (LOSS.paired, PEAK.paired), "unpaired": (LOSS.unpaired, PEAK.unpaired)}
_NAMED_PORTS = 3


def scenarios(design: Design) -> list[Scenario]:
    return design.scenarios(CLOSURES, _durations(design))


def detailed(design: Design) -> list[Scenario]:
    return []


def _durations(design: Design) -> list[float]:
    return sorted({design.nearest(paper.REGIONAL_DAYS), *design.slope_durations})


def findings(results: Results, world: World, design: Design) -> Findings:
    days = design.nearest(paper.REGIONAL_DAYS)
    curves = sweep(results, design, CLOSURES, _durations(design)).sel(vessel_class="all", drop=True)
    shares = [
        static_exposure(world, design.gates(case))["share"].sel(vessel_class="all", drop=True)
        for case in CLOSURES
    ]
    share = xr.concat(shares, curves["case"])
    tests = null_tests(curves, share, days, design.slope_durations)
    whole = tests.sel(scope="Global", kind="paired")
    ports = _ports(results, world, design)

    def ratios(name: str) -> Figure:
        shown = tests[name].where(tests[f"{name}_differs"] == 1, 1).where(tests[name].notnull())
        return plots.heatmaps({kind.title(): shown.sel(kind=kind) for kind in _KINDS}, "{:z.1f}", ratios=True)

    reading = "Above 1, the fleet loses more than its exposure. A cell that cannot be told from 1 shows 1.0."
    totals = whole[["exposure_%", "ratio", "ratio_±", "slope_ratio", "slope_ratio_±"]]
    blocks: list[Block] = [
        "Static exposure is the share of calls whose shortest route crosses a closed chokepoint. Times "
        "the days closed, it is the loss if those calls vanished and nothing else changed. "
        f"{design.malacca_note}",
        Printed(
            "static-ratios",
            totals.reset_coords(drop=True).to_dataframe().reset_index().round(4),
            f"The world: paired loss at {days:g} days over the static loss, and the same ratio of slopes",
        ),
        Printed(
            "static-detours",
            _detours(world, whole["slope"], design),
            "Exposed legs, and the slope that their detours would give if as many ships kept setting out on "
            "them. Fewer do, while ships are away on detours",
        ),
        SectionFigure(
            "static-ports", _scatter(ports), f"Panama closed for {days:g} days. The dashes mark equality."
        ),
        SectionFigure(
            "static-ratios", ratios("ratio"), f"Adaptive over static loss at {days:g} days. {reading}"
        ),
        SectionFigure("static-slope-ratios", ratios("slope_ratio"), f"Adaptive over static slope. {reading}"),
        SectionTable(
            "static-tests",
            tests.to_dataframe(["kind", "case", "scope"]).reset_index().round(4),
            "The paper's null tests. 1 rejects the null: a ratio of 1 (by the 5th to 95th percentile of "
            "replicates), or no slope, the static slope, or no shortfall (by the 95% interval of the mean)",
        ),
        SectionTable(
            "static-ports", ports.round(3), f"Calls missed by port, Panama closed for {days:g} days"
        ),
    ]
    return Findings(
        "static", "Static exposure against adaptive loss", blocks, [exposure_misleads(whole, days)]
    )


def null_tests(
    curves: xr.DataArray, share: xr.DataArray, days: float, slope_durations: Sequence[float]
) -> xr.Dataset:
    """(kind, case, scope). A test is 1 if it rejects its null, 0 if not, and NaN if it cannot be made."""
    exposure = 100 * share.where(share > 0)

    def excludes(
        figures: xr.Dataset, value: float, low: str = "ci_low", high: str = "ci_high"
    ) -> xr.DataArray:
        return ((figures[low] > value) | (figures[high] < value)).where(figures["ci_low"].notnull())

    parts = []
    for loss, peak in _KINDS.values():
        losses = curves.sel(metric=loss, drop=True)
        slopes = slope(losses, slope_durations)
        ratio = over_seeds(100 * losses.sel(days=days, drop=True) / (days * exposure))
        rise, rise_ratio = over_seeds(slopes), over_seeds(slopes / exposure)
        shortfall = over_seeds(curves.sel(metric=peak, days=days, drop=True))
        columns = {
            "exposure_%": 100 * share,
            "ratio": ratio["mean"],
            "ratio_±": ratio["ci_high"] - ratio["mean"],
            "ratio_differs": excludes(ratio, 1, "p05", "p95"),
            "slope": rise["mean"],
            "slope_differs": excludes(rise, 0),
            "slope_ratio": rise_ratio["mean"],
            "slope_ratio_±": rise_ratio["ci_high"] - rise_ratio["mean"],
            "slope_ratio_differs": excludes(rise_ratio, 1),
            "shortfall_%": shortfall["mean"],
            "shortfall_differs": excludes(shortfall, 0),
        }
        parts.append(xr.Dataset(columns))
    return xr.concat(parts, pd.Index(list(_KINDS), name="kind", dtype=object))


def exposure_misleads(tests: xr.Dataset, days: float) -> Claim:
    singles = tests.sel(case=[MALACCA.title, SUEZ.title, PANAMA.title])
    (malacca, suez, panama), differs = singles["ratio"].to_numpy(), singles["ratio_differs"].to_numpy()
    evidence = (
        f"At {days:g} days the paired loss is {malacca:.2f} times the static one for Malacca, {suez:.2f} for "
        f"Suez and {panama:.2f} for Panama. The 5th to 95th percentile of replicates must lie on "
        "that side of 1."
    )
    return claim(
        "Static exposure overstates Malacca and understates Suez and Panama",
        malacca < 1 < min(suez, panama) and differs.all(),
        differs,
        evidence,
        "two replicates or more, and traffic at each chokepoint",
    )


def detour_cost(world: World, gates: Sequence[str]) -> dict[str, float]:
    """What a day's exposed legs cost if all go round. Legs with no way round are left out.

    A ship that is a day late ends the run short of a day's calls, at the mean rate of its fleet.
    """
    legs = exposed_legs(world, gates)
    calls = np.bincount(legs["fleet"], legs["per_day"], len(world.fleets))
    usual = world.fleet_routes.minutes(*voyages(legs))
    longer = world.fleet_routes.minutes(*voyages(legs), world.network.closed_edges(gates))
    ships = legs["per_day"].to_numpy() * (legs["exposed"].to_numpy() & (longer < NEVER))
    late_days = ships * (longer - usual) / MINUTES_PER_DAY
    missed = late_days @ (calls / np.maximum(world.by_fleet("ships"), 1))[legs["fleet"]]
    return {
        "ships_a_day": ships.sum(),
        "detour_days": late_days.sum() / ships.sum() if ships.any() else np.nan,
        "slope_if_undiminished": 100 * missed / calls.sum() if calls.any() else np.nan,
    }


def _detours(world: World, slopes: xr.DataArray, design: Design) -> pd.DataFrame:
    published = paper.SLOPES if design.has_paper_slopes else {}
    rows = [
        {
            "case": case.title,
            **detour_cost(world, design.gates(case)),
            "paired_slope": float(slopes.sel(case=case.title)),
            "paper": published.get((case.title, "Global"), np.nan),
        }
        for case in CLOSURES
    ]
    return pd.DataFrame(rows).round(4)


def _ports(results: Results, world: World, design: Design) -> pd.DataFrame:
    days = design.nearest(paper.REGIONAL_DAYS)
    exposed = static_exposure(world, PANAMA.gates, "port")["exposed_calls"].sel(vessel_class="all")
    metrics = results.metrics("port", design.scenario(PANAMA, days).label)
    missed = over_seeds(metrics.sel(vessel_class="all", metric="missed_calls"))
    table = results.ports[["id", "name", "iso3"]].assign(
        static=days * exposed.to_numpy(),
        adaptive=missed["mean"].to_numpy(),
        **{"adaptive_±": (missed["ci_high"] - missed["mean"]).to_numpy()},
    )
    return table.sort_values("static", ascending=False, kind="stable", ignore_index=True)


def _scatter(ports: pd.DataFrame) -> Figure:
    figure = new_figure(9, 4.4)
    linear, logarithmic = figure.subplots(1, 2)
    positive = ports[(ports["static"] > 0) & (ports["adaptive"] > 0)]
    top = 1.15 * max(ports["static"].max(), ports["adaptive"].max(), 1)
    for axes, shown, title in (
        (linear, ports, "All ports"),
        (logarithmic, positive, "Ports that lose by both"),
    ):
        axes.scatter(shown["adaptive"], shown["static"], 12, COLOURS[0], alpha=0.5, linewidths=0)
        axes.plot([top / 1e5, top], [top / 1e5, top], "--", color=MUTED, lw=0.9)
        axes.set(title=title, xlabel="Calls missed, adaptive", ylabel="Calls missed, static")
    logarithmic.set(xscale="log", yscale="log", xlim=(top / 1e4, 2 * top), ylim=(top / 1e4, 2 * top))
    for axes, named in ((linear, ports[:_NAMED_PORTS]), (logarithmic, positive.nlargest(1, "adaptive"))):
        for port in named.itertuples():
            place = port.adaptive, port.static
            axes.annotate(plain(port.name or port.id), place, (5, -3), textcoords="offset points", fontsize=8)
    return figure
