"""From the unknowns of each cell to its mean properties and the states at its two faces.

The enthalpy is reconstructed from the neighbouring cells, and fixes the cell's profile. The void is
the profile's, plus an excess that is reconstructed in the same way.
"""

import math
from typing import NamedTuple

from voidwave.base.jit import Record, inlined, separate
from voidwave.base.simd.lanes import LANES, Index, Real, anywhere, choose, everywhere
from voidwave.models.fluids.critical import lagging_share
from voidwave.models.fluids.properties import (
    Fluid,
    Phase,
    Saturation,
    saturated_thermal,
)
from voidwave.models.smooth import clamp, smooth_step
from voidwave.solver.arrays.ahead import prefetch_cells
from voidwave.solver.arrays.circuits import fluid_of
from voidwave.solver.arrays.layout import (
    BAND,
    ENTHALPY,
    HIGH,
    LOW,
    VOID,
    Array,
    System,
)
from voidwave.solver.equations.gas import describe_gas_cell
from voidwave.solver.equations.phases import chills, phase_properties
from voidwave.solver.equations.profile import Average, Onset, average, flowing_quality, onset_of
from voidwave.solver.equations.renewal import (
    Renewal,
    find_saturation,
    list_cells,
    listed_lanes,
    saturation_in,
)
from voidwave.solver.equations.sides import (
    TRACE,
    Dome,
    describe_side,
    dome_toward,
    point_at,
    quality_in,
)
from voidwave.solver.equations.slopes import (
    LEAST_NOISE,
    UNLIMITED_SHARE,
    UNLIMITED_WARMING,
    End,
    end_of,
    face_offsets,
    length_ratio,
    node_limiter,
    offsets_of,
    within_inflow,
)
from voidwave.solver.equations.void_shape import Shape, quality_of, shape_of

# A parabola's second difference over the mean offset of its two faces.
BEND_PER_CURVE = 12.0
# With less than this of a phase, the excess is flat. The Jacobian's differences would be as large
# as those that the limiter compares, and would find modes that are not there.
FLAT_TRACE = 1e-5
# At this `G^2 v / p` of the vapour, a flashing liquid is at about five times its speed of sound.
CAVITATING = 300.0
# From this void, the enthalpy in such a flow is flat too.
CAVITY_VOID = 0.02


class Line(NamedTuple):
    """A cell's straight line of equilibrium quality, and the arc of the profile along it.

    `rise` is over its length, and `bend` is how much more the next cell's line rises.
    """

    quality: Real
    rise: Real
    bend: Real
    onset: Onset


class Saturations(NamedTuple):
    """Saturation in a cell and in its neighbours. At a branch's end the cell stands in for one."""

    behind: Saturation
    here: Saturation
    ahead: Saturation


@inlined
def _neighbours(branch: Record, block: Index) -> tuple[Index, Index]:
    return max(block - 1, branch.first + 1), min(block + 1, branch.last - 1)


@inlined
def _ratio(sat: Saturation) -> Real:
    return sat.liquid_volume / sat.vapor_volume


@inlined
def _dome_beside(here: Saturation, there: Saturation, reach: Real, is_away: Real) -> Dome:
    """Return the dome at a face toward another cell, or else at a pipe's end away from it.

    There it is extrapolated from inside, since a local loss may lie beyond.
    """
    if anywhere(is_away):
        jump = (there.vapor_volume - here.vapor_volume) / here.vapor_volume
        reach = choose(is_away, -reach / math.sqrt(1.0 + jump * jump), reach)
    return dome_toward(here, there, reach)


@inlined
def _resolved_share(pipe: Record, sat: Saturation) -> Real:
    """Return 1, unless the pressure is so low that the pipe's usual flow would be far supersonic.

    Inertia then sets the void, and a profile that followed the pressure would make it alternate.
    """
    speed = pipe.usual_flux**2 * sat.vapor_volume / (CAVITATING * sat.pressure)
    return 1.0 / (1.0 + speed**4)


@inlined
def _face_domes(
    system: System, pipe: Record, block: Index, sats: Saturations, resolved: Real
) -> tuple[Dome, Dome]:
    is_first, is_last = block == pipe.first, block == pipe.last
    half = choose(is_first & is_last, 0.0, 0.5 * resolved)
    back = sats.behind, half * length_ratio(system, block, block - 1)
    on = sats.ahead, half * length_ratio(system, block, block + 1)
    low, high = choose(is_first, on, back), choose(is_last, back, on)
    return (
        _dome_beside(sats.here, low[0], low[1], is_first),
        _dome_beside(sats.here, high[0], high[1], is_last),
    )


@inlined
def _excess_of(shape: Shape, void: Real, profile_void: Real, ratio: Real) -> tuple[Real, Real]:
    """Return the flowing quality at a void, and how far that is beyond the profile's."""
    flowing = quality_of(shape, void, ratio)
    return flowing, choose(
        void == profile_void, 0.0, flowing - quality_of(shape, profile_void, ratio)
    )


@inlined
def _neighbours_excess(
    system: System, state: Array, block: Index, other: Index, sat: Saturation, line: Line
) -> Real:
    """Return the excess of another cell, over this cell's profile carried on into it."""
    places, ratio = system.places, _ratio(sat)
    shape = shape_of(system.pipes[places[other].pipe])
    quality = quality_in(sat, state[other, ENTHALPY])
    rise = line.rise + (other - block) * line.bend
    half_width = 0.5 * abs(rise) * places[other].length / places[block].length
    void, profile_void = (
        state[other, VOID],
        average(shape, line.onset, quality, half_width, ratio).void,
    )
    return _excess_of(shape, void, profile_void, ratio)[1]


@inlined
def _entering_excess(
    system: System, state: Array, branch: Record, copy: Index, sat: Saturation, onset: Onset
) -> Real:
    """Return the excess of the fluid that a node supplies, in which the phases move together."""
    quality, void = quality_in(sat, state[copy, ENTHALPY]), clamp(state[copy, VOID], 0.0, 1.0)
    mixed = void * _ratio(sat) / (void * _ratio(sat) + 1.0 - void)
    node: Record = system.nodes[choose(copy == branch.first, branch.start, branch.end)]
    return choose(node.mixes != 0, mixed, clamp(quality, 0.0, 1.0)) - flowing_quality(
        onset, quality
    )


@inlined
def _excess_offsets(
    system: System,
    state: Array,
    branch: Record,
    block: Index,
    end: End,
    sats: Saturations,
    line: Line,
    profile_rise: Real,
) -> tuple[Real, Real]:
    """Return the excess at a cell's two faces, less its own."""
    cell = system.cells[block]
    excess = cell.excess
    flowing = cell.profile_quality + excess
    scarcer = cell.void * (1.0 - flowing)
    if everywhere(scarcer == 0.0):
        return 0.0, 0.0
    before, after = _neighbours(branch, block)
    behind = excess - _neighbours_excess(system, state, block, before, sats.behind, line)
    behind = choose(before < block, behind * length_ratio(system, block, block - 1), 0.0)
    ahead = _neighbours_excess(system, state, block, after, sats.ahead, line) - excess
    ahead = choose(after > block, ahead * length_ratio(system, block, block + 1), 0.0)
    behind, ahead = choose(end.outward != 0, (behind + ahead, behind + ahead), (behind, ahead))
    # An excess that varies less than the profile does can make no new extreme, and is not limited.
    noise = abs(profile_rise) + UNLIMITED_SHARE * abs(flowing) + LEAST_NOISE
    offsets = face_offsets(behind, ahead, noise)
    if anywhere(end.inflow > 0.0):
        copy = block + end.outward
        entering = _entering_excess(system, state, branch, copy, sats.here, line.onset)
        offsets = within_inflow(offsets, end, node_limiter(offsets, end, entering - excess, noise))
    kept = scarcer * scarcer / (scarcer * scarcer + FLAT_TRACE * FLAT_TRACE)
    return choose(scarcer == 0.0, (0.0, 0.0), (kept * offsets[LOW], kept * offsets[HIGH]))


@inlined
def _fill_means(
    cell: Record, shape: Shape, fluid: Fluid, sat: Saturation, void: Real, mean: Average
) -> tuple[Phase, Phase]:
    """Fill in what a cell holds, from its void and its profile's means. Return its phases."""
    latent = sat.vapor_enthalpy - sat.liquid_enthalpy
    flowing, excess = _excess_of(shape, void, mean.void, _ratio(sat))
    liquid_chill, gas_chill = chills(flowing, excess, 1.0 + mean.subcooling + mean.superheat)
    subcooling = latent * (mean.subcooling + liquid_chill)
    liquid_enthalpy = sat.liquid_enthalpy - subcooling
    gas_enthalpy = sat.vapor_enthalpy + latent * (mean.superheat - gas_chill)
    wet, dry = phase_properties(fluid, sat, subcooling, latent * mean.superheat)
    gas, liquid = void / dry.volume, (1.0 - void) / wet.volume

    cell.void, cell.excess, cell.density = void, excess, gas + liquid
    cell.liquid_chill, cell.gas_chill = liquid_chill, gas_chill
    cell.liquid_enthalpy, cell.gas_enthalpy = liquid_enthalpy, gas_enthalpy
    cell.liquid_density, cell.gas_density = 1.0 / wet.volume, 1.0 / dry.volume
    cell.enthalpy = (gas * gas_enthalpy + liquid * liquid_enthalpy) / (gas + liquid)
    cell.liquid_viscosity, cell.gas_viscosity = wet.viscosity, dry.viscosity
    cell.surface_tension, cell.reduced_pressure = sat.surface_tension, sat.reduced_pressure
    cell.saturated_liquid, cell.saturated_gas = sat.liquid_enthalpy, sat.vapor_enthalpy
    cell.profile_void, cell.profile_quality = mean.void, mean.quality
    cell.profile_superheat, cell.swelling = mean.superheat, sat.vapor_volume - sat.liquid_volume
    return wet, dry


@inlined
def _gas_flux_share(cell: Record, line: Line, ratio: Real) -> Real:
    """Return the cell's mean gas flow over that of its two faces; under 1 where boiling starts."""
    low = flowing_quality(line.onset, line.quality - 0.5 * line.rise)
    ends = 0.5 * (low + flowing_quality(line.onset, line.quality + 0.5 * line.rise))
    # Far from its profile, a cell says nothing of where its vapour lies.
    size = math.sqrt(ends * ends + cell.excess * cell.excess) + TRACE * ratio
    return 1.0 + (cell.profile_quality - ends) / size


@inlined
def _describe_cell(
    system: System, state: Array, branch: Record, block: Index, fluid: Fluid
) -> None:
    before, after = _neighbours(branch, block)
    sat = saturation_in(system, state, block)
    sats = Saturations(
        saturation_in(system, state, before), sat, saturation_in(system, state, after)
    )
    place, cell = system.places[block], system.cells[block]
    pipe, enthalpy, void = system.pipes[place.pipe], state[block, ENTHALPY], state[block, VOID]
    shape, ratio, resolved = shape_of(pipe), _ratio(sat), _resolved_share(pipe, sat)
    quality, latent = quality_in(sat, enthalpy), sat.vapor_enthalpy - sat.liquid_enthalpy
    heat = pipe.power * place.heat_share + place.exchanged_heat
    onset = onset_of(pipe, lagging_share(sat.reduced_pressure) * heat / place.length, ratio)
    domes = _face_domes(system, pipe, block, sats, resolved)
    end = end_of(system, state, branch, block)

    noise = choose(quality > 0.0, UNLIMITED_SHARE, UNLIMITED_WARMING) * quality
    noise = latent * math.sqrt((UNLIMITED_SHARE * ratio) ** 2 + noise * noise)
    offsets = offsets_of(system, state, branch, block, ENTHALPY, noise)
    kept, limiter = 1.0 - (1.0 - resolved) * smooth_step(void / CAVITY_VOID), 1.0
    offsets = kept * offsets[LOW], kept * offsets[HIGH]
    if anywhere(end.outward != 0):
        # The line is limited whichever way the fluid flows. Means that switched would make sound.
        step = state[block + end.outward, ENTHALPY] - enthalpy
        limiter = node_limiter(offsets, end, step, noise + abs(heat) * pipe.leeway_per_heat)
    slope = 0.5 * limiter * (offsets[HIGH] - offsets[LOW])
    curve = 0.5 * limiter * (offsets[HIGH] + offsets[LOW])
    rise = quality_in(domes[HIGH], enthalpy + slope) - quality_in(domes[LOW], enthalpy - slope)
    line = Line(quality, rise, BEND_PER_CURVE * curve / latent, onset)
    mean = average(shape, onset, quality, 0.5 * abs(rise), ratio)
    phases = _fill_means(cell, shape, fluid, sat, void, mean)
    cell.quality, cell.quality_rise = quality, rise
    cell.onset_start, cell.onset_end, cell.onset_bulge = onset
    cell.gas_flux_share = _gas_flux_share(cell, line, ratio)
    if anywhere(pipe.subcooled != 0):
        cell.heat_capacity, cell.conductivity = saturated_thermal(fluid, sat)

    offsets = within_inflow(offsets, end, limiter)
    low = point_at(onset, domes[LOW], enthalpy + offsets[LOW])
    high = point_at(onset, domes[HIGH], enthalpy + offsets[HIGH])
    profile_rise = high.flowing - low.flowing
    offsets = _excess_offsets(system, state, branch, block, end, sats, line, profile_rise)
    for face in range(2):
        point, excess = high if face == HIGH else low, cell.excess + resolved * offsets[face]
        side = system.sides[block, face]
        describe_side(side, pipe, shape, cell, sat, phases, domes[face], point, excess)


@separate
def describe_cells(system: System, state: Array, branch: Record, renewal: Renewal) -> None:
    """Fill `system.cells` and `system.sides` along one branch."""
    fluid, stop = fluid_of(system, branch.circuit), list_cells(system, branch, renewal)
    has_gas = system.circuits[branch.circuit].gas_constant > 0.0
    if not has_gas:
        for start in range(branch.first + 1, stop, LANES):
            find_saturation(system, state, listed_lanes(system, renewal, start, stop), fluid)
    for start in range(branch.first + 1, stop, LANES):
        if renewal.width == BAND:
            prefetch_cells(system, start, len(state))
        block = listed_lanes(system, renewal, start, stop)
        if has_gas:
            describe_gas_cell(system, state, branch, block, fluid)
        else:
            _describe_cell(system, state, branch, block, fluid)
