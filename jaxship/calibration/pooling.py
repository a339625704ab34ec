"""The paper's method, applied to an inferred world: record its ships' calls, and count them by class.

The paper counts all recorded calls of a class into one order-2 table. That table remembers a ship's last
two ports, and forgets which trade it belongs to. The records are not public, so simulated ones stand in.
"""

import dataclasses
from collections.abc import Callable

import numpy as np

from jaxship.calibration.calls.chain import fit_chain
from jaxship.calibration.rounding import rounded_coarsely
from jaxship.units import DAYS_PER_YEAR, MINUTES_PER_DAY
from jaxship.world import CLASSES, Fleet, World
from jaxship.world.fleet import stacked_table

RECORDED_YEARS = 5
"""The paper counts the calls of 2019 to 2023."""

_SEED = 0
# About twice the world fleet's five years. A much larger fleet is recorded for a shorter time.
_MOST_MOVES = 20_000_000


def pooled(world: World, order: int, begin: Callable[[str], None] = lambda doing: None) -> World:
    """With one fleet for each class, which picks its next port by its last `order` ports: one or two.

    `world` is an inferred one, whose fleets of a class have the same stays and spells of idling.
    """
    begin("recording the ships' calls")
    days = min(RECORDED_YEARS * DAYS_PER_YEAR, _MOST_MOVES / world.fleet_legs()["per_day"].sum())
    ship, port = recorded_moves(world, days)
    fleets = []
    for kind, name in enumerate(CLASSES):
        begin(f"counting the {name.replace('_', ' ')} calls")
        first = next(fleet for fleet in world.fleets if fleet.vessel_class == name)
        own = world.ship_class[ship] == kind
        chain = fit_chain(ship[own], port[own], world.n_ports, balance=False)
        histories = chain.histories.assign(weight=rounded_coarsely(chain.histories["weight"].to_numpy()))
        stay, idle = first.stay_days, rounded_coarsely(first.idle_days)
        by_history = {"history_moves": chain.history_moves} if order == 2 else {}
        fleets.append(
            Fleet(name, name, world.ships[kind], stay, idle, histories, chain.port_moves, **by_history)
        )
    result = dataclasses.replace(world, fleets=tuple(fleets))
    result.fleet_routes.take_tables(world.fleet_routes)
    return result


def recorded_moves(world: World, days: float) -> tuple[np.ndarray, np.ndarray]:
    """Ships and their ports, ship by ship and in order, over `days` of the steady state.

    A repeated port is a spell of idling. The fleets must have no history moves. Only the order of the ports
    is kept, so each stay takes its mean time and no ship queues. That needs neither the engine nor its
    compiling, and a change to the engine cannot change the world.
    """
    rng, fleet = np.random.default_rng(_SEED), world.ship_fleet
    previous, port = _first_legs(world)
    moves = stacked_table(world.fleets, "port_moves", "fleet")
    row = moves["fleet"].to_numpy(np.int64) * world.n_ports + moves["port"].to_numpy()
    running = np.r_[0, np.cumsum(moves["weight"].to_numpy(float))]
    first_entry = np.searchsorted(row, np.arange(len(world.fleets) * world.n_ports + 1))
    next_port = moves["next_port"].to_numpy()
    stay, idle, returns = map(world.by_fleet, ("stay_days", "idle_days", "return_chance"))

    ship, day = np.arange(world.n_ships, dtype=np.int32), np.zeros(world.n_ships)
    ships, ports = [ship], [previous]
    while len(ship):
        ships.append(ship)
        ports.append(port)
        sailing = world.fleet_routes.minutes(fleet, previous, port) / MINUTES_PER_DAY
        day += np.where(port == previous, idle[fleet, port], sailing + stay[fleet, port])
        on = day < days
        ship, fleet, day, previous, port = ship[on], fleet[on], day[on], previous[on], port[on]

        low, high = (first_entry[fleet * world.n_ports + port + end] for end in (0, 1))
        spot = running[low] + rng.random(len(ship)) * (running[high] - running[low])
        drawn = next_port[np.clip(np.searchsorted(running, spot, side="right") - 1, low, high - 1)]
        previous, port = port, np.where(rng.random(len(ship)) < returns[fleet], previous, drawn)
    order = np.argsort(ship := np.concatenate(ships), kind="stable")
    return ship[order], np.concatenate(ports)[order]


def _first_legs(world: World) -> tuple[np.ndarray, np.ndarray]:
    """The two ports of each ship's first leg. Ships are dealt out at even steps, by time spent on each."""
    legs, chosen = world.fleet_legs(), []
    for number, own in legs.groupby("fleet"):
        ships_on = np.cumsum((own["per_day"] * own["days"]).to_numpy())
        chosen.append(own.index[np.searchsorted(ships_on, np.arange(world.fleets[number].ships) + 0.5)])
    first = legs.loc[np.concatenate(chosen)]
    return first["origin"].to_numpy(), first["destination"].to_numpy()
