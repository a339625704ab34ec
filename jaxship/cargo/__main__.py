"""`python -m jaxship.cargo`."""

import click

from jaxship.cargo.summarise import summarise
from jaxship.errors import InputError
from jaxship.storage import compact_json


@click.command()
@click.argument("countries", metavar="MONTHLY.csv")
@click.argument("transits", metavar="DAILY.csv")
@click.argument("trade", metavar="TRADE.csv")
def main(countries: str, transits: str, trade: str) -> None:
    """Recompute the figures in jaxship/cargo/figures.json, and print them."""
    try:
        click.echo(compact_json(summarise(countries, transits, trade)))
    except InputError as error:
        raise click.UsageError(str(error)) from error


if __name__ == "__main__":
    main()
