"""The four numbers of a block, real or complex, as one vector of the processor.

Quads add and subtract, and a number multiplies one from the left. A real quad can stand for a
complex one. The arrays that they come from must be contiguous along their last index.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import models, register_model

from voidwave.base.simd.vectors import INDEX, splat, teach, types
from voidwave.solver.algebra.dense import Numbers
from voidwave.solver.arrays.layout import WIDTH

Quad = Any


def zeros() -> Quad:
    return np.zeros(WIDTH)


def read(numbers: Numbers) -> Quad:
    return numbers.copy()


def write(numbers: Numbers, quad: Quad) -> None:
    numbers[:] = quad


def times(matrix: Numbers, quad: Quad) -> Quad:
    """Return a four-by-four matrix, stored by columns, times a quad."""
    return quad @ matrix


class _Quad(types.Type):  # type: ignore[misc]
    """A complex one has its real and imaginary parts in turn, as an array does."""

    def __init__(self, is_complex: bool) -> None:
        self.parts = 1 + is_complex
        super().__init__(f"quad_of_{self.parts}")


@register_model(_Quad)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, quad: _Quad) -> None:
        super().__init__(manager, quad, ir.VectorType(ir.DoubleType(), WIDTH * quad.parts))


def _quad_for(*given: Any) -> _Quad:
    kinds = [getattr(one, "dtype", one) for one in given]
    return _Quad(types.complex128 in kinds or _Quad(True) in kinds)


def _picked(builder: Any, vector: Any, places: list[int]) -> Any:
    """A place beyond the vector's own gives zero."""
    mask = ir.VectorType(INDEX, len(places))(places)
    return builder.shuffle_vector(vector, vector.type(0.0), mask)


def _widened(builder: Any, vector: Any, parts: int) -> Any:
    if vector.type.count == WIDTH * parts:
        return vector
    return _picked(builder, vector, [place for row in range(WIDTH) for place in (row, WIDTH)])


def _place(context: Any, builder: Any, array: Any, value: Any) -> Any:
    data = context.make_array(array)(context, builder, value).data
    return builder.bitcast(data, context.get_value_type(_quad_for(array)).as_pointer())


def _scaled(builder: Any, vector: Any, number: list[Any]) -> Any:
    """Multiply by a number, given as its parts."""
    vector = _widened(builder, vector, max(len(number), vector.type.count // WIDTH))
    size = vector.type.count
    product = builder.fmul(vector, splat(builder, number[0], size))
    if len(number) == 1:
        return product
    swapped = _picked(builder, vector, [place ^ 1 for place in range(size)])
    turned = builder.fmul(swapped, vector.type([-1.0, 1.0] * WIDTH))
    return builder.fadd(product, builder.fmul(turned, splat(builder, number[1], size)))


def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_place(context, builder, signature.args[0], values[0]), align=8)


def _write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    quad = _widened(builder, values[1], _quad_for(signature.args[0]).parts)
    builder.store(quad, _place(context, builder, signature.args[0], values[0]), align=8)
    return context.get_dummy_value()


def _times(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    first, parts = _place(context, builder, signature.args[0], values[0]), signature.args[1].parts
    terms = [
        _scaled(
            builder,
            builder.load(builder.gep(first, [INDEX(column)]), align=8),
            [builder.extract_element(values[1], INDEX(parts * column + k)) for k in range(parts)],
        )
        for column in range(WIDTH)
    ]
    return builder.fadd(builder.fadd(*terms[:2]), builder.fadd(*terms[2:]))


def _multiply(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    if signature.args[0] == types.float64:
        return _scaled(builder, values[1], [values[0]])
    return _scaled(builder, values[1], cgutils.unpack_tuple(builder, values[0], 2))


def _sum_by(name: str) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = signature.return_type.parts
        return getattr(builder, name)(*(_widened(builder, one, parts) for one in values))

    return emit


def _sum_type(one: Any, other: Any) -> Any:
    is_own = isinstance(one, _Quad) and isinstance(other, _Quad)
    return _quad_for(one, other)(one, other) if is_own else None


def _product_type(number: Any, quad: Any) -> Any:
    is_own = isinstance(quad, _Quad) and number in (types.float64, types.complex128)
    return _quad_for(number, quad)(number, quad) if is_own else None


teach([zeros], lambda: _Quad(False)(), lambda *_: ir.VectorType(ir.DoubleType(), WIDTH)(0.0))
teach([read], lambda numbers: _quad_for(numbers)(numbers), _read)
teach([write], lambda numbers, quad: types.none(numbers, quad), _write)
teach([times], lambda matrix, quad: _quad_for(matrix, quad)(matrix, quad), _times)
teach([operator.add, operator.iadd], _sum_type, _sum_by("fadd"))
teach([operator.sub, operator.isub], _sum_type, _sum_by("fsub"))
teach([operator.mul], _product_type, _multiply)
