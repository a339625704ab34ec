"""What a scenario's shocks do to gates, ports and demand, as arrays on the device."""

from collections.abc import Callable

import equinox as eqx
import numpy as np
from jaxtyping import Array, Int

from jaxship.engine.gate_slots import GateSlots, make_gate_slots
from jaxship.engine.moves import MoveRows
from jaxship.engine.planning import Planner, make_planner
from jaxship.engine.rules import Rules
from jaxship.engine.shocked_sea import ShockedSea
from jaxship.engine.world_arrays import chances, ints, mean_minutes
from jaxship.errors import InputError
from jaxship.scenario.resolve import Disruption, Scaling, factors
from jaxship.world import MAX_SHIPS, World

MAX_SHIFTED_ENTRIES = 50_000_000
"""Each period of a demand shift has its own copy of the next-port table, at 28 bytes an entry."""


class GateEffects(eqx.Module):
    planner: Planner
    limits: GateSlots | None
    over: Int[Array, ""]
    """Legs that begin at this minute or later meet no shock."""


class PortEffects(eqx.Module):
    phase: Int[Array, " days"]
    berths: Int[Array, "phases ports"]
    stay_minutes: Int[Array, "phases places"]


class DemandEffects(eqx.Module):
    phase: Int[Array, " days"]
    """-1 on days with no shift."""
    moves: Int[Array, " words"]
    """Each phase's `MoveRows.shifted_table`, flat, one after another."""
    return_chance: Int[Array, " places"]
    """Flat (phases, fleets, previous port)."""


class Effects(eqx.Module):
    """A part that a scenario lacks is None, and costs nothing."""

    gates: GateEffects | None = None
    ports: PortEffects | None = None
    demand: DemandEffects | None = None
    rules: Rules | None = None
    """Those of ships that adapt."""


def scenario_effects(
    world: World, rows: MoveRows, disruption: Disruption, end_day: int, sea_of: Callable[[tuple], ShockedSea]
) -> Effects:
    return Effects(
        _gates(world, disruption, end_day, sea_of) if disruption.obstacles or disruption.limits else None,
        _ports(world, disruption, end_day) if disruption.berths or disruption.stays else None,
        _demand(world, rows, disruption.demand, end_day) if disruption.demand else None,
    )


def scaled_berths(berths: np.ndarray, factor: np.ndarray) -> np.ndarray:
    """Rounded to the nearest berth. Only a factor of 0 shuts a port."""
    return np.where(factor > 0, np.clip(np.floor(berths * factor + 0.5), 1, MAX_SHIPS), 0).astype(int)


def _gates(
    world: World, disruption: Disruption, end_day: int, sea_of: Callable[[tuple], ShockedSea]
) -> GateEffects:
    sea, limits = sea_of(disruption.edges()), disruption.limits
    return GateEffects(
        make_planner(world, sea, disruption),
        make_gate_slots(limits, np.asarray(sea.edge), end_day) if limits else None,
        ints(disruption.gates_clear()),
    )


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
    stays = [mean_minutes(stay_days * factors(disruption.stays, day, world.n_ports)).ravel() for day in days]
    return PortEffects(ints(phase), ints(berths), ints(stays))


def _demand(world: World, rows: MoveRows, shifts: list[Scaling], end_day: int) -> DemandEffects:
    days, phase = _phases(shifts, end_day)
    most = max(MAX_SHIFTED_ENTRIES // len(rows.weight), 1)
    if len(days) - 1 > most:
        raise InputError(
            f"The demand shifts' windows make {len(days) - 1} different periods, and this world has room for "
            f"{most}. Give more of them the same start and end."
        )
    scales = [factors(shifts, day, world.n_ports) for day in days[1:]]
    returns = [chances(np.outer(world.by_fleet("return_chance"), np.minimum(scale, 1))) for scale in scales]
    moves = np.concatenate([rows.shifted_table(scale) for scale in scales], axis=None)
    return DemandEffects(ints(phase - 1), ints(moves), ints(np.ravel(returns)))
