"""A few things that processors can do and numba has no word for. LLVM finds each processor's form of them."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from jaxship.engine.cpu.compiling import instruction

LANES = 8
AHEAD = 24
"""How many ships ahead a loop asks for its memory."""
_VECTOR = ir.VectorType(cgutils.int32_t, LANES)


def _address(context: Any, builder: Any, kind: Any, array: Any, place: Any, of: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [place]), of.as_pointer())


def _repeated(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), builder.trunc(value, cgutils.int32_t), cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, _VECTOR(None))


@instruction
def prefetch(_context: Any, array: Any, _place: Any) -> Any:
    """Ask for `array.flat[place]`, without waiting for it. The place need not exist."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        ask = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        address = _address(context, builder, array, arguments[0], arguments[1], cgutils.int8_t)
        builder.call(ask, [address, *map(cgutils.int32_t, (0, 3, 1))])

    return types.void(array, types.int64), emit


@instruction
def list_below(
    _context: Any, values: Any, _first: Any, _limit: Any, bits_set: Any, found: Any, _n: Any
) -> Any:
    """Of the `LANES` values from `first` on, write the places of those below `limit` from `found[n]` on.

    Returns their number, and writes `LANES` places whatever that is. `bits_set` lists each byte's set bits.
    All arrays are of 32-bit integers.
    """

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        numbers, first, limit, table, places, n = arguments
        some = builder.load(_address(context, builder, values, numbers, first, _VECTOR), align=4)
        below = builder.bitcast(builder.icmp_signed("<", some, _repeated(builder, limit)), cgutils.int8_t)
        byte = builder.zext(below, n.type)
        row = builder.mul(byte, n.type(LANES))
        lanes = builder.load(_address(context, builder, bits_set, table, row, _VECTOR), align=4)
        end = _address(context, builder, found, places, n, _VECTOR)
        builder.store(builder.add(lanes, _repeated(builder, first)), end, align=4)
        return builder.ctpop(byte)

    return types.int64(values, types.int64, types.int64, bits_set, found, types.int64), emit


@instruction
def either(_context: Any, _where: Any, _chosen: Any, _other: Any) -> Any:
    """`chosen if where else other`, with no branch: for a choice by chance, which no processor can guess."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return types.int64(types.boolean, types.int64, types.int64), emit


@instruction
def transpose(
    _context: Any, source: Any, _first: Any, _step: Any, target: Any, _to: Any, _to_step: Any
) -> Any:
    """Copy a square of `LANES` by `LANES` 32-bit words, so that its rows become columns.

    Each side is an array, the word at which its square begins, and the words from one row to the next.
    """

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        def rows(kind: Any, array: Any, first: Any, step: Any) -> list[Any]:
            words = _address(context, builder, kind, array, first.type(0), cgutils.int32_t)
            places = (builder.add(first, builder.mul(step, step.type(row))) for row in range(LANES))
            return [builder.bitcast(builder.gep(words, [place]), _VECTOR.as_pointer()) for place in places]

        square, half = [builder.load(row, align=4) for row in rows(source, *arguments[:3])], LANES // 2
        # Three perfect shuffles of eight rows make a transposition.
        riffles = [
            _VECTOR([start + lane // 2 + lane % 2 * LANES for lane in range(LANES)]) for start in (0, half)
        ]
        for _ in range(3):
            pairs = zip(square[:half], square[half:], strict=True)
            square = [builder.shuffle_vector(*pair, riffle) for pair in pairs for riffle in riffles]
        for values, row in zip(square, rows(target, *arguments[3:]), strict=True):
            builder.store(values, row, align=4)

    return types.void(source, types.int64, types.int64, target, types.int64, types.int64), emit
