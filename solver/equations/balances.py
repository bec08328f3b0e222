"""The equations of each cell: mass, energy and gas, and its share of the pressure drop."""

from voidwave.base.jit import Record, inlined, separate
from voidwave.base.simd.lanes import (
    LANES,
    Index,
    Real,
    anywhere,
    as_wide,
    choose,
    lanes_from,
    one_by_one,
)
from voidwave.models.closures.select import wall_friction
from voidwave.models.constants import GRAVITY
from voidwave.solver.arrays.ahead import prefetch_cells
from voidwave.solver.arrays.layout import (
    ENERGY,
    GAS,
    MASS,
    POWER_LINK,
    PRESSURE,
    VOID,
    Array,
    Balance,
    System,
)
from voidwave.solver.equations.fronts import artificial_pressure
from voidwave.solver.equations.links import link_value
from voidwave.solver.equations.losses import inner_loss
from voidwave.solver.equations.nucleation import nucleated
from voidwave.solver.equations.phases import phases_of
from voidwave.solver.equations.sources import vapor_source
from voidwave.solver.equations.walls import exchange_heat, wetted_heat

# A share this near to 1 differs from it by rounding alone.
ROUNDING = 1e-12


@inlined
def _friction_gradient(pipe: Record, cell: Record, gas_flux: Real, mass_flux: Real) -> Real:
    """Return a cell's mean friction, from the mean of the fluxes at its faces."""
    phases, share = phases_of(cell, cell), cell.gas_flux_share
    gas_flux *= max(share, 1.0)
    gradient = wall_friction(pipe, gas_flux, mass_flux - gas_flux, phases)
    # Where boiling starts inside the cell, only this share of it has two phases.
    is_starting = share < 1.0 - ROUNDING
    if anywhere(is_starting):
        single = wall_friction(pipe, as_wide(mass_flux, 0.0), mass_flux, phases)
        gradient = choose(is_starting, single + share * (gradient - single), gradient)
    return gradient


@inlined
def _heat_and_losses(
    system: System, state: Array, pipe: Record, block: int, balance: Balance
) -> None:
    place, cell = system.places[block], system.cells[block]
    if place.loss > 0.0:
        cell.local = inner_loss(system, state, block)
    power = place.heat_share * link_value(state, place.reads[POWER_LINK], pipe.power)
    cell.supplied_heat = power - pipe.power * place.heat_share
    if pipe.exchanges:
        exchange_heat(system, state, block, power, balance)
    else:
        cell.heat = power


@inlined
def _cell_balance(
    system: System, state: Array, pipe: Record, block: Index, balance: Balance
) -> None:
    place, cell, circuit = system.places[block], system.cells[block], system.circuits[pipe.circuit]
    low, high = system.faces[block], system.faces[block + 1]
    length, density, pressure = place.length, cell.density, state[block, PRESSURE]
    volume, per_area = pipe.area * length, 1.0 / pipe.area
    mass_flux = 0.5 * per_area * (low.gas + low.liquid + high.gas + high.liquid)
    gas_flux = 0.5 * per_area * (low.gas + high.gas)
    gas_in, liquid_in = low.gas - high.gas, low.liquid - high.liquid
    kinetic = 0.25 * (low.thrust + high.thrust) * per_area**2

    cell.acceleration = (high.thrust - low.thrust) * per_area**2
    cell.gravity = density * GRAVITY * pipe.sine * length
    cell.friction = pipe.drag * _friction_gradient(pipe, cell, gas_flux, mass_flux) * length
    cell.viscous = artificial_pressure(system, state, pipe, block, mass_flux)

    potential = circuit.mechanical * GRAVITY * place.height
    # An elastic wall holds more, and stores the work that stretched it.
    held = volume * (1.0 + pipe.compliance * pressure)
    stretching = 0.5 * circuit.mechanical * volume * pipe.compliance * pressure**2
    energy = density * (cell.enthalpy + potential) + circuit.mechanical * (kinetic - pressure)
    balance.storage[block, MASS] = held * density
    balance.storage[block, ENERGY] = held * energy + stretching
    balance.storage[block, GAS] = held * state[block, VOID] * cell.gas_density

    made = 0.0
    if circuit.gas_constant == 0.0:
        made = vapor_source(system, state, block, pipe, mass_flux, potential)
        if pipe.nucleation_superheat > 0.0:
            made *= one_by_one(made > 0.0, 1.0, nucleated, system, state, block, pipe)
    balance.rate[block, MASS] = gas_in + liquid_in
    balance.rate[block, ENERGY] = low.energy - high.energy + cell.heat
    balance.rate[block, GAS] = gas_in + made


@separate
def cell_balances(system: System, state: Array, pipe: Record, balance: Balance) -> None:
    """Write the equations of a pipe's cells and walls, from its `cells`, `sides` and `faces`."""
    if pipe.exchanges and (system.places[pipe.first].wall or pipe.facing_surface > 0.0):
        wetted_heat(system, state, pipe)
    for block in range(pipe.first, pipe.last + 1):
        _heat_and_losses(system, state, pipe, block, balance)
    for start in range(pipe.first, pipe.last + 1, LANES):
        prefetch_cells(system, start, pipe.last - pipe.first)
        _cell_balance(system, state, pipe, lanes_from(start, pipe.last), balance)
