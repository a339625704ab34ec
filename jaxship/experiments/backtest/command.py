"""`python -m jaxship.experiments backtest`."""

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jaxship.cli.reading import reading_options
from jaxship.cli.simulating import load_world, progress_bar, simulating_options
from jaxship.errors import InputError

if TYPE_CHECKING:
    from jaxship.readers.tabular import ReadOptions

_PATH = click.Path(path_type=Path)
_QUICK_SEEDS = 2


@click.command()
@click.argument("names", nargs=-1, metavar="[EVENT]...")
@click.option("--ports", type=_PATH, metavar="FILE", help="PortWatch's table of ports, to fit each world.")
@click.option(
    "--transits",
    type=_PATH,
    metavar="FILE",
    multiple=True,
    help="Its daily chokepoint table. May be repeated.",
)
@click.option(
    "--calls",
    type=_PATH,
    multiple=True,
    metavar="PATH",
    help="Calls by port or country, per day or month: a table, or a folder of them. May be repeated.",
)
@click.option(
    "--from-drop",
    multiple=True,
    metavar="GATE",
    help="Set this closure's share from the chokepoint's observed drop.",
)
@click.option(
    "--until",
    type=click.DateTime(["%Y-%m-%d"]),
    multiple=True,
    metavar="DATE",
    help="The last day scored. May be repeated.  [default: the last shock's, at least the 20th]",
)
@click.option("--quick", is_flag=True, help=f"At most {_QUICK_SEEDS} replicates.")
@simulating_options(seeds=50)
@reading_options
def backtest(
    names: tuple[str, ...],
    ports: Path | None,
    transits: tuple[Path, ...],
    calls: tuple[Path, ...],
    from_drop: tuple[str, ...],
    until: tuple[datetime.datetime, ...],
    quick: bool,
    world: Path | None,
    seeds: int,
    out: Path | None,
    checkpoints: Path | None,
    options: "ReadOptions",
    **running: Any,
) -> None:
    """Score the model on real disruptions, beside no change and static exposure.

    An EVENT is ever-given, red-sea, red-sea-surcharge, panama-drought (by default these four), hormuz-2026,
    port-closures, or a scenario file with dates. Each runs with the paper's ships and with adaptive ones.
    Give --ports, to fit a world to the year before each event, or a --world that has not seen them.
    """
    import pandas as pd

    from jaxship.calibration.portwatch import calibrate_portwatch
    from jaxship.experiments.backtest import output, port_closures, study
    from jaxship.experiments.backtest.events import load_event, shipped_events
    from jaxship.experiments.backtest.observed import read_calls
    from jaxship.experiments.backtest.section import file_stem, terminal_text
    from jaxship.experiments.backtest.verdict import verdict_text
    from jaxship.readers.portwatch.transits import read_all_transits

    if (ports is None) == (world is None):
        raise InputError("Give either --ports, to fit a world to the year before each event, or --world.")
    if (from_drop or until) and len(names) != 1:
        raise InputError("--from-drop and --until belong to one event. Name just that one.")
    events = [
        load_event(name, from_drop, until) for name in names or shipped_events() if name != port_closures.NAME
    ]
    if events and not transits:
        raise InputError("Give --transits: PortWatch's daily chokepoint table.")
    out, labels = out or Path("results", "backtest"), [event.name for event in events]
    output.read_manifest(out, labels)

    notes: list[str] = []
    daily = read_all_transits(transits, options, notes) if events else pd.DataFrame()
    observed = read_calls(calls, options, notes)
    for note in notes:
        click.echo(note, err=True)
    given = None if world is None else load_world(world)
    for event in events:
        study.check_covered(event, daily)
        if given is not None:
            study.check_blind(event, given)

    seeds = min(seeds, _QUICK_SEEDS) if quick else seeds
    for event in events:
        with progress_bar() as progress:
            progress.note(f"Backtest of {event.name}.")
            fitted = given if ports is None else study.world_before(event, ports, transits, options)
            assert fitted is not None
            saved = checkpoints and checkpoints / file_stem(event.name)
            test = study.backtest_event(
                event, fitted, daily, observed, seeds, checkpoints=saved, progress=progress, **running
            )
        click.echo(terminal_text(test) + "\n")
        page = output.save_backtest(test, out)
    if port_closures.NAME in names:
        fitted = given if ports is None else calibrate_portwatch(ports, options=options)
        assert fitted is not None
        reopened = port_closures.backtest_port_closures(fitted, observed, seeds, running["engine"])
        click.echo(reopened.text() + "\n")
        page = output.save_section(reopened.section(), out)
    if events:
        click.echo(verdict_text(output.read_manifest(out, [])["events"]) + "\n")
    click.echo(f"Report: {page}")
