"""`jaxship calibrate calls`."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jaxship.cli.reading import reading_options
from jaxship.cli.records import echo_account, records_options
from jaxship.errors import InputError

if TYPE_CHECKING:
    from jaxship.world import World


@click.command()
@records_options
@click.option("--year", type=int, help="The fleet is the ships active in it.  [default: the last full one]")
@click.option("--speed", default="10", show_default=True, metavar="KNOTS", help="A number, or: observed.")
@click.option(
    "--balance/--no-balance",
    default=None,
    help="Reweight the counted moves so that ships stay spread as observed.  [default: only where needed]",
)
@reading_options
@click.option("--out", required=True, metavar="WORLD", type=click.Path(path_type=Path), help="File to write.")
def calls(source: Path, out: Path, speed: Any, **settings: Any) -> None:
    """Build a world from port calls, by the paper's method.

    CALLS has a row per call, per leg, or per arrival or departure: CSV, TSV, gzip, Parquet or Excel.
    """
    from jaxship.calibration.calls import calibrate_calls
    from jaxship.world import World

    if out.exists():
        try:
            World.load(out)
        except InputError as error:
            raise InputError(f"{out} exists and is not a jaxship world. Choose another --out.") from error
    with contextlib.suppress(ValueError):
        speed = float(speed)
    click.echo(f"Calibrating from {source}", err=True)
    world = calibrate_calls(source, speed_knots=speed, **settings)
    world.save(out)
    _echo_summary(world)
    click.echo(f"\nWrote {out}. Next: jaxship run --world {out} --close suez --days 30")


def _echo_summary(world: "World") -> None:
    import pandas as pd

    from jaxship.world import CLASSES

    details = world.source.details
    echo_account(details)
    for table in (details["sample"], details["speeds"]):
        if table:
            click.echo("\n" + pd.DataFrame(table).to_string(index=False))
    fleet = ", ".join(f"{ships:,} {name}" for name, ships in zip(CLASSES, world.ships, strict=True))
    click.echo(f"\nFleet, active in {details['reference_year']}: {fleet}.")
    fit = details["fit"]
    per_port = "" if fit["r_per_port"] is None else f"; per port, r = {fit['r_per_port']:.3f}"
    click.echo(
        f"Calls a day: {fit['expected_calls_per_day']:,.2f} in the world's steady state, "
        f"{fit['observed_calls_per_day']:,.2f} in the records{per_port}."
    )
    for limit in world.source.limits:
        if limit not in details["notes"]:
            click.echo(limit)
