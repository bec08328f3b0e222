"""Continuations beyond the tables, where Newton's iterates stray: finite, positive, continuous."""

import math

from voidwave.base.jit import inlined, kernel
from voidwave.base.simd.lanes import Real, anywhere, choose
from voidwave.models.fluids.layout import (
    CRITICAL_WIDTH,
    LIQUID_ENTHALPY,
    LIQUID_VISCOSITY,
    LIQUID_VOLUME,
    LOG_COMPRESSIBILITY,
    ROW,
)
from voidwave.models.fluids.rows import column
from voidwave.models.fluids.splines import across, clamp, dot, slope_weights, weights
from voidwave.models.fluids.states import Fluid, Phase, Saturation

# Enthalpies further than this from a table's edge count as this far, so that nothing overflows.
FARTHEST = 1e12


@inlined
def squeeze(strain: Real) -> tuple[Real, Real]:
    """Return a factor that starts as `1 - strain` and stays within 1 +- 1/4, and its slope."""
    damping = 0.25 / (0.25 + abs(strain))
    return 1.0 - strain * damping, -damping * damping


@inlined
def continued(value: Real, change: Real) -> tuple[Real, Real]:
    """Return `value + change`, bent so as to stay positive, and its slope with `change`."""
    share = value / (value - change)
    return choose(change >= 0.0, (value + change, 1.0), (value * share, share * share))


@inlined
def change_to_reach(value: float, target: float) -> float:
    """Return the change with which `continued` takes `value` to `target`."""
    if target >= value:
        return target - value
    return value - value * value / max(target, value / FARTHEST)


@kernel
def superheated_liquid(fluid: Fluid, sat: Saturation, enthalpy: Real) -> Phase:
    """Return the saturated liquid of this enthalpy, expanded to a pressure below its own.

    A tangent from saturation would not do: at 1 bar, half a kelvin along it, water would swell
    when compressed.
    """
    table = fluid.table
    # The liquid is nearly always within a few kelvin, and so a few rows, of saturation.
    critical = int(-fluid.first_coordinate * fluid.intervals_per_coordinate)
    start, last = sat.row_start, (min(fluid.intervals, critical) - 1) * ROW
    while True:
        enthalpies = column(table, start + LIQUID_ENTHALPY)
        lowest, highest = dot(enthalpies, weights(0.0)), dot(enthalpies, weights(1.0))
        is_short = (start < last) & (highest <= enthalpy)
        if not anywhere(is_short):
            break
        start += choose(is_short, ROW, 0)
    fraction = clamp((enthalpy - lowest) / (highest - lowest), 0.0, 1.0)
    # The line is so nearly straight within a row that two steps leave only rounding.
    for _ in range(2):
        excess = enthalpy - dot(enthalpies, weights(fraction))
        fraction = clamp(fraction + excess / dot(enthalpies, slope_weights(fraction)), 0.0, 1.0)
    blend, slopes = weights(fraction), slope_weights(fraction)

    coordinate = fluid.first_coordinate + (start / ROW + fraction) / fluid.intervals_per_coordinate
    grown = CRITICAL_WIDTH * math.exp(coordinate)
    square = 2.0 + CRITICAL_WIDTH**2 / grown
    reduced = (1.0 + math.sqrt(1.0 + square * grown)) / square
    own_pressure = reduced * fluid.critical_pressure
    compressibility = math.exp(across(table, start + LOG_COMPRESSIBILITY, blend))
    strain = compressibility * (sat.pressure - own_pressure)
    factor, factor_slope = squeeze(strain)
    volume = across(table, start + LIQUID_VOLUME, blend)
    viscosity = across(table, start + LIQUID_VISCOSITY, blend) ** 4

    steepness = 1.0 + reduced / math.sqrt((1.0 - reduced) ** 2 + CRITICAL_WIDTH**2)
    pressure_rise = own_pressure / (steepness * fluid.intervals_per_coordinate)
    strain_rise = (
        strain * across(table, start + LOG_COMPRESSIBILITY, slopes)
        - compressibility * pressure_rise
    )
    volume_rise = (
        across(table, start + LIQUID_VOLUME, slopes) * factor + volume * factor_slope * strain_rise
    )
    is_beyond = (start == last) & (fraction == 1.0)
    slope = choose(is_beyond, 0.0, volume_rise / dot(enthalpies, slopes))
    return Phase(volume * factor, slope, viscosity)
