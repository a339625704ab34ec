"""`jaxship route`."""

import dataclasses
import json

import click

from jaxship.cli.printing import type_option


# Unknown options pass as arguments, so that a place may start with a minus sign: -179,0.
@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("origin", metavar="FROM")
@click.argument("destination", metavar="TO")
@click.option("--close", multiple=True, metavar="GATES", help="Chokepoints to shut, such as suez,panama.")
@click.option("--northwest", is_flag=True, help="Open the Arctic passages.")
@click.option(
    "--draught", type=float, default=0, metavar="METRES", help="Avoid chokepoints too shallow for it."
)
@type_option(help="Sail at that type's speed, in place of 10 knots.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with the route as GeoJSON.")
def route(
    origin: str,
    destination: str,
    close: tuple[str, ...],
    northwest: bool,
    draught: float,
    ships: str,
    as_json: bool,
) -> None:
    """Find the shortest sea route between two places.

    FROM and TO are each a port's name, a UN/LOCODE, or lon,lat.
    """
    from jaxship.places.finding import find_place
    from jaxship.routing import query
    from jaxship.units import SPEED_KNOTS
    from jaxship.world.ship_types import TYPE_KNOTS

    gates = [name for names in close for name in names.split(",") if name.strip()]
    found = query.route(
        origin, destination, gates, northwest, draught, knots := TYPE_KNOTS.get(ships, SPEED_KNOTS)
    )
    for place in (origin, destination):
        if remark := find_place(place).remark:
            click.echo(remark, err=True)
    if as_json:
        click.echo(json.dumps(dataclasses.asdict(found)))
        return
    click.echo(f"{found.origin} to {found.destination}")
    if found.reachable:
        click.echo(f"{found.distance_nm:,.0f} nm, {found.days:.1f} days at {knots:g} knots")
        click.echo(f"Chokepoints: {', '.join(found.gates) or 'none'}")
    else:
        closed = f" with {', '.join(gates)} closed" if gates else ""
        click.echo(f"Unreachable{closed}{f' at a draught of {draught:g} m' if draught else ''}.")
