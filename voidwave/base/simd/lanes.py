"""What a kernel needs in order to work on `LANES` neighbouring cells at once.

    for start in range(first, last + 1, LANES):
        block = lanes_from(start, last)
        void = state[block, VOID]
        cells[block].density = choose(void > 0.0, mixed_density(void), liquid_density)

Whatever is computed from `block` has a value in each lane. Operators and the usual functions work
lane by lane, and a plain number stands for all lanes, so the same kernel also serves one cell.

Lanes cannot go different ways. Both sides of a `choose` are computed, and the one that is not
chosen may be NaN. `if anywhere(...)` skips work that no lane needs, and `one_by_one` hands the few
lanes that need it to a kernel of plain numbers. Truths combine by `&`, `|` and `~`.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils
from numba.core.registry import cpu_target

from voidwave.base.choices import Real as Real
from voidwave.base.choices import anywhere as anywhere
from voidwave.base.choices import choose as choose
from voidwave.base.choices import everywhere as everywhere
from voidwave.base.simd.arithmetic import teach_arithmetic
from voidwave.base.simd.memory import teach_indexing
from voidwave.base.simd.vectors import (
    INDEX,
    INTEGERS,
    TRUTHS,
    Lanes,
    common,
    has_lanes,
    kind_of,
    splat,
    teach,
    types,
    vector_of,
)
from voidwave.base.simd.vectors import LANES as LANES

# One integer, or one in each lane. Checkers would take anything vaguer for a slice.
Index = int


def lanes_from(start: int, last: int) -> Index:
    """Return `start` and the integers after it. Lanes that would pass `last` repeat that."""
    raise TypeError("Only a kernel has lanes.")


def as_wide(example: Real, value: Any) -> Any:
    """Return a number or a tuple of them, with lanes if the example has them."""
    return value


def one_by_one(wanted: Real, otherwise: Any, function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a kernel of plain numbers for each lane that is `wanted`. It must write nothing."""
    return function(*arguments) if wanted else otherwise


def _like(example: Any, members: Any) -> Any:
    return types.BaseTuple.from_types(list(members), getattr(example, "instance_class", None))


def _shared_type(is_wide: bool, *given: Any) -> Any:
    """Return the type that holds any of these, which may be tuples of one shape."""
    if isinstance(given[0], types.BaseTuple):
        return _like(given[0], (_shared_type(is_wide, *each) for each in zip(*given, strict=True)))
    return Lanes(kind_of(common(*given))) if is_wide else common(*given)


def _lane_type(given: Any) -> Any:
    if not has_lanes(given):
        return given
    return given.kind if isinstance(given, Lanes) else _like(given, map(_lane_type, given))


def _vectors(builder: Any, kind: Any, value: Any) -> list[tuple[Any, Any]]:
    """Return the type and the value of all that is no tuple, in a value that may be one."""
    if not isinstance(kind, types.BaseTuple):
        return [(kind, value)]
    members = zip(kind, cgutils.unpack_tuple(builder, value, len(kind)), strict=True)
    return [one for member in members for one in _vectors(builder, *member)]


def _packed(context: Any, builder: Any, kind: Any, values: Any) -> Any:
    """Undo `_vectors`, from an iterator over the values."""
    if not isinstance(kind, types.BaseTuple):
        return next(values)
    return context.make_tuple(builder, kind, [_packed(context, builder, k, values) for k in kind])


def _cast_all(context: Any, builder: Any, kind: Any, value: Any, target: Any) -> list[Any]:
    blank = context.get_value_type(target)(ir.Undefined)
    pairs = zip(_vectors(builder, kind, value), _vectors(builder, target, blank), strict=True)
    return [context.cast(builder, one, source, wanted) for (source, one), (wanted, _) in pairs]


def _choose(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    result = signature.return_type
    sides = (_cast_all(context, builder, signature.args[at], values[at], result) for at in (1, 2))
    chosen = (builder.select(values[0], *pair) for pair in zip(*sides, strict=True))
    return _packed(context, builder, result, chosen)


def _as_wide(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    result = signature.return_type
    found = _cast_all(context, builder, signature.args[1], values[1], result)
    return _packed(context, builder, result, iter(found))


def _test_of_all(sign: str, bits: int) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if signature.args[0] != TRUTHS:
            return values[0]
        mask = builder.bitcast(values[0], ir.IntType(LANES))
        return builder.icmp_unsigned(sign, mask, mask.type(bits))

    return emit


def _lanes_from(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    steps = vector_of(types.int64)(list(range(LANES)))
    counted, last = builder.add(splat(builder, values[0]), steps), splat(builder, values[1])
    return builder.select(builder.icmp_signed("<", counted, last), counted, last)


def _callee(function: Any, arguments: Any) -> Any:
    return function.get_call_type(cpu_target.typing_context, tuple(map(_lane_type, arguments)), {})


def _one_by_one_type(wanted: Any, otherwise: Any, function: Any, *arguments: Any) -> Any:
    is_wide = has_lanes((wanted, otherwise, *arguments))
    result = _shared_type(is_wide, _callee(function, arguments).return_type, otherwise)
    return result(TRUTHS if is_wide else types.boolean, otherwise, function, *arguments)


def _one_by_one(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    result, (condition, otherwise, function, *kinds) = signature.return_type, signature.args
    callee = _callee(function, kinds)
    found = _cast_all(context, builder, otherwise, values[1], result)
    places = [cgutils.alloca_once_value(builder, value) for value in found]

    def argument(kind: Any, value: Any, lane: Any) -> Any:
        if not has_lanes(kind):
            return value
        own = (
            builder.extract_element(one, lane) if isinstance(each, Lanes) else one
            for each, one in _vectors(builder, kind, value)
        )
        return _packed(context, builder, _lane_type(kind), own)

    with cgutils.for_range(builder, INDEX(LANES if condition == TRUTHS else 1)) as loop:
        is_wanted = argument(condition, values[0], loop.index)
        with builder.if_then(is_wanted):
            given = [argument(*each, loop.index) for each in zip(kinds, values[3:], strict=True)]
            answer = context.get_function(function, callee)(builder, given)
            answers = _cast_all(context, builder, callee.return_type, answer, _lane_type(result))
            for place, one in zip(places, answers, strict=True):
                if condition == TRUTHS:
                    one = builder.insert_element(builder.load(place), one, loop.index)
                builder.store(one, place)
    return _packed(context, builder, result, map(builder.load, places))


def _truth(condition: Any) -> Any:
    return TRUTHS if has_lanes(condition) else types.boolean


teach_arithmetic()
teach_indexing()
teach([lanes_from], lambda start, last: INTEGERS(types.int64, types.int64), _lanes_from)
teach([everywhere], lambda given: types.boolean(_truth(given)), _test_of_all("==", -1))
teach([anywhere], lambda given: types.boolean(_truth(given)), _test_of_all("!=", 0))
teach([one_by_one], _one_by_one_type, _one_by_one)
teach([as_wide], lambda like, value: _shared_type(has_lanes(like), value)(like, value), _as_wide)
teach(
    [choose],
    lambda test, *sides: _shared_type(has_lanes(test), *sides)(_truth(test), *sides),
    _choose,
)
