"""Kernels that evaluate uniform cubic B-splines stored in a flat array."""

import numpy as np
from numpy.typing import NDArray

from voidwave.base.jit import inlined
from voidwave.base.simd.lanes import Index, Real, choose
from voidwave.models.fluids.rows import column

Table = NDArray[np.float64]
Four = tuple[Real, Real, Real, Real]


@inlined
def clamp(value: Real, low: Real, high: Real) -> Real:
    """Return `value` held within its bounds. NaN gives `low`, so it never becomes an index."""
    return choose(value > low, choose(value < high, value, high), low)


@inlined
def locate(position: Real, intervals: int) -> tuple[Index, Real]:
    """Return the interval that holds a position, and the fraction of it that lies behind."""
    interval = int(clamp(position, 0.0, intervals - 1.0))
    return interval, position - interval


@inlined
def weights(fraction: Real) -> Four:
    """Return the weights of an interval's four coefficients."""
    rest = 1.0 - fraction
    return (
        rest * rest * rest / 6.0,
        2.0 / 3.0 + fraction * fraction * (0.5 * fraction - 1.0),
        2.0 / 3.0 + rest * rest * (0.5 * rest - 1.0),
        fraction * fraction * fraction / 6.0,
    )


@inlined
def slope_weights(fraction: Real) -> Four:
    """Return the derivatives of `weights`."""
    rest = 1.0 - fraction
    return (
        -0.5 * rest * rest,
        fraction * (1.5 * fraction - 2.0),
        rest * (2.0 - 1.5 * rest),
        0.5 * fraction * fraction,
    )


@inlined
def dot(left: Four, right: Four) -> Real:
    return left[0] * right[0] + left[1] * right[1] + left[2] * right[2] + left[3] * right[3]


@inlined
def across(table: Table, start: Index, row_weights: Four) -> Real:
    """Return the blend of a `column`."""
    return dot(column(table, start), row_weights)
