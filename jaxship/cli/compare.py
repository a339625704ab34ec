"""`jaxship compare`."""

import os
from pathlib import Path

import click

from jaxship.cli.printing import json_option, print_answer, stored_scenario, top_option
from jaxship.errors import InputError


@click.command()
@click.argument("folders", metavar="DIR DIR", nargs=2, type=click.Path(path_type=Path))
@click.option(
    "--scenario", multiple=True, metavar="LABEL", help="Which one, if a DIR holds several. Give it for each."
)
@click.option(
    "--out",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="Folder for the page and the table.  [default: FIRST-vs-SECOND, beside the first]",
)
@top_option
@json_option
def compare(
    folders: tuple[Path, Path], scenario: tuple[str, ...], out: Path | None, top: int, as_json: bool
) -> None:
    """Compare two stored runs on the same world.

    Prints the second less the first, with intervals, and writes compare.html and compare.csv.
    """
    from jaxship.analysis import comparison

    if len(scenario) > 2:
        raise InputError("Give --scenario at most twice: once for each folder.")
    wanted = (scenario[0], scenario[-1]) if scenario else (None, None)
    (first, one), (second, other) = map(stored_scenario, folders, wanted)
    found = comparison.compare(first, second, (one, other))
    names = [Path(os.path.abspath(folder)).name[:100] for folder in folders]
    out = out or Path(os.path.normpath(folders[0] / os.pardir), "-vs-".join(names))
    data = comparison.comparison_data(found, top) | {"page": str(out / "compare.html")}
    print_answer(data, comparison.comparison_text, as_json)

    from jaxship.report.comparison_page import write_comparison

    click.echo(f"\nOpen {write_comparison(found, out)} for the page.", err=as_json)
