"""Void against flowing quality inside a cell, in a form that can be inverted and integrated.

    a = p x / (x + Sc r (1 - x)) + (1 - p) x / (x + Sf r (1 - x))

Here `r` is the ratio of gas to liquid density. The share `p` and the slip ratios of core and film,
`Sc` and `Sf`, are fitted to the pipe's slip model. The fit only relates a cell's mean to its faces:
the flows come from the slip model itself, so an error in the fit vanishes as the mesh is refined.
"""

import math
from typing import NamedTuple

from voidwave.base.jit import Record, inlined
from voidwave.base.simd.lanes import Real, anywhere, choose, everywhere

# Below this square of its argument, the series of atanh is exact to rounding.
SERIES_REACH = 0.01


class Shape(NamedTuple):
    """A pipe's fit. Its own record can stand in for this."""

    core_share: Real
    core_slip: Real
    film_slip: Real


@inlined
def shape_of(pipe: Record) -> Shape:
    return Shape(pipe.core_share, pipe.core_slip, pipe.film_slip)


@inlined
def void_of(shape: Shape, quality: Real, density_ratio: Real) -> Real:
    """Return the void at a flowing quality, which is held within 0 to 1."""
    if everywhere(quality <= 0.0):
        return 0.0
    liquid = density_ratio * (1.0 - quality)
    core = quality + shape.core_slip * liquid
    film = quality + shape.film_slip * liquid
    void = quality * (shape.core_share * film + (1.0 - shape.core_share) * core) / (core * film)
    return choose(quality <= 0.0, 0.0, choose(quality >= 1.0, 1.0, void))


@inlined
def void_slope(shape: Shape, quality: Real, density_ratio: Real) -> Real:
    """Return the derivative of `void_of`, for a quality within 0 to 1."""
    core, film = shape.core_slip * density_ratio, shape.film_slip * density_ratio
    of_core = core / (quality + core * (1.0 - quality)) ** 2
    of_film = film / (quality + film * (1.0 - quality)) ** 2
    return of_film + shape.core_share * (of_core - of_film)


@inlined
def quality_of(shape: Shape, void: Real, density_ratio: Real) -> Real:
    """Invert `void_of`. Beyond a void of 0 or 1, where Newton may stray, follow the tangent."""
    share, core, film = shape.core_share, shape.core_slip, shape.film_slip
    crossed = share * film + (1.0 - share) * core
    # A quadratic in x / (r (1 - x)), solved in whichever form does not cancel.
    linear, constant = crossed - void * (core + film), void * core * film
    root = math.sqrt(linear * linear + 4.0 * (1.0 - void) * constant)
    gas, liquid = choose(
        linear > 0.0, (2.0 * constant, root + linear), (root - linear, 2.0 * (1.0 - void))
    )
    gas *= density_ratio
    part, whole = choose(void <= 0.0, (density_ratio * constant, crossed), (gas, gas + liquid))
    if anywhere(void >= 1.0):
        beyond = 1.0 + (void - 1.0) / (density_ratio * (core + film - crossed))
        return choose(void >= 1.0, beyond, part / whole)
    return part / whole


@inlined
def _mean_at_one_slip(middle: Real, half_width: Real, ratio: Real) -> Real:
    """Average `x / (x + ratio (1 - x))` over `middle +- half_width`."""
    inverse = 1.0 / (ratio + (1.0 - ratio) * middle)
    reach = (1.0 - ratio) * half_width * inverse
    square = reach * reach
    # `excess` is (atanh(reach) / reach - 1) / reach^2.
    excess = 1 / 11 + square * (1 / 13 + square * (1 / 15))
    excess = 1 / 3 + square * (1 / 5 + square * (1 / 7 + square * (1 / 9 + square * excess)))
    if not everywhere(square < SERIES_REACH):
        exact = (0.5 * math.log((1.0 + reach) / (1.0 - reach)) / reach - 1.0) / square
        excess = choose(square < SERIES_REACH, excess, exact)
    return inverse * (middle - ratio * excess * reach * half_width * inverse)


@inlined
def mean_void(shape: Shape, middle: Real, half_width: Real, density_ratio: Real) -> Real:
    """Average `void_of` exactly over the qualities `middle +- half_width`, within 0 to 1."""
    void = _mean_at_one_slip(middle, half_width, shape.core_slip * density_ratio)
    if anywhere(shape.core_share < 1.0):
        film = _mean_at_one_slip(middle, half_width, shape.film_slip * density_ratio)
        void += (1.0 - shape.core_share) * (film - void)
    return void
