"""Coefficients of convection, evaporation and condensation in a duct."""

import math
from typing import NamedTuple

from voidwave.base.jit import inlined, kernel
from voidwave.base.simd.lanes import Real, choose, everywhere, one_by_one
from voidwave.models.constants import GRAVITY
from voidwave.models.correlations.coils import coil_nusselt
from voidwave.models.smooth import smooth_positive, smooth_step

LAMINAR_NUSSELT = 48.0 / 11.0  # developed flow in a tube under a uniform heat flux
LAMINAR_REYNOLDS = 2300.0
TURBULENT_REYNOLDS = 4000.0
# A liquid metal's Prandtl number is below the first, and that of other fluids above the second.
METAL_PRANDTL, COMMON_PRANDTL = 0.1, 0.3
# Miropolskii's factor is held at water's ratio of densities at 40 bar, the least that he measured.
MIROPOLSKII_MOST_RATIO = 39.7


class Bore(NamedTuple):
    """A duct's hydraulic and heated diameters, and its curvature as `coils` has it."""

    diameter: float
    heated_diameter: float
    curvature: float = 0.0


@inlined
def from_laminar(reynolds: Real, turbulent: Real) -> Real:
    """Return a turbulent Nusselt number, giving way to the laminar one."""
    share = smooth_step((reynolds - LAMINAR_REYNOLDS) / (TURBULENT_REYNOLDS - LAMINAR_REYNOLDS))
    return LAMINAR_NUSSELT + share * (turbulent - LAMINAR_NUSSELT)


@inlined
def lyon(reynolds: Real, prandtl: Real) -> Real:
    """Return a liquid metal's Nusselt number: Lyon's (1951) `7 + 0.025 Pe^0.8`, in turbulence."""
    return from_laminar(reynolds, 7.0 + 0.025 * (reynolds * prandtl) ** 0.8)


@inlined
def gnielinski(reynolds: Real, prandtl: Real) -> Real:
    """Return the Nusselt number of developed flow, from rest to full turbulence.

    Gnielinski (1976), Int. Chem. Eng. 16, 359, for 0.5 < Pr < 2000 and Re < 5e6:

        Nu = (f / 8) (Re - 1000) Pr / (1 + 12.7 (f / 8)^(1/2) (Pr^(2/3) - 1))

    with Petukhov's smooth-tube `f = (0.79 ln Re - 1.64)^-2`. It gives way to 48/11 between
    Re = 4000 and 2300.
    """
    if everywhere(reynolds <= LAMINAR_REYNOLDS):
        return LAMINAR_NUSSELT
    reynolds = max(reynolds, LAMINAR_REYNOLDS)
    root = 1.0 / (math.sqrt(8.0) * (0.79 * math.log(reynolds) - 1.64))
    turbulent = (
        root * root * (reynolds - 1000.0) * prandtl / (1.0 + 12.7 * root * (prandtl ** (2 / 3) - 1))
    )
    return from_laminar(reynolds, turbulent)


@kernel
def nusselt(reynolds: Real, prandtl: Real, curvature: Real) -> Real:
    """Return the Nusselt number of a straight tube or a coil, for any single phase."""
    common = smooth_step((prandtl - METAL_PRANDTL) / (COMMON_PRANDTL - METAL_PRANDTL))
    if curvature > 0.0:
        found = one_by_one(common > 0.0, 0.0, coil_nusselt, reynolds, prandtl, curvature)
    else:
        found = choose(common > 0.0, gnielinski(reynolds, prandtl), 0.0)
    if everywhere(common == 1.0):
        return found
    return common * found + (1.0 - common) * lyon(reynolds, prandtl)


@inlined
def duct_coefficient(
    bore: Bore, mass_flux: Real, viscosity: Real, heat_capacity: Real, conductivity: Real
) -> Real:
    """Return `nusselt` in W/(m2 K)."""
    reynolds, prandtl = (
        mass_flux * bore.diameter / viscosity,
        viscosity * heat_capacity / conductivity,
    )
    return nusselt(reynolds, prandtl, bore.curvature) * conductivity / bore.diameter


@inlined
def free_convection(
    expansion: Real, volume: Real, viscosity: Real, heat_capacity: Real, conductivity: Real
) -> Real:
    """Return the cube of the coefficient of free convection, per kelvin between wall and liquid.

    McAdams's turbulent `Nu = 0.13 Ra^(1/3)` does not depend on size. The floor under the expansion
    coefficient rounds its corner in water at 4 degC.
    """
    swelling = choose(expansion != 0.0, math.sqrt(expansion**2 + 1e-10), 0.0)
    return 0.13**3 * GRAVITY * swelling * heat_capacity * (conductivity / volume) ** 2 / viscosity


@inlined
def mixed_convection(forced: Real, free: Real, difference: Real) -> Real:
    """Return the coefficient of forced and `free_convection` together, by adding their cubes."""
    return choose(free > 0.0, (forced**3 + free * abs(difference)) ** (1 / 3), forced)


@inlined
def liu_winterton(
    quality: Real, reynolds: Real, prandtl: Real, density_ratio: Real
) -> tuple[Real, Real]:
    """Return the factors F on all-liquid convection and S on pool boiling.

    Liu and Winterton (1991), Int. J. Heat Mass Transfer 34, 2759, for saturated and subcooled
    flow. `density_ratio` is gas over liquid.

        F = (1 + x Pr (rho_l / rho_g - 1))^0.35        S = 1 / (1 + 0.055 F^0.1 Re^0.16)

    Re is kept above 100, because S would leave rest with an infinite slope.
    """
    log_enhancement = 0.35 * math.log(1.0 + quality * prandtl * (1.0 / density_ratio - 1.0))
    log_reynolds = 0.5 * math.log(reynolds * reynolds + 1e4)
    damping = 0.055 * math.exp(0.1 * log_enhancement + 0.16 * log_reynolds)
    return math.exp(log_enhancement), 1.0 / (1.0 + damping)


@inlined
def miropolskii(liquid_share: Real, density_ratio: Real) -> Real:
    """Return the factor by which droplets slow the vapour's convection at a dry wall.

    Miropolskii (1963), Teploenergetika 10(5), 49: `1 - 0.1 ((rho_l / rho_g - 1) (1 - x))^0.4`. The
    small offset keeps the slope finite in dry vapour. `density_ratio` is gas over liquid.
    """
    ratio = MIROPOLSKII_MOST_RATIO
    ratio -= smooth_positive(ratio - 1.0 / density_ratio, 0.1 * ratio)
    load = (ratio - 1.0) * liquid_share
    return 1.0 - 0.1 * load / (load + 0.01) ** 0.6


COOPER_EXPONENT = 1.0 / 0.33


@inlined
def cooper(reduced_pressure: Real, molar_mass: Real) -> Real:
    """Return `c` in the pool-boiling flux `(c superheat)^COOPER_EXPONENT`.

    Cooper (1984), IChemE Symp. Ser. 86, 785, for a roughness of 1 micrometre, with M in g/mol:

        h = 55 q^0.67 pr^0.12 (-log10 pr)^-0.55 M^-0.5
    """
    log_pressure = math.log(reduced_pressure)
    factor = math.exp(0.12 * log_pressure - 0.55 * math.log(-log_pressure / math.log(10.0)))
    return 55.0 * factor / math.sqrt(1000.0 * molar_mass)


@inlined
def shah(quality: Real, reduced_pressure: Real) -> Real:
    """Return the coefficient of a condensate film driven by shear, over that of all-liquid flow.

    Shah (1979), Int. J. Heat Mass Transfer 22, 547:

        (1 - x)^0.8 + 3.8 x^0.76 (1 - x)^0.04 / pr^0.38

    The small offsets keep the slope finite at both ends, and let dry vapour start a film.
    """
    log_liquid = math.log(1.0 - 0.999 * quality)
    exponent = (
        0.04 * log_liquid - 0.24 * math.log(quality + 1e-3) - 0.38 * math.log(reduced_pressure)
    )
    return math.exp(0.8 * log_liquid) + 3.8 * quality * math.exp(exponent)
