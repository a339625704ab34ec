"""The `World` type."""

import functools
import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from jaxship.errors import InputError
from jaxship.network import SeaNetwork
from jaxship.routing import RouteTable, port_routes
from jaxship.units import MINUTES_PER_DAY, NEVER, SPEED_KNOTS

CLASSES = ("cargo", "dry_bulk", "tanker")

MAX_PORTS = 6_000
MAX_SHIPS = 2_000_000
MAX_MEAN_DAYS = 3_650

# The columns of a world's tables, besides `weight`. Ports are row numbers of `World.ports`.
KEYS = {
    "port_moves": ["vessel_class", "port", "next_port"],
    "history_moves": ["vessel_class", "previous", "port", "next_port"],
    "histories": ["vessel_class", "previous", "port"],
}
PORT_LABELS = ["id", "name", "iso3", "locode"]


@dataclass(frozen=True)
class Source:
    """Where a world came from. Every result repeats it."""

    kind: str
    """`built-in`, `portwatch`, `calls` or `custom`."""
    description: str
    limits: tuple[str, ...] = ()
    """Plain sentences on what this world is not good for, and what in it is inferred or assumed."""
    details: dict[str, Any] = field(default_factory=dict)
    """JSON-able: the calibration's settings and how well it fitted."""


def _no_history_moves() -> pd.DataFrame:
    return pd.DataFrame(columns=[*KEYS["history_moves"], "weight"])


@dataclass(frozen=True, eq=False)
class World:
    """All that the engine needs. Classes are indices into `CLASSES`.

    A ship at `port` that came from `previous` picks its next port by the weights in `history_moves`. If
    that table lacks the history, it goes back to `previous` with `return_chance`, and otherwise picks by
    `port_moves`. Picking the port it is in means idling there. A world has history moves or a return
    chance, not both.
    """

    network: SeaNetwork
    """With the ports attached, in the order of `ports`."""
    ports: pd.DataFrame
    """`id` (unique), `name`, `iso3`, `locode` (text; empty if unknown), `lon`, `lat`."""
    ships: np.ndarray
    """(classes,) fleet sizes."""
    berths: np.ndarray
    """(ports,)."""
    stay_days: np.ndarray
    """(classes, ports) mean time at the berth."""
    idle_days: np.ndarray
    """(classes, ports) mean length of one spell of idling."""
    observed_calls: np.ndarray
    """(classes, ports) calls a day in the data that the world was fitted to."""
    histories: pd.DataFrame
    """The stationary distribution of each class over (previous, port). Ships start from it."""
    port_moves: pd.DataFrame
    source: Source
    history_moves: pd.DataFrame = field(default_factory=_no_history_moves)
    return_chance: np.ndarray = field(default_factory=lambda: np.zeros(len(CLASSES)))
    """(classes,)."""
    speed_knots: float = SPEED_KNOTS

    def __post_init__(self) -> None:
        n, classes = len(self.ports), len(CLASSES)
        _require(1 <= n <= MAX_PORTS, f"it has {n:,} ports, and 1 to {MAX_PORTS:,} are supported")
        _require(self.network.n_ports == n, "its network does not hold its ports")
        _require(self.ports["id"].is_unique, "two ports share an id")
        _require(1 <= self.speed_knots <= 100, "its speed is not between 1 and 100 knots")
        ports = self.ports.reset_index(drop=True)
        ports = ports[PORT_LABELS].fillna("").astype(str).join(ports[["lon", "lat"]].astype(float))
        object.__setattr__(self, "ports", ports)
        for name, dtype, shape, low, high in (
            ("ships", np.int64, (classes,), 0, MAX_SHIPS),
            ("berths", np.int64, (n,), 1, MAX_SHIPS),
            ("stay_days", float, (classes, n), 0, MAX_MEAN_DAYS),
            ("idle_days", float, (classes, n), 0, MAX_MEAN_DAYS),
            ("observed_calls", float, (classes, n), 0, np.inf),
            ("return_chance", float, (classes,), 0, 1),
        ):
            values = np.asarray(getattr(self, name))
            _require(values.shape == shape, f"{name} has shape {values.shape}, not {shape}")
            _require(((values >= low) & (values <= high)).all(), f"{name} is not within {low} to {high:,}")
            object.__setattr__(self, name, values.astype(dtype))
        _require(1 <= self.n_ships <= MAX_SHIPS, f"it has {self.n_ships:,} ships, not 1 to {MAX_SHIPS:,}")
        for name, keys in KEYS.items():
            object.__setattr__(self, name, _tidy(name, getattr(self, name), keys, n))
        self._check_moves()

    def _check_moves(self) -> None:
        _require(
            self.history_moves.empty or not self.return_chance.any(),
            "it has both history moves and a return chance",
        )
        started = np.isin(np.arange(len(CLASSES)), self.histories["vessel_class"].unique())
        _require((started | (self.ships == 0)).all(), "a class has ships but no history to start from")
        has_row = np.zeros((len(CLASSES), self.n_ports), bool)
        has_row[self.port_moves["vessel_class"], self.port_moves["port"]] = True
        visits = [(self.port_moves, "next_port"), (self.history_moves, "next_port"), (self.histories, "port")]
        if self.return_chance.any():
            visits.append((self.histories, "previous"))
        for table, column in visits:
            dead = table[column][~has_row[table["vessel_class"], table[column]]]
            if len(dead):
                _require(False, f"ships reach {self.ports['id'][dead.iloc[0]]} but have no move from it")

    @property
    def n_ports(self) -> int:
        return len(self.ports)

    @property
    def n_ships(self) -> int:
        return int(self.ships.sum())

    @functools.cached_property
    def routes(self) -> RouteTable:
        """Routes to every port with all gates open."""
        return port_routes(self.network, speed_knots=self.speed_knots)

    def expected_legs(self) -> pd.DataFrame:
        """Moves a day in the steady state without queues, by Little's law.

        Columns: `vessel_class`, `origin`, `destination`, `per_day`, and the mean `days` that one takes,
        with its stay. A move to the same port is idling.
        """
        kind, origin, destination = (self.histories[key].to_numpy() for key in KEYS["histories"])
        weight = self.histories["weight"].to_numpy().astype(float)
        minutes = self.routes.minutes[destination, origin]
        call_days = (
            np.where(minutes < NEVER, minutes, 0) / MINUTES_PER_DAY + self.stay_days[kind, destination]
        )
        days = np.where(origin == destination, self.idle_days[kind, destination], call_days)
        days = np.maximum(days, 1 / MINUTES_PER_DAY)
        per_day = weight * self.ships[kind] / np.bincount(kind, weight * days, len(CLASSES))[kind]
        return pd.DataFrame(
            {
                "vessel_class": kind,
                "origin": origin,
                "destination": destination,
                "per_day": per_day,
                "days": days,
            }
        )

    @functools.cached_property
    def fingerprint(self) -> str:
        """Equal for worlds with the same ports, sea, fleet and habits."""
        from jaxship.world.store import world_fingerprint

        return world_fingerprint(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        from jaxship.world.store import save_world

        save_world(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "World":
        from jaxship.world.store import load_world

        return load_world(path)

    def __repr__(self) -> str:
        return f"World({self.source.kind}: {self.n_ships:,} ships, {self.n_ports:,} ports)"


def _require(holds: bool | np.bool_, fault: str) -> None:
    if not holds:
        raise InputError(f"This world cannot be simulated: {fault}.")


def _tidy(name: str, table: pd.DataFrame, keys: list[str], n_ports: int) -> pd.DataFrame:
    """The table sorted by its keys, with repeats summed and zero weights left out."""
    weight = table["weight"].to_numpy(float)
    _require((np.isfinite(weight) & (weight >= 0)).all(), f"{name} has a negative or missing weight")
    sizes = [len(CLASSES)] + [n_ports] * (len(keys) - 1)
    columns = [table[key].to_numpy(np.int64) for key in keys]
    for key, column, size in zip(keys, columns, sizes, strict=True):
        _require(((column >= 0) & (column < size)).all(), f"{name} has a {key} out of range")
    code = np.ravel_multi_index(tuple(columns), sizes)
    if (np.diff(code) <= 0).any():
        code, inverse = np.unique(code, return_inverse=True)
        weight = np.bincount(inverse, weight)
    weight = weight.astype(np.float32)
    kept = np.unravel_index(code[weight > 0], sizes)
    tidy = {key: column.astype(np.int16) for key, column in zip(keys, kept, strict=True)}
    return pd.DataFrame({**tidy, "weight": weight[weight > 0]})
