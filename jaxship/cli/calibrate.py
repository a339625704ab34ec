"""`jaxship calibrate`: one subcommand per source of data."""

import click


@click.group()
def calibrate() -> None:
    """Build a world from your own data."""
