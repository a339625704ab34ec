"""`python -m jaxship.experiments`. Each command imports what it needs when it runs."""

import dataclasses
import functools
import re
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from jaxship.cli.base import Commands
from jaxship.cli.simulating import load_world, progress_bar, simulating_options
from jaxship.errors import InputError
from jaxship.experiments.backtest.command import backtest

if TYPE_CHECKING:
    from jaxship.experiments.design import Design
    from jaxship.experiments.findings import Findings

SEEDS, QUICK_SEEDS = 50, 8
SENSITIVITY_SEEDS, QUICK_SENSITIVITY_SEEDS = 8, 2

STUDIES = {
    "baseline": "Suez, Panama and Malacca, alone and together.",
    "information": "What warning and a reopening date are worth.",
    "hormuz": "Hormuz, by region and class of ship.",
    "static": "Static exposure against adaptive loss.",
    "steady-state": "Observed against simulated calls, and settling.",
}
VARIED = ("return-chance", "stays", "idle-share", "fleet", "idle-spells", "berths", "gates")

_WORLD = "paper"
_MOST_SHARES = 20
_FEWER_DURATIONS = f"{QUICK_SEEDS} replicates, and 6 of the paper's 13 durations."
_FILE = click.Path(exists=True, path_type=Path)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
def main() -> None:
    """Reproduce the paper's studies, on its world or any other, and score the model on real disruptions.

    Each study prints its figures beside the published ones, and writes its tables, figures and a report.
    The same command resumes a study that was stopped, or redraws one that has finished.

    Start with: python -m jaxship.experiments baseline --quick
    """
    import jaxship.plotting  # noqa: F401 (before any part of matplotlib)


def _options(seeds: int, quick: str, durations: bool) -> Callable[[Callable[..., Any]], Any]:
    def decorate(command: Callable[..., Any]) -> Any:
        if durations:
            about = "Days over which losses are counted, from the start of a closure.  [default: 300]"
            command = click.option("--window", type=int, metavar="DAYS", help=about)(command)
            about = "Days closed, such as 10,30,50.  [default: the paper's]"
            command = click.option("--durations", metavar="DAYS", help=about)(command)
        return simulating_options(seeds, _WORLD)(click.option("--quick", is_flag=True, help=quick)(command))

    return decorate


def _run_studies(
    name: str,
    world: Path | None,
    out: Path | None,
    quick: bool,
    durations: str | None = None,
    window: int | None = None,
    **settings: Any,
) -> Path:
    design = _design(durations, quick, hormuz=name == "hormuz")
    if window is not None:
        design = design.with_window(window)
    out = out or _default_folder(
        name, world, quick, durations and f"{durations}d", window and f"window-{window}"
    )
    names = list(STUDIES) if name == "all" else [name]
    _fewer_seeds(settings, quick, QUICK_SEEDS)

    from jaxship.experiments import studies
    from jaxship.experiments.findings import METRICS_NOTE, WIDTH

    design = dataclasses.replace(design, malacca=studies.malacca_line(out))
    loaded, remarks = load_world(world, out, default=_WORLD), [METRICS_NOTE] * (name != "steady-state")
    if studies.closes_malacca(names, design):
        loaded = studies.with_malacca(loaded, design)
        remarks.insert(0, design.malacca_note)
    with progress_bar() as progress:
        results = studies.simulate(names, loaded, design, out=out, progress=progress, **settings)
    about = f"World: {loaded.source.description.rstrip('.')}. Replicates: {len(results.seeds)}."
    click.echo(textwrap.fill(" ".join([about, *remarks]), WIDTH, break_on_hyphens=False))
    page = studies.write_up(names, results, loaded, design, out, lambda text: click.echo(f"\n{text}"))
    click.echo(f"\nTables and figures are in {out}. Open {page}.")
    return out


for _name, _summary in STUDIES.items():
    _quick = _FEWER_DURATIONS if _name in ("baseline", "information") else f"{QUICK_SEEDS} replicates."
    _decorate = _options(SEEDS, _quick, durations=_name != "steady-state")
    main.command(_name, help=_summary)(_decorate(functools.partial(_run_studies, _name)))
main.add_command(backtest)


@main.command("all")
@_options(SEEDS, _FEWER_DURATIONS, durations=True)
@click.option("--ports", type=_FILE, metavar="FILE", help="For the backtests: PortWatch's table of ports.")
@click.option("--transits", type=_FILE, metavar="FILE", help="For the backtests: its daily chokepoint table.")
@click.option("--calls", type=_FILE, multiple=True, metavar="PATH", help="For the backtests: observed calls.")
@click.pass_context
def all_studies(
    context: click.Context, ports: Path | None, transits: Path | None, calls: tuple[Path, ...], **options: Any
) -> None:
    """The paper's five studies in one run.

    They share warm-ups and repeated scenarios. --durations leaves Hormuz's as they are. The backtests follow
    if their files are named.
    """
    if (ports or transits or calls) and not (ports and transits):
        raise InputError("The backtests need both --ports and --transits. Give both, or none of their files.")
    out = _run_studies("all", **options)
    if ports:
        names = "seeds", "quick", "batch", "threads", "device", "engine", "scheduler", "cache"
        shared = {name: options[name] for name in names}
        context.invoke(backtest, ports=ports, transits=transits, calls=calls, out=out / "backtest", **shared)
    else:
        click.echo("The backtests did not run: they need observed files, named by --ports and --transits.")


@main.command()
@_options(SENSITIVITY_SEEDS, f"{QUICK_SENSITIVITY_SEEDS} replicates.", durations=False)
@click.option("--vary", metavar="NAMES", help=f"Any of {', '.join(VARIED)}.  [default: all]")
def sensitivity(world: Path | None, out: Path | None, quick: bool, vary: str | None, **settings: Any) -> None:
    """How the results move with each assumption.

    For the paper's world, the built-in one, or one from `jaxship calibrate portwatch`.
    """
    names = VARIED if vary is None else [name.strip().lower().replace("_", "-") for name in vary.split(",")]
    for name in set(names) - set(VARIED):
        raise InputError(f"--vary names {name!r}. Choose among {', '.join(VARIED)}, joined by commas.")
    _fewer_seeds(settings, quick, QUICK_SENSITIVITY_SEEDS)

    from jaxship.experiments.sensitivity import study

    _run_variants("sensitivity", functools.partial(study, vary=names), world, out, quick, settings)


@main.command()
@_options(SEEDS, f"{QUICK_SEEDS} replicates.", durations=False)
def memory(world: Path | None, out: Path | None, quick: bool, **settings: Any) -> None:
    """Home waters against the paper's table, on the same flows."""
    _fewer_seeds(settings, quick, QUICK_SEEDS)

    from jaxship.experiments.memory import study

    _run_variants("memory", study, world, out, quick, settings)


@main.command("idle-share")
@_options(SEEDS, f"{QUICK_SEEDS} replicates.", durations=False)
@click.option("--shares", default="0.05,0.1,0.15,0.2", show_default=True, help="The shares to try.")
def idle_share(world: Path | None, out: Path | None, quick: bool, shares: str, **settings: Any) -> None:
    """Fit how much ships idle to the paper's seven closures."""
    tried = sorted(set(_numbers(shares, "--shares takes numbers joined by commas, such as 0.1,0.2")))
    if not 2 <= len(tried) <= _MOST_SHARES or not all(0 <= share <= 0.9 for share in tried):
        raise InputError(
            f"--shares takes 2 to {_MOST_SHARES} different numbers from 0 to 0.9, not {shares!r}."
        )
    _fewer_seeds(settings, quick, QUICK_SEEDS)

    from jaxship.experiments.idle_share import study

    _run_variants("idle-share", functools.partial(study, shares=tried), world, out, quick, settings)


def _run_variants(
    name: str,
    study: Callable[..., "Findings"],
    world: Path | None,
    out: Path | None,
    quick: bool,
    settings: dict[str, Any],
) -> None:
    from jaxship import report
    from jaxship.experiments.design import Design
    from jaxship.experiments.sensitivity import AS_GIVEN
    from jaxship.experiments.studies import malacca_line
    from jaxship.experiments.variants import world_folder

    out = out or _default_folder(name, world, quick)
    # Only a sensitivity study can have been begun on another default world, or at the northern line.
    begun = world_folder(out, AS_GIVEN)
    loaded, design = load_world(world, begun, default=_WORLD), Design(malacca=malacca_line(begun))
    with progress_bar() as progress:
        found = study(loaded, design, out=out, note=progress.note, progress=progress, **settings)
    click.echo(f"{design.malacca_note}\n\n{found.text()}")
    report.add_section(out, found.section())
    page = report.write_report(None, out, title=f"The {loaded.source.kind} world's assumptions")
    click.echo(f"\nTables and figures are in {out}. Open {page}.")


def _design(durations: str | None, quick: bool, hormuz: bool) -> "Design":
    from jaxship.experiments.design import DURATIONS, QUICK_DURATIONS, Design

    if durations is None:
        return Design(QUICK_DURATIONS if quick else DURATIONS)
    numbers = _numbers(durations, "--durations takes days joined by commas, such as 10,30,50")
    days = tuple(int(number) if number.is_integer() else number for number in numbers)
    return Design(hormuz_durations=days) if hormuz else Design(days)


def _numbers(text: str, wanted: str) -> list[float]:
    try:
        return [float(part) for part in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"{wanted}, not {text!r}.") from None


def _fewer_seeds(settings: dict[str, Any], quick: bool, seeds: int) -> None:
    if quick and click.get_current_context().get_parameter_source("seeds") == ParameterSource.DEFAULT:
        settings["seeds"] = seeds


def _default_folder(name: str, world: Path | None, quick: bool, *options: Any) -> Path:
    parts = [name, world.stem if world else "", "quick" * quick, *options]
    return Path("results", re.sub(r"[^\w+.-]+", "-", "-".join(filter(None, parts)))[:100])
