"""Gates: named lines on the globe. Closing one closes the edges that cross it."""

import csv
import functools
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import resources

from jaxship.errors import InputError, did_you_mean, fold
from jaxship.network.gate_names import usual_gate_name


@dataclass(frozen=True)
class Gate:
    name: str
    line: tuple[tuple[float, float], ...]
    """Corners as (lon, lat), joined by great circles."""
    portwatch_id: str = ""


@functools.cache
def standard_gates() -> tuple[Gate, ...]:
    """A line across each of IMF PortWatch's 28 chokepoints."""
    rows = csv.DictReader(resources.files(__package__).joinpath("gates.csv").read_text("utf-8").splitlines())
    return tuple(
        Gate(
            row["name"],
            ((float(row["lon1"]), float(row["lat1"])), (float(row["lon2"]), float(row["lat2"]))),
            row["portwatch_id"],
        )
        for row in rows
    )


def find_gate(name: str, gates: Sequence[Gate]) -> Gate:
    """By its name, its full name, another usual spelling, or PortWatch's id."""
    for gate in sorted(gates, key=lambda gate: gate.name != name):
        if fold(gate.name) == fold(name):
            return gate
    for gate in gates:
        if usual_gate_name(gate.name) == usual_gate_name(name) or fold(name) == (gate.portwatch_id or None):
            return gate
    names = [gate.name for gate in gates]
    hint = did_you_mean(name, names) or f" The chokepoints are {', '.join(sorted(names))}."
    raise InputError(f"There is no chokepoint named {name!r}.{hint}")
