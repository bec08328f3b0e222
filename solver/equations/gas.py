"""Gas and liquid with no phase change.

The enthalpy is the liquid's. The gas has the liquid's temperature and is counted with the same
enthalpy, and pressure work is left out, so the gas is compressed isothermally.
"""

from voidwave.base.jit import Record, inlined, kernel
from voidwave.base.simd.lanes import Index, Real, as_wide, one_by_one
from voidwave.models.closures.select import Phases
from voidwave.models.fluids.properties import Fluid, liquid, saturation, temperature
from voidwave.models.smooth import clamp
from voidwave.solver.arrays.layout import ENTHALPY, PRESSURE, VOID, Array, System
from voidwave.solver.equations.slopes import (
    UNLIMITED_SHARE,
    end_of,
    node_limiter,
    offsets_of,
    void_offsets,
    within_inflow,
)

# Differences in enthalpy below this share of the latent heat are not limited.
UNLIMITED_HEAT = 1e-4


@kernel
def gas_phases(fluid: Fluid, circuit: Record, pressure: float, enthalpy: float) -> Phases:
    sat = saturation(fluid, pressure)
    wet = liquid(fluid, sat, enthalpy)
    gas_density = pressure / (circuit.gas_constant * temperature(fluid, sat, enthalpy))
    return Phases(
        1.0 / wet.volume,
        gas_density,
        wet.viscosity,
        circuit.gas_viscosity,
        circuit.surface_tension,
        0.0,
    )


@inlined
def offer_gas(side: Record, phases: Phases, void: Real, enthalpy: Real) -> None:
    side.void = void
    side.liquid_density, side.gas_density = phases.liquid_density, phases.gas_density
    side.liquid_enthalpy = side.gas_enthalpy = side.profile_enthalpy = enthalpy


@inlined
def describe_gas_cell(
    system: System, state: Array, branch: Record, block: Index, fluid: Fluid
) -> None:
    """Fill `system.cells` and `system.sides` in a gas-liquid circuit."""
    cell, circuit = system.cells[block], system.circuits[branch.circuit]
    pressure, enthalpy, void = state[block, PRESSURE], state[block, ENTHALPY], state[block, VOID]
    unknown = Phases(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    phases = one_by_one(True, unknown, gas_phases, fluid, circuit, pressure, enthalpy)
    cell.liquid_density, cell.gas_density = phases.liquid_density, phases.gas_density
    cell.liquid_viscosity, cell.gas_viscosity = phases.liquid_viscosity, phases.gas_viscosity
    cell.void, cell.surface_tension = void, phases.surface_tension
    cell.density = void * phases.gas_density + (1.0 - void) * phases.liquid_density
    cell.enthalpy = cell.liquid_enthalpy = cell.gas_enthalpy = enthalpy
    cell.gas_flux_share = 1.0

    # A node's void says nothing of the pipe's, in which the phases slip. So it allows no slope.
    end = end_of(system, state, branch, block)
    voids = void_offsets(system, state, branch, block)
    voids = within_inflow(voids, end, node_limiter(voids, end, 0.0, UNLIMITED_SHARE * abs(void)))
    step = state[block + end.outward, ENTHALPY] - enthalpy
    noise = as_wide(block, UNLIMITED_HEAT * circuit.latent)
    enthalpies = offsets_of(system, state, branch, block, ENTHALPY, noise)
    enthalpies = within_inflow(enthalpies, end, node_limiter(enthalpies, end, step, noise))
    pressures = offsets_of(system, state, branch, block, PRESSURE, UNLIMITED_SHARE * pressure)
    for face in range(2):
        side = system.sides[block, face]
        offer_gas(side, phases, clamp(void + voids[face], 0.0, 1.0), enthalpy + enthalpies[face])
        side.gas_density *= max(1.0 + pressures[face] / pressure, 0.5)
