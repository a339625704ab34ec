"""The `jaxship` command. Each command imports what it needs when it runs, so that `--help` is instant."""

import click

from jaxship import __version__
from jaxship.cli.base import Commands
from jaxship.cli.cache import cache
from jaxship.cli.calibrate import calibrate
from jaxship.cli.calls import calls
from jaxship.cli.compare import compare
from jaxship.cli.download import download
from jaxship.cli.markov import markov
from jaxship.cli.names import gates, ports
from jaxship.cli.portwatch import portwatch
from jaxship.cli.questions import exposure, lane, queues, risk, sweep
from jaxship.cli.report import report
from jaxship.cli.route import route
from jaxship.cli.run import run
from jaxship.cli.serve import serve
from jaxship.cli.show import show


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="jaxship")
def main() -> None:
    """An agent-based model of world shipping. If a chokepoint closes, which ports lose calls, and when?

    Start with jaxship serve, or with: jaxship run --close suez --days 30
    """


calibrate.add_command(calls)
calibrate.add_command(portwatch)
for command in (
    *(cache, calibrate, compare, download, exposure, gates, lane, markov, ports),
    *(queues, report, risk, route, run, serve, show, sweep),
):
    main.add_command(command)
