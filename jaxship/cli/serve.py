"""`jaxship serve`."""

import importlib.util
import os
import sys
import threading
import webbrowser
from pathlib import Path

import click

from jaxship.cli.simulating import device_option, engine_option, load_world, threads_option, world_option
from jaxship.errors import InputError

_EXTRA = ("fastapi", "uvicorn", "tomli_w")


@click.command()
@world_option()
@click.option(
    "--port", type=click.IntRange(0, 65535), metavar="N", help="[default: 8642, or else a free one]"
)
@click.option(
    "--host",
    default="127.0.0.1",
    metavar="ADDRESS",
    show_default=True,
    help="Where to listen. If other machines can reach it, requests need a token.",
)
@click.option(
    "--allow-host",
    multiple=True,
    metavar="NAME[:PORT]",
    help="A further name of this server, as behind a proxy. Requests then need a token.",
)
@click.option(
    "--allow-frame",
    multiple=True,
    metavar="ORIGIN",
    help="Let that site show the page in a frame. Give self for a notebook that is also its proxy.",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@threads_option
@device_option
@engine_option
def serve(
    world: Path | None,
    port: int | None,
    host: str,
    allow_host: tuple[str, ...],
    allow_frame: tuple[str, ...],
    no_browser: bool,
    threads: int | None,
    device: str,
    engine: str,
) -> None:
    """Ask what-if on a map, in the browser.

    Click chokepoints and ports to shut, slow or limit them. /openapi.json describes its API.
    """
    if not all(map(importlib.util.find_spec, _EXTRA)):
        raise InputError('The page needs the serve extra. In jaxship\'s folder, run: pip install ".[serve]"')

    from jaxship.engine.devices import compile_early

    compile_early(device, engine, adaptive=True)

    from jaxship.server import listening
    from jaxship.server.api import Service
    from jaxship.server.jobs import JobQueue
    from jaxship.server.runs import LiveRuns

    with listening.open_port(host, port) as socket:
        access = listening.access_for(socket, host, allow_host, allow_frame)
        click.echo("Loading the world.", err=True)
        address, ready = listening.page_address(socket, access), threading.Event()
        if not no_browser and _has_a_screen():
            # Begun before `nice`, which a later thread would pass on to the browser.
            threading.Thread(target=lambda: ready.wait() and webbrowser.open(address), daemon=True).start()
        if hasattr(os, "nice"):
            # Every core simulates, and the browser must still get to draw.
            os.nice(10)
        runs = LiveRuns(load_world(world), device, threads, engine)
        server = listening.PageServer(Service(JobQueue(runs), str(world) if world else None), access)
        click.echo(f"The page is at {address}\nCtrl-C stops the server.")
        ready.set()
        ended = server.serve_on(socket)
    click.echo("Stopped.", err=True)
    if not ended:
        # A compiler is still at work, and nothing is left to save.
        os._exit(0)


def _has_a_screen() -> bool:
    """Without one, Python would start a text browser in the server's own terminal."""
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
