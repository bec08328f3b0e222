"""Switches with a continuous slope, so that Newton's method and linearisation stay defined."""

from voidwave.base.jit import inlined
from voidwave.base.simd.lanes import Real, choose, everywhere


@inlined
def clamp(value: Real, low: Real, high: Real) -> Real:
    return min(max(value, low), high)


@inlined
def smooth_step(position: Real) -> Real:
    """Rise from 0 at `position` = 0 to 1 at `position` = 1, level at both ends."""
    inside = clamp(position, 0.0, 1.0)
    return inside * inside * (3.0 - 2.0 * inside)


@inlined
def smooth_positive(value: Real, width: Real) -> Real:
    """Return max(value, 0), with the corner rounded within `width` of zero and exact beyond."""
    is_clear = abs(value) >= width
    if everywhere(is_clear):
        return max(value, 0.0)
    return choose(is_clear, max(value, 0.0), (value + width) ** 2 / (4.0 * width))
