"""The Numba type of a vector of lanes, and the way to teach Numba a function of it."""

from collections.abc import Callable, Sequence
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.core.imputils import lower_builtin, lower_cast
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import models, register_model

# Checkers cannot see what these packages export.
types: Any = numba.types
_config: Any = numba.config
_FEATURES = get_host_cpu_features() if _config.CPU_FEATURES is None else _config.CPU_FEATURES

# One register of AVX-512, or two of narrower kinds: one is worked on while the other waits for a
# division. With more, the values would not fit in the registers.
LANES = 8 if "+avx2" in _FEATURES else 4
INDEX = ir.IntType(32)
# The types of one lane, each of which can stand for those before it.
_KINDS = {types.boolean: ir.IntType(1), types.int64: ir.IntType(64), types.float64: ir.DoubleType()}


class Lanes(types.Type):  # type: ignore[misc]
    """Truths, integers or doubles. A plain number stands for the same value in every lane."""

    def __init__(self, kind: Any) -> None:
        self.kind = kind
        super().__init__(f"lanes_{kind}")

    def unify(self, context: Any, other: Any) -> Any:
        return common(self, other) if is_numeric(other) else None

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if is_numeric(other) and common(self, other) == self else None


TRUTHS, INTEGERS, DOUBLES = map(Lanes, _KINDS)


def vector_of(kind: Any) -> Any:
    return ir.VectorType(_KINDS[kind], LANES)


@register_model(Lanes)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, vector_of(lanes.kind))


def is_numeric(given: Any) -> bool:
    return isinstance(given, Lanes | types.Boolean | types.Integer | types.Float)


def has_lanes(given: Any) -> bool:
    if isinstance(given, types.BaseTuple | tuple):
        return any(map(has_lanes, given))
    return isinstance(given, Lanes)


def kind_of(given: Any) -> Any:
    if isinstance(given, Lanes):
        return given.kind
    if isinstance(given, types.Boolean):
        return types.boolean
    return types.int64 if isinstance(given, types.Integer) else types.float64


def common(*given: Any) -> Any:
    """Return the type that can hold any of these numbers or lanes."""
    kind = max(map(kind_of, given), key=[*_KINDS].index)
    return Lanes(kind) if has_lanes(given) else kind


def splat(builder: Any, value: Any, count: int = LANES) -> Any:
    blank = ir.VectorType(value.type, count)(ir.Undefined)
    first = builder.insert_element(blank, value, INDEX(0))
    return builder.shuffle_vector(first, blank, ir.VectorType(INDEX, count)(0))


@lower_cast(types.Any, Lanes)  # type: ignore[untyped-decorator]
def _cast(context: Any, builder: Any, source: Any, target: Lanes, value: Any) -> Any:
    if not isinstance(source, Lanes):
        return splat(builder, context.cast(builder, value, source, target.kind))
    if source == INTEGERS:
        # Only AVX-512 converts the longer ones, and no index needs them.
        return builder.sitofp(
            builder.trunc(value, ir.VectorType(INDEX, LANES)), vector_of(target.kind)
        )
    convert = builder.zext if target == INTEGERS else builder.uitofp
    return convert(value, vector_of(target.kind))


def call_llvm(builder: Any, name: str, *values: Any) -> Any:
    """Call one of LLVM's own functions of doubles, such as `sqrt`."""
    form = ir.FunctionType(values[0].type, [value.type for value in values])
    suffix = ".i32" if values[-1].type == INDEX else ""
    full = f"llvm.{name}.v{LANES}f64{suffix}"
    return builder.call(cgutils.get_or_insert_function(builder.module, form, full), values)


def teach(functions: Sequence[Any], typer: Callable[..., Any], emit: Callable[..., Any]) -> None:
    """Give functions or operators a meaning in kernels, beside those that they have.

    `typer` takes the types of the arguments. It returns the signature, to which they are cast, or
    else None. `emit` takes the context, the builder, the signature and the values.
    """
    own = object()

    def generic(self: Any, given: Any, keywords: Any) -> Any:
        return None if keywords else typer(*map(types.unliteral, given))

    for function in functions:
        members = {"key": staticmethod(function), "generic": generic}
        members["get_impl_key"] = lambda self, signature: own
        infer_global(function, types.Function(type("Taught", (AbstractTemplate,), members)))
    lower_builtin(own, types.VarArg(types.Any))(emit)
