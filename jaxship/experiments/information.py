"""All three gates closed, with ships knowing the start, the end, both or neither."""

import pandas as pd
import xarray as xr

from jaxship.experiments import panels, paper
from jaxship.experiments.curves import LOSS, PEAK, over_seeds, sweep
from jaxship.experiments.design import REGIMES, Design
from jaxship.experiments.findings import METRICS_NOTE, Block, Claim, Compared, Findings, beside_paper, claim
from jaxship.experiments.variants import is_fitted
from jaxship.results import Results
from jaxship.scenario import Scenario
from jaxship.world import World

_NONE, _WARNING, _REOPENING, _ = (case.title for case in REGIMES)


def scenarios(design: Design) -> list[Scenario]:
    return design.scenarios(REGIMES, design.durations)


def detailed(design: Design) -> list[Scenario]:
    return design.scenarios(REGIMES[:1], [design.nearest(paper.ENDPOINT_DAYS)])


def findings(results: Results, world: World, design: Design) -> Findings:
    curves = sweep(results, design, REGIMES, design.durations).sel(vessel_class="all")
    days = design.nearest(paper.ENDPOINT_DAYS)
    last = curves.sel(scope="Global", days=days)
    fitted = [_NONE] if is_fitted(world) else []
    blocks: list[Block] = [
        f"Suez, Panama and Malacca close together. {design.malacca_note} {METRICS_NOTE}",
        *panels.endpoints("information", curves, design, paper.REGIME_ENDPOINTS, fitted=fitted),
        Compared(
            "information-savings",
            _savings(last, days),
            f"Days saved against no notice, at {days:g} days",
            measure=LOSS,
        ),
        *panels.regions_and_ports("information", curves, results, design, REGIMES),
    ]
    claims = [
        lower(
            last.sel(metric=LOSS.paired), _REOPENING, _WARNING, "The reopening date matters more than warning"
        ),
        lower(
            last.sel(metric=PEAK.paired), _WARNING, _REOPENING, "Warning does more for a long closure's peak"
        ),
    ]
    return Findings("information", "What ships know", blocks, claims)


def _savings(last: xr.DataArray, days: float) -> pd.DataFrame:
    published = {case: loss for case, (_, loss) in paper.REGIME_ENDPOINTS.items()}
    rows = {
        case.title: (
            last.sel(case=_NONE) - last.sel(case=case.title),
            published[_NONE] - published[case.title] if days == paper.ENDPOINT_DAYS else None,
        )
        for case in REGIMES[1:]
    }
    return beside_paper(rows, LOSS)


def lower(values: xr.DataArray, better: str, worse: str, statement: str) -> Claim:
    """Whether one regime's (case, seed) values lie below another's, beyond chance."""
    gap = over_seeds(values.sel(case=worse) - values.sel(case=better))
    low, high = float(gap["ci_low"]), float(gap["ci_high"])
    what = "loss is {} days" if values["metric"] == LOSS.paired else "peak is {} points"
    evidence = (
        f"At {float(values['days']):g} days the paired {what.format(f'{low:z.2f} to {high:z.2f}')} lower "
        f"with {better.lower()} than with {worse.lower()}. The test is that this 95% interval lies above 0."
    )
    return claim(statement, low > 0, [low], evidence, "two replicates or more")
