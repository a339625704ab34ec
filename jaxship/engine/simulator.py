"""Starting seeds, forking a scenario from them, and advancing them, on either engine."""

import dataclasses
import math
import threading
import weakref
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
from scipy import sparse

from jaxship.engine.devices import engine_name
from jaxship.engine.startup import before_fork, start_up
from jaxship.engine.state import (
    ARRIVES,
    DETOUR,
    ENDED,
    JOINED,
    LOG_COLUMNS,
    WAITED,
    Advanced,
    Ships,
    State,
    map_arrays,
)
from jaxship.engine.tables.effects import Effects, scenario_effects
from jaxship.engine.tables.moves import MoveRows
from jaxship.engine.tables.rules import make_rules
from jaxship.engine.tables.shocked_sea import ShockedSea, make_shocked_sea
from jaxship.engine.tables.world import WorldTables, ints, world_tables
from jaxship.errors import InputError
from jaxship.routing.next_hop import gates_of_arcs
from jaxship.scenario import Scenario
from jaxship.scenario.behaviour import CHANGES
from jaxship.scenario.resolve import Disruption, resolve
from jaxship.units import MINUTES_PER_DAY, PACE
from jaxship.world import World
from jaxship.world.ship_types import summed_by_class

MODEL_VERSION = 1
"""Raised whenever the same world, scenario and seed give other results."""


class Engine(Protocol):
    """Both give the same arrays from the same arrays. Ships always come as a batch of seeds."""

    name: str

    def load(self, effects: Effects, quiet_from: float, /) -> Any:
        """A scenario's tables, in the form in which the other methods take them."""

    def notes(self, loaded: Any, /) -> tuple[str, ...]:
        """What the user should be told of that scenario, each to follow its label."""

    def fork(self, ships: Ships, loaded: Any, day: int, /) -> Ships:
        """Sail once more the legs under way that a shock to gates may touch."""

    def run(self, ships: Ships, loaded: Any, first: int, stop: int, log: bool, /) -> Advanced:
        """With no shock, if `loaded` is None."""


def _engine_maker(name: str, world: World, end_day: int) -> Callable[[WorldTables], Engine]:
    if name == "cpu":
        from jaxship.engine.cpu.engine import CpuEngine

        return lambda tables: CpuEngine(tables, end_day)
    from jaxship.engine.xla.engine import XlaEngine

    return lambda tables: XlaEngine(world, tables)


@dataclasses.dataclass(frozen=True, eq=False)
class Prepared:
    """A scenario made ready for one `Simulator`."""

    effects: Effects
    first_day: int
    """Until this day begins its ships are as with no shock. Fork it then, or earlier."""
    notes: tuple[str, ...] = ()
    """What the user should be told."""
    quiet_from: float = math.inf
    """From this day on its ships act as with no shock."""
    loaded: Any = None
    """The effects in the engine's own form."""


class _Unpacked(NamedTuple):
    calls: np.ndarray
    """(seeds, days, classes, ports) completed calls; or by the world's types, if asked for."""
    events: list[pd.DataFrame] | None
    """Per seed, each turn that a ship took (`LOG_COLUMNS`, in minutes), if asked for."""


class Recording(_Unpacked):
    """It unpacks as `calls, events`."""

    waits: np.ndarray
    """(seeds, days, ports, 4) for `queue_rows`."""


def queue_rows(waits: np.ndarray, first_day: int = 0, first_place: int = 0) -> np.ndarray:
    """From one seed's (days, places, 4) waits, a row for each day and place that has any.

    The columns are the day, the place, the minutes waited there that day, the waits that ended, and their
    whole length in minutes.
    """
    cells = np.flatnonzero(waits[..., WAITED] | waits[..., ENDED])
    day, place = np.divmod(cells, waits.shape[1])
    waited, ended, days, minutes = waits.reshape(-1, JOINED)[cells].T.astype(np.int64)
    return np.column_stack(
        [day + first_day, place + first_place, waited, ended, days * MINUTES_PER_DAY + minutes]
    )


class Simulator:
    """One world, for runs that end at `end_day`. Threads may share it.

    Gate transits are counted from day `transits_from` on. `engine` is `cpu`, `jax` for JAX's default device,
    or `auto` for the first unless that device is a GPU.
    """

    def __init__(self, world: World, end_day: int, transits_from: int = 0, engine: str = "auto") -> None:
        name = engine_name(engine)
        self.world, self.end_day, self.transits_from = world, end_day, transits_from
        with ThreadPoolExecutor(1) as reader:  # the tables are read while the engine is imported
            tables, make_engine = reader.submit(world_tables, world), _engine_maker(name, world, end_day)
        self.arrays = tables.result()._replace(count_from=ints(transits_from * MINUTES_PER_DAY))
        self.engine = make_engine(self.arrays)
        self._prepared = weakref.WeakValueDictionary[tuple[tuple[int, ...], int], Prepared]()
        self._preparing = threading.Lock()

    @property
    def rows(self) -> MoveRows:
        return MoveRows.of(self.world)

    def prepare(self, scenario: Scenario) -> Prepared:
        if scenario.timeline.end_day > self.end_day:
            raise ValueError(f"The scenario runs past this simulator's last day, {self.end_day}.")
        disruption = resolve(scenario, self.world)
        with self._preparing:
            prepared = self._prepare(scenario, disruption)
            self._prepared[disruption.edges(), id(prepared)] = prepared
        return prepared

    def _prepare(self, scenario: Scenario, disruption: Disruption) -> Prepared:
        effects = scenario_effects(self.world, disruption, self.end_day, self._sea(disruption.edges()))
        first_day, quiet_from, shock_day = disruption.first_day(), math.inf, scenario.timeline.shock_day
        first_day = shock_day if first_day is None else first_day
        if scenario.behaviour is not None:
            effects = effects._replace(
                rules=make_rules(self.world, scenario.behaviour, disruption, first_day)
            )
        elif not (effects.ports or effects.stoppages or effects.demand or disruption.limits):
            quiet_from = disruption.gates_clear() / MINUTES_PER_DAY
        loaded = self.engine.load(effects, quiet_from)
        notes = tuple(f"{scenario.label} {note}" for note in self.engine.notes(loaded))
        return Prepared(effects, disruption.fork_day(shock_day), notes, quiet_from, loaded)

    def _sea(self, edges: tuple[int, ...]) -> ShockedSea | None:
        """Scenarios that shock the same edges share it, which spares a drawn line its search."""
        for (own, _), alike in list(self._prepared.items()):
            if own == edges and alike.effects.gates:
                return alike.effects.gates.sea
        return make_shocked_sea(self.world, np.array(edges)) if edges else None

    def start(self, seeds: Sequence[int]) -> State:
        if not all(0 <= seed < 2**32 for seed in seeds):
            raise InputError("A seed is a whole number from 0 to 4,294,967,295.")
        return State(self._started(seeds), day=0)

    def _started(self, seeds: Sequence[int]) -> Ships:
        seeded = [start_up(self.world).ships(seed, self.end_day, self.transits_from) for seed in seeds]
        return map_arrays(lambda *parts: np.stack(parts), *seeded)

    def fork(self, state: State, prepared: Prepared) -> State:
        """The scenario's state, from that of the run with no shock."""
        if state.day > prepared.first_day:
            raise ValueError(f"This scenario must be forked by day {prepared.first_day}, not {state.day}.")
        ships = before_fork(state.ships, prepared.effects, self.end_day)
        if prepared.effects.gates is not None:
            ships = self.engine.fork(ships, prepared.loaded, state.day)
        return State(ships, state.day)

    def advance(
        self,
        state: State,
        to_day: int,
        prepared: Prepared | None = None,
        log: bool = False,
        *,
        by_type: bool = False,
    ) -> tuple[State, Recording]:
        """Run until `to_day` begins. With `prepared`, the state must descend from its `fork`."""
        if not state.day <= to_day <= self.end_day:
            raise ValueError(f"Cannot run from day {state.day} to day {to_day} of {self.end_day}.")
        ships, calls, logs, waits = self.engine.run(
            state.ships, prepared and prepared.loaded, state.day, to_day, log
        )
        events = [pd.DataFrame(own.T, columns=LOG_COLUMNS, copy=False) for own in logs] if log else None
        recording = Recording(calls if by_type else summed_by_class(calls, 2), events)
        recording.waits = waits
        return State(ships, to_day), recording

    def compile_ahead(self, prepared: Prepared, seeds: int) -> None:
        """What the JAX engine will need for a batch of so many seeds. The other has `cpu/ahead.py`."""
        if hasattr(self.engine, "compile_ahead") and prepared.quiet_from > prepared.first_day:
            ships = before_fork(self._started([0]), prepared.effects, self.end_day)
            self.engine.compile_ahead(ships, prepared.loaded, seeds)

    # With `by_type`, these have the world's types in place of the classes.

    def transits(self, state: State, *, by_type: bool = False) -> np.ndarray:
        """(seeds, days, gates, classes): ships entering each gate, from day `transits_from` on."""
        cuts = gates_of_arcs(self.world.network)[:, ::2]
        by_edge = np.asarray(state.ships.transits)[:, self.transits_from : state.day]
        seeds, days, edges, types = by_edge.shape
        rows = np.moveaxis(by_edge, 2, 0).reshape(edges, seeds * days * types)
        summed = (sparse.csr_array(cuts, dtype=np.int32) @ rows).reshape(len(cuts), seeds, days, types)
        by_gate = np.moveaxis(summed, 0, 2).copy()
        return by_gate if by_type else np.asarray(summed_by_class(by_gate, 3))

    def delays(self, state: State, *, by_type: bool = False, miles: bool = False) -> np.ndarray:
        """(seeds, classes, DELAYS) minutes lost so far. A voyage counts in full once it is decided.

        With `miles` a last column has the detours once more, in minutes at the world's speed.
        """
        world, by_ship = self.world, np.asarray(state.ships.delays)
        fleets = np.split(by_ship, np.cumsum(world.by_fleet("ships"))[:-1], axis=1)
        lost = np.stack([np.einsum("sic->sc", own, dtype=np.int64) for own in fleets], axis=1)
        if miles:
            lost = np.dstack([lost, lost[:, :, DETOUR] * PACE // world.fleet_pace])
        totals = np.stack(
            [lost[:, world.fleet_type == kind].sum(axis=1) for kind in range(len(world.types))], 1
        )
        return totals if by_type else np.asarray(summed_by_class(totals, 1))

    def gate_waits(self, state: State) -> np.ndarray:
        """(seeds, days so far, gates, 4) for `queue_rows`. The first gates are those of `Scenario.gates`."""
        if state.ships.gate_waits is None:
            return np.zeros((len(state.ships.seed), state.day, 0, JOINED), np.int64)
        waits = np.asarray(state.ships.gate_waits.by_day)[:, : state.day].astype(np.int64)
        waits[..., WAITED] += MINUTES_PER_DAY * waits[..., JOINED].cumsum(axis=1)
        return waits[..., :JOINED]

    def changed_calls(self, state: State, *, by_type: bool = False) -> np.ndarray:
        """(seeds, CHANGES, classes, ports) so far. A call counts once its ship has decided."""
        changes = np.zeros(
            (len(state.ships.seed), len(CHANGES), len(self.world.types), self.world.n_ports), np.int32
        )
        if state.ships.adapting is not None:
            changes = np.asarray(state.ships.adapting.changes)
        return changes if by_type else np.asarray(summed_by_class(changes, 2))

    def calls(self, events: pd.DataFrame) -> pd.DataFrame:
        """One seed's port calls from its events, ship by ship, with times in days."""
        calls = events[events["event"] == ARRIVES].sort_values(["ship", "arrival"], ignore_index=True)
        table = calls[["ship", "port"]].assign(vessel_class=self.world.ship_class[calls["ship"]])
        times = {
            f"{name}_day": calls[name] / MINUTES_PER_DAY for name in ("arrival", "berthing", "departure")
        }
        return table.assign(**times)
