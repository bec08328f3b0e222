"""The profile inside a cell: the one that steady boiling would have.

Heat raises the equilibrium quality `e` along a straight line. The flowing quality `x` follows it:

      x |                 .'            x = 0          before bubbles leave the wall
        |               .'              a conic arc    from there, until the liquid is saturated
        |           _.-'                x = e          from there, until dryout
      0 +-------=-''-+---+------- e     x = 1          beyond
              start  0   end

The arc is fitted to the steady solution of Lahey's model. In equilibrium, and with no heat, it
shrinks to a corner. A cell's means are integrals along this profile, split where its form changes,
so departure, saturation and dryout all move through a cell smoothly. What a cell holds beyond the
profile is its *excess*, which is small and smooth wherever the profile is steep.
"""

import math
from typing import NamedTuple

from voidwave.base.jit import Record, inlined, kernel
from voidwave.base.simd.lanes import Real, anywhere, choose, everywhere
from voidwave.models.smooth import clamp
from voidwave.solver.equations.void_shape import Shape, mean_void, void_of

# Gauss and Legendre's three points on 0 to 1, and their weights.
GAUSS_POINTS = (0.5 - math.sqrt(0.15), 0.5, 0.5 + math.sqrt(0.15))
GAUSS_WEIGHTS = (5.0 / 18.0, 8.0 / 18.0, 5.0 / 18.0)
# The arc ends this many decay lengths past saturation. It then meets Lahey's quality at saturation
# within 4 % while the subcooling at departure is under 3 density ratios, and within 10 % up to 50.
ARC_LENGTHS = 3.5
# Near the critical point that would reach toward dryout, so it ends by this quality.
LAST_ARC_END = 0.5
# An arc that starts nearer than this quality to saturation is taken as a corner.
SHORTEST_ARC = 1e-7
# A flat profile is given this half width, so that it can be divided like any other.
LEAST_HALF_WIDTH = 1e-13


class Onset(NamedTuple):
    """The arc `x (x - e) = bulge (1 + (x - e) / start - x / end)^2`."""

    start: Real
    end: Real
    bulge: Real


class Average(NamedTuple):
    """Means along a profile. The last two are each phase's distance from saturation, in latent
    heats."""

    void: Real
    quality: Real
    subcooling: Real
    superheat: Real


@inlined
def onset_of(pipe: Record, heating: Real, density_ratio: Real) -> Onset:
    """Return the arc for `heating` watts per metre.

    With `d` the subcooling at departure in latent heats, Lahey's liquid nears saturation over a
    quality `l = d r / (d + r)`. The bulge is `d l / 2`, which matches his curvature at departure,
    and less where the bubbles condense quickly.
    """
    departure = pipe.departure_per_heating * heating
    decay = departure * density_ratio / (departure + density_ratio)
    bulge = departure * decay * heating
    bulge /= 2.0 * heating + departure * decay * pipe.condensing_heating
    arc = Onset(-departure, min(ARC_LENGTHS * decay, LAST_ARC_END), bulge)
    return choose(departure < SHORTEST_ARC, Onset(0.0, 0.0, 0.0), arc)


@inlined
def flowing_quality(onset: Onset, quality: Real) -> Real:
    """Return the profile's flowing quality at an equilibrium quality."""
    is_liquid = quality <= onset.start
    straight = choose(is_liquid, 0.0, min(quality, 1.0))
    is_straight = is_liquid | (quality >= onset.end)
    if everywhere(is_straight):
        return straight
    risen, left = 1.0 - quality / onset.start, 1.0 - quality / onset.end
    linear = 2.0 * onset.bulge * risen * (1.0 / onset.end - 1.0 / onset.start) - quality
    root = math.sqrt(quality * quality + 4.0 * onset.bulge * risen * left)
    return choose(is_straight, straight, 2.0 * onset.bulge * risen * risen / (linear + root))


@inlined
def subcooling_at(quality: Real, flowing: Real) -> Real:
    """Return the liquid's subcooling on the profile, in latent heats."""
    return choose(flowing > quality, (flowing - quality) / (1.0 - flowing), 0.0)


@kernel
def _average_in_parts(shape: Shape, onset: Onset, low: Real, high: Real, ratio: Real) -> Average:
    departs, saturates = clamp(onset.start, low, high), clamp(onset.end, low, high)
    dries = clamp(1.0, low, high)
    void = quality = high - dries
    superheat = (high - dries) * (0.5 * (dries + high) - 1.0)
    liquid, subcooling = departs - low, -0.5 * (low + departs) * (departs - low)
    if anywhere(saturates > departs):
        for point in range(len(GAUSS_POINTS)):
            width = GAUSS_WEIGHTS[point] * (saturates - departs)
            local = departs + GAUSS_POINTS[point] * (saturates - departs)
            flowing = flowing_quality(onset, local)
            wet = width * (1.0 - void_of(shape, flowing, ratio))
            void, quality, liquid = void + (width - wet), quality + width * flowing, liquid + wet
            subcooling += wet * subcooling_at(local, flowing)
    if anywhere(dries > saturates):
        width, middle = dries - saturates, 0.5 * (saturates + dries)
        gas = choose(width > 0.0, width * mean_void(shape, middle, 0.5 * width, ratio), 0.0)
        void, quality, liquid = void + gas, quality + width * middle, liquid + (width - gas)
    return Average(
        void / (high - low),
        quality / (high - low),
        choose(subcooling > 0.0, subcooling / liquid, 0.0),
        choose(superheat > 0.0, superheat / void, 0.0),
    )


@inlined
def average(shape: Shape, onset: Onset, quality: Real, half_width: Real, ratio: Real) -> Average:
    """Average the profile over the equilibrium qualities `quality +- half_width`."""
    half_width = max(half_width, LEAST_HALF_WIDTH)
    low, high = quality - half_width, quality + half_width
    is_liquid, is_saturated = high <= onset.start, (low >= onset.end) & (high <= 1.0)
    mean = choose(
        is_liquid, Average(0.0, 0.0, -quality, 0.0), Average(1.0, 1.0, 0.0, quality - 1.0)
    )
    if anywhere(is_saturated):
        void = mean_void(shape, quality, choose(is_saturated, half_width, 0.0), ratio)
        mean = choose(is_saturated, Average(void, quality, 0.0, 0.0), mean)
    is_whole = is_liquid | is_saturated | (low >= 1.0)
    if everywhere(is_whole):
        return mean
    return choose(is_whole, mean, _average_in_parts(shape, onset, low, high, ratio))
