"""The rate at which vapour is made.

In equilibrium, wall heat and the fall of pressure along the flow make vapour at once in the
saturated part of a cell, and any excess relaxes. With subcooled boiling, the wall and condensation
follow Lahey, and only a metastable phase relaxes.
"""

from typing import NamedTuple

from voidwave.base.jit import Record, inlined
from voidwave.base.simd.lanes import Index, Real, anywhere, as_wide, choose, everywhere
from voidwave.models.fluids.critical import lagging_share
from voidwave.models.heat.subcooled import (
    condensation,
    departure_subcooling,
    evaporating_share,
    is_before_departure,
)
from voidwave.models.smooth import clamp, smooth_step
from voidwave.solver.arrays.layout import FLOW, VOID, Array, System
from voidwave.solver.equations.profile import (
    GAUSS_POINTS,
    GAUSS_WEIGHTS,
    Onset,
    flowing_quality,
    subcooling_at,
)
from voidwave.solver.equations.slopes import forward_share

# With this much void beyond the profile's, all of a wall's cooling condenses vapour.
CONDENSING_VOID = 0.1
# Phase change fades over at least this much of a phase, which the Jacobian can resolve.
LEAST_TRACE = 2e-7
# A flat profile passes saturation over the quality that makes this much void.
SATURATION_ROUNDING = 1e-3
# In a cell of less than this share of its pipe, that shrinks with the cell. A fine mesh would
# otherwise look flat, and count the motion of the boiling boundary now in one cell and now in two.
FINE_CELL = 0.01
# Flashing starts at this superheat in latent heats, about a millikelvin, so that a saturated liquid
# is clear of the corner. That is rounded over the second figure (s) divided by the relaxation time,
# which keeps a steady flashing flow far enough from it for the Jacobian's differences.
LEAST_SUPERHEAT, FLASHING_ROUNDING = 2e-6, 1e-7
# The gap between two cells' lines that is half closed, as a share of a line.
WIDEST_GAP = 0.25


class Boiling(NamedTuple):
    """Means over a cell: the share of its heat that makes vapour, the liquid's subcooling in latent
    heats, and the share of it that flashes per second."""

    share: Real
    subcooling: Real
    flashing: Real


@inlined
def flashing(subcooling: Real, relaxation_time: Real) -> Real:
    """Return the share of a superheated liquid that flashes per second; 0 if it is subcooled.

    It is the superheat, in latent heats, over the relaxation time. All the rounding is on the
    superheated side, and does not sharpen as that time shrinks.
    """
    superheat = max(-subcooling - LEAST_SUPERHEAT, 0.0)
    return superheat * superheat / (FLASHING_ROUNDING + relaxation_time * superheat)


@inlined
def _quality_span(
    system: System, state: Array, pipe: Record, block: Index, ratio: Real
) -> tuple[Real, Real]:
    """Return the least and the greatest equilibrium quality in a cell.

    Neighbours' lines do not quite meet. Each is stretched to the upwind value at their common face,
    so that the point of saturation is always in just one. A wide gap is a front, and is left open.
    """
    quality, rise = system.cells[block].quality, system.cells[block].quality_rise
    fineness = min(system.places[block].share * (1.0 / FINE_CELL), 1.0)
    rounding = SATURATION_ROUNDING * ratio * fineness
    width = rise**2 + rounding**2
    low = high = 0.0
    for end in range(2):
        side, other = system.sides[block, end], block + 2 * end - 1
        enthalpy = side.profile_enthalpy
        share = forward_share((1 - 2 * end) * state[block + end, FLOW] / pipe.area)
        upwind = share * (system.sides[other, 1 - end].profile_enthalpy - enthalpy)
        enthalpy += choose(system.places[other].length > 0.0, upwind, 0.0)
        on_line = quality + (end - 0.5) * rise
        gap = (enthalpy - side.saturated_liquid) / (side.saturated_gas - side.saturated_liquid)
        gap -= on_line
        low, high = high, on_line + gap * width / (width + (gap / WIDEST_GAP) ** 2)
    reach = max(0.5 * abs(high - low), rounding)
    return 0.5 * (low + high) - reach, 0.5 * (low + high) + reach


@inlined
def _boiling_at(subcooling: Real, departure: Real, ratio: Real, time: Real) -> Boiling:
    share = evaporating_share(subcooling, departure, 1.0, ratio)
    return Boiling(share, subcooling, flashing(subcooling, time))


@inlined
def _boiling(cell: Record, low: Real, high: Real, departure: Real, time: float) -> Boiling:
    """Average Lahey's terms along the profile, in the same parts as the void."""
    ratio, chill = cell.gas_density / cell.liquid_density, cell.liquid_chill
    onset = Onset(cell.onset_start, cell.onset_end, cell.onset_bulge)
    cold = as_wide(low, Boiling(0.0, chill - 0.5 * (low + high), 0.0))
    is_cold = (high <= onset.start) & is_before_departure(chill - high, departure, 1.0)
    if everywhere(is_cold):
        return cold
    edges = (low, clamp(onset.start, low, high), clamp(onset.end, low, high), clamp(1.0, low, high))
    width, local = edges[3] - edges[2], _boiling_at(chill, departure, ratio, time)
    share, subcooling = width * local.share, width * local.subcooling
    flashed = width * local.flashing
    for part in range(2):
        length = edges[part + 1] - edges[part]
        for point in range(len(GAUSS_POINTS) if anywhere((length > 0.0) & ~is_cold) else 0):
            width = GAUSS_WEIGHTS[point] * length
            quality = edges[part] + GAUSS_POINTS[point] * length
            on_profile = subcooling_at(quality, flowing_quality(onset, quality))
            local = _boiling_at(on_profile + chill, departure, ratio, time)
            share, subcooling = share + width * local.share, subcooling + width * local.subcooling
            flashed += width * local.flashing
    mean = Boiling(share / (high - low), subcooling / (high - low), flashed / (high - low))
    return choose(is_cold, cold, mean)


@inlined
def _excess_vapor(cell: Record) -> Real:
    """Return the vapour (kg/m3) that would have to condense to bring a cell to its profile."""
    of_liquid = (1.0 - cell.void) * cell.liquid_density * cell.liquid_chill
    return of_liquid + cell.void * cell.gas_density * cell.gas_chill


@inlined
def _subcooled_rates(
    system: System, pipe: Record, block: Index, mass_flux: Real, span: tuple[Real, Real]
) -> tuple[Real, Real]:
    """Return the vapour made at the wall (kg/s), and between the phases (kg/m3/s)."""
    place, cell = system.places[block], system.cells[block]
    heat, latent = cell.heat, cell.saturated_gas - cell.saturated_liquid
    kelvin = latent / cell.heat_capacity
    flux = max(heat, 0.0) / (pipe.surface * place.share)
    departure = departure_subcooling(
        flux, mass_flux, pipe.diameter, cell.heat_capacity, cell.conductivity
    )
    departure *= (1.0 + pipe.departure_extra) * lagging_share(cell.reduced_pressure)
    settings = system.settings[0]
    time = settings.relaxation_time
    share, subcooling, flashed = _boiling(cell, span[0], span[1], departure / kelvin, time)
    if anywhere(heat < 0.0):
        # A cold wall condenses the vapour beside it, even where the mixture is subcooled.
        exposed = smooth_step((cell.void - cell.profile_void) / CONDENSING_VOID)
        share = choose(heat < 0.0, cell.boiling_share + exposed * (1.0 - cell.boiling_share), share)
    relaxing = cell.void * cell.gas_density * cell.gas_chill
    relaxing += settings.added_relaxation * _excess_vapor(cell)
    between = (1.0 - cell.void) * cell.liquid_density * flashed - relaxing / time
    between -= condensation(cell.void, kelvin * subcooling, cell.swelling)
    return share * heat / latent, between


@inlined
def _equilibrium_rates(system: System, block: Index, potential: Real) -> tuple[Real, Real]:
    """Return the vapour made at once (kg/s), and by relaxation (kg/m3/s)."""
    cell, low, high = system.cells[block], system.faces[block], system.faces[block + 1]
    heat = cell.heat + (
        (low.saturated_energy - high.saturated_energy)
        - (low.gas - high.gas) * (cell.saturated_gas + potential)
        - (low.liquid - high.liquid) * (cell.saturated_liquid + potential)
    )
    prompt = cell.boiling_share * heat / (cell.saturated_gas - cell.saturated_liquid)
    return prompt, -_excess_vapor(cell) / system.settings[0].relaxation_time


@inlined
def vapor_source(
    system: System, state: Array, block: Index, pipe: Record, mass_flux: Real, potential: Real
) -> Real:
    """Return the mass of vapour made per second. `potential` is the energy of the cell's height."""
    cell, void = system.cells[block], state[block, VOID]
    low, high = _quality_span(system, state, pipe, block, cell.gas_density / cell.liquid_density)
    lagging = pipe.subcooled * lagging_share(cell.reduced_pressure)
    cell.boiling_share = (clamp(high, 0.0, 1.0) - clamp(low, 0.0, 1.0)) / (high - low)
    prompt = interfacial = 0.0
    if anywhere(lagging > 0.0):
        rates = _subcooled_rates(system, pipe, block, mass_flux, (low, high))
        prompt, interfacial = choose(lagging > 0.0, rates, (0.0, 0.0))
    if anywhere(lagging < 1.0):
        at_once, relaxing = _equilibrium_rates(system, block, potential)
        prompt = lagging * prompt + (1.0 - lagging) * at_once
        interfacial = lagging * interfacial + (1.0 - lagging) * relaxing
    # A phase is used up in full while the cell holds at least half of its profile's.
    profile_void = cell.profile_void
    held, whole = choose(prompt > 0.0, (1.0 - void, 1.0 - profile_void), (void, profile_void))
    prompt *= smooth_step(2.0 * held / (whole + LEAST_TRACE))
    if anywhere(void < 0.0):
        # Newton's method may stray here. The faces carry no such void, so it is flushed out here.
        prompt -= min(void, 0.0) * cell.gas_density * abs(state[block, FLOW])
    return prompt + interfacial * pipe.area * system.places[block].length
