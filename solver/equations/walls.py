"""Heat that depends on temperatures: walls, the surroundings, and the walls of other pipes.

    fluid | T0 -- T1 -- T2 -- T3 | outside

T0 is the wetted surface. The outside is a given temperature, or a link that stands for the outer
surface, which another pipe's fluid wets. A gas that crosses the tubes is a link too, for its
temperature before them.

A shell that holds several pipes sees the mean of their surfaces. Each tube then meets the tangent
of the shell's boiling curve at that mean: a film coefficient, and a temperature beyond it.
"""

import math

from voidwave.base.jit import Record, inlined, kernel, separate
from voidwave.base.simd.lanes import LANES, Index, Real, lanes_from, one_by_one
from voidwave.models.fluids.properties import Fluid, saturation, temperature
from voidwave.models.heat.boiling_curve import Crisis, Curve, curve_between
from voidwave.models.heat.convection import Bore
from voidwave.models.heat.materials import HOTTEST, ROOM_TEMPERATURE
from voidwave.models.heat.wall_flux import heat_flux
from voidwave.models.smooth import smooth_positive
from voidwave.solver.arrays.circuits import fluid_of
from voidwave.solver.arrays.layout import (
    FACING_LINK,
    FILM_LINK,
    OUTSIDE_LINK,
    PRESSURE,
    VOID,
    WIDTH,
    Array,
    Balance,
    System,
)
from voidwave.solver.equations.links import link_value

# Below this speed (m/s) the flowing quality gives way to the quality by mass.
CREEPING_SPEED = 0.01
# A shared shell's tangent is taken over this much to each side (K), and is at least this, W/(m2 K).
TANGENT_REACH, LEAST_FILM = 0.5, 1.0
# A wall's conductivity levels off within this much of `HOTTEST`, and likewise of the second (K).
LEVELLING, COLDEST = 50.0, 150.0


@inlined
def flowing_state(system: System, state: Array, block: Index, pipe: Record) -> tuple[Real, Real]:
    """Return the size of a cell's mass flux, and the enthalpy that it carries."""
    cell, void = system.cells[block], state[block, VOID]
    low, high = system.faces[block], system.faces[block + 1]
    gas_flux = 0.5 * (low.gas + high.gas) / pipe.area
    liquid_flux = 0.5 * (low.liquid + high.liquid) / pipe.area
    gas_flux, liquid_flux = (
        gas_flux * cell.gas_flux_share,
        liquid_flux + gas_flux * (1.0 - cell.gas_flux_share),
    )
    gas = math.sqrt(gas_flux**2 + (CREEPING_SPEED * void * cell.gas_density) ** 2)
    wet = math.sqrt(liquid_flux**2 + (CREEPING_SPEED * (1.0 - void) * cell.liquid_density) ** 2)
    return gas + wet, (gas * cell.gas_enthalpy + wet * cell.liquid_enthalpy) / (gas + wet)


@inlined
def bore_of(pipe: Record) -> Bore:
    return Bore(pipe.diameter, pipe.heated_diameter, pipe.curvature)


@inlined
def crisis_of(pipe: Record) -> Crisis:
    return Crisis(
        pipe.critical_heat_flux, pipe.film_boiling, pipe.critical_multiplier, pipe.film_multiplier
    )


@inlined
def conductivity_factor(slope: float, wall: float) -> float:
    """Return a wall's conductivity at a temperature, over that at room temperature."""
    held = smooth_positive(wall - COLDEST, LEVELLING) - smooth_positive(wall - HOTTEST, LEVELLING)
    return 1.0 + slope * (COLDEST + held - ROOM_TEMPERATURE)


@inlined
def skin_conductance(pipe: Record, wall: float) -> float:
    """Return the conductance from the outermost layer of a tube in a shell to its surface."""
    return pipe.outside_conductance * conductivity_factor(pipe.conductivity_slope, wall)


@inlined
def outer_conductance(pipe: Record, film: float, wall: float) -> float:
    """Return the conductance from the outermost layer of a pipe's wall to its outside.

    A crossing gas cools as it passes the tube, and can give no more than it holds.
    """
    if pipe.crossing > 0.0:
        return -pipe.crossing * math.expm1(-pipe.outside_conductance / pipe.crossing)
    if not pipe.in_shell:
        return pipe.outside_conductance
    skin, outer = skin_conductance(pipe, wall), max(film, LEAST_FILM) * pipe.outer_surface
    return skin * outer / (skin + outer) if pipe.shared else skin


@kernel
def film_at(fluid: Fluid, curve: Curve, surface: Real) -> Real:
    """Return the size of a curve's slope."""
    rise = heat_flux(fluid, curve, surface + TANGENT_REACH)
    rise -= heat_flux(fluid, curve, surface - TANGENT_REACH)
    return math.sqrt((0.5 * rise / TANGENT_REACH) ** 2 + (2.0 * LEAST_FILM) ** 2)


@separate
def cell_curve_in(
    system: System, state: Array, pipe: Record, block: Index, superheats: tuple[Real, Real]
) -> Curve:
    """Return a cell's boiling curve between two wall superheats, from its scratch records."""
    fluid, cell = fluid_of(system, pipe.circuit), system.cells[block]
    sat = saturation(fluid, state[block, PRESSURE])
    mass_flux, enthalpy = flowing_state(system, state, block, pipe)
    return curve_between(
        fluid,
        sat,
        bore_of(pipe),
        crisis_of(pipe),
        mass_flux,
        (enthalpy - sat.liquid_enthalpy) / (sat.vapor_enthalpy - sat.liquid_enthalpy),
        state[block, VOID],
        (cell.liquid_enthalpy, cell.gas_enthalpy),
        superheats,
    )


@inlined
def cell_curve(system: System, state: Array, block: int, coldest: float, hottest: float) -> Curve:
    pipe = system.pipes[system.places[block].pipe]
    return cell_curve_in(system, state, pipe, block, (coldest, hottest))


@inlined
def facing_temperature(system: System, state: Array, block: int) -> float:
    """Return that of the tubes which a cell's fluid wets."""
    return link_value(state, system.places[block].reads[FACING_LINK], 0.0)


@separate
def wetted_heat(system: System, state: Array, pipe: Record) -> None:
    """Find the heat that a pipe's fluid takes from its own wall and the tubes that it wets."""
    fluid, has_wall = fluid_of(system, pipe.circuit), system.places[pipe.first].wall != 0
    for start in range(pipe.first, pipe.last + 1, LANES):
        block = lanes_from(start, pipe.last)
        place, cell = system.places[block], system.cells[block]
        own = facing = state[place.wall, 0]
        reach = 0.0
        if pipe.facing_surface > 0.0:
            facing = one_by_one(True, 0.0, facing_temperature, system, state, block)
            own, reach = own if has_wall else facing, pipe.shared * TANGENT_REACH
        boiling = saturation(fluid, state[block, PRESSURE]).temperature
        superheats = min(own, facing - reach) - boiling, max(own, facing + reach) - boiling
        curve = cell_curve_in(system, state, pipe, block, superheats)
        if has_wall:
            cell.heat = place.share * pipe.surface * heat_flux(fluid, curve, own)
        if pipe.facing_surface > 0.0:
            cell.facing_heat = place.share * pipe.facing_surface * heat_flux(fluid, curve, facing)
            if pipe.shared:
                cell.surface, cell.film = facing, film_at(fluid, curve, facing)


@kernel
def exchange_heat(system: System, state: Array, block: int, power: float, balance: Balance) -> None:
    """Add up the heat that a cell's fluid receives, after `wetted_heat`, and balance its wall."""
    place, cell = system.places[block], system.cells[block]
    pipe, wall = system.pipes[place.pipe], place.wall
    outside = link_value(state, place.reads[OUTSIDE_LINK], pipe.outside_temperature)
    film = link_value(state, place.reads[FILM_LINK], 0.0)
    outermost = state[wall, WIDTH - 1]
    conductance = place.share * outer_conductance(pipe, film, outermost)
    cell.outside_heat = 0.0
    if wall:
        cell.outside_heat = conductance * (outside - outermost)
        if pipe.in_shell and pipe.shared:
            across = cell.outside_heat / (place.share * skin_conductance(pipe, outermost))
            cell.surface, cell.film = outermost + across, film
        inward = cell.heat
        for layer in range(WIDTH):
            arriving = cell.outside_heat
            if layer < WIDTH - 1:
                rise = state[wall, layer + 1] - state[wall, layer]
                arriving = place.share * pipe.wall_conductance[layer] * rise
                middle = state[wall, layer] + 0.5 * rise
                arriving *= conductivity_factor(pipe.conductivity_slope, middle)
            capacity = place.share * pipe.wall_capacity[layer]
            balance.storage[wall, layer] = capacity * state[wall, layer]
            balance.rate[wall, layer] = arriving - inward + pipe.wall_deposit[layer] * power
            inward = arriving
    else:
        if pipe.outside_conductance > 0.0:
            fluid = fluid_of(system, pipe.circuit)
            sat = saturation(fluid, state[block, PRESSURE])
            bulk = temperature(fluid, sat, flowing_state(system, state, block, pipe)[1])
            cell.outside_heat = conductance * (outside - bulk)
        cell.heat = power + cell.outside_heat
    cell.heat += cell.facing_heat
    if not pipe.in_shell:
        cell.supplied_heat += cell.outside_heat
