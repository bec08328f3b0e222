"""The boiling curve: the heat flux into the fluid, as a smooth function of the wall's temperature.

    flux |           critical ____
         |                   /    `.  transition          . dry wall
         |         nucleate /       `.            . - '
         |                 /          ` - . _ . '
         |    convection .'
       0 +-----------.-'--|------------------------------- wall temperature
         |         /     saturation
         |       /  condensation

A share of the wall, `wetness`, follows this curve, and the rest sees only gas. docs/heat.md gives
the sources, and says which widths are numerical choices. Just above the critical pressure, the
whole curve gives way to that of `one_phase`. `wall_flux` reads a curve, either way.
"""

import math
from typing import NamedTuple

from voidwave.base.jit import inlined, kernel
from voidwave.base.simd.lanes import Real, anywhere, as_wide, choose, everywhere, one_by_one
from voidwave.models.closures.codes import BIASI, MIROPOLSKII
from voidwave.models.constants import GRAVITY
from voidwave.models.fluids.critical import two_phase_share
from voidwave.models.fluids.layout import LAST_SATURATED
from voidwave.models.fluids.properties import glide, liquid, temperature, thermal, vapor
from voidwave.models.fluids.states import Fluid, Saturation
from voidwave.models.heat.convection import (
    COOPER_EXPONENT,
    Bore,
    cooper,
    duct_coefficient,
    free_convection,
    liu_winterton,
    miropolskii,
    mixed_convection,
    shah,
)
from voidwave.models.heat.critical_flux import critical_flux, film_share, matching_water
from voidwave.models.heat.one_phase import OnePhase, no_phase, one_phase
from voidwave.models.smooth import clamp, smooth_positive, smooth_step

GAS_CONSTANT = 8.314462618
WATER_CRITICAL_PRESSURE = 22.064e6
DRYING_SHARE = 0.1  # the liquid's share of the mass below which the wall starts to dry
FLOODING = 3.1  # Kutateladze number
PEAK_ROUNDING = 0.1  # of the critical flux
TRANSITION_WIDTH = 0.35  # of the saturation temperature, and four times that in annular flow
FILM_SCALE = 20.0  # K of wall superheat over which the gas's properties start to change
JUST_BOILING = 1e-9  # K of superheat: the least for which a curve includes its critical flux


class Crisis(NamedTuple):
    """The closures for the critical heat flux and for the dry wall beyond, with multipliers."""

    critical_heat_flux: int = BIASI
    film_boiling: int = MIROPOLSKII
    critical_multiplier: float = 1.0
    film_multiplier: float = 1.0


class Curve(NamedTuple):
    """All that the heat flux depends on, apart from the wall's temperature."""

    critical_flux: Real  # W/m2; zero on a dry wall
    saturation_temperature: Real
    liquid_temperature: Real
    gas_temperature: Real
    wetness: Real
    stripped: Real  # the share of the wall that is dry though droplets pass it
    wet_coefficient: Real  # convection to the liquid, sped up by the vapour
    free: Real  # see `free_convection`
    nucleation: Real  # the nucleate flux is (nucleation * superheat)^COOPER_EXPONENT
    onset_flux: Real  # that flux at the onset of boiling
    peak_flux: Real  # of the wet share
    peak_superheat: Real  # where the curve starts to fall
    transition_width: Real
    gas_coefficient: Real
    film_exponent: Real  # of the gas coefficient's change as the wall heats the gas beside it
    film_boiling: Real  # times superheat^(3/4)
    condensing: Real  # 1 where there is saturated vapour to condense
    shear_coefficient: Real
    drained_film: Real  # times subcooling^(-1/4), a coefficient
    prandtl: Real  # of the liquid
    share: Real  # of the flux that follows all this, and not `bulk`
    bulk: OnePhase


@inlined
def one_sided(value: Real, width: Real) -> Real:
    """Return max(value, 0), with all the rounding between 0 and `width`."""
    return value * smooth_step(value / width)


@kernel
def _phase(
    fluid: Fluid, sat: Saturation, enthalpy: Real, is_liquid: bool
) -> tuple[Real, Real, Real, Real, Real, Real]:
    """Return temperature, volume, viscosity, heat capacity, conductivity and expansion.

    A metastable phase has the saturated one's properties, but a temperature of its own.
    """
    width = 1e-3 * (sat.vapor_enthalpy - sat.liquid_enthalpy)
    if is_liquid:
        beyond = enthalpy - sat.liquid_enthalpy
        held = sat.liquid_enthalpy - one_sided(-beyond, width)
        phase, is_stable = liquid(fluid, sat, held), beyond < 0.0
    else:
        beyond = enthalpy - sat.vapor_enthalpy
        held = sat.vapor_enthalpy + one_sided(beyond, width)
        phase, is_stable = vapor(fluid, sat, held), beyond > 0.0
    heat_capacity, conductivity, expansion = thermal(fluid, sat, held)
    own = sat.temperature + beyond / heat_capacity + (0.0 if is_liquid else glide(fluid, sat))
    if anywhere(is_stable):
        own = choose(is_stable, temperature(fluid, sat, enthalpy), own)
    return own, phase.volume, phase.viscosity, heat_capacity, conductivity, expansion


@kernel
def convection(
    fluid: Fluid, sat: Saturation, diameter: float, mass_flux: float, enthalpy: float
) -> float:
    """Return the forced coefficient of the nearer single phase, in W/(m2 K)."""
    is_liquid = enthalpy < 0.5 * (sat.liquid_enthalpy + sat.vapor_enthalpy)
    _, _, viscosity, heat_capacity, conductivity, _ = _phase(fluid, sat, enthalpy, is_liquid)
    return duct_coefficient(
        Bore(diameter, diameter, 0.0), mass_flux, viscosity, heat_capacity, conductivity
    )


@kernel
def _gas_side(
    fluid: Fluid, sat: Saturation, bore: Bore, mass_flux: Real, enthalpy: Real, mist: Real
) -> tuple[Real, Real, Real, Real]:
    """Return the gas's temperature, coefficient and `film_exponent`, and `k^3 / (mu v)`.

    The coefficient is wanted with properties midway between wall and gas. It is found in the bulk
    and at one hotter state, and a power law runs through the two. In the share `mist`, only the
    Prandtl number changes, and is the wall's, as in Miropolskii's correlation.
    """
    bulk, volume, viscosity, capacity, conductivity, _ = _phase(fluid, sat, enthalpy, False)
    coefficient = duct_coefficient(bore, mass_flux, viscosity, capacity, conductivity)
    film_group = conductivity**3 / (viscosity * volume)
    if fluid.ideal:
        return as_wide(bulk, (bulk, coefficient, 0.0, film_group))
    step = 1.5 * GAS_CONSTANT * sat.temperature / fluid.molar_mass
    hotter = sat.vapor_enthalpy + step + one_sided(enthalpy - sat.vapor_enthalpy, 0.01 * step)
    film, hot_volume, hot_viscosity, capacity, hot_conductivity, _ = _phase(
        fluid, sat, hotter, False
    )
    exponent, reach = 0.0, max(film - bulk, 0.1) / FILM_SCALE
    if anywhere(mist < 1.0):
        swept = mass_flux * volume / hot_volume
        hot = duct_coefficient(bore, swept, hot_viscosity, capacity, hot_conductivity)
        exponent += (1.0 - mist) * math.log(hot / coefficient) / math.log(1.0 + 2.0 * reach)
    if anywhere(mist > 0.0):
        capacity *= hot_viscosity * conductivity / (hot_conductivity * viscosity)
        hot = duct_coefficient(bore, mass_flux, viscosity, capacity, conductivity)
        exponent += mist * math.log(hot / coefficient) / math.log(1.0 + reach)
    # Near the critical point it would pass -1, and a hotter wall would give less heat.
    return bulk, coefficient, smooth_positive(min(exponent, 1.0) + 0.6, 0.1) - 0.6, film_group


@inlined
def _reduced_pressure(fluid: Fluid, sat: Saturation, density_ratio: Real) -> Real:
    """The ideal fluid has that of water at its own density ratio."""
    if fluid.ideal:
        return matching_water(density_ratio)[0] / WATER_CRITICAL_PRESSURE
    return clamp(sat.reduced_pressure, fluid.min_pressure / fluid.critical_pressure, LAST_SATURATED)


@inlined
def _without_boiling(sat: Saturation, bulk: OnePhase) -> Curve:
    """Return the curve of a fluid that cannot boil."""
    own, unused = bulk.temperature, (0.0,) * 13
    return Curve(0.0, sat.temperature, own, own, 1.0, *unused, 0.0, bulk.prandtl, 0.0, bulk)


@kernel
def curve_between(
    fluid: Fluid,
    sat: Saturation,
    bore: Bore,
    crisis: Crisis,
    mass_flux: Real,
    quality: Real,
    void: Real,
    enthalpies: tuple[Real, Real],
    superheats: tuple[Real, Real],
) -> Curve:
    """Return `boiling_curve` for a wall whose superheat lies between two bounds.

    The parts of the curve that lie outside them are left out, which saves most of the work.
    """
    diameter, heated_diameter, _ = bore
    liquid_enthalpy, gas_enthalpy = enthalpies
    coldest, hottest = superheats
    latent_heat = sat.vapor_enthalpy - sat.liquid_enthalpy
    share, alone = two_phase_share(sat.reduced_pressure), as_wide(quality, no_phase())
    if anywhere(share < 1.0):
        mixed = sat.liquid_enthalpy + quality * latent_heat
        alone = one_by_one(share < 1.0, alone, one_phase, fluid, sat, bore, mass_flux, mixed)
    plain = as_wide(quality, _without_boiling(sat, alone))
    if everywhere(share == 0.0):
        return plain
    ratio = min(sat.liquid_volume / sat.vapor_volume, 0.999)
    buoyancy = GRAVITY * (1.0 - ratio) / sat.liquid_volume
    void, quality = clamp(void, 0.0, 1.0), clamp(quality, -100.0, 100.0)
    vapor_share = 1.0 - one_sided(1.0 - one_sided(quality, 0.005), 0.005)
    liquid_share = (1.0 - void) / (1.0 - void + void * ratio)
    # Well above the flooding speed the film travels with the gas, and only what flows can wet.
    flooding = FLOODING * math.sqrt(math.sqrt(sat.surface_tension * buoyancy) / sat.vapor_volume)
    carried = 1.0 - vapor_share * smooth_step(mass_flux / flooding - 1.0)
    wetting = liquid_share - smooth_positive(liquid_share - carried, 0.5 * liquid_share)
    laden, closure = smooth_step(wetting / DRYING_SHARE) ** 2, crisis.critical_heat_flux
    wetness = laden * film_share(closure, sat, ratio, bore, mass_flux, vapor_share)
    subcooling = one_sided((sat.liquid_enthalpy - liquid_enthalpy) / latent_heat, 1e-3)

    bulk, volume, viscosity, capacity, conductivity, expansion = _phase(
        fluid, sat, liquid_enthalpy, True
    )
    free = free_convection(expansion, volume, viscosity, capacity, conductivity)
    all_liquid = duct_coefficient(bore, mass_flux, viscosity, capacity, conductivity)
    enhancement, suppression = liu_winterton(
        vapor_share, mass_flux * diameter / viscosity, viscosity * capacity / conductivity, ratio
    )
    wet = enhancement * all_liquid

    nucleation = onset_flux = peak = peak_superheat = 0.0
    may_be_dry, may_boil = wetness < 1.0, (hottest > 0.0) & (wetness > 0.0)
    if anywhere(may_boil):
        nucleation = cooper(_reduced_pressure(fluid, sat, ratio), fluid.molar_mass)
        nucleation *= suppression ** (1 / COOPER_EXPONENT)
        # Boiling starts where convection meets Davis and Anderson's (1966) flux for a growing
        # bubble, k hfg superheat^2 / (8 sigma Tsat vg).
        growth = conductivity * latent_heat / (8.0 * sat.surface_tension * sat.temperature)
        reach = 0.5 * wet * sat.vapor_volume / growth
        cold = one_sided(sat.temperature - bulk, 0.1)
        onset = reach + math.sqrt(reach * (reach + 2.0 * cold))
        onset_flux = (nucleation * onset) ** COOPER_EXPONENT

        peak = crisis.critical_multiplier * critical_flux(
            closure, sat, ratio, heated_diameter, mass_flux, quality, liquid_share, subcooling
        )
        # No crisis can come before the wall reaches saturation.
        peak += smooth_positive(1.25 * mixed_convection(wet, free, cold) * cold - peak, 0.1 * peak)
        past_peak = (1.0 + PEAK_ROUNDING) * peak + onset_flux
        peak_superheat = past_peak ** (1 / COOPER_EXPONENT) / nucleation
        # Within both bounds, the two fluxes together stay below the rounding of the peak.
        excess = hottest + sat.temperature - bulk
        convected_cubed = (wet**3 + free * abs(excess)) * excess**3
        is_near_peak = (hottest > 0.8 * peak_superheat) | (convected_cubed > (0.7 * peak) ** 3)
        may_be_dry |= may_boil & is_near_peak
        nucleation, onset_flux, peak, peak_superheat = choose(
            may_boil, (nucleation, onset_flux, peak, peak_superheat), (0.0, 0.0, 0.0, 0.0)
        )

    gas, gas_coefficient, film_exponent, film_boiling = sat.temperature, 0.0, 0.0, 0.0
    if anywhere(may_be_dry):
        # Dougall and Rohsenow (1963): the gas sweeps a dry wall at the speed of the mixture.
        droplets = laden * (1.0 - vapor_share)
        gas_flux = mass_flux * (1.0 - droplets * (1.0 - ratio))
        mist = laden * (crisis.film_boiling == MIROPOLSKII)
        gas, gas_coefficient, film_exponent, film_group = _gas_side(
            fluid, sat, bore, gas_flux, gas_enthalpy, mist
        )
        gas_coefficient *= 1.0 + laden * (crisis.film_multiplier - 1.0)
        if anywhere(mist > 0.0):
            gas_coefficient *= choose(mist > 0.0, miropolskii(droplets, ratio), 1.0)
        # Bromley's (1950) vapour film, over the length of a Taylor wave.
        wavelength = 2.0 * math.pi * math.sqrt(sat.surface_tension / buoyancy)
        film_boiling = 0.62 * math.sqrt(math.sqrt(film_group * buoyancy * latent_heat / wavelength))
        gas, gas_coefficient, film_exponent, film_boiling = choose(
            may_be_dry,
            (gas, gas_coefficient, film_exponent, film_boiling),
            (sat.temperature, 0.0, 0.0, 0.0),
        )

    condensing = shear = drained = 0.0
    may_condense = (coldest < bulk - sat.temperature) & (void > 0.0)
    if anywhere(may_condense):
        condensing = may_condense * smooth_step(void / 0.1) * smooth_step(1.0 - subcooling / 0.1)
        shear = all_liquid * shah(vapor_share, _reduced_pressure(fluid, sat, ratio))
        # Nusselt's film draining round the tube, with Jaster and Kosky's (1976) void^(3/4).
        drainage = buoyancy * latent_heat * (conductivity * void) ** 3 / (viscosity * diameter)
        drained = 0.728 * math.sqrt(math.sqrt(drainage / sat.liquid_volume))
    boiling = Curve(
        wetness * peak,
        sat.temperature,
        bulk,
        gas,
        wetness,
        laden - wetness,
        wet,
        free,
        nucleation,
        onset_flux,
        peak,
        peak_superheat,
        TRANSITION_WIDTH * sat.temperature * (1.0 + 3.0 * smooth_step((void - 0.5) / 0.4)),
        gas_coefficient,
        film_exponent,
        crisis.film_multiplier * film_boiling * (1.0 - void),
        condensing,
        shear,
        drained,
        viscosity * capacity / conductivity,
        share,
        alone,
    )
    return choose(share == 0.0, plain, boiling)


@kernel
def boiling_curve(
    fluid: Fluid,
    sat: Saturation,
    bore: Bore,
    crisis: Crisis,
    mass_flux: float,
    quality: float,
    void: float,
    liquid_enthalpy: float,
    gas_enthalpy: float,
) -> Curve:
    """Return the curve at one place. `mass_flux` is a magnitude, `quality` the equilibrium one."""
    enthalpies, everywhere = (liquid_enthalpy, gas_enthalpy), (-math.inf, math.inf)
    return curve_between(fluid, sat, bore, crisis, mass_flux, quality, void, enthalpies, everywhere)
