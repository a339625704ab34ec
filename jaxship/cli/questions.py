"""`jaxship lane`, `exposure`, `sweep`, `risk` and `queues`."""

import contextlib
import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jaxship.cli.printing import json_option, print_answer, stored_scenario, top_option, type_option
from jaxship.cli.shocks import ShockFlags, given_option, info_option, shock_options
from jaxship.cli.simulating import (
    default_folder,
    load_world,
    progress_bar,
    simulating_options,
    start_compiler,
)
from jaxship.errors import InputError

if TYPE_CHECKING:
    from jaxship.questions.answer import Answer

_path = click.Path(path_type=Path)
_settings = simulating_options(long_runs=False)
_behaviour_option = click.option(
    "--behaviour",
    "--behavior",
    "behaviour",
    type=click.Choice(["paper", "adaptive"], case_sensitive=False),
    help="Of the world's ships: they keep every call, or skip, divert and catch up.  [default: paper]",
)


def _tell(ask: Callable[..., "Answer"], label: str, as_json: bool, settings: dict[str, Any]) -> None:
    """`ask` takes the settings."""
    out = settings["out"] or default_folder(label, settings["world"])
    world = load_world(settings["world"], out)
    with progress_bar() as progress:
        answer = ask(**settings | {"world": world, "out": out, "progress": progress})
    print_answer(answer.data | {"folder": str(out)}, lambda _: str(answer), as_json)
    answer.save(out)
    click.echo(f"\nThe tables and {answer.question}.png are in {out}.", err=as_json)


def _tolls(_context: click.Context, _option: click.Parameter, given: tuple[str, ...]) -> dict[str, float]:
    with contextlib.suppress(ValueError):
        return {gate: float(usd) for gate, usd in (pair.split("=") for pair in given)}
    raise InputError("--toll takes a chokepoint and dollars, as in --toll suez=500000.")


@click.command()
@click.argument("places", metavar="PORT PORT [PORT]... [SCENARIO.toml]", nargs=-1)
@click.option("--scenario", "file", type=_path, metavar="FILE", help="A scenario file, in place of --close.")
@shock_options
@_behaviour_option
@type_option(help="The ship's type, by default container.")
@click.option(
    "--draught", "--draft", "draught", type=float, metavar="METRES", help="[default: the lane's usual ship's]"
)
@click.option("--speed", type=float, metavar="KNOTS", help="[default: its type's]")
@click.option(
    "--fuel-price", "usd_per_tonne_fuel", type=float, metavar="USD", help="For a tonne.  [default: 600]"
)
@click.option(
    "--fuel-use", "fuel_tonnes_a_day", type=float, metavar="TONNES", help="A day at sea.  [default: by size]"
)
@click.option(
    "--day-cost",
    "usd_a_day",
    type=float,
    metavar="USD",
    help="Of each day late.  [default: its hire, by size]",
)
@click.option(
    "--toll",
    "tolls_usd",
    multiple=True,
    callback=_tolls,
    metavar="GATE=USD",
    help="For one passage.  [default: by size]",
)
@click.option("--speed-up", type=float, metavar="SHARE", help="When it goes round faster.  [default: 0.1]")
@_settings
@json_option
def lane(
    places: tuple[str, ...],
    file: Path | None,
    behaviour: str | None,
    ships: str,
    draught: float | None,
    speed: float | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """How late is my lane, by day of departure, and at what cost?

    \b
    jaxship lane Shanghai Rotterdam --close suez --days 60 --type container
    jaxship lane Shanghai Singapore Rotterdam my-scenario.toml
    """
    start_compiler(settings)
    from jaxship.questions import lanes
    from jaxship.questions.voyages import Costs

    if file is None and (files := [place for place in places if place.lower().endswith(".toml")]):
        file, places = Path(files[0]), tuple(place for place in places if place != files[0])
    costs = {name: value for name in Costs.model_fields if (value := settings.pop(name)) is not None}
    (scenario,) = ShockFlags.taken_from(settings).scenario(file, settings["world"]).under(behaviour)
    ship = [ships * (ships != "all"), draught and f"{draught:g}m", speed and f"{speed:g}kn"]
    label = "-".join(map(str, filter(None, ["lane", *places, *ship, scenario.label]))).lower()
    settings |= {"ship_type": None if ships == "all" else ships, "draught_m": draught, "speed_knots": speed}
    _tell(functools.partial(lanes.lane, places, scenario, costs=Costs(**costs)), label, as_json, settings)


@click.command()
@click.argument("country", metavar="COUNTRY", nargs=-1, required=True)
@click.option("--days", type=float, default=30, show_default=True, help="How long each stays shut.")
@click.option(
    "--foreign-ports", default=10, show_default=True, metavar="N", help="How many of its main ones to shut."
)
@info_option
@given_option
@_settings
@json_option
def exposure(
    country: tuple[str, ...], days: float, info: Any, given: str | None, as_json: bool, **settings: Any
) -> None:
    """Which chokepoints and ports does a country depend on?

    \b
    jaxship exposure Japan --days 30
    """
    start_compiler(settings)
    from jaxship.questions import exposures

    name, settings = " ".join(country), settings | {"info": info or "none", "given": given or ()}
    label = "-".join(filter(None, ["exposure", name, f"{days:g}d", info, given])).lower()
    _tell(functools.partial(exposures.exposure, name, days), label, as_json, settings)


@click.command()
@click.option("--gates", required=True, metavar="GATES", help="Each is shut in turn. suez+panama shuts both.")
@click.option("--days", required=True, metavar="DAYS", help="The lengths, such as 7,30,90.")
@click.option(
    "--place", default="World", show_default=True, help="The region, country or port to answer for."
)
@info_option
@given_option
@_behaviour_option
@_settings
@json_option
def sweep(
    gates: str,
    days: str,
    place: str,
    info: Any,
    given: str | None,
    behaviour: str | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Shut each of several chokepoints for each of several lengths.

    \b
    jaxship sweep --gates suez,panama --days 7,30,90
    """
    start_compiler(settings)
    from jaxship.questions.sweeps import sweep_answer

    settings |= {"place": place, "info": info or "none", "given": given or (), "behaviour": behaviour}
    label = "-".join(filter(None, ["sweep", gates, f"{days}d", info, given, behaviour, place])).lower()
    _tell(
        functools.partial(sweep_answer, gates, days),
        label.removesuffix("-world"),
        as_json,
        settings,
    )


@click.command()
@click.argument("events", metavar="EVENTS.toml", type=_path)
@click.option(
    "--ports", required=True, type=_path, metavar="FILE", help="A table of ports, with any weights."
)
@click.option(
    "--measure",
    type=click.Choice(["calls", "tonnes", "usd"], case_sensitive=False),
    default="calls",
    show_default=True,
    help="What a loss counts.",
)
@_settings
@json_option
def risk(events: Path, ports: Path, as_json: bool, **settings: Any) -> None:
    """What do my ports lose in a year, and once in 100 years?

    \b
    jaxship risk events.toml --ports my-ports.csv
    """
    start_compiler(settings)
    from jaxship.questions import risks

    _tell(
        functools.partial(risks.risk, events, ports),
        f"risk-{events.stem}-{ports.stem}",
        as_json,
        settings,
    )


@click.command()
@click.argument("folder", metavar="DIR", type=_path)
@click.argument("place", metavar="[PLACE]", nargs=-1)
@click.option("--scenario", metavar="LABEL", help="Which one, if DIR holds several.")
@top_option
@json_option
def queues(folder: Path, place: tuple[str, ...], scenario: str | None, top: int, as_json: bool) -> None:
    """How long is the queue at a port or a chokepoint?

    DIR is the --out folder of a run, whose queues.csv has every day. Without a PLACE it lists the longest.
    """
    from jaxship.analysis.queues import queues_answer
    from jaxship.analysis.text import queues_text

    results, label = stored_scenario(folder, scenario)
    print_answer(queues_answer(results, label, " ".join(place) or None, top), queues_text, as_json)
