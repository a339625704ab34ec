"""The engine on a GPU. Both commands need the `cuda` extra."""

import os

import click

from jaxship.cli.base import Commands


@click.group(cls=Commands, help=__doc__)
def main() -> None:
    pass


@main.command("compile")
@click.option("--seeds", default=50, show_default=True, type=click.IntRange(1))
def compile_for_a100(seeds: int) -> None:
    """Compile for an A100, with none present, and count kernels, waits and memory."""
    os.environ["JAX_PLATFORMS"] = "cpu"  # or JAX would look for a driver
    from experiments.gpu.a100 import report

    report(seeds)


@main.command()
@click.option("--seeds", default=50, show_default=True, type=click.IntRange(1))
@click.option("--device", default="gpu", type=click.Choice(["gpu", "cpu"]), help="cpu is a slow stand-in.")
@click.option("--days", default=300, show_default=True, type=click.IntRange(1, 300), help="After the shock.")
def check(seeds: int, device: str, days: int) -> None:
    """Check this machine's GPU against its CPU, call for call, and time both."""
    from experiments.gpu.checking import check_device

    if not check_device(device, seeds, days):
        raise SystemExit("The results differ. Please report this, with the lines above.")


if __name__ == "__main__":
    main()
