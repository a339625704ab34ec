"""`jaxship download`: the one command that uses the network."""

from pathlib import Path

import click


@click.group()
def download() -> None:
    """Fetch public data to calibrate from."""


@download.command()
@click.option("--out", required=True, metavar="DIR", type=click.Path(path_type=Path), help="Folder to write.")
@click.option(
    "--calls-at",
    multiple=True,
    metavar="PLACE",
    help="Also fetch the daily calls in a country, or at a port such as port1114, for backtests. Repeat it.",
)
@click.option("--url", metavar="URL", help="The service's address, should it move.")
@click.option(
    "--timeout", default=60.0, show_default=True, type=click.FloatRange(0.01, 3600), help="Seconds."
)
@click.option("--retries", default=4, show_default=True, type=click.IntRange(0, 20), help="For each page.")
def portwatch(out: Path, calls_at: tuple[str, ...], url: str | None, timeout: float, retries: int) -> None:
    """Fetch IMF PortWatch's ports table and daily chokepoint transits."""
    from jaxship.readers.download import CREDIT, SERVICE, TERMS, WEBSITE, download_portwatch

    service = SERVICE if url is None else url
    click.echo(
        f"Source: {CREDIT} ({WEBSITE}), fetched from {service}\n"
        f"Terms: {TERMS}\n"
        "Credit the source. Commercial reuse and bulk automated download may need the IMF's permission."
    )
    rows = download_portwatch(
        out, service, timeout, retries, lambda message: click.echo(message, err=True), calls_at
    )
    for name, count in rows.items():
        click.echo(f"Wrote {out / name}: {count:,} rows.")
    ports, daily, *_ = (out / name for name in rows)
    click.echo(f"Next: jaxship calibrate portwatch {ports} --transits {daily} --out portwatch.world")
