"""Fitting the one number that the paper does not publish: the share of their time that its ships idle."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from jaxship.calibration.inference.assumptions import PAPER_IDLE_SHARE
from jaxship.experiments import paper
from jaxship.experiments.curves import LOSS, over_seeds
from jaxship.experiments.design import CLOSURES, Design
from jaxship.experiments.findings import Block, Findings, Printed
from jaxship.experiments.variants import (
    Variant,
    counted,
    headlines,
    stacked,
    study_folder,
    varied,
    world_folder,
)
from jaxship.world import World

_PUBLISHED = xr.DataArray(
    [loss for _, loss in paper.CLOSURE_ENDPOINTS.values()], {"case": list(paper.CLOSURE_ENDPOINTS)}
)


def study(
    world: World,
    design: Design,
    shares: Sequence[float],
    out: Path,
    note: Callable[[str], None],
    **settings: Any,
) -> Findings:
    """Run each share into its own folder under `out`. `settings` are `jaxship.run`'s."""
    scenarios = {case.title: design.scenario(case, paper.ENDPOINT_DAYS) for case in CLOSURES}
    variants = [Variant(f"idle share {share:g}", {"idle_share": share}) for share in shares]
    found = {}
    with study_folder(out, "idle-share", ("loss", "fit"), world):
        for variant in counted(variants, note):
            own, folder = varied(world, variant), world_folder(out, variant.title)
            found[variant.changes["idle_share"]] = headlines(own, scenarios, folder, **settings)
    losses = stacked(found, "share").sel(scope="Global", metric=LOSS.paired, drop=True)
    table = losses.mean("seed").to_pandas().T.rename(columns="{:g}".format).rename_axis(columns=None)
    table.insert(0, "paper", _PUBLISHED.to_series())
    best = over_seeds(best_share(losses.assign_coords(share=list(shares))))
    fit = {
        "best": best["mean"],
        "best_±": best["ci_high"] - best["mean"],
        "in_the_paper_world": PAPER_IDLE_SHARE,
    }
    beyond = (
        "" if min(shares) <= best["mean"] <= max(shares) else ". It lies beyond those tried: change --shares"
    )
    blocks: list[Block] = [
        "The world is inferred again for each share. Calls per port stay as observed, so ships that idle "
        f"less sail longer legs. {design.malacca_note}",
        Printed(
            "idle-share-loss",
            table.reset_index().round(4),
            f"{LOSS.title} by idle share: the world, paired, closed for {paper.ENDPOINT_DAYS} days",
        ),
        Printed(
            "idle-share-fit",
            pd.DataFrame([fit], dtype=float).round(4),
            f"The share with the least squared relative error over the seven closures{beyond}",
            decimals=3,
        ),
    ]
    return Findings("idle-share", "Fitting the idle share", blocks)


def best_share(losses: xr.DataArray) -> xr.DataArray:
    """By seed, from (share, case, seed). Each closure's error is taken as a straight line in the share.

    The lines' slopes are those of all seeds together, so the mean of these is the best share for the mean.
    """
    errors, middle = losses / _PUBLISHED - 1, losses["share"].mean()
    centred = losses["share"] - middle
    slopes = (errors.mean("seed") * centred).sum("share") / (centred**2).sum()
    return middle - (slopes * errors.mean("share")).sum("case") / (slopes**2).sum()
