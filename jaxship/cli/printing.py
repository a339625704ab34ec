"""What the commands that print an answer share."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jaxship.errors import InputError, located

if TYPE_CHECKING:
    from jaxship.analysis import Measurements

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
paper_metrics_option = click.option(
    "--paper-metrics", is_flag=True, help="Also print the paper's unpaired metrics, which are noisy."
)


def _ships(_context: click.Context, option: click.Parameter, given: str | None) -> str:
    if given is None or given.lower() == "all":
        return "all"
    from jaxship.world.ship_types import ship_name

    with located("--type"):
        return ship_name(given)


def type_option(*other_names: str, help: str = "Print the answer for one type of ship.") -> Any:
    return click.option(
        "--type",
        *other_names,
        "ships",
        metavar="TYPE",
        callback=_ships,
        help=f"{help} One of container, gas, dry_bulk, other_cargo, other_tanker, cargo and tanker.",
    )


top_option = click.option(
    "--top",
    default=10,
    type=click.IntRange(1),
    metavar="N",
    show_default=True,
    help="Places in each ranking.",
)


def _prices(_context: click.Context, _option: click.Parameter, given: str | None) -> list[float] | None:
    if given is None:
        return None
    from jaxship.cargo import checked_prices

    return checked_prices(given.split(","))


prices_option = click.option(
    "--usd-per-tonne",
    metavar="X[,X,X]",
    callback=_prices,
    help="For cargo, dry bulk and tankers.  [default: fitted to trade through eight chokepoints]",
)


def print_answer(data: Any, as_text: Callable[[Any], str], as_json: bool) -> None:
    click.echo(json.dumps(data, allow_nan=False) if as_json else as_text(data))


def main_text(paper_metrics: bool, full: bool = True) -> Callable[[Any], str]:
    """How to print what `main_answer` gives."""
    from jaxship.analysis.behaviours import brief_range_text, range_text
    from jaxship.analysis.text import answer_text, brief_text

    if not (full or paper_metrics):
        return lambda found: (brief_range_text if "range" in found else brief_text)(found)
    return lambda found: (range_text if "range" in found else answer_text)(found, paper_metrics)


def stored_scenario(folder: Path, scenario: str | None) -> tuple["Measurements", str]:
    """A folder's results, and the label of the scenario meant."""
    from jaxship.saving.results_folder import read_results

    results = read_results(folder)
    return results, meant_label(results, folder, scenario)


def meant_label(results: "Measurements", folder: Path, scenario: str | None) -> str:
    if scenario is None and len(labels := list(results.scenarios)) > 1:
        some = ", ".join(labels[:6]) + ", ..." * (len(labels) > 6)
        raise InputError(f"{folder} holds {len(labels)} scenarios: {some}. Choose one with --scenario.")
    return results.label(scenario)
