"""Property look-ups for kernels.

`saturation` finds a pressure's place in the table once; the other look-ups take its result. None
checks its range: beyond the table each carries on, and the caller decides what to report.
"""

import math

from voidwave.base.jit import inlined, kernel
from voidwave.base.simd.lanes import Index, Real, anywhere, as_wide, choose, everywhere, one_by_one
from voidwave.models.fluids.layout import (
    BOILING_ENTHALPY,
    CRITICAL_WIDTH,
    EXPANSION_PER_ENTHALPY,
    FLOW_COLUMNS,
    GLIDE,
    HEAT_COLUMNS,
    HIGHEST_ENTHALPY,
    INTERVALS,
    LAST_SATURATED,
    LIQUID_ENTHALPY,
    LIQUID_FLOW,
    LIQUID_HEAT,
    LIQUID_STRETCH,
    LIQUID_VISCOSITY,
    LIQUID_VOLUME,
    LOG_COMPRESSIBILITY,
    LOG_CONDUCTIVITY,
    LOG_HEAT_CAPACITY,
    LOWEST_ENTHALPY,
    ONE_PHASE,
    ROW,
    SUPERHEAT,
    SURFACE_TENSION,
    TEMPERATURE,
    VAPOR_ENTHALPY,
    VAPOR_FLOW,
    VAPOR_HEAT,
    VAPOR_VISCOSITY,
    VAPOR_VOLUME,
)
from voidwave.models.fluids.outside import (
    FARTHEST,
    change_to_reach,
    continued,
    squeeze,
    superheated_liquid,
)
from voidwave.models.fluids.rows import across_eight
from voidwave.models.fluids.splines import (
    Four,
    across,
    clamp,
    dot,
    locate,
    slope_weights,
    weights,
)
from voidwave.models.fluids.states import Fluid as Fluid
from voidwave.models.fluids.states import Phase as Phase
from voidwave.models.fluids.states import Saturation as Saturation
from voidwave.models.smooth import smooth_step

# From this reduced pressure, a superheated liquid follows the tangent at the edge of its table.
ALL_TANGENT = 0.995


@inlined
def _coordinate(reduced: Real) -> Real:
    """Return the coordinate of `layout`, with one logarithm."""
    beyond = (reduced - 1.0) / CRITICAL_WIDTH
    grown = abs(beyond) + math.sqrt(beyond * beyond + 1.0)
    return math.log(choose(beyond > 0.0, reduced * grown, reduced / grown))


@inlined
def saturation(fluid: Fluid, pressure: Real) -> Saturation:
    """Return both saturated phases. Beyond the table, only their volumes still change."""
    table = fluid.table
    if fluid.ideal:
        fixed = Saturation(
            table[TEMPERATURE],
            table[LIQUID_ENTHALPY],
            table[VAPOR_ENTHALPY],
            table[LIQUID_VOLUME],
            table[VAPOR_VOLUME],
            table[LIQUID_VISCOSITY],
            table[VAPOR_VISCOSITY],
            table[SURFACE_TENSION],
            1.0 * pressure,
            0.0,
            0,
            (0.0, 0.0, 0.0, 0.0),
        )
        return as_wide(pressure, fixed)
    held = clamp(pressure, fluid.min_pressure, fluid.max_pressure)
    coordinate = _coordinate(held / fluid.critical_pressure)
    position = (coordinate - fluid.first_coordinate) * fluid.intervals_per_coordinate
    interval, fraction = locate(position, fluid.intervals)
    start, blend = interval * ROW, weights(fraction)
    line = across_eight(table, start, blend)
    liquid_volume = line[LIQUID_VOLUME]
    vapor_volume = line[VAPOR_VOLUME] / held
    if anywhere(pressure != held):
        compressibility = math.exp(across(table, start + LOG_COMPRESSIBILITY, blend))
        liquid_volume *= squeeze(compressibility * (pressure - held))[0]
        vapor_volume *= squeeze(pressure / held - 1.0)[0]
    return Saturation(
        line[TEMPERATURE],
        line[LIQUID_ENTHALPY],
        line[VAPOR_ENTHALPY],
        liquid_volume,
        vapor_volume,
        line[LIQUID_VISCOSITY] ** 4,
        line[VAPOR_VISCOSITY] ** 4,
        line[SURFACE_TENSION] ** 4,
        1.0 * pressure,
        ONE_PHASE if fluid.never_boils else pressure / fluid.critical_pressure,
        start,
        blend,
    )


@inlined
def _on_line(fluid: Fluid, sat: Saturation, column: int) -> Real:
    return across(fluid.table, sat.row_start + column, sat.row_weights)


@inlined
def enthalpy_range(fluid: Fluid, sat: Saturation) -> tuple[Real, Real]:
    """Return the enthalpies of the coldest and the hottest fluid at this pressure."""
    if fluid.ideal:
        return 0.0, math.inf
    highest = _on_line(fluid, sat, HIGHEST_ENTHALPY)
    if fluid.never_boils:
        highest = min(_on_line(fluid, sat, BOILING_ENTHALPY), sat.liquid_enthalpy)
    return _on_line(fluid, sat, LOWEST_ENTHALPY), highest


@inlined
def glide(fluid: Fluid, sat: Saturation) -> Real:
    """Return the rise of temperature across the dome: that of a blend, or of a single phase."""
    return 0.0 if fluid.ideal else _on_line(fluid, sat, GLIDE)


@inlined
def _liquid_place(fluid: Fluid, sat: Saturation, enthalpy: Real) -> tuple[Real, Real, Real]:
    """Return the position on the isobar, its slope with enthalpy, and the enthalpy left over."""
    lowest = _on_line(fluid, sat, LOWEST_ENTHALPY)
    held = clamp(enthalpy, lowest, sat.liquid_enthalpy)
    span, subcooling = sat.liquid_enthalpy - lowest, sat.liquid_enthalpy - held
    inverse = 1.0 / (span + LIQUID_STRETCH * subcooling)
    scale = INTERVALS * (1.0 + LIQUID_STRETCH) * inverse
    return scale * subcooling, -scale * span * inverse, clamp(enthalpy - held, -FARTHEST, FARTHEST)


@inlined
def _vapor_place(fluid: Fluid, sat: Saturation, enthalpy: Real) -> tuple[Real, Real, Real]:
    """Return the position on the isobar, its slope with enthalpy, and the enthalpy left over."""
    highest = _on_line(fluid, sat, HIGHEST_ENTHALPY)
    held = clamp(enthalpy, sat.vapor_enthalpy, highest)
    stretch = fluid.vapor_stretch / (highest - sat.vapor_enthalpy)
    stretched = 1.0 + stretch * (held - sat.vapor_enthalpy)
    return (
        fluid.vapor_intervals_per_log * math.log(stretched),
        fluid.vapor_intervals_per_log * stretch / stretched,
        clamp(enthalpy - held, -FARTHEST, FARTHEST),
    )


@inlined
def _flow(fluid: Fluid, sat: Saturation, block: Index, position: Real) -> tuple[Real, Real, Real]:
    """Return volume, its slope with position, and viscosity, as ratios to saturation."""
    interval, fraction = locate(position, INTERVALS)
    start = sat.row_start + block + interval * FLOW_COLUMNS
    groups = across_eight(fluid.table, start, sat.row_weights)
    volumes, roots = groups[0::2], groups[1::2]
    blend = weights(fraction)
    return dot(volumes, blend), dot(volumes, slope_weights(fraction)), dot(roots, blend) ** 4


@kernel
def _nearly_critical_liquid(fluid: Fluid, sat: Saturation, enthalpy: float) -> Phase:
    """Return a superheated liquid where the saturation line, which it would follow, soon ends."""
    position, rate, _ = _liquid_place(fluid, sat, sat.liquid_enthalpy)
    slope = sat.liquid_volume * rate * _flow(fluid, sat, LIQUID_FLOW, position)[1]
    volume = sat.liquid_volume + slope * min(enthalpy - sat.liquid_enthalpy, FARTHEST)
    share = smooth_step((ALL_TANGENT - sat.reduced_pressure) / (ALL_TANGENT - LAST_SATURATED))
    if share == 0.0:
        return Phase(volume, slope, sat.liquid_viscosity)
    on_line = superheated_liquid(fluid, sat, enthalpy)
    return Phase(
        volume + share * (on_line.volume - volume),
        slope + share * (on_line.volume_slope - slope),
        sat.liquid_viscosity + share * (on_line.viscosity - sat.liquid_viscosity),
    )


@inlined
def liquid(fluid: Fluid, sat: Saturation, enthalpy: Real) -> Phase:
    """Return the liquid. Below the table it is the coldest liquid; above, it is superheated."""
    phase = as_wide(enthalpy, Phase(sat.liquid_volume, 0.0, sat.liquid_viscosity))
    if fluid.ideal:
        return phase
    is_hot = enthalpy > sat.liquid_enthalpy
    if not everywhere(is_hot):
        position, rate, excess = _liquid_place(fluid, sat, enthalpy)
        volume, slope, viscosity = _flow(fluid, sat, LIQUID_FLOW, position)
        phase = Phase(
            sat.liquid_volume * volume,
            choose(excess == 0.0, sat.liquid_volume * slope * rate, 0.0),
            sat.liquid_viscosity * viscosity,
        )
    is_critical = is_hot & (sat.reduced_pressure > LAST_SATURATED)
    if anywhere(is_hot & ~is_critical):
        phase = choose(is_hot, superheated_liquid(fluid, sat, enthalpy), phase)
    if anywhere(is_critical):
        phase = one_by_one(is_critical, phase, _nearly_critical_liquid, fluid, sat, enthalpy)
    return phase


@inlined
def vapor(fluid: Fluid, sat: Saturation, enthalpy: Real) -> Phase:
    """Return the vapour. Beyond either edge of the table, its volume follows the tangent."""
    if fluid.ideal:
        return as_wide(enthalpy, Phase(sat.vapor_volume, 0.0, sat.vapor_viscosity))
    position, rate, excess = _vapor_place(fluid, sat, enthalpy)
    volume, slope, viscosity = _flow(fluid, sat, VAPOR_FLOW, position)
    volume, bend = continued(volume, slope * rate * excess)
    return Phase(
        sat.vapor_volume * volume,
        sat.vapor_volume * slope * rate * bend,
        sat.vapor_viscosity * viscosity,
    )


@inlined
def _heat_place(fluid: Fluid, sat: Saturation, enthalpy: Real, is_vapor: Real) -> Four:
    """Return the heat block of either phase, and then its place as `_liquid_place` does."""
    place = as_wide(enthalpy, (0.0, 0.0, 0.0))
    if not everywhere(is_vapor):
        place = _liquid_place(fluid, sat, enthalpy)
    if anywhere(is_vapor):
        place = choose(is_vapor, _vapor_place(fluid, sat, enthalpy), place)
    return choose(is_vapor, VAPOR_HEAT, LIQUID_HEAT), place[0], place[1], place[2]


@inlined
def _heat(fluid: Fluid, sat: Saturation, block: Index, position: Real) -> tuple[Four, Real]:
    """Return the columns of a heat block, and the slope of its superheat with position."""
    interval, fraction = locate(position, INTERVALS)
    start, blend = sat.row_start + block + interval * HEAT_COLUMNS, weights(fraction)
    groups = across_eight(fluid.table, start, sat.row_weights)
    both = groups + across_eight(fluid.table, start + 2 * HEAT_COLUMNS, sat.row_weights)
    superheats = both[0::4]
    columns = (
        dot(superheats, blend),
        dot(both[1::4], blend),
        dot(both[2::4], blend),
        dot(both[3::4], blend),
    )
    return columns, dot(superheats, slope_weights(fraction))


@kernel
def temperature(fluid: Fluid, sat: Saturation, enthalpy: Real) -> Real:
    """Return the equilibrium temperature."""
    is_vapor = enthalpy > sat.vapor_enthalpy
    is_mixed = (sat.liquid_enthalpy <= enthalpy) & ~is_vapor
    quality = (enthalpy - sat.liquid_enthalpy) / (sat.vapor_enthalpy - sat.liquid_enthalpy)
    mixed = sat.temperature + quality * glide(fluid, sat)
    if everywhere(is_mixed):
        return mixed
    if fluid.ideal:
        hot = sat.temperature + (enthalpy - sat.vapor_enthalpy) / fluid.heat_capacity
        return choose(is_mixed, mixed, choose(is_vapor, hot, enthalpy / fluid.heat_capacity))
    block, position, rate, excess = _heat_place(fluid, sat, enthalpy, is_vapor)
    columns, slope = _heat(fluid, sat, block, position)
    single = continued(sat.temperature + columns[SUPERHEAT], slope * rate * excess)[0]
    return choose(is_mixed, mixed, single)


@kernel
def enthalpy_at(fluid: Fluid, sat: Saturation, temperature: float) -> float:
    """Return the enthalpy of the liquid at or below saturation, or else of the vapour."""
    superheat = temperature - sat.temperature
    if superheat == 0.0:
        return sat.liquid_enthalpy
    is_vapor = superheat > 0.0
    if fluid.ideal:
        if is_vapor:
            return sat.vapor_enthalpy + fluid.heat_capacity * superheat
        return fluid.heat_capacity * temperature
    if 0.0 < superheat < glide(fluid, sat):
        share = superheat / glide(fluid, sat)
        return sat.liquid_enthalpy + share * (sat.vapor_enthalpy - sat.liquid_enthalpy)
    lowest, highest = _on_line(fluid, sat, LOWEST_ENTHALPY), _on_line(fluid, sat, HIGHEST_ENTHALPY)
    block = VAPOR_HEAT if is_vapor else LIQUID_HEAT
    columns, slope = _heat(fluid, sat, block, float(INTERVALS))
    farthest = columns[SUPERHEAT]
    if abs(superheat) >= abs(farthest):
        rate = (
            _vapor_place(fluid, sat, highest) if is_vapor else _liquid_place(fluid, sat, lowest)
        )[1]
        change = change_to_reach(sat.temperature + farthest, min(temperature, FARTHEST))
        return (highest if is_vapor else lowest) + change / (slope * rate)

    # Newton's method, held inside a shrinking bracket.
    near, far = 0.0, float(INTERVALS)
    position = far * superheat / farthest
    for _ in range(60):
        columns, slope = _heat(fluid, sat, block, position)
        step = (superheat - columns[SUPERHEAT]) / slope
        if not abs(step) > 1e-9:
            position += step
            break
        near, far = (position, far) if step > 0.0 else (near, position)
        position = position + step if near < position + step < far else 0.5 * (near + far)
    if is_vapor:
        share = math.expm1(position / fluid.vapor_intervals_per_log) / fluid.vapor_stretch
        return sat.vapor_enthalpy + share * (highest - sat.vapor_enthalpy)
    share = position / (INTERVALS + LIQUID_STRETCH * (INTERVALS - position))
    return sat.liquid_enthalpy + share * (lowest - sat.liquid_enthalpy)


@inlined
def _at_saturation(fluid: Fluid, sat: Saturation, column: int) -> Real:
    """Return a column of a heat block at its start, where three coefficients have any weight."""
    total, blend = as_wide(sat.pressure, 0.0), weights(0.0)
    for group in range(3):
        total += blend[group] * _on_line(fluid, sat, column + group * HEAT_COLUMNS)
    return total


@inlined
def saturated_thermal(fluid: Fluid, sat: Saturation) -> tuple[Real, Real]:
    """Return the saturated liquid's heat capacity and conductivity, faster than `thermal` does."""
    if fluid.ideal:
        return fluid.heat_capacity, fluid.liquid_conductivity
    return (
        math.exp(_at_saturation(fluid, sat, LIQUID_HEAT + LOG_HEAT_CAPACITY)),
        math.exp(_at_saturation(fluid, sat, LIQUID_HEAT + LOG_CONDUCTIVITY)),
    )


@kernel
def thermal(fluid: Fluid, sat: Saturation, enthalpy: Real) -> tuple[Real, Real, Real]:
    """Return heat capacity, conductivity and expansion coefficient of the nearer single phase."""
    is_liquid = enthalpy < 0.5 * (sat.liquid_enthalpy + sat.vapor_enthalpy)
    if fluid.ideal:
        conductivity = choose(is_liquid, fluid.liquid_conductivity, fluid.vapor_conductivity)
        return as_wide(enthalpy, (fluid.heat_capacity, conductivity, 0.0))
    block, position, _, _ = _heat_place(fluid, sat, enthalpy, ~is_liquid)
    columns = _heat(fluid, sat, block, position)[0]
    heat_capacity = math.exp(columns[LOG_HEAT_CAPACITY])
    return (
        heat_capacity,
        math.exp(columns[LOG_CONDUCTIVITY]),
        heat_capacity * columns[EXPANSION_PER_ENTHALPY],
    )
