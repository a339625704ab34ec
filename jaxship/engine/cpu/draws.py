"""`engine.draws` for one ship."""

from typing import Any

import numpy as np
from numba import types
from numpy import int32, uint32

from jaxship.engine.cpu.compiling import inlined, instruction
from jaxship.engine.draws import FRACTION_BITS, GOLDEN, MIXERS, QUANTILE_BITS, Purpose

STAY, IDLE, RETURN, COLUMN, ALIAS, KEEP, SHIFTED_COLUMN, SHIFTED_ALIAS, SHARE, NEIGHBOUR = (
    int(Purpose[name])
    for name in "STAY IDLE RETURN COLUMN ALIAS KEEP SHIFTED_COLUMN SHIFTED_ALIAS SHARE NEIGHBOUR".split()  # noqa: SIM905
)


@instruction
def _mix(_context: Any, _value: Any) -> Any:
    """In 32-bit instructions, of which a vector holds twice as many."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        (x,) = arguments
        for shift, factor in zip((16, 15), MIXERS, strict=True):
            x = builder.mul(builder.xor(x, builder.lshr(x, x.type(shift))), x.type(factor))
        return builder.xor(x, builder.lshr(x, x.type(16)))

    return types.uint32(types.uint32), emit


@inlined
def call_key(seed: Any, ship: Any, call: Any) -> Any:
    stream = _mix(_mix(seed + GOLDEN) ^ ship)
    return _mix(_mix(stream + call * GOLDEN) + ship)


@inlined
def bits(key: Any, purpose: int) -> Any:
    """The functions below take these bits."""
    return _mix(key + purpose * GOLDEN)


@inlined
def fraction(drawn: Any) -> Any:
    return uint32(uint32(drawn) >> uint32(32 - FRACTION_BITS))


@inlined
def below(drawn: Any, n: Any) -> Any:
    return drawn * n >> 32


@inlined
def quantile(drawn: Any) -> Any:
    return uint32(drawn) >> uint32(32 - QUANTILE_BITS)


@inlined
def duration(mean_minutes: Any, unit: Any) -> Any:
    return max(int32((mean_minutes * unit + (1 << (QUANTILE_BITS - 1))) >> QUANTILE_BITS), int32(1))


@inlined
def spell(exponential: np.ndarray, drawn: Any, mean_minutes: Any) -> Any:
    """An exponential time in whole minutes, at least one."""
    return duration(mean_minutes, exponential[quantile(drawn)])
