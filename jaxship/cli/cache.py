"""`jaxship cache`."""

import os
from collections import Counter

import click

from jaxship.errors import InputError

_TITLES = {
    "builtin": "Built-in worlds",
    "cargo": "Cargo on each leg",
    "compiled": "Programs of an earlier release",
    "download": "Pages of unfinished downloads",
    "gateless": "Gate-free route tables",
    "given": "Worlds with a standing disruption",
    "names": "Port names for reports",
    "network": "Sea networks",
    "program": "Compiled programs",
    "routes": "Route tables",
    "junctions": "Route tables among ports",
    "tables": "Tables of worlds",
    "twin": "Warm-ups and baseline runs",
}


@click.group(invoke_without_command=True)
@click.pass_context
def cache(context: click.Context) -> None:
    """Show the cache of worlds, routes and compiled programs.

    JAXSHIP_CACHE sets its folder, and JAXSHIP_CACHE_GB its limit.
    """
    if context.invoked_subcommand:
        return
    from jaxship.storage.cache import cache_dir, cache_entries, cache_limit

    entries, limit = cache_entries(), cache_limit()
    click.echo(
        f"{cache_dir()} holds {_size(sum(entry.size for entry in entries))}, of at most {_size(limit)}."
    )
    for kind, files in sorted(Counter(entry.kind for entry in entries).items()):
        size = _size(sum(entry.size for entry in entries if entry.kind == kind))
        click.echo(
            f"  {_TITLES.get(kind, kind.capitalize()):<30}{size:>11} in {files:,} file{'s' * (files > 1)}"
        )
    if own := os.environ.get("JAX_COMPILATION_CACHE_DIR"):
        click.echo(f"JAX's programs go to {own} (JAX_COMPILATION_CACHE_DIR), which jaxship leaves alone.")


@cache.command()
def clear() -> None:
    """Empty it. No result is lost, but the next run is slower."""
    from jaxship.storage.cache import cache_dir, cache_entries, trim_cache

    before = cache_entries()
    trim_cache(0)
    for entry in before:
        if entry.path.exists():
            raise InputError(f"Cannot delete {entry.path}. It is in use, or not yours to delete.")
    click.echo(f"Deleted {_size(sum(entry.size for entry in before))} from {cache_dir()}.")


def _size(size: int) -> str:
    return f"{size / 2**30:,.1f} GiB" if size >= 2**30 else f"{size / 2**20:,.1f} MiB"
