"""Gates: named lines on the globe. Closing one closes the edges that cross it."""

import csv
import functools
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import resources

from jaxship.errors import InputError, did_you_mean, fold


@dataclass(frozen=True)
class Gate:
    name: str
    line: tuple[tuple[float, float], ...]
    """Corners as (lon, lat), joined by great circles."""
    portwatch_id: str = ""


@functools.cache
def standard_gates() -> tuple[Gate, ...]:
    """A line across each of IMF PortWatch's 28 chokepoints."""
    rows = csv.DictReader(resources.files(__package__).joinpath("gates.csv").read_text().splitlines())
    return tuple(
        Gate(
            row["name"],
            ((float(row["lon1"]), float(row["lat1"])), (float(row["lon2"]), float(row["lat2"]))),
            row["portwatch_id"],
        )
        for row in rows
    )


def find_gate(name: str, gates: Sequence[Gate]) -> Gate:
    for gate in gates:
        if fold(gate.name) == fold(name):
            return gate
    names = [gate.name for gate in gates]
    hint = did_you_mean(name, names) or f" The gates are {', '.join(sorted(names))}."
    raise InputError(f"There is no gate named {name!r}.{hint}")
