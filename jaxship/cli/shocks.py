"""The flags that say what is shut, and the scenario that they make."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from jaxship.cli.simulating import load_world, with_options
from jaxship.errors import InputError

if TYPE_CHECKING:
    from jaxship.scenario import Scenario
    from jaxship.world import World

given_option = click.option(
    "--given", metavar="NAME", help="A standing disruption, which the baseline run has too: red-sea."
)
info_option = click.option(
    "--info",
    type=click.Choice(["none", "warning", "reopening", "full"], case_sensitive=False),
    help="What ships know ahead: nothing, the start, the end, or both.  [default: none]",
)
shock_options = with_options(
    click.option(
        "--close", multiple=True, metavar="GATES", help="Chokepoints to shut, such as suez or suez,panama."
    ),
    click.option(
        "--close-port", multiple=True, metavar="NAME", help="A port to shut. Repeat it for several."
    ),
    click.option("--days", type=float, metavar="DAYS", help="How long they stay shut."),
    click.option("--hours", type=float, metavar="HOURS", help="In place of --days."),
    given_option,
    info_option,
    click.option("--warning-days", type=float, metavar="DAYS", help="Notice of the start.  [default: 100]"),
)


class ShockFlags(NamedTuple):
    """The values of `shock_options`."""

    close: tuple[str, ...]
    close_port: tuple[str, ...]
    days: float | None
    hours: float | None
    given: str | None
    info: str | None
    warning_days: float | None

    @staticmethod
    def taken_from(options: dict[str, Any]) -> "ShockFlags":
        return ShockFlags._make(options.pop(name) for name in ShockFlags._fields)

    def scenario(self, file: Path | None, world: Path | None) -> "Scenario":
        close, ports, days, hours, given, info, warning_days = self
        if hours is not None:
            if days is not None:
                raise InputError("Give either --days or --hours.")
            days = hours / 24
        only_given = given is not None and not (file or close or ports) and days is None
        shut = None if only_given else _scenario(file, close, bool(ports), days, info, warning_days)
        scenario = _with_given(shut, given)
        if ports and days is not None:
            return _with_ports_shut(scenario, ports, days, load_world(world))
        return scenario


def _scenario(
    file: Path | None,
    close: tuple[str, ...],
    with_ports: bool,
    days: float | None,
    info: Any,
    warning_days: float | None,
) -> "Scenario":
    from jaxship.scenario import Scenario
    from jaxship.scenario.model import timeline_for

    if file is not None:
        if close or with_ports or any(value is not None for value in (days, info, warning_days)):
            raise InputError(
                f"{str(file)!r} was taken for a scenario file, which cannot go with --close, --close-port, "
                "--days, --info or --warning-days. Give one or the other. Join chokepoints by commas, "
                "without spaces, and put a name of several words in quotes."
            )
        return Scenario.load(file)
    if not (close or with_ports) or days is None:
        raise InputError(
            "Give both --close and --days, as in --close suez --days 30, or --close-port and --days, or a "
            "scenario file."
        )
    if not close:
        if info is not None or warning_days is not None:
            raise InputError("--info and --warning-days apply to chokepoints: a port shuts with no warning.")
        return Scenario(timeline=timeline_for(days))
    if warning_days is not None and info not in ("warning", "full"):
        raise InputError("--warning-days needs a regime with a warning. Add --info warning or --info full.")
    notice: dict[str, Any] = {} if warning_days is None else {"warning_days": warning_days}
    return Scenario.closing(",".join(close), days, info or "none", **notice)


def _with_given(scenario: "Scenario | None", name: str | None) -> "Scenario":
    from jaxship.scenario import Scenario

    parts: dict[str, Any] = {} if scenario is None else dict(scenario)
    if name is not None:
        parts["given"] = (*parts.get("given", ()), *Scenario(given=name).given)
    return Scenario(**parts)


def _with_ports_shut(scenario: "Scenario", names: tuple[str, ...], days: float, world: "World") -> "Scenario":
    """Each port goes by its own name, so that all spellings of it make one scenario."""
    from jaxship.scenario import PortShock, Scenario

    own_names = set()
    for name in names:
        port, remark = world.gazetteer.choose(name)
        if remark:
            click.echo(remark, err=True)
        own_names.add(world.gazetteer.own_name(port))
    ports = tuple(sorted(own_names))
    label = "+".join(ports).lower() + (f"+{scenario.label}" if scenario.shocks else f"-{days:g}d")
    shocks = (*scenario.shocks, PortShock(ports=ports, days=days, berth_factor=0))
    name = re.sub(r"[^\w+.]+", "-", label + "-given" * bool(scenario.given and not scenario.shocks))
    return Scenario(shocks=shocks, name=name, timeline=scenario.timeline, given=scenario.given)
