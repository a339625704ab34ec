"""`jaxship show`."""

import dataclasses
from pathlib import Path

import click

from jaxship.cli.printing import json_option, prices_option, print_answer, stored_scenario, top_option

_CLASSES = ["all", "cargo", "dry_bulk", "tanker"]


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.argument("place", metavar="[PLACE]", nargs=-1)
@click.option("--scenario", metavar="LABEL", help="Which one, if DIR holds several.")
@click.option(
    "--class",
    "vessel_class",
    type=click.Choice(_CLASSES, case_sensitive=False),
    default="all",
    help="Rank by one class of ship.",
)
@top_option
@prices_option
@json_option
def show(
    folder: Path,
    place: tuple[str, ...],
    scenario: str | None,
    vessel_class: str,
    top: int,
    usd_per_tonne: list[float] | None,
    as_json: bool,
) -> None:
    """Print a stored run's answer, without simulating.

    DIR is its --out folder. With a PLACE, which is a port, a country or a region, it prints that place's
    figures for each class of ship.
    """
    from jaxship.analysis.answer import answer, place_answer
    from jaxship.analysis.scopes import find_scope
    from jaxship.analysis.text import answer_text, place_text

    results, label = stored_scenario(folder, scenario)
    if usd_per_tonne is not None:
        results = dataclasses.replace(results, meta=results.meta | {"usd_per_tonne": usd_per_tonne})
    if place:
        print_answer(place_answer(results, label, find_scope(results, " ".join(place))), place_text, as_json)
    else:
        print_answer(answer(results, label, top, _CLASSES.index(vessel_class)), answer_text, as_json)
