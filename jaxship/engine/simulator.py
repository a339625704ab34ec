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

from jaxship.engine import departure, programs
from jaxship.engine.arrays import over_seeds
from jaxship.engine.buffers import Sizes, chunk_size, usual_sizes
from jaxship.engine.chart import Chart, make_chart
from jaxship.engine.moves import MoveRows
from jaxship.engine.planning import MAX_SEARCH_EDGES
from jaxship.engine.shocks import Routes, Shocks, shock_tables
from jaxship.engine.startup import StartUp
from jaxship.engine.state import ARRIVES, DELAYS, Fleet
from jaxship.engine.step import LOG_COLUMNS, Day, day_step
from jaxship.engine.tables import WorldTables, world_tables
from jaxship.errors import InputError
from jaxship.routing.next_hop import gates_of_arcs
from jaxship.scenario import Scenario
from jaxship.scenario.resolve import resolve
from jaxship.units import MINUTES_PER_DAY
from jaxship.world import CLASSES, World

MODEL_VERSION = 1
"""Raised whenever the same world, scenario and seed give other results."""

BLOCK_DAYS = 50
"""Days per device call. One length means one compiled program for runs of any length."""


class State(eqx.Module):
    """A batch of seeds at the start of `day`. Each array of `fleet` has the seeds as its first axis."""

    fleet: Fleet
    day: int = eqx.field(static=True)


@dataclasses.dataclass(frozen=True, eq=False)
class Prepared:
    """A scenario made ready for one `Simulator`."""

    shocks: Shocks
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
    world: WorldTables, shocks: Shocks, fleet: Fleet, first: Array, stop: Array, sizes: Sizes, logged: bool
) -> tuple[Fleet, Day]:
    """Days `first` to `stop`, at most `BLOCK_DAYS`, for a batch of seeds. The clock is not batched."""

    def one_seed(fleet: Fleet) -> tuple[Fleet, Day]:
        def step(fleet: Fleet, day: Array) -> tuple[Fleet, Day]:
            return day_step(world, shocks, sizes, logged, fleet, day, day < stop)

        return lax.scan(step, fleet, first + jnp.arange(BLOCK_DAYS))

    return over_seeds(one_seed, fleet)


run_block = jax.jit(scan_block, static_argnames=("sizes", "logged"))


def _fork(world: WorldTables, routes: Routes, fleet: Fleet, day: Array) -> Fleet:
    chunk = 4 * chunk_size(fleet.due.shape[1])
    return over_seeds(lambda fleet: departure.fork(world, routes, fleet, day, chunk), fleet)


class Simulator:
    """One world on the default device, for runs that end at `end_day`. Threads may share it.

    Gate transits are counted from day `transits_from` on.
    """

    def __init__(self, world: World, end_day: int, transits_from: int = 0) -> None:
        self.world, self.end_day, self.transits_from = world, end_day, transits_from
        self.rows = MoveRows.of(world)
        self.tables = world_tables(world, self.rows, end_day, transits_from)
        self.sizes = [usual_sizes(world)]
        """The buffer sizes tried so far, smallest first."""
        self._start_up = StartUp(world)
        self._charts = weakref.WeakValueDictionary[tuple[int, ...], Chart]()
        self._lock, self._charting = threading.Lock(), threading.Lock()

    def chart(self, edges: tuple[int, ...]) -> Chart:
        """Shared for as long as any prepared scenario uses it."""
        with self._charting:
            if (chart := self._charts.get(edges)) is None:
                chart = self._charts[edges] = make_chart(self.world, np.array(edges, int))
            return chart

    def prepare(self, scenario: Scenario) -> Prepared:
        if scenario.timeline.end_day > self.end_day:
            raise ValueError(f"The scenario runs past this simulator's last day, {self.end_day}.")
        disruption = resolve(scenario, self.world)
        shocks = shock_tables(self.world, self.rows, disruption, self.end_day, self.chart)
        notes: tuple[str, ...] = ()
        if shocks.routes is not None and shocks.routes.planner.on_host is not None:
            notes = (
                f"{scenario.label} touches more than {MAX_SEARCH_EDGES} edges of the network, so ships are "
                "routed by A* on the CPU: as exact, but far slower.",
            )
        first_day = disruption.first_day()
        return Prepared(shocks, scenario.timeline.shock_day if first_day is None else first_day, notes)

    def start(self, seeds: Sequence[int]) -> State:
        if not all(0 <= seed < 2**32 for seed in seeds):
            raise InputError("A seed is a whole number from 0 to 4,294,967,295.")
        fleets = [self._start_up.fleet(seed, self.rows, self.end_day, self.transits_from) for seed in seeds]
        return State(jax.device_put(jax.tree.map(lambda *parts: np.stack(parts), *fleets)), day=0)

    def fork(self, state: State, prepared: Prepared) -> State:
        """The scenario's state, from that of the run with no shock."""
        if state.day > prepared.first_day:
            raise ValueError(f"This scenario must be forked by day {prepared.first_day}, not {state.day}.")
        if prepared.shocks.routes is None:
            return state
        return State(
            programs.call(_fork, self.tables, prepared.shocks.routes, state.fleet, np.int32(state.day)),
            state.day,
        )

    def advance(
        self, state: State, to_day: int, prepared: Prepared | None = None, log: bool = False
    ) -> tuple[State, Recording]:
        """Run until `to_day` begins. With `prepared`, the state must descend from its `fork`."""
        if not state.day <= to_day <= self.end_day:
            raise ValueError(f"Cannot run from day {state.day} to day {to_day} of {self.end_day}.")
        shocks = Shocks() if prepared is None else prepared.shocks
        fleet, n_seeds = state.fleet, len(state.fleet.seed)
        # On a GPU the calls stay on the device, to be reduced there. On a CPU, NumPy saves compiling.
        xp: Any = np if jax.default_backend() == "cpu" else jnp
        shape = (len(CLASSES), self.world.n_ports)
        calls = [xp.zeros((n_seeds, 0, *shape), np.int32)]
        logs: list[list[np.ndarray]] = [[np.empty((0, len(LOG_COLUMNS)), np.int32)] for _ in range(n_seeds)]
        needs = np.zeros(len(Sizes._fields), int)
        for first in range(state.day, to_day, BLOCK_DAYS):
            days = min(BLOCK_DAYS, to_day - first)
            fleet, block, needs = self._run_block(shocks, fleet, first, days, needs, log)
            calls.append(xp.asarray(block.calls)[:, :days].reshape(n_seeds, days, *shape))
            for pieces, rows in zip(logs, np.asarray(block.log) if log else (), strict=False):
                pieces.append(rows[rows[..., 0] >= 0])
        events = (
            [pd.DataFrame(np.concatenate(pieces), columns=LOG_COLUMNS) for pieces in logs] if log else None
        )
        return State(fleet, to_day), Recording(xp.concatenate(calls, axis=1), events)

    def _run_block(
        self, shocks: Shocks, fleet: Fleet, first: int, days: int, needs: np.ndarray, log: bool
    ) -> tuple[Fleet, Day, np.ndarray]:
        """Takes what the block before needed, and returns what this one did."""
        while True:
            with self._lock:
                if not any(sizes.holds(needs) for sizes in self.sizes):
                    self.sizes.append(self.sizes[-1].grown(needs))
                sizes = next(sizes for sizes in self.sizes if sizes.holds(needs))
            span = np.int32(first), np.int32(first + days)
            after, block = programs.call(
                scan_block, self.tables, shocks, fleet, *span, sizes=sizes, logged=log
            )
            daily = np.asarray(block.needs).max(axis=0)[:days]
            if sizes.holds(daily):
                return after, block, daily.max(axis=0)
            # Days after an overflow are void, and so are their needs.
            needs = np.maximum(needs, next(day for day in daily if not sizes.holds(day)))

    def transits(self, state: State) -> np.ndarray:
        """(seeds, days, gates, classes): ships entering each gate, from day `transits_from` on."""
        cuts = gates_of_arcs(self.world.network)[:, ::2]
        shape = (len(state.fleet.seed), self.end_day, cuts.shape[1], len(CLASSES))
        by_edge = np.asarray(state.fleet.transits).reshape(shape)[:, self.transits_from : state.day]
        by_gate = np.zeros((*by_edge.shape[:2], len(cuts), len(CLASSES)), np.int32)
        for gate, edge in zip(*np.nonzero(cuts), strict=True):
            by_gate[:, :, gate] += by_edge[:, :, edge]
        return by_gate

    def delays(self, state: State) -> np.ndarray:
        """(seeds, classes, DELAYS) minutes lost so far. A voyage counts in full once it is decided."""
        by_ship = np.asarray(state.fleet.delays).reshape(len(state.fleet.seed), -1, len(DELAYS))
        groups = np.split(by_ship, np.cumsum(self.world.ships)[:-1], axis=1)
        return np.stack([group.sum(axis=1, dtype=np.int64) for group in groups], axis=1)

    def calls(self, events: pd.DataFrame) -> pd.DataFrame:
        """One seed's port calls from its events, ship by ship, with times in days."""
        calls = events[events["event"] == ARRIVES].sort_values(["ship", "arrival"], ignore_index=True)
        table = calls[["ship", "port"]].assign(vessel_class=self._start_up.vessel_class[calls["ship"]])
        times = {
            f"{name}_day": calls[name] / MINUTES_PER_DAY for name in ("arrival", "berthing", "departure")
        }
        return table.assign(**times)
