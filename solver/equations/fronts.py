"""Artificial pressures, for fronts and for supersonic flow. A smooth, slow flow hardly has any."""

import math

from voidwave.base.jit import Record, inlined, kernel
from voidwave.base.simd.lanes import Index, Real, anywhere, one_by_one
from voidwave.models.fluids.properties import saturated_thermal, saturation
from voidwave.models.smooth import clamp, smooth_step
from voidwave.solver.arrays.circuits import fluid_of
from voidwave.solver.arrays.layout import FLOW, PRESSURE, Array, System

# Keeps a ratio of flows defined where both are zero.
LEAST_FLOW = 1e-30
# No vapour has a larger isentropic exponent, so with this one a subsonic flow never seems faster.
LARGEST_EXPONENT = 5.0 / 3.0


@inlined
def _viscous_pressure(low: Record, high: Record, low_flow: Real, high_flow: Real) -> Real:
    """Return the pressure, times area squared, that upwinds a cell's momentum flux at a front.

    It goes as the square of the jump in mass flow, so it leaves steady states and their stability
    alone. Without it, water meeting steam sets off velocities that alternate and grow.
    """
    before, after = low.gas + low.liquid, high.gas + high.liquid
    sharpness = abs(before - after) / (abs(before) + abs(after) + LEAST_FLOW)
    return math.sqrt(low_flow**2 + high_flow**2) * sharpness * (before - after)


@inlined
def _shock_pressure(density: Real, low_flow: Real, high_flow: Real) -> Real:
    """Return von Neumann and Richtmyer's pressure, times area squared, in a collapsing cell.

    Without it, vapour that rushes into denser fluid can empty the cell that it comes from.
    """
    closing = max(low_flow - high_flow, 0.0)
    return density * (closing * closing / (abs(low_flow) + abs(high_flow) + LEAST_FLOW)) ** 2


@kernel
def _supersonic_share(system: System, block: int, pressure: float, mass_flux: float) -> float:
    """Return 0 up to the speed of sound of a saturated mixture, and 1 from twice its square."""
    fluid = fluid_of(system, system.places[block].circuit)
    sat, quality = saturation(fluid, pressure), clamp(system.cells[block].quality, 0.0, 1.0)
    swelling = (sat.vapor_volume - sat.liquid_volume) / (sat.vapor_enthalpy - sat.liquid_enthalpy)
    flashing = saturated_thermal(fluid, sat)[0] * sat.temperature * swelling * swelling
    expanding = 1.0 / (LARGEST_EXPONENT * pressure * system.cells[block].gas_density)
    return smooth_step(mass_flux**2 * (flashing + quality * (expanding - flashing)) - 1.0)


@inlined
def artificial_pressure(
    system: System, state: Array, pipe: Record, block: Index, mass_flux: Real
) -> Real:
    """Return what is added to the pressure with which a cell pushes on its faces.

    A flashing liquid is easily supersonic. Its momentum must then come from upstream alone, or
    the void alternates from cell to cell.
    """
    cell, pressure = system.cells[block], state[block, PRESSURE]
    low_flow, high_flow = state[block, FLOW], state[block + 1, FLOW]
    total = _viscous_pressure(system.faces[block], system.faces[block + 1], low_flow, high_flow)
    total += _shock_pressure(cell.density, low_flow, high_flow)
    total /= pipe.area**2
    is_fast = mass_flux**2 > pressure * cell.gas_density
    if anywhere(is_fast) and system.circuits[pipe.circuit].mechanical:
        share = one_by_one(is_fast, 0.0, _supersonic_share, system, block, pressure, mass_flux)
        total -= math.copysign(0.5 * share, mass_flux) * cell.acceleration
    return total
