"""The closures as the solver calls them: chosen by the codes in a pipe's record."""

import math

from voidwave.base.jit import Record, inlined, kernel
from voidwave.base.simd.lanes import Real, anywhere, choose, everywhere, one_by_one
from voidwave.models.closures.codes import (
    BLASIUS,
    CALLED,
    CHURCHILL,
    CONSTANT,
    FRIEDEL,
    GENERAL,
    HOMOGENEOUS,
)
from voidwave.models.closures.compiled import call, register_formulas
from voidwave.models.correlations.coils import coil_factor
from voidwave.models.correlations.friction import blasius, churchill
from voidwave.models.correlations.local import Phases as Phases
from voidwave.models.correlations.slip import general
from voidwave.models.correlations.two_phase_friction import (
    DRYOUT_ROUNDING,
    friedel,
    mcadams_viscosity,
)
from voidwave.models.fluids.critical import two_phase_share
from voidwave.models.smooth import smooth_step

register_formulas()

# The fields that a record needs in order to be passed as `pipe` below.
DUCT_FIELDS = [
    ("diameter", "f8"),
    ("roughness", "f8"),
    ("sine", "f8"),
    ("curvature", "f8"),  # of a coil: the bore over the diameter of the curve
    ("slip", "i8"),
    ("slip_address", "i8"),
    ("slip_parameters", "f8", (2,)),
    ("friction", "i8"),
    ("friction_address", "i8"),
    ("friction_parameters", "f8", (2,)),
    ("two_phase_friction", "i8"),
    ("two_phase_friction_address", "i8"),
    ("two_phase_friction_parameters", "f8", (2,)),
    # Each closure's multiplier, less 1.
    *((f"{role}_extra", "f8") for role in ("slip", "friction", "two_phase_friction", "departure")),
]

# Below this mass flux (kg/m2/s) friction is linear, so that its slope at rest is not zero.
CREEPING_FLUX = 1e-3
# The quality over which the onset of gas flow is rounded.
ONSET_ROUNDING = 1e-5
# With a quality below this, the flow is all liquid.
LEAST_QUALITY = 1e-20
# The multiplier of two-phase friction fades out within these shares of a single phase: of the gas
# in the flow of volume, and of the liquid in the flow of mass.
FIRST_GAS, LAST_LIQUID = 0.1, 0.01


@kernel
def _called_drift(pipe: Record, void: float, flux: float, phases: Phases) -> tuple[float, float]:
    """A called closure sees the pipe turned to point upward, or along the flow if it is level."""
    up = math.copysign(1.0, flux if pipe.sine == 0.0 else pipe.sine)
    duct = (pipe.diameter, pipe.roughness, abs(pipe.sine))
    parameters = (pipe.slip_parameters[0], pipe.slip_parameters[1])
    c0, rise = call(pipe.slip_address, (void, up * flux) + phases[:] + duct + parameters)
    return c0, up * rise


@inlined
def drift(pipe: Record, void: Real, flux: Real, phases: Phases) -> tuple[Real, Real]:
    """Return `C0`, and the drift velocity along the pipe, at a total volume flux `flux`.

    They reach `(1, 0)` at a void of 1, at least as fast as `1 - void` falls, so that the last of
    the liquid has a finite velocity.
    """
    share = two_phase_share(phases.reduced_pressure)
    if pipe.slip == HOMOGENEOUS or everywhere(share == 0.0):
        return 1.0, 0.0
    if pipe.slip == GENERAL:
        c0, velocity = general(void, phases, pipe.diameter, pipe.sine)
    else:
        c0, velocity = one_by_one(share != 0.0, (1.0, 0.0), _called_drift, pipe, void, flux, phases)
    extra = pipe.slip_extra + (share - 1.0) * (1.0 + pipe.slip_extra)
    return choose(share == 0.0, (1.0, 0.0), (c0 + extra * (c0 - 1.0), velocity + extra * velocity))


@inlined
def _called_darcy_factor(pipe: Record, reynolds: float) -> float:
    return call(pipe.friction_address, (reynolds, pipe.roughness / pipe.diameter))[0]


@kernel
def darcy_factor(pipe: Record, mass_flux: Real, viscosity: Real) -> Real:
    if pipe.friction == CONSTANT:
        return pipe.friction_parameters[0]
    reynolds = mass_flux * pipe.diameter / viscosity
    if pipe.friction == CHURCHILL:
        factor = churchill(reynolds, pipe.roughness / pipe.diameter)
    elif pipe.friction == BLASIUS:
        factor = blasius(reynolds)
    else:
        factor = one_by_one(True, 0.0, _called_darcy_factor, pipe, reynolds)
    if pipe.curvature > 0.0:
        return one_by_one(True, 0.0, coil_factor, factor, reynolds, pipe.curvature)
    return factor


@kernel
def _called_factor(
    pipe: Record, quality: float, flux: float, direction: float, phases: Phases
) -> float:
    """Return the two-phase multiplier times the all-liquid factor. The pipe points downstream."""
    factors = (
        darcy_factor(pipe, flux, phases.liquid_viscosity),
        darcy_factor(pipe, flux, phases.gas_viscosity),
        darcy_factor(pipe, flux * max(1.0 - quality, 1e-20), phases.liquid_viscosity),
        darcy_factor(pipe, flux * quality, phases.gas_viscosity),
    )
    if factors[0] == 0.0:
        return 0.0
    duct = (pipe.diameter, pipe.roughness, direction * pipe.sine)
    values = (quality, flux) + phases[:] + duct + factors
    return factors[0] * call(pipe.two_phase_friction_address, values)[0]


@kernel
def _homogeneous_factor(pipe: Record, quality: Real, flux: Real, phases: Phases) -> Real:
    volume = quality / phases.gas_density + (1.0 - quality) / phases.liquid_density
    return darcy_factor(pipe, flux, mcadams_viscosity(quality, phases)) * volume


@inlined
def _two_phase_factor(
    pipe: Record, is_mixed: Real, quality: Real, flux: Real, direction: Real, phases: Phases
) -> Real:
    """Return the friction gradient of a mixture over `G^2 / (2 D)`."""
    if pipe.two_phase_friction == FRIEDEL:
        all_liquid = darcy_factor(pipe, flux, phases.liquid_viscosity)
        all_gas = darcy_factor(pipe, flux, phases.gas_viscosity)
        ratio = choose(all_liquid > 0.0, all_gas / all_liquid, 1.0)
        multiplier = friedel(quality, flux, phases, pipe.diameter, ratio)
        return multiplier * all_liquid / phases.liquid_density
    if pipe.two_phase_friction == CALLED:
        factor = one_by_one(is_mixed, 0.0, _called_factor, pipe, quality, flux, direction, phases)
        return factor / phases.liquid_density
    return _homogeneous_factor(pipe, quality, flux, phases)


@kernel
def wall_friction(pipe: Record, gas_flux: Real, liquid_flux: Real, phases: Phases) -> Real:
    """Return the friction gradient (Pa/m) for signed mass fluxes of the two phases.

    The correlations are for co-current flow. They are given the magnitudes of the two fluxes,
    rounded at zero, and the wall resists the net flux.
    """
    total = gas_flux**2 + liquid_flux**2 + CREEPING_FLUX**2
    gas = gas_flux**2 / math.sqrt(gas_flux**2 + ONSET_ROUNDING**2 * total)
    liquid = (liquid_flux**2 + CREEPING_FLUX**2) * math.sqrt(
        (1.0 + DRYOUT_ROUNDING**2)
        / (liquid_flux**2 + CREEPING_FLUX**2 + DRYOUT_ROUNDING**2 * total)
    )
    flux = gas + liquid
    quality = gas / flux
    dynamic = (1.0 + pipe.friction_extra) * flux * (gas_flux + liquid_flux) / (2.0 * pipe.diameter)
    is_liquid, single = quality < LEAST_QUALITY, 0.0
    if anywhere(is_liquid):
        single = darcy_factor(pipe, flux, phases.liquid_viscosity) / phases.liquid_density
        if everywhere(is_liquid):
            return single * dynamic
    share, gradient = two_phase_share(phases.reduced_pressure), 0.0
    is_mixed = ~is_liquid & (share > 0.0)
    if anywhere(is_mixed):
        direction = math.copysign(1.0, dynamic)
        gradient = _two_phase_factor(pipe, is_mixed, quality, flux, direction, phases)
        gradient = choose(is_mixed, gradient, 0.0)
    if pipe.two_phase_friction_extra != 0.0:
        gas_share = gas / (gas + liquid * phases.gas_density / phases.liquid_density)
        mixed = smooth_step(gas_share / FIRST_GAS) * smooth_step((1.0 - quality) / LAST_LIQUID)
        gradient *= 1.0 + pipe.two_phase_friction_extra * mixed
    if anywhere(share < 1.0):
        gradient += (1.0 - share) * (_homogeneous_factor(pipe, quality, flux, phases) - gradient)
    return choose(is_liquid, single, gradient) * dynamic
