"""The `World` type."""

import functools
import os
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from jaxship.errors import InputError
from jaxship.network import SeaNetwork
from jaxship.places import Gazetteer, gazetteer_of
from jaxship.routing import RouteTable
from jaxship.units import MINUTES_PER_DAY, NEVER, PACE, SPEED_KNOTS
from jaxship.world.by_class import class_as_one_fleet, fleets_from_classes
from jaxship.world.checks import checked_array, checking_world, require
from jaxship.world.fleet import BRIEFEST_IDLE_DAYS, MAX_SHIPS, Fleet, checked_fleets, stacked_table
from jaxship.world.fleet_routes import FleetRoutes
from jaxship.world.ship_types import CLASSES, TYPES, only_by_type, types_meant
from jaxship.world.source import Source
from jaxship.world.speeds import pace_of, source_at_speeds
from jaxship.world.store import WorldParts, load_world, save_world, world_fingerprint

MAX_PORTS = 6_000

PORT_LABELS = ["id", "name", "iso3", "locode"]

Derived = TypeVar("Derived")


@dataclass(frozen=True, eq=False, init=False, repr=False)
class World:
    """All that the engine needs: a sea, its ports, and up to 256 fleets.

    Give `fleets`, or else the parts of `Fleet` by class, which make one fleet for each class. Arrays then
    have the classes as their first axis, and tables a column `vessel_class` of indices into `CLASSES`.
    The attributes of the same names give those parts by class for any world. Where a class has several
    fleets they are means, and giving one beside `fleets` (as `dataclasses.replace` does) sets it for all.
    """

    network: SeaNetwork
    """With the ports attached, in the order of `ports`."""
    ports: pd.DataFrame
    """`id` (unique), `name`, `iso3`, `locode` (text; empty if unknown), `lon`, `lat`."""
    fleets: Sequence[Fleet]
    """Ships are numbered fleet by fleet."""
    berths: np.ndarray
    """(ports,)."""
    observed_calls: np.ndarray
    """(classes, ports) calls a day in the data that the world was fitted to; zeros if there were none."""
    source: Source
    """Where it came from, with its `description`, `limits` and `details`."""
    speed_knots: float
    """That of every fleet that has none of its own."""

    def __init__(
        self,
        network: SeaNetwork,
        ports: pd.DataFrame,
        ships: np.ndarray | None = None,
        berths: np.ndarray | None = None,
        stay_days: np.ndarray | None = None,
        idle_days: np.ndarray | None = None,
        observed_calls: np.ndarray | None = None,
        histories: pd.DataFrame | None = None,
        port_moves: pd.DataFrame | None = None,
        source: Source | None = None,
        history_moves: pd.DataFrame | None = None,
        return_chance: np.ndarray | None = None,
        speed_knots: float = SPEED_KNOTS,
        *,
        fleets: Sequence[Fleet] | None = None,
    ) -> None:
        by_class = {
            "ships": ships,
            "stay_days": stay_days,
            "idle_days": idle_days,
            "histories": histories,
            "port_moves": port_moves,
            "history_moves": history_moves,
            "return_chance": return_chance,
        }
        given = {name: part for name, part in by_class.items() if part is not None}
        n = len(ports)
        calls = np.zeros((len(CLASSES), n)) if observed_calls is None else observed_calls
        with checking_world():
            require(1 <= n <= MAX_PORTS, f"it has {n:,} ports, and 1 to {MAX_PORTS:,} are supported")
            require(network.n_ports == n, "its network does not hold its ports")
            require(ports["id"].is_unique, "two ports share an id")
            require(1 <= speed_knots <= 100, "its speed is not between 1 and 100 knots")
            ports = ports.reset_index(drop=True)
            ports = ports[PORT_LABELS].fillna("").astype(str).join(ports[["lon", "lat"]].astype(float))
            if fleets is None or given:
                fleets = fleets_from_classes(given, n, fleets)
            fleets = checked_fleets(list(fleets), network, ports["id"])
            source = source_at_speeds(
                source or Source("custom", "A world built in Python"), speed_knots, fleets
            )
            own_speeds = any(fleet.speed_knots for fleet in fleets)
            # Past `__setattr__`, as the class is frozen.
            vars(self).update(
                network=network.in_whole_paces(speed_knots) if own_speeds else network,
                ports=ports,
                fleets=fleets,
                berths=checked_array("berths", berths, np.int64, (n,), 1, MAX_SHIPS),
                observed_calls=checked_array("observed_calls", calls, float, (len(CLASSES), n), 0, np.inf),
                source=source,
                speed_knots=speed_knots,
            )
            self.fleet_routes.check_size()

    @property
    def n_ports(self) -> int:
        return len(self.ports)

    @property
    def n_ships(self) -> int:
        return sum(fleet.ships for fleet in self.fleets)

    @functools.cached_property
    def fleet_class(self) -> np.ndarray:
        """(fleets,) indices into `CLASSES`."""
        return np.array([CLASSES.index(fleet.vessel_class) for fleet in self.fleets])

    @property
    def types(self) -> tuple[str, ...]:
        """`TYPES` if any fleet has a `ship_type`, and otherwise `CLASSES`."""
        return TYPES if any(fleet.ship_type for fleet in self.fleets) else CLASSES

    @functools.cached_property
    def fleet_type(self) -> np.ndarray:
        """(fleets,) indices into `types`."""
        own = [TYPES.index(fleet.ship_type) if fleet.ship_type else -1 for fleet in self.fleets]
        return np.maximum(own, self.fleet_class)

    def types_named(self, names: Sequence[str] | None) -> tuple[int, ...]:
        """The indices into `types` of some classes and types; or of all, for None."""
        for name in only_by_type(names or ()) * (self.types == CLASSES):
            raise InputError(
                f"this world has no type {name}, only the classes {', '.join(CLASSES)}. Name one of those, "
                "or use the built-in world or one from PortWatch."
            )
        meant = {kind for name in (CLASSES if names is None else names) for kind in types_meant(name)}
        return tuple(kind for kind in range(len(self.types)) if kind in meant)

    @functools.cached_property
    def fleet_pace(self) -> np.ndarray:
        """(fleets,) minutes for each `PACE` that the route tables give."""
        return np.array([pace_of(fleet, self.speed_knots) for fleet in self.fleets], np.int32)

    @property
    def fleet_knots(self) -> np.ndarray:
        """(fleets,) the speeds that are sailed. Each is 16 times the world's, over a whole number."""
        return self.speed_knots * PACE / self.fleet_pace

    @functools.cached_property
    def ship_fleet(self) -> np.ndarray:
        """(ships,) indices into `fleets`."""
        return np.repeat(np.arange(len(self.fleets)), self.by_fleet("ships"))

    @functools.cached_property
    def ship_class(self) -> np.ndarray:
        """(ships,) indices into `CLASSES`."""
        return self.fleet_class[self.ship_fleet]

    @functools.cached_property
    def gazetteer(self) -> Gazetteer:
        """Finds its ports by any name."""
        return gazetteer_of(self.ports, self.observed_calls.sum(axis=0))

    def by_fleet(self, name: str) -> np.ndarray:
        """One of `Fleet`'s numbers or arrays, with the fleets as the first axis."""
        return np.array([getattr(fleet, name) for fleet in self.fleets])

    @functools.cached_property
    def idle_spell_days(self) -> np.ndarray:
        """(fleets, ports) means. Where only a shock makes ships idle, a spell of no length lasts a day."""
        days = self.by_fleet("idle_days").astype(float)
        for own, fleet in zip(days, self.fleets, strict=True):
            if (brief := own < BRIEFEST_IDLE_DAYS).any():
                moves = (fleet.port_moves, "next_port"), (fleet.history_moves, "next_port")
                for table, other in (*moves, (fleet.histories, "previous")):
                    brief[table["port"][table["port"] == table[other]].to_numpy()] = False
                own[brief] = 1
        return days

    @functools.cached_property
    def fleet_routes(self) -> FleetRoutes:
        """The routes that each fleet sails when nothing is closed."""
        barred = [fleet.barred_gates for fleet in self.fleets]
        return FleetRoutes(self.network, barred, self.speed_knots, self.fleet_pace)

    @property
    def routes(self) -> RouteTable:
        """Routes to every port with all gates open, for a ship that is barred from none."""
        return self.fleet_routes.open_sea

    def fleet_legs(self) -> pd.DataFrame:
        """`expected_legs` with a row for each history of each fleet, and a further column, `fleet`."""
        histories = stacked_table(self.fleets, "histories", "fleet")
        fleet, origin, destination = (histories[key].to_numpy() for key in ("fleet", "previous", "port"))
        weight = histories["weight"].to_numpy().astype(float)
        minutes = self.fleet_routes.minutes(fleet, origin, destination)
        stay, idle = (self.by_fleet(name)[fleet, destination] for name in ("stay_days", "idle_days"))
        call_days = np.where(minutes < NEVER, minutes, 0) / MINUTES_PER_DAY + stay
        days = np.maximum(np.where(origin == destination, idle, call_days), 1 / MINUTES_PER_DAY)
        per_day = weight * self.by_fleet("ships")[fleet] / np.bincount(fleet, weight * days)[fleet]
        return pd.DataFrame(
            {
                "vessel_class": self.fleet_class[fleet].astype(np.int16),
                "origin": origin,
                "destination": destination,
                "per_day": per_day,
                "days": days,
                "fleet": fleet,
            }
        )

    def expected_legs(self) -> pd.DataFrame:
        """Moves a day in the steady state without queues, by Little's law.

        Columns: `vessel_class`, `origin`, `destination`, `per_day`, and the mean `days` that one takes,
        with its stay. A move to the same port is idling.
        """
        legs = self.fleet_legs().drop(columns="fleet")
        if len(set(self.fleet_class)) == len(self.fleets):
            return legs
        legs["ships"] = legs["per_day"] * legs["days"]
        totals = legs.groupby(["vessel_class", "origin", "destination"], as_index=False).agg(
            per_day=("per_day", "sum"), days=("days", "mean"), ships=("ships", "sum")
        )
        days = (totals.pop("ships") / totals["per_day"]).fillna(totals["days"])
        return totals.assign(days=days)

    # The parts of `Fleet`, by class.

    @property
    def ships(self) -> np.ndarray:
        return np.bincount(self.ship_class, minlength=len(CLASSES))

    @functools.cached_property
    def stay_days(self) -> np.ndarray:
        return np.array([fleet.stay_days for fleet in self._classes])

    @functools.cached_property
    def idle_days(self) -> np.ndarray:
        return np.array([fleet.idle_days for fleet in self._classes])

    @functools.cached_property
    def return_chance(self) -> np.ndarray:
        return np.array([fleet.return_chance for fleet in self._classes])

    @functools.cached_property
    def histories(self) -> pd.DataFrame:
        return stacked_table(self._classes, "histories", "vessel_class")

    @functools.cached_property
    def port_moves(self) -> pd.DataFrame:
        return stacked_table(self._classes, "port_moves", "vessel_class")

    @functools.cached_property
    def history_moves(self) -> pd.DataFrame:
        return stacked_table(self._classes, "history_moves", "vessel_class")

    @functools.cached_property
    def _classes(self) -> list[Fleet]:
        legs = functools.cache(self.fleet_legs)

        def as_one_fleet(vessel_class: str) -> Fleet:
            members = {n: fleet for n, fleet in enumerate(self.fleets) if fleet.vessel_class == vessel_class}
            if len(members) == 1:
                return members.popitem()[1]
            per_day = [legs()["per_day"].to_numpy()[legs()["fleet"] == number] for number in members]
            return class_as_one_fleet(vessel_class, list(members.values()), per_day, self.n_ports)

        return [as_one_fleet(name) for name in CLASSES]

    # Its file.

    def parts(self) -> WorldParts:
        return WorldParts(**{name: getattr(self, name) for name in WorldParts._fields})

    @functools.cached_property
    def fingerprint(self) -> str:
        """Equal for worlds with the same ports, sea, fleets and habits."""
        return world_fingerprint(self.parts())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it to one file, which `--world` takes."""
        save_world(self.parts(), Path(path))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "World":
        """Read a file that `save` or `jaxship calibrate` wrote."""
        return World(**load_world(Path(path))._asdict())

    def __repr__(self) -> str:
        return f"World({self.source.kind}: {self.n_ships:,} ships, {self.n_ports:,} ports)"


def unchecked_world(parts: WorldParts) -> World:
    """From the parts of a world that this same code has checked and tidied."""
    world, fleets = object.__new__(World), []
    for own in parts.fleets:
        plain: dict[str, Any] = {"ships": int(own.ships), "return_chance": float(own.return_chance)}
        fleets.append(replace(own, **plain, barred_gates=tuple(own.barred_gates)))
    vars(world).update(parts._replace(fleets=tuple(fleets))._asdict())
    return world


def per_world(make: Callable[[World], Derived]) -> Callable[[World], Derived]:
    """Each world keeps what `make` gives for it. Threads that ask meanwhile wait for the first."""
    name, lock = f"{make.__module__}.{make.__qualname__}", threading.Lock()

    @functools.wraps(make, updated=())
    def kept(world: World) -> Derived:
        with lock:
            if name not in vars(world):
                vars(world)[name] = make(world)
        return vars(world)[name]

    return kept
