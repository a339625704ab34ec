"""`jaxship report`."""

from pathlib import Path

import click


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
def report(folder: Path) -> None:
    """Rebuild a run's or a study's report, without simulating.

    DIR is its --out folder. Writes report.html there, with figures/ and ports.geojson if it holds scenarios.
    """
    from jaxship.report.writing import rebuild_report

    click.echo(f"Wrote {rebuild_report(folder)}")
