"""Building the worlds that need no data, and keeping them in the user's cache."""

import contextlib
import functools
from collections.abc import Iterator
from importlib import metadata
from typing import TYPE_CHECKING

import pandas as pd

from jaxship.calibration.inference import Assumptions
from jaxship.calibration.inference.summary import by_class, shipped_summary, shipped_transits
from jaxship.storage import Arrays, cached, fingerprint
from jaxship.storage.hashing import source_fingerprint
from jaxship.units import DAYS_PER_YEAR
from jaxship.world import Source, World
from jaxship.world.model import unchecked_world
from jaxship.world.store import FORMAT_VERSION, as_arrays, from_arrays

if TYPE_CHECKING:
    from jaxship.calibration.inference.build import Report

_SOURCES = {
    "built-in": Source(
        "built-in",
        "Built-in world, inferred from IMF PortWatch's totals by country and chokepoint, on searoute's ports",
        (
            "Good for the world and its regions, rough for single ports: each country's calls are shared "
            "among its ports by a rule. For ports, use jaxship calibrate portwatch.",
        ),
    ),
    "paper": Source(
        "paper",
        "The paper's world, made by its method from simulated calls among the built-in world's ports",
        (
            "It is for comparing with the paper. It sends more ships through the canals than are observed, "
            "its ships roam further than real ones, and single ports are rough.",
        ),
    ),
}

_MADE_BY = source_fingerprint("calibration", "network", "routing", "world")

BUILT_IN_1 = Assumptions(flows="distance")
"""With these, `builtin_world` gives the world of release 0.1.0, which commands call `built-in-1`."""
BUILT_IN_2 = Assumptions(types="classes", passages="shortest")
"""And with these `built-in-2`, in which all ships sail at 10 knots."""


def builtin_world(assumptions: Assumptions | None = None) -> World:
    """The world that needs no data: 35,954 ships and 1,651 ports. The first call builds and caches it."""
    return _cached_world("built-in", assumptions or Assumptions())


def paper_world() -> World:
    """The world that reproduces the paper: the same ships and ports, with one order-2 table for each class.

    It needs no data either. The first call builds and caches it.
    """
    return _cached_world("paper", Assumptions.paper())


@functools.lru_cache(maxsize=1)
def _cached_world(kind: str, assumptions: Assumptions) -> World:
    def build() -> Arrays:
        with _shown(f"Building the {kind} world, which is then kept in the cache.") as report:
            return as_arrays(build_world(assumptions, kind, report).parts())

    key = fingerprint(FORMAT_VERSION, metadata.version("searoute"), kind, repr(assumptions), _MADE_BY)
    return unchecked_world(from_arrays(cached("builtin", key, build)))


@contextlib.contextmanager
def _shown(title: str) -> Iterator["Report"]:
    """A bar on a terminal or in a notebook. A log gets only the title."""
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True, highlight=False, soft_wrap=True)
    console.print(title)
    if not (console.is_terminal or console.is_jupyter):
        yield lambda share, doing: None
        return
    columns = bars.SpinnerColumn(), bars.BarColumn(), bars.TextColumn("{task.description}")
    with bars.Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("choosing the ports", total=1)
        yield lambda share, doing: bar.update(task, completed=share, description=f"{share:.0%}, {doing}")


def build_world(
    assumptions: Assumptions | None = None, kind: str = "built-in", report: "Report | None" = None
) -> World:
    from jaxship.calibration.inference import infer_world

    ports = builtin_ports(has_coasts(assumptions or Assumptions()))
    return infer_world(ports, shipped_transits(), _SOURCES[kind], assumptions, report=report)


def has_coasts(assumptions: Assumptions) -> bool:
    """`built-in-1`, `built-in-2` and the paper's world were made before coasts had totals of their own."""
    return (assumptions.types, assumptions.flows) == ("five", "trips")


def builtin_ports(with_coasts: bool = False) -> pd.DataFrame:
    """With their calls a day under each class's name, and under `container`."""
    # Imported here, so that loading from the cache does not wait for them.
    from jaxship.calibration.builtin.candidates import candidates
    from jaxship.calibration.builtin.rule import by_coast, container_calls, share_calls, weights

    summary = shipped_summary()
    ports = share_calls(
        candidates(),
        weights(candidates(), by_class(summary["rule"])),
        by_class(summary["calls_per_year"]) / DAYS_PER_YEAR,
        pd.Series(summary["ports"]),
    )
    if with_coasts:
        ports = by_coast(ports, by_class(summary["calls_by_coast"]) / DAYS_PER_YEAR)
    own = pd.Series(summary["container"]["rule"]) - by_class(summary["rule"])["cargo"]
    odds = weights(candidates().loc[ports.index], own.to_frame("odds"))["odds"]
    by_country = pd.Series(summary["container"]["calls_per_year"]) / DAYS_PER_YEAR
    return ports.assign(container=container_calls(ports, odds, by_country))
