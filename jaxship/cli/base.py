"""What all commands share."""

from typing import Any

import click

from jaxship.errors import InputError


class Commands(click.Group):
    """Turns an `InputError` into one message and exit status 2."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)
