"""What all simulating commands share: their options, and the progress bar."""

import contextlib
import functools
import re
import signal
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jaxship.cli.clock import Clock
from jaxship.cli.drawing import lean_imports

if TYPE_CHECKING:
    from jaxship.runner import Progress
    from jaxship.world import World

_LOG_EVERY_SECONDS = 15


def world_option(default: str = "built-in") -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    about = (
        f"A file from `jaxship calibrate`, built-in, built-in-1, built-in-2 or paper.  [default: {default}]"
    )
    return click.option("--world", type=click.Path(path_type=Path), metavar="WORLD", help=about)


threads_option = click.option(
    "--threads",
    type=int,
    metavar="N",
    help="Batches at once.  [default: one per core or GPU, as far as memory allows]",
)
device_option = click.option(
    "--device",
    type=click.Choice(["auto", "cpu", "gpu"], case_sensitive=False),
    default="auto",
    help="auto takes a GPU if there is one.",
)
engine_option = click.option(
    "--engine",
    type=click.Choice(["auto", "cpu", "jax"], case_sensitive=False),
    default="auto",
    help="auto takes jax on a GPU, and otherwise cpu. Both give the same results.",
)


def with_options(*options: Callable[..., Any]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    return lambda command: functools.reduce(lambda inner, option: option(inner), reversed(options), command)


def simulating_options(
    seeds: int = 8, world: str = "built-in", long_runs: bool = True
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Adds `world` (a path, for `load_world`) and the arguments of `jaxship.run` that have these names."""
    path = click.Path(path_type=Path)
    for_long_runs = [
        click.option(
            "--batch",
            type=int,
            metavar="N",
            help="Replicates per device call.  [default: 1; on a GPU all that fit]",
        ),
        click.option(
            "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, which you must trust."
        ),
        click.option(
            "--checkpoints", type=path, metavar="DIR", help="Where long runs save.  [default: checkpoints/]"
        ),
    ]
    return with_options(
        world_option(world),
        click.option(
            "--seeds",
            default=seeds,
            metavar="N",
            show_default=True,
            help="The number of replicates, which are runs with different random seeds.",
        ),
        click.option("--out", type=path, metavar="DIR", help="Folder to write.  [default: under results/]"),
        threads_option,
        device_option,
        engine_option,
        *for_long_runs * long_runs,
        click.option(
            "--no-cache",
            "cache",
            flag_value=False,
            default=True,
            help="Simulate warm-ups and baseline runs anew, and keep none.",
        ),
    )


def start_compiler(settings: dict[str, Any], adaptive: bool = False) -> None:
    """A command's first step: its imports stay lean only if NumPy is not loaded yet."""
    click.get_current_context().with_resource(lean_imports())
    from jaxship.engine.devices import compile_early

    compile_early(settings["device"], settings["engine"], adaptive)


def default_folder(label: str, world: Path | None) -> Path:
    """A scenario's name is the user's text, and must not lead out of `results/`."""
    name = label if world is None else f"{label}-{world.stem}"
    return Path("results", re.sub(r"[^\w+.]+", "-", name).strip(".-")[:100] or "scenario")


def remark(message: str) -> None:
    click.echo(message, err=True)


def load_world(
    path: Path | None,
    folder: Path | None = None,
    note: Callable[[str], None] = remark,
    default: str = "built-in",
) -> "World":
    """`folder` is that of a run which may have been begun. A file is preferred to a world of its name.

    Building a world shows a bar of its own, so call this outside `progress_bar`.
    """
    from jaxship.calibration import builtin
    from jaxship.saving.manifest import world_to_go_on_with

    return world_to_go_on_with([folder], note, default) if path is None else builtin.as_world(path)


@contextlib.contextmanager
def progress_bar(archived: Callable[[], None] = lambda: None) -> Iterator["Progress"]:
    """A bar on a terminal, or a line now and then in a log. Meanwhile SIGTERM acts like Ctrl-C."""
    from rich import progress as bars
    from rich.console import Console

    from jaxship.runner import Progress

    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    columns = bars.SpinnerColumn(), bars.BarColumn(), bars.TextColumn("{task.description}")
    bar = bars.Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal, refresh_per_second=4
    )
    task, clock = bar.add_task("preparing the routes", total=None), Clock()

    class Shown(Progress):
        logged = time.monotonic()

        def note(self, message: str) -> None:
            console.print(message)

        def archived(self) -> None:
            archived()

        def stage(self, doing: str, steady: bool = False) -> None:
            clock.begin(doing, steady)

        def update(self, done: float, total: int) -> None:
            text = clock.describe(done, total, now := time.monotonic())
            bar.update(task, completed=done, total=total, description=text)
            if bar.disable and now - self.logged >= _LOG_EVERY_SECONDS:
                self.logged = now
                console.print(text)

    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            stack.callback(
                signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, signal.default_int_handler)
            )
        if not bar.disable:
            stack.enter_context(bar)
        yield Shown()
