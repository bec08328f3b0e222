"""Reading four neighbouring rows of a fluid's table, for one cell or for lanes of them.

These are written for LLVM, since Numba turns off the pass that would find their vector operations,
and they are most of a look-up.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from voidwave.base.simd.lanes import LANES, Index, Real
from voidwave.base.simd.memory import addresses_in, gather, pointers
from voidwave.base.simd.vectors import DOUBLES, INDEX, INTEGERS, has_lanes, splat, teach, types
from voidwave.models.fluids.layout import ROW

_DOUBLE, _OFFSETS = ir.DoubleType(), range(0, 4 * ROW, ROW)
_EIGHT = ir.VectorType(_DOUBLE, 8)


def column(table: Any, start: Index) -> tuple[Real, Real, Real, Real]:
    """Return the entry at `start` and those below it in the next three rows."""
    return table[start], table[start + ROW], table[start + 2 * ROW], table[start + 3 * ROW]


def across_eight(table: Any, start: Index, row_weights: Any) -> tuple[Real, ...]:
    """Return the blends of eight neighbouring columns."""
    columns = (zip(column(table, start + at), row_weights, strict=True) for at in range(8))
    return tuple(sum(entry * weight for entry, weight in pairs) for pairs in columns)


def _entry(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, values[0])
    return builder.gep(table.data, [values[1]])


def _column(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Neighbouring cells have much the same pressure, so their lanes often share their rows."""
    result = signature.return_type
    if not has_lanes(result):
        entry = _entry(context, builder, signature, values)
        found = [builder.load(builder.gep(entry, [INDEX(offset)])) for offset in _OFFSETS]
        return context.make_tuple(builder, result, found)
    addresses = addresses_in(context, builder, signature.args, values)
    first = splat(builder, builder.extract_element(values[1], INDEX(0)))
    differing = builder.bitcast(builder.icmp_signed("!=", values[1], first), ir.IntType(LANES))
    place = cgutils.alloca_once(builder, context.get_value_type(result))
    with builder.if_else(cgutils.is_not_null(builder, differing)) as (apart, together):
        with apart:
            found = [gather(builder, addresses, types.float64, offset) for offset in _OFFSETS]
            builder.store(context.make_tuple(builder, result, found), place)
        with together:
            entry = pointers(builder, addresses, _DOUBLE)[0]
            found = [builder.load(builder.gep(entry, [INDEX(offset)])) for offset in _OFFSETS]
            found = [splat(builder, one) for one in found]
            builder.store(context.make_tuple(builder, result, found), place)
    return builder.load(place)


def _blend(builder: Any, entry: Any, weights: list[Any]) -> Any:
    total = None
    for offset, weight in zip(_OFFSETS, weights, strict=True):
        row = builder.bitcast(builder.gep(entry, [INDEX(offset)]), _EIGHT.as_pointer())
        term = builder.fmul(builder.load(row, align=8), splat(builder, weight, 8))
        total = term if total is None else builder.fadd(total, term)
    return total


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    """Turn a vector of eight for each lane into eight vectors of lanes."""

    def picked(one: Any, other: Any, places: Any) -> Any:
        return builder.shuffle_vector(one, other, ir.VectorType(INDEX, len(places))([*places]))

    rows = [picked(row, row, range(at, at + LANES)) for row in rows for at in range(0, 8, LANES)]
    # Each pass moves one binary digit of the lane from the vector's number to the place in it.
    for _ in range(LANES.bit_length() - 1):
        half = len(rows) // 2
        rows = [
            picked(one, other, [at + k // 2 + LANES * (k % 2) for k in range(LANES)])
            for one, other in zip(rows[:half], rows[half:], strict=True)
            for at in (0, LANES // 2)
        ]
    return rows


def _across_eight(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    weights = cgutils.unpack_tuple(builder, values[2], 4)
    if has_lanes(signature.return_type):
        entries = pointers(builder, addresses_in(context, builder, signature.args, values), _DOUBLE)
        rows = [
            _blend(builder, entry, [builder.extract_element(one, INDEX(lane)) for one in weights])
            for lane, entry in enumerate(entries)
        ]
        found = _transposed(builder, rows)
    else:
        total = _blend(builder, _entry(context, builder, signature, values), weights)
        found = [builder.extract_element(total, INDEX(at)) for at in range(8)]
    return context.make_tuple(builder, signature.return_type, found)


def _kinds(*given: Any) -> tuple[Any, Any]:
    return (INTEGERS, DOUBLES) if has_lanes(given) else (types.intp, types.float64)


def _column_type(table: Any, start: Any) -> Any:
    index, number = _kinds(start)
    return types.UniTuple(number, 4)(table, index)


def _across_eight_type(table: Any, start: Any, row_weights: Any) -> Any:
    index, number = _kinds(start, row_weights)
    return types.UniTuple(number, 8)(table, index, types.UniTuple(number, 4))


teach([column], _column_type, _column)
teach([across_eight], _across_eight_type, _across_eight)
