"""What each cell's two-phase flow looks like, for the reports."""

from voidwave.base.jit import Record, kernel
from voidwave.base.simd.lanes import Index
from voidwave.models.closures.select import drift
from voidwave.models.smooth import clamp
from voidwave.solver.arrays.layout import HIGH, LOW, VOID, Array, System
from voidwave.solver.equations.phases import phases_of

PROPERTY_COLUMNS = "liquid_density gas_density liquid_viscosity gas_viscosity surface_tension"
# These are signed along the branch.
VELOCITY_COLUMNS = "gas_flux liquid_flux void_wave_speed"


@kernel
def describe_pattern(
    system: System, state: Array, pipe: Record, block: Index, frame: Record
) -> None:
    cell = system.cells[block]
    frame.liquid_density, frame.gas_density = cell.liquid_density, cell.gas_density
    frame.liquid_viscosity, frame.gas_viscosity = cell.liquid_viscosity, cell.gas_viscosity
    frame.surface_tension = cell.surface_tension
    gas = liquid = 0.0
    for end in (LOW, HIGH):
        face, side = system.faces[block + end], system.sides[block, end]
        gas += 0.5 * face.gas / (side.gas_density * pipe.area)
        liquid += 0.5 * face.liquid / (side.liquid_density * pipe.area)
    frame.gas_flux, frame.liquid_flux = gas, liquid

    # The kinematic wave speed is the slope of the gas flux with void.
    middle, speed = clamp(state[block, VOID], 2e-6, 1.0 - 2e-6), 0.0
    for step in (-1e-6, 1e-6):
        c0, drift_velocity = drift(pipe, middle + step, gas + liquid, phases_of(cell, cell))
        speed += (middle + step) * (c0 * (gas + liquid) + drift_velocity) / (2.0 * step)
    frame.void_wave_speed = speed
