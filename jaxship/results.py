"""`Results`: a run's measurements, with the tables, files and figures that users ask of them."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import xarray as xr

from jaxship.analysis import frames
from jaxship.analysis.during import during, of_ports
from jaxship.analysis.measurements import Measurements
from jaxship.analysis.queues import queue_table
from jaxship.saving.results_folder import read_results, save_results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Results(Measurements):
    """What scenarios did to a world, in each replicate, against a baseline run with no shock.

    A `level` is `region` (with `Global`), `country` or `port`. A `scenario` is a label, and may be left out
    if there is only one. Day 0 is the timeline's `shock_day`.
    """

    def summary(self) -> pd.DataFrame:
        """The metrics of the world and its regions, with intervals: `summary.csv`."""
        return frames.scope_table(self, "region")

    def countries(self) -> pd.DataFrame:
        """The same for each country: `countries.csv`."""
        return frames.scope_table(self, "country")

    def types(self) -> pd.DataFrame:
        """The regions' metrics by type of ship: `types.csv`. It needs a world with types."""
        return frames.type_table(self.of_ships("container")[0])

    def port_summary(self, scenario: str | None = None) -> pd.DataFrame:
        """A row per scenario, port and class: `ports.csv`."""
        return frames.port_table(self, list(self.scenarios) if scenario is None else [scenario])

    def during(
        self, level: str = "region", scenario: str | None = None, *, ports: Iterable[str] | None = None
    ) -> xr.Dataset:
        """(scope, vessel_class, metric): what happens during the shock, and when it is over.

        With `ports` it gives (seed, vessel_class) instead: what those ports miss together in each replicate.
        If there are several scenarios and none is named, `scenario` is a further first dimension.
        """
        if scenario is None and len(self.scenarios) > 1:
            ports = ports if ports is None or isinstance(ports, str) else list(ports)
            each = [self.during(level, label, ports=ports) for label in self.scenarios]
            return xr.concat(each, pd.Index(list(self.scenarios), name="scenario"))
        if ports is not None:
            return of_ports(self, [ports] if isinstance(ports, str) else ports, self.label(scenario))
        return during(self, level, scenario).copy(deep=True)

    def queues(self, place: str | None = None, scenario: str | None = None) -> pd.DataFrame:
        """The ships that wait and their mean wait, by day, at each port and chokepoint: `queues.csv`.

        Days on which no ship waits are left out, unless you name one `place`.
        """
        return queue_table(
            self, [self.label(scenario)] if scenario else self.detailed or self.scenarios, place
        )

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write a results folder. One that holds anything but this same run is refused."""
        save_results(self, Path(folder))

    @staticmethod
    def load(folder: str | os.PathLike[str]) -> "Results":
        """Read a results folder, of this release or an earlier one."""
        stored = read_results(Path(folder))
        return Results(stored.meta, stored.ports, stored.gates, stored.arrays)

    # Each of these imports the report when it is called, so that a run does not wait for matplotlib.

    def plot_map(self, scenario: str | None = None, vessel_class: str = "all") -> "Figure":
        """Ports by their loss, and the lanes that lost and gained traffic."""
        from jaxship.report import plot_map

        return plot_map(self, scenario, vessel_class)

    def plot_arrivals(
        self, place: str = "Global", scenario: str | None = None, vessel_class: str = "all"
    ) -> "Figure":
        """Daily calls against the baseline run's."""
        from jaxship.report import plot_arrivals

        return plot_arrivals(self, place, scenario, vessel_class)

    def plot_regions(self, scenario: str | None = None, vessel_class: str = "all") -> "Figure":
        """Each region's loss, with its interval."""
        from jaxship.report import plot_regions

        return plot_regions(self, scenario, vessel_class)

    def plot_queues(self, place: str | None = None, scenario: str | None = None) -> "Figure":
        """The queue at a port or a chokepoint, by day; or else the longest queues."""
        from jaxship.report import plot_queues

        return plot_queues(self, place, scenario)

    def plot_durations(self, place: str = "Global", vessel_class: str = "all") -> "Figure":
        """Loss against the closure's length."""
        from jaxship.report import plot_durations

        return plot_durations(self, place, vessel_class)

    def _repr_html_(self) -> str:
        from jaxship.report import summary_html

        return summary_html(self)

    def __repr__(self) -> str:
        what = ", ".join(self.scenarios) if len(self.scenarios) <= 3 else f"{len(self.scenarios)} scenarios"
        return f"Results({what}; {len(self.seeds)} replicates; {self.source.kind} world)"
