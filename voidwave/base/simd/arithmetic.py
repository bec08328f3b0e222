"""Operators and mathematical functions, lane by lane."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir

from voidwave.base.simd.vectors import (
    DOUBLES,
    INDEX,
    INTEGERS,
    LANES,
    TRUTHS,
    Lanes,
    call_llvm,
    common,
    has_lanes,
    is_numeric,
    teach,
    types,
    vector_of,
)

_DOUBLES, _INTEGERS = vector_of(types.float64), vector_of(types.int64)
# The layout of a double: the bits of its fraction, the bias of its exponent, and all of 1 / sqrt 2.
FRACTION_BITS, BIAS, ROOT_HALF_BITS = 52, 1023, 0x3FE6A09E667F3BCD
LEAST_NORMAL, LEAST_POWER, GREATEST_POWER = 2.0**-1022, -708.0, 709.0
# Adding this leaves a number's nearest integer in the lowest bits.
ROUNDER = 1.5 * 2.0**FRACTION_BITS
# The logarithm of 2 in two parts, the first so short that its multiples are exact (Cody and Waite).
LOG_TWO = (0.693145751953125, 1.42860682030941723212e-6)
# Taylor's series are exact to rounding with so many terms, on the intervals used below.
LOG_TERMS, EXP_TERMS = 10, 14


def _lanewise(
    functions: Sequence[Any],
    count: int,
    emit: Callable[..., Any],
    least: Lanes = INTEGERS,
    result: Lanes | None = None,
) -> None:
    """Teach functions of `count` arguments, which are cast to one type: `least`, or a wider one."""

    def typer(*given: Any) -> Any:
        if len(given) != count or not has_lanes(given) or not all(map(is_numeric, given)):
            return None
        shared = common(least, *given)
        return (result or shared)(*[shared] * count)

    teach(functions, typer, lambda context, builder, signature, values: emit(builder, *values))


def _either(of_integers: str, of_doubles: str, *leading: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        name = of_doubles if values[0].type == _DOUBLES else of_integers
        return getattr(builder, name)(*leading, *values)

    return emit


def _comparison(sign: str) -> Callable[..., Any]:
    """As in Python, NaN is unequal to everything, and fails every other test."""
    return _either("icmp_signed", "fcmp_unordered" if sign == "!=" else "fcmp_ordered", sign)


def _extreme(sign: str) -> Callable[..., Any]:
    beats = _comparison(sign)
    return lambda builder, one, other: builder.select(beats(builder, other, one), other, one)


def _polynomial(builder: Any, value: Any, coefficients: Sequence[float]) -> Any:
    """Estrin's scheme, whose chain of dependent operations is shorter than Horner's."""
    terms = [_DOUBLES(coefficient) for coefficient in coefficients]
    while len(terms) > 1:
        pairs = zip(terms[::2], terms[1::2], strict=False)
        odd = terms[-1:] * (len(terms) % 2)
        terms = [builder.fadd(low, builder.fmul(high, value)) for low, high in pairs] + odd
        value = builder.fmul(value, value)
    return terms[0]


def _unless(builder: Any, value: Any, sign: str, bound: float, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(sign, value, _DOUBLES(bound)), then, otherwise)


def _log(builder: Any, value: Any) -> Any:
    """`k log 2 + 2 atanh((m - 1) / (m + 1))` of `m 2^k`, with `m` within a factor sqrt 2 of 1."""
    bits, places = builder.bitcast(value, _INTEGERS), _INTEGERS(FRACTION_BITS)
    power = builder.ashr(builder.sub(bits, _INTEGERS(ROOT_HALF_BITS)), places)
    fraction = builder.bitcast(builder.sub(bits, builder.shl(power, places)), _DOUBLES)
    power = builder.sitofp(builder.trunc(power, ir.VectorType(INDEX, LANES)), _DOUBLES)
    ratio = builder.fdiv(
        builder.fsub(fraction, _DOUBLES(1.0)), builder.fadd(fraction, _DOUBLES(1.0))
    )
    series = [2.0 / (2 * term + 1) for term in range(LOG_TERMS)]
    found = builder.fmul(ratio, _polynomial(builder, builder.fmul(ratio, ratio), series))
    found = builder.fadd(found, builder.fmul(power, _DOUBLES(math.log(2.0))))
    found = _unless(builder, value, "<", math.inf, found, value)
    found = _unless(builder, value, "<", LEAST_NORMAL, _DOUBLES(-math.inf), found)
    return _unless(builder, value, "<", 0.0, _DOUBLES(math.nan), found)


def _exp(builder: Any, value: Any) -> Any:
    """`2^k exp(r)` of `k log 2 + r`, with `k` the nearest integer."""
    rounded = builder.fadd(builder.fmul(value, _DOUBLES(1.0 / math.log(2.0))), _DOUBLES(ROUNDER))
    power, rest = builder.fsub(rounded, _DOUBLES(ROUNDER)), value
    for part in LOG_TWO:
        rest = builder.fsub(rest, builder.fmul(power, _DOUBLES(part)))
    found = _polynomial(builder, rest, [1.0 / math.factorial(term) for term in range(EXP_TERMS)])
    exponent = builder.add(builder.bitcast(rounded, _INTEGERS), _INTEGERS(BIAS))
    scale = builder.bitcast(builder.shl(exponent, _INTEGERS(FRACTION_BITS)), _DOUBLES)
    found = _unless(builder, value, "<", LEAST_POWER, _DOUBLES(0.0), builder.fmul(found, scale))
    return _unless(builder, value, ">", GREATEST_POWER, _DOUBLES(math.inf), found)


def _power_type(*given: Any) -> Any:
    if len(given) != 2 or not has_lanes(given) or not all(map(is_numeric, given)):
        return None
    return DOUBLES(DOUBLES, types.int32 if isinstance(given[1], types.Integer) else DOUBLES)


def _power(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """A power that is no integer must not be 0 where the base is."""
    if signature.args[1] == DOUBLES:
        return _exp(builder, builder.fmul(values[1], _log(builder, values[0])))
    return call_llvm(builder, "powi", *values)


def _truncated(builder: Any, value: Any) -> Any:
    return builder.sext(builder.fptosi(value, ir.VectorType(INDEX, LANES)), _INTEGERS)


def _of_llvm(name: str) -> Callable[..., Any]:
    return lambda builder, *values: call_llvm(builder, name, *values)


def teach_arithmetic() -> None:
    _lanewise((operator.add, operator.iadd), 2, _either("add", "fadd"))
    _lanewise((operator.sub, operator.isub), 2, _either("sub", "fsub"))
    _lanewise((operator.mul, operator.imul), 2, _either("mul", "fmul"))
    _lanewise((operator.truediv, operator.itruediv), 2, ir.IRBuilder.fdiv, DOUBLES)
    _lanewise((operator.neg,), 1, _either("neg", "fneg"))
    _lanewise((operator.and_, operator.iand), 2, ir.IRBuilder.and_, TRUTHS)
    _lanewise((operator.or_, operator.ior), 2, ir.IRBuilder.or_, TRUTHS)
    _lanewise((operator.invert,), 1, ir.IRBuilder.not_, TRUTHS)
    for name, sign in dict(lt="<", le="<=", gt=">", ge=">=", eq="==", ne="!=").items():  # noqa: C408
        _lanewise((getattr(operator, name),), 2, _comparison(sign), result=TRUTHS)
    _lanewise((min, np.minimum), 2, _extreme("<"))
    _lanewise((max, np.maximum), 2, _extreme(">"))
    _lanewise((abs, np.abs), 1, _of_llvm("fabs"), DOUBLES)
    _lanewise((math.sqrt, np.sqrt), 1, _of_llvm("sqrt"), DOUBLES)
    _lanewise((math.copysign, np.copysign), 2, _of_llvm("copysign"), DOUBLES)
    _lanewise((math.log, np.log), 1, _log, DOUBLES)
    _lanewise((math.exp, np.exp), 1, _exp, DOUBLES)
    _lanewise((int,), 1, _truncated, DOUBLES, INTEGERS)
    teach((operator.pow,), _power_type, _power)
