"""The bridge from formulas to kernels, and the call of a closure through its address.

A called closure is a C function `void closure(double *values)`. It reads its arguments from
`values`, and leaves its answers in the first two places. So a new closure, or a user's own, never
recompiles the solver.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from voidwave.base.jit import copy_into_callers
from voidwave.base.simd.lanes import LANES as LANES  # this teaches kernels `choose`
from voidwave.models.correlations.formula import FORMULAS


def register_formulas() -> None:
    """Let kernels call every formula that has been imported so far."""
    for called, plain in FORMULAS:
        if not hasattr(called, "_numba_type_"):
            copy_into_callers(called, plain, inline=True)


@intrinsic  # type: ignore[untyped-decorator]
def call(typing: Any, address: Any, values: Any) -> Any:
    """In a kernel, `call(address, values)` runs a closure on a tuple of two or more floats."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        room = cgutils.alloca_once_value(builder, arguments[1])
        first, second = (cgutils.gep_inbounds(builder, room, 0, place) for place in range(2))
        closure = ir.FunctionType(ir.VoidType(), [first.type])
        builder.call(builder.inttoptr(arguments[0], closure.as_pointer()), [first])
        answers = [builder.load(first), builder.load(second)]
        return context.make_tuple(builder, signature.return_type, answers)

    return types.UniTuple(types.float64, 2)(address, values), generate
