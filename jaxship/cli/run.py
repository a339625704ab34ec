"""`jaxship run`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jaxship.cli.simulating import load_world, progress_bar, simulating_options
from jaxship.errors import InputError

if TYPE_CHECKING:
    from jaxship.scenario import Scenario


@click.command()
@click.argument("file", metavar="[SCENARIO.toml]", required=False, type=click.Path(path_type=Path))
@click.option("--close", multiple=True, metavar="GATES", help="Gates to shut, such as suez or suez,panama.")
@click.option("--days", type=float, metavar="DAYS", help="How long they stay shut.")
@click.option(
    "--info",
    type=click.Choice(["none", "warning", "reopening", "full"], case_sensitive=False),
    help="What ships know ahead: nothing, the start, the end, or both.  [default: none]",
)
@click.option("--warning-days", type=float, metavar="DAYS", help="Notice of the start.  [default: 100]")
@simulating_options()
@click.option("--calls", is_flag=True, help="Also write every ship's calls in seed 0 to calls.parquet.")
def run(
    file: Path | None,
    close: tuple[str, ...],
    days: float | None,
    info: str | None,
    warning_days: float | None,
    world: Path | None,
    out: Path | None,
    calls: bool,
    **settings: Any,
) -> None:
    """Simulate a closure, or the shocks in a scenario file.

    \b
    jaxship run --close suez --days 30
    jaxship run --close suez,panama --days 30 --info reopening --seeds 50
    jaxship run my-scenario.toml --world my.world

    The same command resumes a run that was stopped. With more --seeds it computes only the new ones.
    """
    scenario = _scenario(file, close, days, info, warning_days)
    out = out or _default_folder(scenario, world)

    from jaxship import runner
    from jaxship.analysis.text import headline
    from jaxship.storage import atomic_path

    with progress_bar() as progress:
        loaded = load_world(world)
        results = runner.run(scenario, loaded, out=out, progress=progress, **settings)
    click.echo(headline(results))
    if calls:
        click.echo("Listing the calls of seed 0.", err=True)
        table = runner.ship_calls(scenario, loaded)
        with atomic_path(out / "calls.parquet") as scratch:
            table.to_parquet(scratch, index=False)

    from jaxship.report import write_report

    write_report(results, out)
    click.echo(f"\nResults are in {out}. Open {out / 'report.html'} for the map.")


def _scenario(
    file: Path | None, close: tuple[str, ...], days: float | None, info: Any, warning_days: float | None
) -> "Scenario":
    from jaxship.scenario import Scenario

    if file is not None:
        if close or any(value is not None for value in (days, info, warning_days)):
            raise InputError(
                f"{str(file)!r} was taken for a scenario file, which cannot go with --close, --days, --info "
                "or --warning-days. Give one or the other; join several gates by commas, without spaces."
            )
        return Scenario.load(file)
    if not close or days is None:
        raise InputError("Give both --close and --days, as in --close suez --days 30, or a scenario file.")
    if warning_days is not None and info not in ("warning", "full"):
        raise InputError("--warning-days needs a regime with a warning. Add --info warning or --info full.")
    notice: dict[str, Any] = {} if warning_days is None else {"warning_days": warning_days}
    return Scenario.closing(",".join(close), days, info or "none", **notice)


def _default_folder(scenario: "Scenario", world: Path | None) -> Path:
    """A scenario's name is the user's text, and must not lead out of `results/`."""
    name = scenario.label if world is None else f"{scenario.label}-{world.stem}"
    return Path("results", re.sub(r"[^\w+.]+", "-", name).strip(".-")[:100] or "scenario")
