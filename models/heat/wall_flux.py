"""Reading a boiling curve: the flux at a wall's temperature, and the temperature for a flux."""

import math
from typing import NamedTuple

from voidwave.base.jit import inlined, kernel
from voidwave.base.simd.lanes import Real, anywhere, choose, everywhere, one_by_one
from voidwave.models.fluids.states import Fluid
from voidwave.models.heat.boiling_curve import FILM_SCALE, PEAK_ROUNDING, Curve, one_sided
from voidwave.models.heat.convection import (
    COOPER_EXPONENT,
    mixed_convection,
)
from voidwave.models.heat.one_phase import one_phase_flux
from voidwave.models.smooth import clamp, smooth_positive, smooth_step

# Past the peak, the curve keeps this share of the dry wall's slope. Where the falling part is
# wide, it therefore still rises, and dryout takes a few percent of quality with no jump.
PLATEAU_SLOPE = 0.25
CONDENSING_ONSET = 0.5  # K
FARTHEST = 1e6  # K
# A wall's temperature is found to this share of the flux, or else to so many kelvin.
FLUX_TOLERANCE, LEAST_BRACKET = 1e-9, 1e-11


@inlined
def _gas_flux(curve: Curve, wall_temperature: Real) -> Real:
    excess = wall_temperature - curve.gas_temperature
    warming = 1.0 + max(excess, 0.0) / FILM_SCALE
    return curve.gas_coefficient * excess * warming**curve.film_exponent


@inlined
def _past_peak(curve: Curve, wall_temperature: Real, flux: Real, crisis: Real) -> Real:
    superheat = wall_temperature - curve.saturation_temperature
    rounding = PEAK_ROUNDING * curve.peak_flux
    contact = curve.peak_flux - smooth_positive(curve.peak_flux - flux, rounding)
    fallen = max(superheat - curve.peak_superheat, 0.0) / curve.transition_width
    contact *= 1.0 - smooth_step(fallen * fallen)
    film = curve.film_boiling * math.sqrt(superheat * math.sqrt(superheat))
    dry = smooth_step(crisis / 0.6) * (_gas_flux(curve, wall_temperature) + film)
    overtaking = smooth_positive((1.0 - PLATEAU_SLOPE) * dry - contact, 0.2 * contact)
    return contact + PLATEAU_SLOPE * dry + overtaking


@inlined
def _wet_flux(curve: Curve, wall_temperature: Real) -> Real:
    excess = wall_temperature - curve.liquid_temperature
    flux = mixed_convection(curve.wet_coefficient, curve.free, excess) * excess
    superheat = wall_temperature - curve.saturation_temperature
    boils = (superheat > 0.0) & (flux > 0.0) & (curve.peak_flux != 0.0)
    if not anywhere(boils):
        return flux
    # Bergles and Rohsenow's (1964) sum leaves convection with its slope. Boiling fades with
    # convection, where a superheated liquid is as hot as the wall.
    nucleate = (curve.nucleation * superheat) ** COOPER_EXPONENT - curve.onset_flux
    faded = nucleate * smooth_step(2.0 * excess / superheat)
    flux = choose(boils & (nucleate > 0.0), math.sqrt(flux * flux + faded * faded), flux)
    crisis = flux / curve.peak_flux - (1.0 - PEAK_ROUNDING)
    is_past = boils & (crisis > 0.0)
    if not anywhere(is_past):
        return flux
    return choose(is_past, _past_peak(curve, wall_temperature, flux, crisis), flux)


@kernel
def heat_flux(fluid: Fluid, curve: Curve, wall_temperature: Real) -> Real:
    """Return the flux into the fluid, in W/m2.

    A wall below saturation condenses vapour even where there is no liquid yet.
    """
    wall_temperature = clamp(wall_temperature, -FARTHEST, FARTHEST)
    flux = alone = 0.0
    if anywhere(curve.share < 1.0):
        alone = (1.0 - curve.share) * one_by_one(
            curve.share < 1.0, 0.0, one_phase_flux, fluid, curve.bulk, wall_temperature
        )
        if everywhere(curve.share == 0.0):
            return alone
    if anywhere(curve.wetness > 0.0):
        flux += choose(curve.wetness > 0.0, curve.wetness * _wet_flux(curve, wall_temperature), 0.0)
    if anywhere(curve.wetness < 1.0):
        flux += (1.0 - curve.wetness) * _gas_flux(curve, wall_temperature)
    chill = curve.liquid_temperature - wall_temperature
    condenses = (chill > 0.0) & (curve.condensing > 0.0)
    if anywhere(condenses):
        film = math.sqrt(math.sqrt(curve.shear_coefficient**4 + curve.drained_film**4 / chill))
        gain = mixed_convection(film, curve.free, chill)
        gain -= curve.wetness * mixed_convection(curve.wet_coefficient, curve.free, chill)
        gain -= curve.stripped * curve.gas_coefficient
        flux -= choose(condenses, curve.condensing * gain * one_sided(chill, CONDENSING_ONSET), 0.0)
    return curve.share * flux + alone


class _Trial(NamedTuple):
    """A wall's temperature, and by how much its flux passes the one that is sought."""

    temperature: Real
    gap: Real


@inlined
def _tried(fluid: Fluid, curve: Curve, flux: Real, temperature: Real) -> _Trial:
    return _Trial(temperature, heat_flux(fluid, curve, temperature) - flux)


@inlined
def _bracket(fluid: Fluid, curve: Curve, flux: Real) -> tuple[_Trial, _Trial]:
    """Return the trials on each side of the lowest temperature, or twice one that has hit it."""
    # Convection alone, or boiling alone, needs a little more than both together.
    boiling = (flux + curve.onset_flux) ** (1 / COOPER_EXPONENT) / curve.nucleation
    start = curve.liquid_temperature + flux / curve.wet_coefficient
    start, step = choose(
        (curve.wetness == 1.0) & (flux > 0.0) & (flux < (1.0 - PEAK_ROUNDING) * curve.peak_flux),
        (min(start, curve.saturation_temperature + boiling), 0.05 * boiling),
        (min(curve.liquid_temperature, curve.gas_temperature), 1.0),
    )
    low = high = _tried(fluid, curve, flux, start)
    is_open = abs(low.gap) > FLUX_TOLERANCE * abs(flux)
    while True:
        going = is_open & (low.gap > 0.0) & (step < FARTHEST)
        if not anywhere(going):
            break
        lower = _tried(fluid, curve, flux, low.temperature - step)
        low, high, step = choose(going, (lower, low, 4.0 * step), (low, high, step))
    # Short steps over the hump, so as not to pass it by.
    peak = curve.saturation_temperature + curve.peak_superheat
    while True:
        going = is_open & (high.gap < 0.0) & (step < FARTHEST)
        if not anywhere(going):
            break
        now, short = high.temperature, max(curve.transition_width / 32.0, 1e-3)
        onward = choose(
            now < peak + curve.transition_width, (now + short, short), (now + step, 4.0 * step)
        )
        onward = choose(now < peak, (min(now + step, peak), 4.0 * step), onward)
        higher = _tried(fluid, curve, flux, onward[0])
        low, high, step = choose(going, (high, higher, onward[1]), (low, high, step))
    return low, high


@kernel
def wall_temperature(fluid: Fluid, curve: Curve, flux: Real) -> Real:
    """Return the lowest temperature that gives this flux: the one a wall reaches from rest."""
    low, high = _bracket(fluid, curve, flux)
    going = (low.gap < 0.0) & (high.gap > 0.0)
    high = choose(~going & (abs(low.gap) < abs(high.gap)), low, high)
    # False position, by the Illinois rule.
    for _ in range(100):
        if not anywhere(going):
            break
        change = high.gap * (high.temperature - low.temperature) / (high.gap - low.gap)
        trial = _tried(fluid, curve, flux, high.temperature - choose(going, change, 0.0))
        low = choose(trial.gap * high.gap < 0.0, high, _Trial(low.temperature, 0.5 * low.gap))
        high = trial
        going &= abs(trial.gap) > FLUX_TOLERANCE * abs(flux)
        going &= abs(high.temperature - low.temperature) >= LEAST_BRACKET
    return high.temperature
