"""Drawing the next port."""

from typing import Any

from numpy import int64, uint32

from jaxship.engine.cpu import draws
from jaxship.engine.cpu.batch import BATCH, columns_to_rows, look_up, rows_to_columns
from jaxship.engine.cpu.compiling import compiled, inlined
from jaxship.engine.cpu.day import DayInForce, Turns
from jaxship.engine.cpu.instructions import AHEAD, either, prefetch
from jaxship.engine.state import ARRIVES, AT_SEA, WAKES, Ships
from jaxship.engine.tables.moves import ALIASED, KEPT, LINE_WORDS, PORT_BITS, PORT_MASK, THRESHOLD
from jaxship.engine.tables.world import WorldTables


@compiled
def ask_for_lines(day: DayInForce, turns: Turns, n: int) -> None:
    """The table is far larger than a core's cache, so a batch's lines are asked for before any is read."""
    world, batch = day.world, turns.batch[0]
    look_up(world.return_chance, batch.fleet, batch.found, n)
    for i in range(BATCH):
        entry = uint32(batch.row_start[i] + draws.below(batch.column_bits[i], batch.row_length[i]))
        back = uint32(_back_line(world, batch.fleet[i], batch.previous[i]))
        returns = (draws.fraction(batch.return_bits[i]) < batch.found[i]) & (batch.due_for[i] < AT_SEA)
        batch.place[i] = back if returns else entry
    for i in range(n):
        _ask_for_line(world, batch.place[i])


@compiled
def choose_next_ports(day: DayInForce, ships: Ships, turns: Turns, n: int) -> None:
    """Columns and rows then hold the new legs. A ship that is due at sea or at a gate keeps its own."""
    batch, words, under_way = turns.batch[0], day.world.moves.flat, False
    if day.demand_phase >= 0:
        columns_to_rows(batch, turns.rows)
        for i in range(n):
            if batch.due_for[i] < AT_SEA:
                next_leg(day, turns.rows[i], batch.key[i])
        rows_to_columns(turns.rows, batch)
        return
    for i in range(n):
        _ask_for_line(day.world, batch.place[i + AHEAD])  # again, in case the first was dropped
        start = int64(batch.place[i]) * LINE_WORDS
        outcome = start + _outcome(words[start + THRESHOLD], batch.alias_bits[i])
        batch.found[i], batch.found_too[i] = words[outcome], words[outcome + 1]
    for i in range(BATCH):
        here, port = batch.port[i], uint32(batch.found[i] & PORT_MASK)
        batch.previous[i], batch.port[i], batch.event[i] = here, port, WAKES if port == here else ARRIVES
        batch.row_start[i], batch.row_length[i] = batch.found_too[i], batch.found[i] >> PORT_BITS
        batch.call[i] += 1
        under_way |= batch.due_for[i] >= AT_SEA
    columns_to_rows(batch, turns.rows)
    if under_way:
        for i in range(n):
            if batch.due_for[i] >= AT_SEA:
                turns.rows[i] = ships.legs[batch.ship[i]]
                turns.rows[i].frees_berth = -1
        rows_to_columns(turns.rows, batch)


@compiled
def next_leg(day: DayInForce, leg: Any, key: Any) -> None:
    """The whole rule, for one ship, whose leg is changed in place. `key` is that of its draws."""
    world, phase = day.world, day.demand_phase
    chance = world.return_chance[leg.fleet]
    if phase >= 0 and leg.previous != leg.port:
        chance = day.demand.return_chance[phase, leg.fleet, leg.previous]
    returns = draws.fraction(draws.bits(key, draws.RETURN)) < chance
    entry = leg.row_start + draws.below(draws.bits(key, draws.COLUMN), leg.row_length)
    line = world.moves[_back_line(world, leg.fleet, leg.previous) if returns else entry]
    outcome = _outcome(line[THRESHOLD], draws.bits(key, draws.ALIAS))
    if phase >= 0 and not returns:
        shifted = day.demand.moves[phase]
        if draws.fraction(draws.bits(key, draws.KEEP)) >= shifted[entry, LINE_WORDS + (outcome == ALIASED)]:
            line = shifted[leg.row_start + draws.below(draws.bits(key, draws.SHIFTED_COLUMN), leg.row_length)]
            outcome = _outcome(line[THRESHOLD], draws.bits(key, draws.SHIFTED_ALIAS))
    port = line[outcome] & PORT_MASK
    leg.previous, leg.port, leg.event = leg.port, port, WAKES if port == leg.port else ARRIVES
    leg.row_start, leg.row_length, leg.call = line[outcome + 1], line[outcome] >> PORT_BITS, leg.call + 1


@inlined
def _ask_for_line(world: WorldTables, line: int) -> None:
    prefetch(world.moves, line * LINE_WORDS)
    prefetch(world.moves, (line + 1) * LINE_WORDS - 1)


@inlined
def _back_line(world: WorldTables, fleet: int, previous: int) -> int:
    return len(world.moves) - world.stay_minutes.size + fleet * len(world.berths) + previous


@inlined
def _outcome(threshold: int, drawn: int) -> Any:
    return either(draws.fraction(drawn) < threshold, KEPT, ALIASED)
