"""Running the day step: `lax.scan` over days, `vmap` over seeds, and larger buffers when they overflow."""

import dataclasses
import threading
import weakref
from collections.abc import Sequence
from typing import Any, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
from jax import lax
from jaxtyping import Array

from jaxship.engine import programs, sailing
from jaxship.engine.arrays import on_cpu, over_seeds
from jaxship.engine.buffers import SMALL, Sizes, chunk_size, usual_sizes
from jaxship.engine.day import LOG_COLUMNS, DayRecord, make_day
from jaxship.engine.effects import Effects, scenario_effects
from jaxship.engine.moves import MoveRows
from jaxship.engine.planning import MAX_SEARCH_EDGES
from jaxship.engine.rules import make_rules
from jaxship.engine.shocked_sea import ShockedSea, make_shocked_sea
from jaxship.engine.startup import StartUp, on_schedule
from jaxship.engine.state import ARRIVES, DELAYS, Ships
from jaxship.engine.step import day_step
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

BLOCK_DAYS = 50
"""Days per device call. One length means one compiled program for runs of any length."""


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


class Recording(NamedTuple):
    calls: np.ndarray
    """(seeds, days, classes, ports) completed calls."""
    events: list[pd.DataFrame] | None
    """Per seed, each turn that a ship took (`LOG_COLUMNS`, in minutes), if asked for."""


def scan_block(
    world: WorldArrays, effects: Effects, ships: Ships, first: Array, stop: Array, sizes: Sizes, logged: bool
) -> tuple[Ships, DayRecord]:
    """Days `first` to `stop`, at most `BLOCK_DAYS`, for a batch of seeds. The clock is not batched."""

    def one_seed(ships: Ships) -> tuple[Ships, DayRecord]:
        def step(ships: Ships, day: Array) -> tuple[Ships, DayRecord]:
            return day_step(make_day(world, effects, day, day < stop, sizes, logged), ships)

        return lax.scan(step, ships, first + jnp.arange(BLOCK_DAYS))

    return over_seeds(one_seed, ships)


run_block = jax.jit(scan_block, static_argnames=("sizes", "logged"))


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
        return Prepared(effects, first_day, notes)

    def start(self, seeds: Sequence[int]) -> State:
        if not all(0 <= seed < 2**32 for seed in seeds):
            raise InputError("A seed is a whole number from 0 to 4,294,967,295.")
        seeded = [self._start_up.ships(seed, self.rows, self.end_day, self.transits_from) for seed in seeds]
        return State(jax.device_put(jax.tree.map(lambda *parts: np.stack(parts), *seeded)), day=0)

    def fork(self, state: State, prepared: Prepared) -> State:
        """The scenario's state, from that of the run with no shock."""
        if state.day > prepared.first_day:
            raise ValueError(f"This scenario must be forked by day {prepared.first_day}, not {state.day}.")
        ships, gates, rules = state.ships, prepared.effects.gates, prepared.effects.rules
        if rules is not None:
            limits = 0 if gates is None or gates.limits is None else len(gates.limits.slots)
            ships = on_schedule(ships, self.end_day, limits)
        if gates is not None:
            ships = programs.call(_fork, self.arrays, Effects(gates, rules=rules), ships, np.int32(state.day))
        return State(ships, state.day)

    def advance(
        self, state: State, to_day: int, prepared: Prepared | None = None, log: bool = False
    ) -> tuple[State, Recording]:
        """Run until `to_day` begins. With `prepared`, the state must descend from its `fork`."""
        if not state.day <= to_day <= self.end_day:
            raise ValueError(f"Cannot run from day {state.day} to day {to_day} of {self.end_day}.")
        effects = Effects() if prepared is None else prepared.effects
        ships, n_seeds = state.ships, len(state.ships.seed)
        # On a GPU the calls stay on the device, to be reduced there. On a CPU, NumPy saves compiling.
        xp: Any = np if on_cpu() else jnp
        shape = (len(CLASSES), self.world.n_ports)
        calls = [xp.zeros((n_seeds, 0, *shape), np.int32)]
        logs: list[list[np.ndarray]] = [[np.empty((0, len(LOG_COLUMNS)), np.int32)] for _ in range(n_seeds)]
        needs = np.zeros(len(Sizes._fields), int)
        for first in range(state.day, to_day, BLOCK_DAYS):
            days = min(BLOCK_DAYS, to_day - first)
            ships, block, needs = self._run_block(effects, ships, first, days, needs, log)
            calls.append(xp.asarray(block.calls)[:, :days].reshape(n_seeds, days, *shape))
            for pieces, rows in zip(logs, np.asarray(block.log) if log else (), strict=False):
                pieces.append(rows[rows[..., 0] >= 0])
        events = (
            [pd.DataFrame(np.concatenate(pieces), columns=LOG_COLUMNS) for pieces in logs] if log else None
        )
        return State(ships, to_day), Recording(xp.concatenate(calls, axis=1), events)

    def _run_block(
        self, effects: Effects, ships: Ships, first: int, days: int, needs: np.ndarray, log: bool
    ) -> tuple[Ships, DayRecord, np.ndarray]:
        """Takes what the block before needed, and returns what this one did."""
        while True:
            with self._lock:
                if not any(sizes.holds(needs) for sizes in self.sizes):
                    self.sizes.append(self.sizes[-1].grown(needs))
                sizes = next(sizes for sizes in self.sizes if sizes.holds(needs))
            span = np.int32(first), np.int32(first + days)
            # A small world's log costs less than compiling a second program without it.
            logged = log or (sizes == SMALL and len(ships.seed) == 1)
            after, block = programs.call(
                scan_block, self.arrays, effects, ships, *span, sizes=sizes, logged=logged
            )
            daily = np.asarray(block.needs).max(axis=0)[:days]
            if sizes.holds(daily):
                return after, block, daily.max(axis=0)
            # Days after an overflow are void, and so are their needs.
            needs = np.maximum(needs, next(day for day in daily if not sizes.holds(day)))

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
