"""The ships of one batch: who they are, what they are due for, and what they will draw."""

from numpy import int32, uint64

from jaxship.engine.cpu import draws
from jaxship.engine.cpu.batch import BATCH, rows_to_columns
from jaxship.engine.cpu.compiling import compiled
from jaxship.engine.cpu.day import DayInForce, Turns
from jaxship.engine.cpu.instructions import prefetch
from jaxship.engine.state import ARRIVES, Ships


@compiled
def arrive(day: DayInForce, ships: Ships, turns: Turns, first: int, n: int) -> None:
    """Make a batch of `n` ships, from slot `first` of the round on."""
    batch, midnight = turns.batch[0], int32(day.midnight)
    for i in range(n):
        ship = turns.ship[uint64(first + i)]
        prefetch(ships.legs, turns.ship[uint64(first + i + BATCH)])
        turns.rows[i] = ships.legs[ship]
        batch.ship[i], batch.arrival[i], batch.departure[i] = (
            ship,
            ships.due[ship],
            turns.wait[uint64(first + i)],
        )
    rows_to_columns(turns.rows, batch)
    for i in range(BATCH):
        ready = max(batch.arrival[i], midnight)
        batch.departure[i] += ready
        batch.berthing[i] = batch.departure[i] if batch.event[i] == ARRIVES else ready
        batch.due_for[i], batch.here[i], batch.frees_berth[i] = batch.event[i], batch.port[i], -1
        batch.key[i] = key = draws.call_key(day.seed, batch.ship[i], batch.call[i])
        batch.stay_bits[i], batch.idle_bits[i] = draws.bits(key, draws.STAY), draws.bits(key, draws.IDLE)
        batch.return_bits[i], batch.column_bits[i] = (
            draws.bits(key, draws.RETURN),
            draws.bits(key, draws.COLUMN),
        )
        batch.alias_bits[i] = draws.bits(key, draws.ALIAS)
