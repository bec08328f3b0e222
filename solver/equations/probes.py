"""Reading the flow as an instrument would, for results and for the sensors of devices alike."""

from voidwave.base.jit import Record, inlined, kernel, separate
from voidwave.base.simd.lanes import Index, Real
from voidwave.models.fluids.properties import saturation, temperature
from voidwave.solver.arrays.circuits import fluid_of
from voidwave.solver.arrays.layout import (
    COUPLING_ENTHALPY,
    COUPLING_EXIT_QUALITY,
    COUPLING_EXIT_VOID,
    COUPLING_FLOW,
    COUPLING_PRESSURE,
    COUPLING_TEMPERATURE,
    COUPLING_WALL,
    ENTHALPY,
    FLOW,
    PRESSURE,
    Array,
    System,
)
from voidwave.solver.equations.faces import STILL_FLUX, motion
from voidwave.solver.equations.phases import phases_of


@inlined
def gas_share(face: Record, side: Record, area: Real) -> Real:
    """Return the gas's share of the flow through a face, or of the mass if nothing flows."""
    gas = abs(face.gas) + STILL_FLUX * area * side.void * side.gas_density
    wet = abs(face.liquid) + STILL_FLUX * area * (1.0 - side.void) * side.liquid_density
    return gas / (gas + wet)


@inlined
def face_enthalpy(face: Record, side: Record, area: float) -> float:
    share = gas_share(face, side, area)
    return side.liquid_enthalpy + share * (side.gas_enthalpy - side.liquid_enthalpy)


@kernel
def cell_enthalpy(system: System, state: Array, pipe: Record, block: Index) -> Real:
    """Return a cell's own enthalpy, plus what slip adds to that of the flow at its faces."""
    enthalpy = state[block, ENTHALPY]
    for end in range(2):
        side = system.sides[block, end]
        flux = state[block + end, FLOW] / pipe.area
        moving = motion(pipe, side.void, flux, phases_of(system.cells[block], side))
        gas = side.void * side.gas_density * (abs(moving.gas_velocity) + STILL_FLUX)
        wet = (1.0 - side.void) * side.liquid_density * (abs(moving.liquid_velocity) + STILL_FLUX)
        flowing = (gas * side.gas_enthalpy + wet * side.liquid_enthalpy) / (gas + wet)
        enthalpy += 0.5 * (flowing - side.profile_enthalpy)
    return enthalpy


@kernel
def exit_quality(system: System, pipe: Record, forward: bool) -> float:
    """Return the quality of what leaves a pipe's high end, or else its low end."""
    cell = pipe.last if forward else pipe.first
    face, side = system.faces[cell + forward], system.sides[cell, int(forward)]
    if system.circuits[pipe.circuit].gas_constant > 0.0:
        return gas_share(face, side, pipe.area)
    latent = side.saturated_gas - side.saturated_liquid
    return (face_enthalpy(face, side, pipe.area) - side.saturated_liquid) / latent


@inlined
def gas_quality(system: System, pipe: Record, block: Index) -> Real:
    """Return the gas's share of the flow through a cell."""
    low = gas_share(system.faces[block], system.sides[block, 0], pipe.area)
    return 0.5 * (low + gas_share(system.faces[block + 1], system.sides[block, 1], pipe.area))


@separate
def probe(system: System, state: Array, kind: int, block: int) -> float:
    """Return what a sensor reads in a block. The exit is that at the pipe's `to` end."""
    place = system.places[block]
    pipe = system.pipes[place.pipe]
    if kind == COUPLING_FLOW:
        return system.faces[block].gas + system.faces[block].liquid
    if kind == COUPLING_PRESSURE:
        return state[block, PRESSURE]
    if kind == COUPLING_WALL:
        return state[place.wall, 0]
    if kind == COUPLING_EXIT_VOID:
        return system.sides[block, int(pipe.direction > 0.0)].void
    if kind == COUPLING_EXIT_QUALITY:
        return exit_quality(system, pipe, pipe.direction > 0.0)
    enthalpy = cell_enthalpy(system, state, pipe, block)
    if kind == COUPLING_ENTHALPY:
        return enthalpy
    fluid = fluid_of(system, pipe.circuit)
    sat = saturation(fluid, state[block, PRESSURE])
    if kind == COUPLING_TEMPERATURE:
        return temperature(fluid, sat, enthalpy)
    if system.circuits[pipe.circuit].gas_constant > 0.0:
        return gas_quality(system, pipe, block)
    return (enthalpy - sat.liquid_enthalpy) / (sat.vapor_enthalpy - sat.liquid_enthalpy)
