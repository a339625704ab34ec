"""The model as a compiled event queue, in numba.

It gets every advantage that jaxship has: the same packed tables, one event per call, integer draws. It
comes with two schedulers: the usual binary heap, and a calendar with a bucket per minute, which has no
logarithm to pay. Closures are unannounced and hold for all ships, and no fleet is barred from a gate.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from jaxship.engine import Simulator, draws
from jaxship.engine.draws import Purpose
from jaxship.engine.startup import StartUp
from jaxship.engine.world_arrays import chances, mean_minutes
from jaxship.routing import port_routes
from jaxship.units import MINUTES_PER_DAY as DAY
from jaxship.units import NEVER

STAY, IDLE, RETURN, COLUMN, ALIAS = (
    int(Purpose[name]) for name in ("STAY", "IDLE", "RETURN", "COLUMN", "ALIAS")
)
# The columns of a ship's row.
BOUND, ROW_START, PREVIOUS, CALL, FLEET, STREAM, DUE, NEXT = range(8)
WAITS = -1
_SHIP_BITS, _TIME_BITS, _TURN_BITS = 21, 23, 7
U = np.uint32


class Tables(NamedTuple):
    fleet_class: np.ndarray
    moves: np.ndarray
    port_rows: np.ndarray
    return_chance: np.ndarray
    stay: np.ndarray
    idle: np.ndarray
    exponential: np.ndarray
    berth_starts: np.ndarray
    leg: np.ndarray
    """(to, from) minutes, negative if the closure changes them."""
    open_minutes: np.ndarray
    open_hop: np.ndarray
    shut_minutes: np.ndarray
    shut_hop: np.ndarray
    start: int
    end: int


class EventQueue:
    def __init__(self, simulator: Simulator, gates: list[str], start_day: int, days: int) -> None:
        world = self.world = simulator.world
        if world.fleet_routes.barred_edges.any():
            raise ValueError("The event queue knows no barred gates.")
        self.simulator, self.start_up = simulator, StartUp(world)
        free, shut = world.routes, port_routes(world.network, world.network.closed_edges(gates))
        leg = free.port_minutes()
        self.tables = Tables(
            world.fleet_class,
            simulator.rows.table(),
            simulator.rows.port_outcomes(),
            chances(world.by_fleet("return_chance")),
            mean_minutes(world.by_fleet("stay_days")),
            mean_minutes(world.by_fleet("idle_days")),
            draws.exponential_table(),
            np.append(0, np.cumsum(world.berths)),
            np.where(leg == shut.port_minutes(), leg, -leg),
            free.minutes,
            free.next_hop,
            shut.minutes,
            shut.next_hop,
            start_day * DAY,
            (start_day + days) * DAY,
        )

    def run(self, seed: int, scheduler: str, strict: bool = False) -> np.ndarray:
        """(days, classes, ports) completed calls. Only the heap can keep `strict` order within a day."""
        simulator, n = self.simulator, self.world.n_ships
        start = self.start_up.ships(seed, simulator.rows, simulator.end_day, simulator.end_day)
        bound, row_start, since, call = (word[:n] for word in start.legs)
        columns = [
            bound,
            row_start,
            since & 0xFFFF,
            call,
            self.world.ship_fleet,
            bound,
            start.due[:n],
            bound,
        ]
        ships = np.stack(columns, axis=1).astype(np.int32)
        _set_streams(ships, seed)
        calls = np.zeros((simulator.end_day, *self.world.observed_calls.shape), np.int32)
        free_at = np.zeros(self.tables.berth_starts[-1], np.int32)
        if scheduler == "heap":
            _run_heap(self.tables, ships, free_at, calls, strict)
        else:
            _run_calendar(self.tables, ships, free_at, calls)
        return calls


@njit(_nrt=False, forceinline=True)
def _mix(x):
    x = U(U(x ^ (x >> U(16))) * U(0x7FEB352D))
    x = U(U(x ^ (x >> U(15))) * U(0x846CA68B))
    return U(x ^ (x >> U(16)))


@njit(_nrt=False, forceinline=True)
def _bits(key, purpose):
    return np.int64(_mix(U(key + U(purpose * 0x9E3779B9))))


@njit
def _set_streams(ships, seed):
    for ship in range(len(ships)):
        ships[ship, STREAM] = _mix(U(_mix(U(seed + 0x9E3779B9)) ^ U(ship)))


@njit(_nrt=False, forceinline=True)
def _sink(heap, first, size, value):
    """Replace the least value of the binary heap at `heap[first : first + size]`."""
    parent = 0
    while 2 * parent + 1 < size:
        left = 2 * parent + 1
        child = left + np.int64(heap[first + min(left + 1, size - 1)] < heap[first + left])
        if heap[first + child] >= value:
            break
        heap[first + parent] = heap[first + child]
        parent = child
    heap[first + parent] = value


@njit(_nrt=False)
def _through_closure(t, node, port, time):
    while time < t.start and node != port:
        hop = t.open_hop[port, node]
        node, time = hop, time + t.open_minutes[port, node] - t.open_minutes[port, hop]
    while time < t.end and node != port:
        hop = t.shut_hop[port, node]
        if hop == node:
            time = t.end
        node, time = hop, time + t.shut_minutes[port, node] - t.shut_minutes[port, hop]
    return time + t.open_minutes[port, node]


@njit(_nrt=False, forceinline=True)
def _turn(t, ships, free_at, calls, ship, day, time):
    """When the ship is next due, or `WAITS` if it gets no berth today."""
    port, previous, fleet = ships[ship, BOUND] & 0xFFFF, ships[ship, PREVIOUS], ships[ship, FLEET]
    key = _mix(U(_mix(U(U(ships[ship, STREAM]) + U(ships[ship, CALL] * 0x9E3779B9))) + U(ship)))
    if port != previous:
        first = t.berth_starts[port]
        time = max(time, free_at[first])
        if time >= (day + 1) * DAY:
            return WAITS
        time += max((t.stay[fleet, port] * np.int64(t.exponential[_bits(key, STAY) >> 20]) + 2048) >> 12, 1)
        _sink(free_at, first, t.berth_starts[port + 1] - first, time)
        if time // DAY < len(calls):
            calls[time // DAY, t.fleet_class[fleet], port] += 1

    if _bits(key, RETURN) >> 8 < t.return_chance[fleet]:
        back = fleet * t.stay.shape[1] + previous
        bound, row_start = t.port_rows[back, 0], t.port_rows[back, 1]
    else:
        entry = ships[ship, ROW_START] + ((_bits(key, COLUMN) * (ships[ship, BOUND] >> 16)) >> 32)
        column = 1 if _bits(key, ALIAS) >> 8 < t.moves[entry, 0] else 3
        bound, row_start = t.moves[entry, column], t.moves[entry, column + 1]
    ships[ship, BOUND], ships[ship, ROW_START], ships[ship, PREVIOUS] = bound, row_start, port
    ships[ship, CALL] += 1

    if bound & 0xFFFF == port:
        return time + max(
            (t.idle[fleet, port] * np.int64(t.exponential[_bits(key, IDLE) >> 20]) + 2048) >> 12, 1
        )
    minutes = t.leg[bound & 0xFFFF, port]
    if minutes < 0 and time < t.end and time - minutes > t.start:
        return _through_closure(t, np.int64(port), np.int64(bound & 0xFFFF), np.int64(time))
    return min(time + abs(minutes), NEVER)


@njit(_nrt=False, forceinline=True)
def _event(day, turn, time, ship, end_day):
    stamp = (min(day, end_day) << _TURN_BITS | turn) << _TIME_BITS | min(time, end_day * DAY)
    return np.uint64(stamp) << np.uint64(_SHIP_BITS) | np.uint64(ship)


@njit
def _run_heap(t, ships, free_at, calls, strict):
    heap = np.empty(len(ships), np.uint64)
    for ship in range(len(ships)):
        heap[ship] = _event(ships[ship, DUE] // DAY, 0, ships[ship, DUE], ship, len(calls))
    heap.sort()
    while True:
        ship, stamp = np.int64(heap[0]) & ((1 << _SHIP_BITS) - 1), np.int64(heap[0] >> np.uint64(_SHIP_BITS))
        time, turn = stamp & ((1 << _TIME_BITS) - 1), (stamp >> _TIME_BITS) & ((1 << _TURN_BITS) - 1)
        day = stamp >> (_TIME_BITS + _TURN_BITS)
        if day >= len(calls):
            return
        due = _turn(t, ships, free_at, calls, ship, day, time)
        if due == WAITS:
            event = _event(day + 1, 0, time, ship, len(calls))
        else:
            event = _event(
                due // DAY, turn + 1 if due // DAY == day and not strict else 0, due, ship, len(calls)
            )
        _sink(heap, 0, len(heap), event)


@njit(_nrt=False, forceinline=True)
def _file(first, ships, ship, minute):
    """Into the minute's list, which is kept in order of ship number."""
    if minute >= len(first):
        return
    before, after = -1, first[minute]
    while 0 <= after < ship:
        before, after = after, ships[after, NEXT]
    ships[ship, NEXT] = after
    if before < 0:
        first[minute] = ship
    else:
        ships[before, NEXT] = ship


@njit
def _run_calendar(t, ships, free_at, calls):
    first = np.full(len(calls) * DAY, -1, np.int32)
    for ship in range(len(ships)):
        _file(first, ships, ship, ships[ship, DUE])
    now, again, waiting = np.empty((3, len(ships)), np.int64)
    n_waiting = 0
    for day in range(len(calls)):
        now[:n_waiting] = np.sort(waiting[:n_waiting])
        n, n_waiting = n_waiting, 0
        for minute in range(day * DAY, (day + 1) * DAY):
            ship = first[minute]
            while ship >= 0:
                now[n] = minute << _SHIP_BITS | ship
                n, ship = n + 1, ships[ship, NEXT]
        while n:
            n_again = 0
            for event in now[:n]:
                ship = event & ((1 << _SHIP_BITS) - 1)
                due = _turn(t, ships, free_at, calls, ship, day, event >> _SHIP_BITS)
                if due == WAITS:
                    waiting[n_waiting] = event
                    n_waiting += 1
                elif due < (day + 1) * DAY:
                    again[n_again] = due << _SHIP_BITS | ship
                    n_again += 1
                else:
                    _file(first, ships, ship, due)
            n = n_again
            now[:n] = np.sort(again[:n])
