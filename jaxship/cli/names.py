"""`jaxship ports` and `jaxship gates`: what may be named."""

from pathlib import Path
from typing import Any

import click

from jaxship.cli.printing import json_option, print_answer
from jaxship.cli.simulating import load_world, world_option
from jaxship.errors import InputError, did_you_mean


@click.command()
@click.argument("query", metavar="[QUERY]", nargs=-1)
@world_option()
@click.option("--top", default=20, type=click.IntRange(1), metavar="N", show_default=True, help="At most.")
@json_option
def ports(query: tuple[str, ...], world: Path | None, top: int, as_json: bool) -> None:
    """Find a world's ports by name, code or country.

    Without a QUERY it lists the busiest.
    """
    from jaxship.analysis.text import table
    from jaxship.places import country_name

    known, text = load_world(world).gazetteer, " ".join(query)
    found = known.search(text) if text.strip() else known.by_size(known.ports)
    if not found and not as_json:
        hint = did_you_mean(text, (port.name for port in known.ports), 0.7)
        raise InputError(f"No port goes by {text!r}.{hint or ' Try part of its name, or its country.'}")
    rows = [
        port._asdict() | {"country": country_name(port.iso3), "calls_per_day": round(known.size[port], 2)}
        for port in found[:top]
    ]

    def as_text(rows: list[dict[str, Any]]) -> str:
        keys = "name", "country", "id", "locode"
        cells = [[*(row[key] for key in keys), f"{row['calls_per_day']:.1f}"] for row in rows]
        more = f"\nand {len(found) - top:,} more; --top shows them." * (len(found) > top)
        return table(["Port", "Country", "Id", "UN/LOCODE", "Calls a day"], cells, left=4) + more

    print_answer(rows, as_text, as_json)


@click.command()
@world_option()
@json_option
def gates(world: Path | None, as_json: bool) -> None:
    """List the chokepoints, with their other names."""
    from jaxship.analysis.text import table
    from jaxship.network.counted_gates import world_gates
    from jaxship.network.gate_names import gate_names
    from jaxship.network.lanes import SMALL_PASSAGES

    rows = [
        {"gate": gate.name, "names": gate_names(gate.name), "line": gate.line}
        for gate in ((*world_gates(), *SMALL_PASSAGES) if world is None else load_world(world).network.gates)
    ]

    def as_text(rows: list[dict[str, Any]]) -> str:
        return table(
            ["Chokepoint", "Also known as"], [[row["gate"], ", ".join(row["names"])] for row in rows], left=2
        )

    print_answer(rows, as_text, as_json)
