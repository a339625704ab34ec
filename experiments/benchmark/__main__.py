"""Needs Linux, the `benchmark` extra, Chromium, and a machine with nothing else to do.

With no part named, all but the paper run. That takes an hour.
"""

import os
import subprocess
import sys

import click

PARTS = (
    "commands",
    "cores",
    "engines",
    "fleets",
    "load",
    "paper",
    "questions",
    "release",
    "routes",
    "scaling",
    "serve",
    "servers",
)


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--world", "path", type=click.Path(exists=True), help="[default: built-in-2, and the paper's]")
@click.option("--repeats", default=5, show_default=True, help="Times are the median of this many.")
def main(parts: tuple[str, ...], path: str | None, repeats: int) -> None:
    parts, cores = parts or [part for part in PARTS if part != "paper"], os.sched_getaffinity(0)
    sys.stdout.reconfigure(line_buffering=True)
    if {"serve", "load"} & set(parts):
        # In a process of its own, as this one is about to keep to one core.
        asked = [part for part in parts if part in ("serve", "load")]
        subprocess.run(
            [sys.executable, "-m", "experiments.benchmark.serving", str(repeats), *asked], check=True
        )
    if "servers" in parts:
        from experiments.benchmark.servers import compare_servers

        print("The server, against the release's")
        compare_servers(cores)
    os.sched_setaffinity(0, {max(cores)})  # before JAX starts its threads

    import jax

    from experiments.benchmark import commands, engines, fleets, release, routes, scaling
    from jaxship import World, paper_world
    from jaxship.calibration.builtin import BUILT_IN_1, BUILT_IN_2, builtin_world
    from jaxship.engine.tables.moves import MoveRows

    if "questions" in parts:
        print(f"Against {release.RELEASE}, on {len(cores)} cores")
        release.compare_questions(cores, repeats)
    if "paper" in parts:
        print(f"The whole paper, against {release.RELEASE}")
        release.compare_paper(cores)
    if "commands" in parts:
        print(f"Commands, on the built-in world and {len(cores)} cores")
        commands.time_commands(cores, repeats)
    if "cores" in parts:
        print(f"{len(cores)} cores against one, on the built-in world")
        commands.compare_cores(cores, repeats)

    if not {"engines", "fleets", "release", "routes", "scaling"} & set(parts):
        return
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    # The release and the rivals know only one speed.
    world = World.load(path) if path else builtin_world(BUILT_IN_2)
    three_fleets = builtin_world(BUILT_IN_1)
    worlds = [world] if path else [world, paper_world()]
    if "release" in parts:
        for each in worlds:
            print(f"The engine against that of {release.RELEASE}: {each}")
            release.compare_engine(each, repeats)
    if "engines" in parts:
        for each in worlds:
            print(f"Engines: {each}, {len(MoveRows.of(each).weight):,} entries")
            engines.compare_engines(each, repeats)
    if "fleets" in parts:
        print("Fleets")
        fleets.compare_fleets(three_fleets, repeats)
    if "routes" in parts:
        print("Routes")
        routes.compare_routers(three_fleets)
    if "scaling" in parts:
        print("Scaling")
        scaling.scale_up(world, repeats)
        print("The 300 days from the shock on")
        scaling.after_the_fork(world, repeats)


if __name__ == "__main__":
    main()
