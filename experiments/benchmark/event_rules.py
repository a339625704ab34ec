"""One ship's turn in numba, for the event queues. Closures are unannounced, and hold for all ships."""

from typing import NamedTuple

import numpy as np
from numba import njit

from jaxship.engine.draws import Purpose
from jaxship.units import MINUTES_PER_DAY as DAY
from jaxship.units import NEVER

STAY, IDLE, RETURN, COLUMN, ALIAS = (
    int(Purpose[name]) for name in ("STAY", "IDLE", "RETURN", "COLUMN", "ALIAS")
)
# The columns of a ship's row.
BOUND, ROW_START, PREVIOUS, CALL, FLEET, STREAM, DUE, NEXT = range(8)
WAITS = -1
U, X = np.uint32, np.uint64  # numba wraps no index of an unsigned type


class Tables(NamedTuple):
    fleet_class: np.ndarray
    route_set: np.ndarray
    moves: np.ndarray
    """Flat (entries, 5), and then a line for the way back to each (fleet, port)."""
    first_back: int
    return_chance: np.ndarray
    stay: np.ndarray
    idle: np.ndarray
    exponential: np.ndarray
    berth_starts: np.ndarray
    leg: np.ndarray
    """(route sets, to, from) minutes, negative if the closure changes them."""
    open_minutes: np.ndarray
    open_hop: np.ndarray
    shut_minutes: np.ndarray
    shut_hop: np.ndarray
    start: int
    end: int


@njit(_nrt=False, forceinline=True)
def _mix(x):
    x = U(U(x ^ (x >> U(16))) * U(0x7FEB352D))
    x = U(U(x ^ (x >> U(15))) * U(0x846CA68B))
    return U(x ^ (x >> U(16)))


@njit(_nrt=False, forceinline=True)
def bits(key, purpose):
    return _mix(U(key + U(purpose * 0x9E3779B9)))


@njit
def set_streams(ships, seed):
    for ship in range(len(ships)):
        ships[ship, STREAM] = _mix(U(_mix(U(seed + 0x9E3779B9)) ^ U(ship)))


@njit(_nrt=False, forceinline=True)
def sink(heap, first, size, value):
    """Replace the least value of the binary heap at `heap[first : first + size]`."""
    parent = 0
    while 2 * parent + 1 < size:
        left = 2 * parent + 1
        child = left + np.int64(heap[X(first + min(left + 1, size - 1))] < heap[X(first + left)])
        if heap[X(first + child)] >= value:
            break
        heap[X(first + parent)] = heap[X(first + child)]
        parent = child
    heap[X(first + parent)] = value


@njit(_nrt=False)
def through_closure(t, sea, node, port, time):
    while time < t.start and node != port:
        hop = t.open_hop[sea, port, node]
        node, time = hop, time + t.open_minutes[sea, port, node] - t.open_minutes[sea, port, hop]
    while time < t.end and node != port:
        hop = t.shut_hop[sea, port, node]
        if hop == node:
            time = t.end
        node, time = hop, time + t.shut_minutes[sea, port, node] - t.shut_minutes[sea, port, hop]
    return time + t.open_minutes[sea, port, node]


@njit(_nrt=False, forceinline=True)
def counter(ships, ship):
    return U(U(ships[ship, STREAM]) + U(ships[ship, CALL] * 0x9E3779B9))


@njit(_nrt=False, forceinline=True)
def key_of(counter, ship):
    return _mix(U(_mix(counter) + U(ship)))


@njit(_nrt=False, forceinline=True)
def line_of(t, ships, ship, returning, column):
    """Where its line of `moves` begins. These functions take a turn's random bits, by purpose."""
    fleet = U(ships[ship, FLEET])
    back = t.first_back + np.int64(fleet) * t.stay.shape[1] + ships[ship, PREVIOUS]
    entry = ships[ship, ROW_START] + ((np.int64(column) * (ships[ship, BOUND] >> 16)) >> 32)
    return 5 * (entry + (back - entry) * (np.int64(returning) >> 8 < t.return_chance[fleet]))


@njit(_nrt=False, forceinline=True)
def outcome(t, line, alias):
    column = line + 3 - 2 * (np.int64(alias) >> 8 < t.moves[X(line)])
    return t.moves[X(column)], t.moves[X(column + 1)]


@njit(_nrt=False, forceinline=True)
def _spell(t, mean, drawn):
    return max((mean * np.int64(t.exponential[drawn >> U(20)]) + 2048) >> 12, 1)


@njit(_nrt=False, forceinline=True)
def stay(t, ships, ship, drawn):
    return _spell(t, t.stay[U(ships[ship, FLEET]), U(ships[ship, BOUND] & 0xFFFF)], drawn)


@njit(_nrt=False, forceinline=True)
def onward_minutes(t, ships, ship, bound, drawn):
    """Of idling, or else as in `Tables.leg`."""
    fleet, port, onward = U(ships[ship, FLEET]), U(ships[ship, BOUND] & 0xFFFF), U(bound & 0xFFFF)
    idle, leg = _spell(t, t.idle[fleet, port], drawn), t.leg[U(t.route_set[fleet]), onward, port]
    return leg + (idle - leg) * (onward == port)


@njit(_nrt=False, forceinline=True)
def _free_berth(t, free_at, port, midnight):
    """Berths are tried in rotation, as any that has been free all day will do. Failing that, the first free.

    Each port's part of `free_at` begins with the number of the berth to try.
    """
    first, end = X(t.berth_starts[port]), X(t.berth_starts[port + U(1)])
    berth = first + X(1) + X(free_at[first])
    free_at[first] = (free_at[first] + 1) * (berth + X(1) < end)
    if free_at[berth] >= midnight:
        least = np.int64(NEVER) << 32
        for other in range(first + X(1), end):
            least = min(least, np.int64(free_at[other]) << 32 | np.int64(other))
        berth = X(least & 0xFFFFFFFF)
    return berth


@njit(_nrt=False, forceinline=True)
def move(t, ships, free_at, calls, ship, day, time, stay, bound, row_start, minutes):
    """When the ship is next due, or `WAITS` if it gets no berth today."""
    port, fleet = U(ships[ship, BOUND] & 0xFFFF), U(ships[ship, FLEET])
    if port != ships[ship, PREVIOUS]:
        berth = _free_berth(t, free_at, port, day * DAY)
        time = max(time, free_at[berth])
        if time >= (day + 1) * DAY:
            return WAITS
        time += stay
        free_at[berth] = time
        if time < len(calls) * DAY:
            calls[X(time) // X(DAY), U(t.fleet_class[fleet]), port] += 1
    ships[ship, BOUND], ships[ship, ROW_START], ships[ship, PREVIOUS] = bound, row_start, port
    ships[ship, CALL] += 1
    if minutes < 0 and time < t.end and time - minutes > t.start:
        return through_closure(
            t, t.route_set[fleet], np.int64(port), np.int64(bound & 0xFFFF), np.int64(time)
        )
    return min(time + abs(minutes), NEVER)


@njit(_nrt=False, forceinline=True)
def turn(t, ships, free_at, calls, ship, day, time):
    key = key_of(counter(ships, ship), ship)
    line = line_of(t, ships, ship, bits(key, RETURN), bits(key, COLUMN))
    bound, row_start = outcome(t, line, bits(key, ALIAS))
    stays = stay(t, ships, ship, bits(key, STAY))
    minutes = onward_minutes(t, ships, ship, bound, bits(key, IDLE))
    return move(t, ships, free_at, calls, ship, day, time, stays, bound, row_start, minutes)
