"""`jaxship calibrate portwatch`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jaxship.cli.reading import reading_options
from jaxship.errors import InputError

if TYPE_CHECKING:
    from jaxship.readers.tabular import ReadOptions


def _per_class(context: click.Context, option: click.Parameter, given: str | None) -> list[float] | None:
    try:
        return None if given is None else [float(number) for number in given.split(",")]
    except ValueError as error:
        raise InputError(
            f"{option.opts[0]} takes one number, or three with commas, not {given!r}."
        ) from error


def _assumed(flag: str, meaning: str) -> Any:
    return click.option(flag, metavar="X[,X,X]", callback=_per_class, help=meaning)


@click.command()
@click.argument("ports", metavar="PORTS.csv", type=click.Path(path_type=Path))
@click.option(
    "--transits",
    metavar="DAILY.csv",
    type=click.Path(path_type=Path),
    help="The daily chokepoint table.  [default: shipped means]",
)
@click.option(
    "--out", metavar="WORLD", required=True, type=click.Path(path_type=Path), help="The file to write."
)
@click.option(
    "--method",
    type=click.Choice(["default", "paper"], case_sensitive=False),
    default="default",
    help="paper builds it as the paper's world is built. The flags below then change that recipe.",
)
@click.option("--transits-from", metavar="DATE", help="First day of transits to fit.  [default: 2019-01-01]")
@click.option("--transits-until", metavar="DATE", help="Last day of transits to fit.  [default: 2023-12-31]")
@click.option("--fit-gates", metavar="GATES", help="Such as suez,panama, or none.  [default: the main eight]")
@click.option(
    "--trips",
    metavar="TRIPS.csv",
    type=click.Path(path_type=Path),
    help="Trips a year between countries or ports.  [default: shipped, by country]",
)
@click.option(
    "--routes",
    type=click.Choice(["observed", "shortest"], case_sensitive=False),
    help="With shortest, no chokepoint is fitted, and none is too shallow.  [default: observed]",
)
@click.option(
    "--flows",
    type=click.Choice(["trips", "distance"], case_sensitive=False),
    help="distance ignores trips, home waters and draughts, as built-in-1 does.  [default: trips]",
)
@click.option(
    "--types",
    type=click.Choice(["five", "classes"], case_sensitive=False),
    help="With classes, container ships and gas carriers are not told apart.  [default: five]",
)
@click.option("--release", metavar="NAME", help="What you call this release of the tables, such as 2025-04.")
@_assumed("--return-chance", "Of going back to the previous port.  [default: 0.3]")
@_assumed("--stay-days", "Mean time at the berth.  [default: shipped means]")
@_assumed("--idle-share", "Of the fleet's time.  [default: from the transits]")
@_assumed("--idle-move-share", "Of moves, those that are idle spells.  [default: 0.1]")
@_assumed("--ships", "Fleet sizes.  [default: 14621,10303,11030]")
@click.option("--berth-factor", type=float, metavar="X", help="Multiplies each port's berths.  [default: 1]")
@reading_options
def portwatch(
    ports: Path,
    transits: Path | None,
    out: Path,
    method: str,
    transits_from: str | None,
    transits_until: str | None,
    fit_gates: str | None,
    trips: Path | None,
    release: str | None,
    options: "ReadOptions",
    **assumed: Any,
) -> None:
    """Infer a world from IMF PortWatch's tables, and print how well it fits.

    X[,X,X] is one number for all vessel classes, or one each for cargo, dry bulk and tankers.
    """
    from jaxship.calibration.inference import Assumptions, describe_fit
    from jaxship.calibration.portwatch import calibrate_portwatch

    _check_out(out)
    if fit_gates is not None:
        assumed["gates"] = [name for name in fit_gates.split(",") if name.strip().lower() not in ("", "none")]
    changes = {name: value for name, value in assumed.items() if value is not None}
    assumptions = Assumptions.paper(**changes) if method == "paper" else Assumptions(**changes)
    click.echo("Inferring the flows between ports...", err=True)
    world = calibrate_portwatch(
        ports,
        transits,
        transits_from=transits_from,
        transits_until=transits_until,
        trips=trips,
        assumptions=assumptions,
        options=options,
        release=release,
    )
    world.save(out)
    for note in world.source.details["notes"]:
        click.echo(f"Note: {note}", err=True)
    click.echo(describe_fit(world))
    click.echo(f"\nWrote {out}. Simulate it with: jaxship run --close suez --days 30 --world {out}")


def _check_out(out: Path) -> None:
    from jaxship.world import World

    try:
        if out.exists():
            if not out.is_file():
                raise InputError("It is not a file.")
            World.load(out)
    except (InputError, OSError) as error:
        raise InputError(
            f"{out} exists and is not a world that this release can read, so it stays. Choose another --out."
        ) from error
