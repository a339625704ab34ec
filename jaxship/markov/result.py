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
    """JSON-able: the settings, the periods, the tests of memory, and what cleaning did."""

    @property
    def best_order(self) -> int:
        """The highest order that beats every lower one, and the next lower significantly.

        It is judged on the per-class models, cross-validated on all ports. With `too_thin`, the true order
        may be higher.
        """
        main = f"ports == 'all' and validation == '{CROSS_VALIDATION}' and vessel_class == 'all'"
        gains = self.order_gains.query(f"{main} and model == 'class'")
        level = gains["gain"].cumsum()
        best_yet = level > level.shift(fill_value=0).cummax()
        # A longer history can also gain merely by smoothing better.
        real = ~gains["order"].isin([test["order"] for test in self._memory if not test["found"]])
        return int(max(gains["order"][best_yet & real & (gains["p_holm"] < SIGNIFICANCE)], default=0))

    @property
    def too_thin(self) -> bool:
        """Whether the records leave open that the order is higher than `best_order`."""
        return bool(self._open_question)

    @property
    def verdict(self) -> str:
        if not self.too_thin:
            return f"Order {self.best_order} is the highest with a significant cross-validated gain."
        shown = f"They support order {self.best_order} or more. " * (self.best_order > 0)
        return f"The records are too thin to tell the order. {shown}{self._open_question}"

    @property
    def _memory(self) -> list[dict[str, Any]]:
        return list(self.details.get("memory", []))

    @property
    def _open_question(self) -> str:
        """The next order must have had a chance to show, and so must order 2, which the model uses."""
        higher = [test for test in self._memory if test["order"] > self.best_order]
        if found := [test["order"] for test in higher if test["found"]]:
            return f"Memory of order {found[-1]} shows, but does not help to predict other ships."
        weak = [
            t["order"] for t in higher if not t["ruled_out"] and t["order"] <= max(self.best_order + 1, 2)
        ]
        return f"Too few histories recur to rule out order {weak[0]}." if weak else ""

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the tables as CSV, the figure as `markov.png`, and the details as `markov.json`."""
        from jaxship.plotting import default_settings

        folder = Path(folder)
        check_markov_folder(folder)
        about = {"kind": "markov", "version": MANIFEST_VERSION, "jaxship": __version__}
        about |= {"best_order": self.best_order, "too_thin": self.too_thin, "verdict": self.verdict}
        # The manifest comes first, so that a folder left half written is still known to be ours.
        with atomic_path(folder / "markov.json") as scratch:
            scratch.write_text(json.dumps(about | self.details, indent=1))
        for name in _TABLES:
            write_csv(getattr(self, name), folder / f"{name}.csv")
        with default_settings(), atomic_path(folder / "markov.png") as scratch:
            from jaxship.markov.figure import four_panels

            four_panels(self.scores, self.order_gains, self.group_gains).savefig(scratch, dpi=130)


def check_markov_folder(folder: Path) -> None:
    check_folder(folder, "markov", ["markov.png", *(f"{name}.csv" for name in _TABLES)])
