"""`jaxship run`."""

import contextlib
import functools
import shlex
from pathlib import Path
from typing import Any

import click

from jaxship.cli.drawing import Draughtsman
from jaxship.cli.printing import (
    json_option,
    main_text,
    paper_metrics_option,
    prices_option,
    print_answer,
    type_option,
)
from jaxship.cli.shocks import ShockFlags, shock_options
from jaxship.cli.simulating import (
    default_folder,
    load_world,
    progress_bar,
    simulating_options,
    start_compiler,
)
from jaxship.errors import located


@click.command()
@click.argument("file", metavar="[SCENARIO.toml]", required=False, type=click.Path(path_type=Path))
@shock_options
@click.option(
    "--behaviour",
    "--behavior",
    "behaviour",
    type=click.Choice(["paper", "adaptive", "both"], case_sensitive=False),
    help="Ships keep every call; or skip, divert and catch up; or both, for the range.  [default: paper, or "
    "the file's]",
)
@simulating_options()
@click.option(
    "--calls", is_flag=True, help="Also write every ship's calls in the first replicate to calls.parquet."
)
@type_option()
@prices_option
@click.option("--full", is_flag=True, help="Print all the tables, as jaxship show does.")
@paper_metrics_option
@json_option
def run(
    file: Path | None,
    ships: str,
    behaviour: str | None,
    world: Path | None,
    out: Path | None,
    calls: bool,
    full: bool,
    paper_metrics: bool,
    as_json: bool,
    **settings: Any,
) -> None:
    """Simulate a closure, or the shocks in a scenario file.

    \b
    jaxship run --close suez --days 30
    jaxship run --close suez,panama --days 30 --info reopening --seeds 50
    jaxship run --close-port Rotterdam --days 14 --behaviour both
    jaxship run --close panama --days 30 --given red-sea --type container
    jaxship run my-scenario.toml --world my.world

    The same command resumes a run that was stopped. With more --seeds it computes only the new ones.
    """
    draughtsman = click.get_current_context().with_resource(contextlib.closing(Draughtsman()))
    if settings["scheduler"] is None:
        start_compiler(settings, adaptive=behaviour not in (None, "paper"))
    scenario = ShockFlags.taken_from(settings).scenario(file, world)

    from jaxship import runner
    from jaxship.analysis.behaviours import main_answer
    from jaxship.storage import atomic_path

    forms = scenario.under(behaviour)
    out = out or default_folder(forms[0].label if len(forms) == 1 else f"{scenario.label}-both", world)
    loaded = load_world(world, out)
    with located("--type"):
        loaded.types_named(None if ships == "all" else [ships])
    with progress_bar(functools.partial(draughtsman.draw, out)) as progress:
        results = runner.run(scenario, loaded, out=out, behaviour=behaviour, progress=progress, **settings)
    print_answer(
        main_answer(results, kind=ships) | {"folder": str(out)}, main_text(paper_metrics, full), as_json
    )
    for form in forms if calls else ():
        click.echo("Listing the calls of the first replicate.", err=True)
        table = runner.ship_calls(form, loaded, engine=settings["engine"])
        name = "calls" if len(forms) == 1 else f"calls-{form.behaviour_name}"
        with atomic_path(out / f"{name}.parquet") as scratch:
            table.to_parquet(scratch, index=False)

    from jaxship.report.writing import finish_report

    finish_report(results, out, draughtsman.has_drawn)
    more = f"\nFor all tables and limits: jaxship show {shlex.quote(str(out))}" * (not full)
    click.echo(f"\nFor the map, open {out / 'report.html'}{more}", err=as_json)
