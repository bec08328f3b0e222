"""Asking for memory ahead of its use. A large plant would otherwise spend half its time waiting."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from voidwave.base.simd.vectors import INDEX, teach, types

LINE_BYTES = 64
# LLVM's codes: for reading, into every level of cache, and as data.
_HINTS = (INDEX(0), INDEX(3), INDEX(1))


def prefetch(array: Any, start: int, count: int) -> None:
    """Start to load `array[start : start + count]`, which need not lie within the array."""


def _prefetch(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    stride = builder.extract_value(array.strides, 0)
    data = builder.bitcast(array.data, cgutils.voidptr_t)
    form = ir.FunctionType(ir.VoidType(), [data.type, INDEX, INDEX, INDEX])
    fetch = cgutils.get_or_insert_function(builder.module, form, "llvm.prefetch.p0")
    low, high = (builder.mul(row, stride) for row in (values[1], builder.add(*values[1:])))
    with cgutils.for_range_slice(builder, low, high, low.type(LINE_BYTES)) as (offset, _):
        builder.call(fetch, [builder.gep(data, [offset]), *_HINTS])
    return context.get_dummy_value()


teach([prefetch], lambda array, *_: types.none(array, types.intp, types.intp), _prefetch)
