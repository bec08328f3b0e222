"""Small dense matrices, real or complex, stored by columns: `matrix[column, row]`."""

from typing import Any

from numpy.typing import NDArray

from voidwave.base.jit import inlined

Numbers = NDArray[Any]


@inlined
def _size(value: complex) -> float:
    return abs(value.real) + abs(value.imag)


@inlined
def invert(matrix: Numbers, size: int, order: NDArray[Any], weights: NDArray[Any]) -> bool:
    """Invert in place by Gauss-Jordan elimination; return False if the matrix is singular.

    The equations have unlike units, so each pivot is judged against the rest of its own row.
    `order` and `weights` are scratch. Where `size` is a constant, the loops are unrolled.
    """
    for row in range(size):
        largest = 0.0
        for column in range(size):
            largest = max(largest, _size(matrix[column, row]))
        weights[row] = 1.0 / largest
    for step in range(size):
        best, best_size = step, 0.0
        for row in range(step, size):
            candidate = _size(matrix[step, row]) * weights[row]
            if candidate > best_size:
                best, best_size = row, candidate
        if not 0.0 < best_size < 1e300:
            return False
        order[step] = best
        weights[best] = weights[step]
        inverse = 1.0 / matrix[step, best]
        matrix[step, best] = matrix[step, step]
        matrix[step, step] = 0.0
        for column in range(size):
            if column != step:
                entry = matrix[column, best] * inverse
                matrix[column, best] = matrix[column, step]
                if entry != 0.0:
                    for row in range(size):
                        matrix[column, row] -= entry * matrix[step, row]
                matrix[column, step] = entry
        for row in range(size):
            matrix[step, row] *= -inverse
        matrix[step, step] = inverse
    for step in range(size - 1, -1, -1):
        other = order[step]
        if other != step:
            for row in range(size):
                matrix[step, row], matrix[other, row] = matrix[other, row], matrix[step, row]
    return True
