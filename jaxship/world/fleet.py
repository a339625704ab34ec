"""A fleet: ships of one class that share their habits."""

import dataclasses
import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from jaxship.errors import InputError, located
from jaxship.network import SeaNetwork, find_gate
from jaxship.world.checks import checked_array, require, tidy_table
from jaxship.world.ship_types import CLASS_OF_OWN_TYPE, CLASSES

MAX_FLEETS = 256
MAX_SHIPS = 2_000_000
MAX_MEAN_DAYS = 3_650
BRIEFEST_IDLE_DAYS = 10 / 1440
"""Ships that could only idle in shorter spells would take hundreds of turns a day."""

# The columns of a fleet's tables, besides `weight`. Ports are row numbers of `World.ports`.
KEYS = {
    "port_moves": ["port", "next_port"],
    "history_moves": ["previous", "port", "next_port"],
    "histories": ["previous", "port"],
}


def empty_table(name: str) -> pd.DataFrame:
    return pd.DataFrame(columns=[*KEYS[name], "weight"])


@dataclass(frozen=True, eq=False, repr=False)
class Fleet:
    """Ships of one class with their own routes and port times. A `World` checks and copies its fleets.

    A ship at `port` that came from `previous` picks its next port by the weights in `history_moves`. If
    that table lacks the history, it goes back to `previous` with `return_chance`, and otherwise picks by
    `port_moves`. Picking the port it is in means idling there. A fleet has history moves or a return
    chance, not both.
    """

    name: str
    """Different for each fleet of a world."""
    vessel_class: str
    """`cargo`, `dry_bulk` or `tanker`. Results are given by class, not by fleet."""
    ships: int
    stay_days: np.ndarray
    """(ports,) mean time at the berth. One number stands for all ports."""
    idle_days: np.ndarray
    """(ports,) mean length of one spell of idling. One number stands for all ports."""
    histories: pd.DataFrame
    """A table of `previous`, `port` and `weight`: the stationary distribution, from which ships start."""
    port_moves: pd.DataFrame
    """A table of `port`, `next_port` and `weight`. Ports are row numbers of `World.ports`."""
    history_moves: pd.DataFrame = field(default_factory=lambda: empty_table("history_moves"))
    """A table of `previous`, `port`, `next_port` and `weight`."""
    return_chance: float = 0.0
    barred_gates: tuple[str, ...] = ()
    """Chokepoints that its ships never pass, whatever else is closed."""
    ship_type: str = ""
    """`container` for such cargo ships, `gas` for such tankers, and empty for all others."""
    speed_knots: float | None = None
    """By default the world's. Its ships sail at the nearest speed that `World.fleet_knots` allows."""

    def __repr__(self) -> str:
        barred = f", barred from {', '.join(self.barred_gates)}" if self.barred_gates else ""
        return f"Fleet({self.name}: {self.ships:,} {self.ship_type or self.vessel_class} ships{barred})"


def checked_fleets(fleets: Sequence[Fleet], network: SeaNetwork, port_ids: pd.Series) -> tuple[Fleet, ...]:
    require(all(isinstance(fleet, Fleet) for fleet in fleets), "fleets holds something that is not a Fleet")
    require(1 <= len(fleets) <= MAX_FLEETS, f"it has {len(fleets):,} fleets, not 1 to {MAX_FLEETS}")
    names = [fleet.name for fleet in fleets]
    for name in names:
        require(isinstance(name, str) and name != "", f"a fleet's name is {name!r}, and must be some text")
        require(names.count(name) == 1, f"two fleets are named {name!r}")
    checked = []
    basins = functools.cache(lambda gates: network.basins(network.closed_edges(gates) if gates else None))
    for fleet in fleets:
        with located(f"fleet {fleet.name!r}"):
            checked.append(_tidied(fleet, network))
            _check_moves(checked[-1], port_ids)
            _check_reach(checked[-1], basins, port_ids)
    ships = sum(fleet.ships for fleet in checked)
    require(1 <= ships <= MAX_SHIPS, f"it has {ships:,} ships, not 1 to {MAX_SHIPS:,}")
    return tuple(checked)


def _tidied(fleet: Fleet, network: SeaNetwork) -> Fleet:
    n, kind, barred = network.n_ports, fleet.vessel_class, fleet.barred_gates
    require(kind in CLASSES, f"its vessel_class {kind!r} is not one of {', '.join(CLASSES)}")
    require(
        not fleet.ship_type or CLASS_OF_OWN_TYPE.get(fleet.ship_type) == kind,
        f"its ship_type is {fleet.ship_type!r}. That takes container for cargo ships, gas for tankers, or ''",
    )
    if (speed := fleet.speed_knots) is not None:
        speed = float(checked_array("speed_knots", speed, float, (), 1, 100))

    def by_port(name: str) -> np.ndarray:
        days = getattr(fleet, name)
        return checked_array(
            name, np.full(n, days) if np.ndim(days) == 0 else days, float, (n,), 0, MAX_MEAN_DAYS
        )

    names = barred.split(",") if isinstance(barred, str) else barred
    gates = {find_gate(name, network.gates).name for name in names}
    tables = {name: tidy_table(name, getattr(fleet, name), keys, n) for name, keys in KEYS.items()}
    return dataclasses.replace(
        fleet,
        ships=int(checked_array("ships", fleet.ships, int, (), 0, MAX_SHIPS)),
        stay_days=by_port("stay_days"),
        idle_days=by_port("idle_days"),
        histories=tables["histories"],
        port_moves=tables["port_moves"],
        history_moves=tables["history_moves"],
        return_chance=float(checked_array("return_chance", fleet.return_chance, float, (), 0, 1)),
        barred_gates=tuple(sorted(gates)),
        speed_knots=speed,
    )


def _legs(fleet: Fleet) -> tuple[np.ndarray, np.ndarray]:
    """From where to where its ships may ever sail, with repeats."""
    legs = [
        (fleet.port_moves["port"], fleet.port_moves["next_port"]),
        (fleet.history_moves["port"], fleet.history_moves["next_port"]),
        (fleet.histories["previous"], fleet.histories["port"]),
    ]
    if fleet.return_chance:
        legs.append((fleet.histories["port"], fleet.histories["previous"]))
    origins, destinations = zip(*legs, strict=True)
    return np.concatenate(origins), np.concatenate(destinations)


def _check_moves(fleet: Fleet, port_ids: pd.Series) -> None:
    require(
        fleet.history_moves.empty or not fleet.return_chance, "it has both history moves and a return chance"
    )
    require(fleet.ships == 0 or not fleet.histories.empty, "it has ships but no history to start from")
    has_row = np.bincount(fleet.port_moves["port"], minlength=len(port_ids)) > 0
    reached = _legs(fleet)[1]
    for dead_end in reached[~has_row[reached]][:1]:
        raise InputError(f"ships reach {port_ids[dead_end]} but have no move from it.")


def _check_reach(fleet: Fleet, basins: Callable[[tuple[str, ...]], np.ndarray], port_ids: pd.Series) -> None:
    """A ship that its barred gates cut off from its next port would wait for ever."""
    if not fleet.barred_gates:
        return
    origin, destination = _legs(fleet)
    sea, own_sea = basins(()), basins(fleet.barred_gates)
    cut_off = (sea[origin] == sea[destination]) & (own_sea[origin] != own_sea[destination])
    for leg in np.flatnonzero(cut_off)[:1]:
        raise InputError(
            f"it sails from {port_ids[origin[leg]]} to {port_ids[destination[leg]]}, and there is no way "
            f"round {' and '.join(fleet.barred_gates)}. Take out that move, or lift the bar."
        )


def stacked_table(fleets: Sequence[Fleet], name: str, column: str) -> pd.DataFrame:
    """The fleets' tables of that name, one after another, with each fleet's number in a first `column`."""
    tables = [getattr(fleet, name) for fleet in fleets]
    stacked = pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)
    stacked.insert(0, column, np.repeat(np.arange(len(tables), dtype=np.int16), list(map(len, tables))))
    return stacked
