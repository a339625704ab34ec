"""`python -m jaxship.calibration.trips`."""

import click

from jaxship.calibration.trips.summarise import CREDIT, CountryTrips
from jaxship.errors import InputError
from jaxship.readers.portwatch import read_ports
from jaxship.readers.voyages import read_voyages


@click.command()
@click.argument("voyages", metavar="VOYAGES.csv")
@click.argument("ports", metavar="PORTS.csv")
def main(voyages: str, ports: str) -> None:
    """Recompute jaxship/calibration/trips/factors.csv, and print it."""
    try:
        factors = CountryTrips(read_voyages(voyages), read_ports(ports)).factors()
    except InputError as error:
        raise click.UsageError(str(error)) from error
    click.echo(CREDIT + factors.to_csv(index=False, float_format="%g", lineterminator="\n"), nl=False)


if __name__ == "__main__":
    main()
