"""What an inferred world takes as given, because the data cannot tell."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from jaxship.errors import InputError
from jaxship.network import find_gate
from jaxship.network.counted_gates import world_gates
from jaxship.world import CLASSES, MAX_SHIPS

# Devetak, Verschuur and Klimek's active fleet of 2024.
WORLD_FLEET = (14_621, 10_303, 11_030)

PAPER_IDLE_SHARE = 0.09
"""The one number that is fitted to the paper's results, by `python -m jaxship.experiments idle-share`."""

BEFORE_TYPES = {"types": "classes", "passages": "shortest"}
"""What holds for a stored world whose assumptions lack these."""

PerClass = float | Sequence[float]

_RANGES = {
    "return_chance": (0, 0.95),
    "stay_days": (0.01, 30),
    "idle_share": (0, 0.9),
    "idle_move_share": (0.01, 0.9),
    "ships": (1, MAX_SHIPS // len(CLASSES)),
}
_CHOICES = {
    "flows": ("trips", "distance"),
    "routes": ("observed", "shortest"),
    "memory": ("fleets", "order-2", "order-1"),
    "network": ("extended", "searoute"),
    "types": ("five", "classes"),
    "passages": ("split", "shortest"),
}


@dataclass(frozen=True)
class Assumptions:
    """What an inferred world assumes.

    A `PerClass` value is one number for all classes, or three: cargo, dry bulk, tanker.
    """

    return_chance: PerClass = 0.3
    """That a ship goes straight back to the port it came from. It leaves the flows as they are."""
    stay_days: PerClass | None = None
    """Mean time at the berth. By default, the shipped means of Verschuur et al. (2022)."""
    idle_share: PerClass | None = None
    """Of the fleet's time. By default it follows from the transits; if set, legs lengthen or shorten."""
    idle_move_share: PerClass = 0.1
    """Of a ship's moves, the share that are idle spells. More spells are shorter, and slower to simulate."""
    berth_factor: float = 1.0
    """Multiplies each port's berths."""
    ships: PerClass | None = None
    """By default the paper's fleet, or for part of the world as many ships as its calls need."""
    gates: Sequence[str] | None = None
    """The chokepoints whose transits are fitted: by default the main eight, if there are ports enough."""
    flows: Literal["trips", "distance"] = "trips"
    """From observed trips, in fleets that keep to their waters; or from distance, in one fleet per class."""
    routes: Literal["observed", "shortest"] = "observed"
    """With "shortest", no chokepoint is fitted and no ship is barred from a passage."""
    memory: Literal["fleets", "order-2", "order-1"] = "fleets"
    """Ships keep to their fleets; or each class's calls are counted into one table of that order."""
    network: Literal["extended", "searoute"] = "extended"
    """With "searoute", the sea has no added lanes, shortcuts or Kiel Canal. Flows from distance never do."""
    types: Literal["five", "classes"] = "five"
    """Whether container ships and gas carriers have their own fleets and speeds. That needs flows from the
    shipped trips, and ships that keep to their fleets."""
    passages: Literal["split", "shortest"] = "split"
    """Whether ships of one draught divide between straits of nearly equal time, or all take the quicker."""

    @classmethod
    def paper(cls, **changes: Any) -> "Assumptions":
        """The paper's method, with any `changes`. Its return chance is near that of real records."""
        method = {"routes": "shortest", "memory": "order-2", "network": "searoute", **BEFORE_TYPES}
        return cls(**{**method, "return_chance": 0.1, "idle_share": PAPER_IDLE_SHARE, **changes})

    @property
    def fitted_to_paper(self) -> bool:
        return (self.memory, self.idle_share) == ("order-2", Assumptions.paper().idle_share)

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise InputError(f"{name} is {getattr(self, name)!r}. Give {' or '.join(choices)}.")
        if self.routes == "shortest" and self.gates is not None and len(self.gates):
            raise InputError(
                "With the shortest routes no chokepoint is fitted. Give the chokepoints or those routes."
            )
        for name, (low, high) in _RANGES.items():
            if (given := getattr(self, name)) is None:
                continue
            values = np.atleast_1d(np.asarray(given, float))
            if values.shape not in ((1,), (len(CLASSES),)) or not ((values >= low) & (values <= high)).all():
                raise InputError(
                    f"{name} is {given}. Give one number from {low} to {high:,}, or one for each of "
                    f"{', '.join(CLASSES)}."
                )
            object.__setattr__(self, name, tuple(np.broadcast_to(values, len(CLASSES)).tolist()))
        if not 0.1 <= self.berth_factor <= 100:
            raise InputError(f"berth_factor is {self.berth_factor}. Give a number from 0.1 to 100.")
        if self.gates is not None:
            names = [self.gates] if isinstance(self.gates, str) else self.gates
            gates = {gate.portwatch_id: gate.name for gate in (find_gate(n, world_gates()) for n in names)}
            object.__setattr__(self, "gates", tuple(gates.values()))

    def of_class(self, name: str, kind: int) -> float | None:
        values = getattr(self, name)
        return None if values is None else float(values[kind])
