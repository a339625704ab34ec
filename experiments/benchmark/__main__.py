"""Needs Linux, the `benchmark` extra, and a machine with nothing else to do."""

import os
import sys

import click

PARTS = ("commands", "cores", "engines", "fleets", "routes", "scaling")


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option(
    "--world", "path", type=click.Path(exists=True), help="One with no barred gates.  [default: built-in-1]"
)
@click.option("--repeats", default=5, show_default=True, help="Times are the median of this many.")
def main(parts: tuple[str, ...], path: str | None, repeats: int) -> None:
    parts, cores = parts or PARTS, os.sched_getaffinity(0)
    sys.stdout.reconfigure(line_buffering=True)
    os.sched_setaffinity(0, {max(cores)})  # before JAX starts its threads

    import jax

    from experiments.benchmark import commands, engines, fleets, routes, scaling, worlds
    from jaxship import World
    from jaxship.calibration.builtin import BUILT_IN_1, builtin_world

    if "commands" in parts:
        print(f"Commands, on the built-in world and {len(cores)} cores")
        commands.time_commands(cores, repeats)
    if "cores" in parts:
        print(f"{len(cores)} cores against one, on the built-in world")
        commands.compare_cores(cores, repeats)

    jax.config.update("jax_cpu_enable_async_dispatch", False)
    world = World.load(path) if path else builtin_world(BUILT_IN_1)
    if "engines" in parts:
        for each in (world, worlds.with_large_tables(world)):
            entries = len(each.history_moves) or len(each.port_moves)
            print(f"Engines: {each}, {len(each.histories):,} histories, {entries:,} entries")
            engines.compare_engines(each, repeats)
    if "fleets" in parts:
        print("Fleets")
        fleets.compare_fleets(world, repeats)
    if "routes" in parts:
        print("Routes")
        routes.compare_routers(world)
    if "scaling" in parts:
        print("Scaling")
        scaling.scale_up(world, repeats)
        print("The 300 days from the shock on")
        scaling.after_the_fork(world, repeats)


main()
