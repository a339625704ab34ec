"""`python -m jaxship.calibration.builtin`."""

import click

from jaxship.calibration.builtin.summarise import summarise
from jaxship.errors import InputError
from jaxship.storage import compact_json


@click.command()
@click.argument("ports", metavar="PORTS.csv")
@click.argument("transits", metavar="DAILY.csv")
@click.argument("stays", metavar="STAYS.csv")
def main(ports: str, transits: str, stays: str) -> None:
    """Recompute the figures in jaxship/calibration/inference/summary.json, and print them."""
    try:
        click.echo(compact_json(summarise(ports, transits, stays)))
    except InputError as error:
        raise click.UsageError(str(error)) from error


if __name__ == "__main__":
    main()
