"""Running seeds block by block, with larger buffers and more trips when a block needs them."""

import dataclasses
import math
import threading
import weakref
from collections.abc import Sequence
from typing import Any, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
from jaxtyping import Array

from jaxship.engine import programs, sailing
from jaxship.engine.arrays import on_cpu, over_seeds
from jaxship.engine.block import BLOCK_DAYS, BlockRecord, scan_block
from jaxship.engine.buffers import chunk_size, usual_sizes
from jaxship.engine.day import LOG_COLUMNS
from jaxship.engine.effects import Effects, scenario_effects
from jaxship.engine.loops import LoopTrips
from jaxship.engine.moves import MoveRows
from jaxship.engine.planning import MAX_SEARCH_EDGES
from jaxship.engine.rules import make_rules
from jaxship.engine.shocked_sea import ShockedSea, make_shocked_sea
from jaxship.engine.startup import StartUp, on_schedule
from jaxship.engine.state import ARRIVES, DELAYS, Ships
from jaxship.engine.world_arrays import WorldArrays, world_arrays
from jaxship.errors import InputError
from jaxship.routing.next_hop import gates_of_arcs
from jaxship.scenario import Scenario
from jaxship.scenario.behaviour import CHANGES
from jaxship.scenario.resolve import resolve
from jaxship.units import MINUTES_PER_DAY
from jaxship.world import CLASSES, World

MODEL_VERSION = 1
"""Raised whenever the same world, scenario and seed give other results."""


class State(eqx.Module):
    """A batch of seeds at the start of `day`. Each array of `ships` has the seeds as its first axis."""

    ships: Ships
    day: int = eqx.field(static=True)

    @property
    def fleet(self) -> Ships:
        """The name that release 0.1.0 gave `ships`."""
        return self.ships


@dataclasses.dataclass(frozen=True, eq=False)
class Prepared:
    """A scenario made ready for one `Simulator`."""

    effects: Effects
    first_day: int
    """Until this day begins its calls equal those with no shock. Fork it then, or earlier."""
    notes: tuple[str, ...] = ()
    """What the user should be told."""
    quiet_from: float = math.inf
    """From this day on its ships act as with no shock, and the twin's shorter program can take them."""


class Recording(NamedTuple):
    calls: np.ndarray
    """(seeds, days, classes, ports) completed calls."""
    events: list[pd.DataFrame] | None
    """Per seed, each turn that a ship took (`LOG_COLUMNS`, in minutes), if asked for."""


def _fork(world: WorldArrays, effects: Effects, ships: Ships, day: Array) -> Ships:
    chunk = 4 * chunk_size(ships.due.shape[1])
    return over_seeds(lambda ships: sailing.fork(world, effects, ships, day, chunk), ships)


class Simulator:
    """One world on the default device, for runs that end at `end_day`. Threads may share it.

    Gate transits are counted from day `transits_from` on.
    """

    def __init__(self, world: World, end_day: int, transits_from: int = 0) -> None:
        self.world, self.end_day, self.transits_from = world, end_day, transits_from
        self.rows = MoveRows.of(world)
        self.arrays = world_arrays(world, self.rows, end_day, transits_from)
        self.sizes = [usual_sizes(world)]
        """The buffer sizes tried so far, smallest first."""
        self.trips = None if on_cpu() else LoopTrips()
        """With None, each loop takes as many as it needs."""
        self._start_up = StartUp(world)
        self._seas = weakref.WeakValueDictionary[tuple[int, ...], ShockedSea]()
        self._lock, self._building_sea = threading.Lock(), threading.Lock()

    def shocked_sea(self, edges: tuple[int, ...]) -> ShockedSea:
        """Shared for as long as any prepared scenario uses it."""
        with self._building_sea:
            if (sea := self._seas.get(edges)) is None:
                sea = self._seas[edges] = make_shocked_sea(self.world, np.array(edges, int))
            return sea

    def prepare(self, scenario: Scenario) -> Prepared:
        if scenario.timeline.end_day > self.end_day:
            raise ValueError(f"The scenario runs past this simulator's last day, {self.end_day}.")
        disruption = resolve(scenario, self.world)
        effects = scenario_effects(self.world, self.rows, disruption, self.end_day, self.shocked_sea)
        notes: tuple[str, ...] = ()
        if effects.gates is not None and effects.gates.planner.on_host is not None:
            notes = (
                f"{scenario.label} touches more than {MAX_SEARCH_EDGES} edges of the network, so ships are "
                "routed by A* on the CPU: as exact, but far slower.",
            )
        first_day = disruption.first_day()
        first_day = scenario.timeline.shock_day if first_day is None else first_day
        if scenario.behaviour is not None:
            rules = make_rules(self.world, scenario.behaviour, disruption, first_day)
            effects = dataclasses.replace(effects, rules=rules)
        elif effects.ports is None and effects.demand is None and not disruption.limits:
            return Prepared(effects, first_day, notes, disruption.gates_clear() / MINUTES_PER_DAY)
        return Prepared(effects, first_day, notes)

    def start(self, seeds: Sequence[int]) -> State:
        if not all(0 <= seed < 2**32 for seed in seeds):
            raise InputError("A seed is a whole number from 0 to 4,294,967,295.")
        return State(self._started(seeds), day=0)

    def _started(self, seeds: Sequence[int]) -> Ships:
        seeded = [self._start_up.ships(seed, self.rows, self.end_day, self.transits_from) for seed in seeds]
        return jax.device_put(jax.tree.map(lambda *parts: np.stack(parts), *seeded))  # type: ignore[no-any-return]

    def fork(self, state: State, prepared: Prepared) -> State:
        """The scenario's state, from that of the run with no shock."""
        if state.day > prepared.first_day:
            raise ValueError(f"This scenario must be forked by day {prepared.first_day}, not {state.day}.")
        ships = self._before_fork(state.ships, prepared)
        gates, rules = prepared.effects.gates, prepared.effects.rules
        if gates is not None:
            ships = programs.call(_fork, self.arrays, Effects(gates, rules=rules), ships, np.int32(state.day))
        return State(ships, state.day)

    def _before_fork(self, ships: Ships, prepared: Prepared) -> Ships:
        """With the parts that only this scenario's ships have."""
        gates = prepared.effects.gates
        limits = 0 if gates is None or gates.limits is None else len(gates.limits.slots)
        next_slot = jax.device_put(np.zeros((len(ships.seed), limits), np.int32))
        ships = dataclasses.replace(ships, next_slot=next_slot)
        return ships if prepared.effects.rules is None else on_schedule(ships, self.end_day, limits)

    def advance(
        self, state: State, to_day: int, prepared: Prepared | None = None, log: bool = False
    ) -> tuple[State, Recording]:
        """Run until `to_day` begins. With `prepared`, the state must descend from its `fork`."""
        if not state.day <= to_day <= self.end_day:
            raise ValueError(f"Cannot run from day {state.day} to day {to_day} of {self.end_day}.")
        ships, n_seeds = state.ships, len(state.ships.seed)
        # On a GPU the calls stay on the device, to be reduced there. On a CPU, NumPy saves compiling.
        xp: Any = np if on_cpu() else jnp
        shape = (len(CLASSES), self.world.n_ports)
        calls = [xp.zeros((n_seeds, 0, *shape), np.int32)]
        logs: list[list[np.ndarray]] = [[np.empty((len(LOG_COLUMNS), 0), np.int32)] for _ in range(n_seeds)]
        needs, stride = np.array(0), 1 if log else BLOCK_DAYS
        for first in range(state.day, to_day, stride):
            days = min(stride, to_day - first)
            in_force = prepared if prepared and first < prepared.quiet_from else None
            block, needs = self._run_block(in_force, ships, first, days, needs, log)
            ships, some = block.ships, xp.asarray(block.calls)[:, :days].reshape(n_seeds, days, *shape)
            calls.append(some if days == BLOCK_DAYS else some.copy())
            for pieces, columns in zip(logs, np.asarray(block.log) if log else (), strict=False):
                pieces.append(columns[:, columns[0] >= 0])
        events = None
        if log:
            events = [pd.DataFrame(np.hstack(pieces).T, columns=LOG_COLUMNS, copy=False) for pieces in logs]
        return State(ships, to_day), Recording(xp.concatenate(calls, axis=1), events)

    def compile_ahead(self, prepared: Prepared, seeds: int) -> None:
        """What `advance` will need for a batch of so many seeds, so that it need not wait."""
        if prepared.quiet_from <= prepared.first_day:
            return
        ships = self._before_fork(self._started([0]), prepared)
        ships = jax.tree.map(lambda part: jax.ShapeDtypeStruct((seeds, *part.shape[1:]), part.dtype), ships)
        day, form = np.int32(0), self._form(prepared, np.array(0), log=False)
        programs.ready(scan_block, self.arrays, prepared.effects, ships, day, day, **form)

    def _run_block(
        self, prepared: Prepared | None, ships: Ships, first: int, days: int, needs: np.ndarray, log: bool
    ) -> tuple[BlockRecord, np.ndarray]:
        """Takes the room that the block before needed, and returns what this one did."""
        effects = Effects() if prepared is None else prepared.effects
        while True:
            form, span = self._form(prepared, needs, log), (np.int32(first), np.int32(first + days))
            block = programs.call(scan_block, self.arrays, effects, ships, *span, **form)
            daily = np.asarray(block.needs)[:, :days].max(axis=0)
            cut_short = np.bitwise_or.reduce(np.asarray(block.cut_short)[:, :days])
            if form["sizes"].holds(daily) and not cut_short.any():
                return block, daily.max(axis=0)
            # Days after the first that failed are void, and so are their needs.
            day = next(day for day in range(days) if cut_short[day] or not form["sizes"].holds(daily[day]))
            needs = np.maximum(needs, daily[day])
            if cut_short[day]:
                self.trips = form["trips"].grown(int(cut_short[day]))

    def _form(self, prepared: Prepared | None, needs: np.ndarray, log: bool) -> dict[str, Any]:
        """The smallest program that has room for `needs`."""
        with self._lock:
            if not any(sizes.holds(needs) for sizes in self.sizes):
                self.sizes.append(self.sizes[-1].grown(needs))
            sizes, trips = next(sizes for sizes in self.sizes if sizes.holds(needs)), self.trips
        # A closure's own program runs for few days, so it is worth less compiling.
        hot = prepared is None or prepared.quiet_from == math.inf
        # On a CPU a log that is not wanted costs less than compiling a second program without it.
        return {"sizes": sizes, "trips": trips, "logged": log or trips is None, "hot": hot}

    def transits(self, state: State) -> np.ndarray:
        """(seeds, days, gates, classes): ships entering each gate, from day `transits_from` on."""
        cuts = gates_of_arcs(self.world.network)[:, ::2]
        shape = (len(state.ships.seed), self.end_day, cuts.shape[1], len(CLASSES))
        by_edge = np.asarray(state.ships.transits).reshape(shape)[:, self.transits_from : state.day]
        by_gate = np.zeros((*by_edge.shape[:2], len(cuts), len(CLASSES)), np.int32)
        for gate, edge in zip(*np.nonzero(cuts), strict=True):
            by_gate[:, :, gate] += by_edge[:, :, edge]
        return by_gate

    def delays(self, state: State) -> np.ndarray:
        """(seeds, classes, DELAYS) minutes lost so far. A voyage counts in full once it is decided."""
        by_ship = np.asarray(state.ships.delays).reshape(len(state.ships.seed), -1, len(DELAYS))
        by_class = [by_ship[:, self.world.ship_class == kind] for kind in range(len(CLASSES))]
        return np.stack([own.sum(axis=1, dtype=np.int64) for own in by_class], axis=1)

    def changed_calls(self, state: State) -> np.ndarray:
        """(seeds, CHANGES, classes, ports) so far. A call counts once its ship has decided."""
        shape = (len(state.ships.seed), len(CHANGES), len(CLASSES), self.world.n_ports)
        if state.ships.adapting is None:
            return np.zeros(shape, np.int32)
        return np.asarray(state.ships.adapting.changes).reshape(shape)

    def calls(self, events: pd.DataFrame) -> pd.DataFrame:
        """One seed's port calls from its events, ship by ship, with times in days."""
        calls = events[events["event"] == ARRIVES].sort_values(["ship", "arrival"], ignore_index=True)
        table = calls[["ship", "port"]].assign(vessel_class=self.world.ship_class[calls["ship"]])
        times = {
            f"{name}_day": calls[name] / MINUTES_PER_DAY for name in ("arrival", "berthing", "departure")
        }
        return table.assign(**times)
