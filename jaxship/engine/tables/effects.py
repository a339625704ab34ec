"""What a scenario's shocks do to gates, ports and demand."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from jaxtyping import Bool, Int32

from jaxship.engine.tables.gate_slots import GateSlots, make_gate_slots
from jaxship.engine.tables.moves import MoveRows
from jaxship.engine.tables.rules import Rules, port_masks
from jaxship.engine.tables.shocked_sea import ShockedSea
from jaxship.engine.tables.world import chances, ints, mean_minutes
from jaxship.errors import InputError
from jaxship.scenario.resolve import Disruption, Obstacle, Scaling, factors
from jaxship.units import NEVER
from jaxship.world import MAX_SHIPS, World
from jaxship.world.fleet import BRIEFEST_IDLE_DAYS

MAX_SHIFTED_ENTRIES = 50_000_000
"""Each period of a demand shift has its own copy of the next-port table, at 28 bytes an entry."""

START, END, BELIEVED_END, EXTRA, KNOWN_FROM = range(5)
STOPS_WORK = END + 1


class Obstacles(NamedTuple):
    """Closures, slowdowns or surcharges, sorted by start."""

    on_arc: Bool[Any, "shocks arcs"]
    minutes: Int32[Any, "shocks 5"]
    """From `START` to `KNOWN_FROM`."""
    share: Int32[Any, "shocks types"]


class GateEffects(NamedTuple):
    sea: ShockedSea
    closures: Obstacles
    slowdowns: Obstacles
    surcharges: Obstacles
    limits: GateSlots
    news: Int32[Any, " news"]
    """When ships learn something, and then `NEVER`."""
    over: Int32[Any, ""]
    """Legs that begin at this minute or later meet no shock."""
    gate_of_arc: Int32[Any, " arcs"]
    """Indices into `Scenario.gates`."""


class Stoppages(NamedTuple):
    """`Disruption.pauses` and `reopenings`."""

    paused: Bool[Any, "pauses ports"]
    pauses: Int32[Any, "pauses 3"]
    """`START`, `END` and `STOPS_WORK`."""
    reopens: Int32[Any, " reopenings"]
    berthings: Int32[Any, "reopenings ports"]
    """The most in a day, or `NEVER`."""


class PortEffects(NamedTuple):
    phase: Int32[Any, " days"]
    berths: Int32[Any, "phases ports"]
    stay_minutes: Int32[Any, "phases fleets ports"]


class DemandEffects(NamedTuple):
    phase: Int32[Any, " days"]
    """-1 on days with no shift."""
    moves: Int32[Any, "phases entries words"]
    """Each phase's `MoveRows.shifted_table`."""
    return_chance: Int32[Any, "phases fleets ports"]
    """By the previous port."""


class Effects(NamedTuple):
    """A part that a scenario lacks is None."""

    gates: GateEffects | None = None
    ports: PortEffects | None = None
    demand: DemandEffects | None = None
    rules: Rules | None = None
    """Those of ships that adapt."""
    stoppages: Stoppages | None = None


def scenario_effects(world: World, disruption: Disruption, end_day: int, sea: ShockedSea | None) -> Effects:
    """`sea` is that of the disruption's edges, if it has any."""
    return Effects(
        sea and _gates(disruption, end_day, sea, len(world.types)),
        _ports(world, disruption, end_day) if disruption.berths or disruption.stays else None,
        _demand(world, disruption.demand, end_day) if disruption.demand else None,
        stoppages=_stoppages(disruption, world.n_ports)
        if disruption.pauses or disruption.reopenings
        else None,
    )


def scaled_berths(berths: np.ndarray, factor: np.ndarray) -> np.ndarray:
    """Rounded to the nearest berth. Only a factor of 0 shuts a port."""
    return np.where(factor > 0, np.clip(np.floor(berths * factor + 0.5), 1, MAX_SHIPS), 0).astype(int)


def _gates(disruption: Disruption, end_day: int, sea: ShockedSea, n_types: int) -> GateEffects:
    closures = [obstacle for obstacle in disruption.obstacles if obstacle.window.extra == NEVER]
    longer = [obstacle for obstacle in disruption.obstacles if obstacle.window.extra < NEVER]
    return GateEffects(
        sea,
        _obstacles(closures, sea.edge, n_types),
        _obstacles([obstacle for obstacle in longer if obstacle.real], sea.edge, n_types),
        _obstacles([obstacle for obstacle in longer if not obstacle.real], sea.edge, n_types),
        make_gate_slots(disruption.limits, sea.edge, end_day),
        ints([*disruption.news(), NEVER]),
        ints(disruption.gates_clear()),
        ints([disruption.gate_of_edge[edge] for edge in sea.edge.tolist()]),
    )


def _obstacles(obstacles: list[Obstacle], arc_edges: np.ndarray, n_types: int) -> Obstacles:
    on_arc = np.zeros((len(obstacles), len(arc_edges)), bool)
    minutes, share = np.zeros((len(obstacles), 5), np.int32), np.zeros((len(obstacles), n_types))
    for i, obstacle in enumerate(sorted(obstacles, key=lambda obstacle: obstacle.window.start)):
        start, end, extra = obstacle.window
        on_arc[i] = np.isin(arc_edges, obstacle.edges)
        minutes[i] = start, end, end if obstacle.dated else NEVER, extra, obstacle.known_from
        share[i, list(obstacle.types)] = obstacle.share
    return Obstacles(on_arc, minutes, chances(share))


def _phases(scalings: list[Scaling], end_day: int) -> tuple[list[int], np.ndarray]:
    """Days on which the same scalings hold are one phase: a day of each, and each day's phase.

    Phase 0 has none in force.
    """
    in_force = np.array([[day in scaling.days for scaling in scalings] for day in range(end_day + 1)])
    _, days, phase = np.unique(in_force, axis=0, return_index=True, return_inverse=True)
    return days.tolist(), phase.ravel()


def _ports(world: World, disruption: Disruption, end_day: int) -> PortEffects:
    days, phase = _phases(disruption.berths + disruption.stays, end_day)
    stay_days = world.by_fleet("stay_days")
    berths = [scaled_berths(world.berths, factors(disruption.berths, day, world.n_ports)) for day in days]
    stays = [mean_minutes(stay_days * factors(disruption.stays, day, world.n_ports)) for day in days]
    return PortEffects(ints(phase), ints(berths), ints(stays))


def _stoppages(disruption: Disruption, n_ports: int) -> Stoppages:
    berthings = np.full((len(disruption.reopenings), n_ports), NEVER)
    for row, reopening in zip(berthings, disruption.reopenings, strict=True):
        row[reopening.ports] = reopening.per_day
    return Stoppages(
        port_masks(disruption.pauses, n_ports),
        ints([(own.start, own.end, own.stops_work) for own in disruption.pauses]).reshape(-1, 3),
        ints([own.minute for own in disruption.reopenings]),
        ints(berthings),
    )


def _check_idling(world: World, scale: np.ndarray) -> None:
    """Spells that are part of normal traffic cannot be made longer, as the twin has them too."""
    for fleet, days in zip(world.fleets, world.idle_spell_days, strict=True):
        moves = pd.concat([fleet.port_moves.assign(previous=-1), fleet.history_moves])
        moves = moves[moves["port"] != moves["next_port"]]
        rows = moves.assign(open=scale[moves["next_port"]] > 0).groupby(["previous", "port"])["open"].any()
        stuck = rows.index.get_level_values("port")[~rows].to_numpy(int)
        for number in stuck[days[stuck] < BRIEFEST_IDLE_DAYS]:
            raise InputError(
                f"The demand shift leaves ships at {world.ports['name'][number]} with no port to go to, and "
                "in this world they idle there in spells of no length. Give a factor a little over 0."
            )


def _demand(world: World, shifts: list[Scaling], end_day: int) -> DemandEffects:
    rows, (days, phase) = MoveRows.of(world), _phases(shifts, end_day)
    most = max(MAX_SHIFTED_ENTRIES // len(rows.weight), 1)
    if len(days) - 1 > most:
        raise InputError(
            f"The demand shifts' windows make {len(days) - 1} different periods, and this world has room for "
            f"{most}. Give more of them the same start and end."
        )
    scales = [factors(shifts, day, world.n_ports) for day in days[1:]]
    for scale in scales:
        _check_idling(world, scale)
    returns = [chances(np.outer(world.by_fleet("return_chance"), np.minimum(scale, 1))) for scale in scales]
    return DemandEffects(
        ints(phase - 1), ints([rows.shifted_table(scale) for scale in scales]), ints(returns)
    )
