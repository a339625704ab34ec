"""The tables of a Markov validation, and its folder."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from jaxship import __version__
from jaxship.csvfile import write_csv
from jaxship.markov.periods import CROSS_VALIDATION
from jaxship.overwriting import MANIFEST_VERSION, check_folder
from jaxship.storage import atomic_path

SIGNIFICANCE = 0.05
_TABLES = ("scores", "order_gains", "group_gains")


@dataclass(frozen=True, eq=False)
class MarkovValidation:
    """Each table has a row per `ports`, `validation`, `vessel_class`, `model` and `order`."""

    scores: pd.DataFrame
    """`log_likelihood` per transition, and `perplexity` with its 95% interval."""
    order_gains: pd.DataFrame
    """The `gain` in log-likelihood per transition over the order below, its interval, `p` and `p_holm`."""
    group_gains: pd.DataFrame
    """The same for `model` over the model `against`: class over pooled, class and size over class."""
    details: dict[str, Any]
    """JSON-able: the settings, the periods, and what cleaning did."""

    @property
    def best_order(self) -> int:
        """The highest order that beats every lower one, and the next lower significantly.

        It is judged on the per-class models, cross-validated on all ports.
        """
        main = f"ports == 'all' and validation == '{CROSS_VALIDATION}' and vessel_class == 'all'"
        gains = self.order_gains.query(f"{main} and model == 'class'")
        level = gains["gain"].cumsum()
        best_yet = level > level.shift(fill_value=0).cummax()
        return int(max(gains["order"][best_yet & (gains["p_holm"] < SIGNIFICANCE)], default=0))

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the tables as CSV, the figure as `markov.png`, and the details as `markov.json`."""
        from jaxship.markov.figure import four_panels

        folder = Path(folder)
        check_markov_folder(folder)
        figure = four_panels(self.scores, self.order_gains, self.group_gains)
        about = {"kind": "markov", "version": MANIFEST_VERSION, "jaxship": __version__}
        # The manifest comes first, so that a folder left half written is still known to be ours.
        with atomic_path(folder / "markov.json") as scratch:
            scratch.write_text(json.dumps(about | {"best_order": self.best_order} | self.details, indent=1))
        for name in _TABLES:
            write_csv(getattr(self, name), folder / f"{name}.csv")
        with atomic_path(folder / "markov.png") as scratch:
            figure.savefig(scratch, dpi=130)


def check_markov_folder(folder: Path) -> None:
    check_folder(folder, "markov", ["markov.png", *(f"{name}.csv" for name in _TABLES)])
