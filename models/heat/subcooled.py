"""Vapour that forms at a heated wall, and condenses again, while the liquid is still subcooled."""

from voidwave.base.jit import inlined
from voidwave.base.simd.lanes import Real, choose
from voidwave.models.smooth import smooth_positive

DEPARTURE_PECLET = 70000.0
CONDENSATION_RATE = 0.075  # 1/(s K)
# Of the latent heat. It keeps the share smooth in an unheated pipe.
LEAST_DEPARTURE = 1e-4
# Corners are rounded within these shares of the Peclet number and of the subcooling at departure.
PECLET_ROUNDING, SHARE_ROUNDING = 0.1, 0.02
DEPARTURE_NUSSELT = 1.0 / 0.0022


@inlined
def departure_subcooling(
    heat_flux: Real, mass_flux: Real, diameter: Real, heat_capacity: Real, conductivity: Real
) -> Real:
    """Return the subcooling at which bubbles first leave the wall, in K, with the flux's sign.

    Saha and Zuber (1974): `0.0022 q D / k` up to a Peclet number `G D cp / k` of 70,000, and
    `154 q / (G cp)` above. The corner is rounded within 10 % of that number.
    """
    peclet = abs(mass_flux) * diameter * heat_capacity / conductivity
    swept = 1.0 + smooth_positive(peclet / DEPARTURE_PECLET - 1.0, PECLET_ROUNDING)
    return heat_flux * diameter / (DEPARTURE_NUSSELT * conductivity * swept)


@inlined
def is_before_departure(subcooling: Real, departure: Real, latent_heat: Real) -> Real:
    """Return True only where `evaporating_share` is zero, in less time than that takes."""
    return subcooling > (1.0 + SHARE_ROUNDING) * (departure + 2.0 * LEAST_DEPARTURE * latent_heat)


@inlined
def evaporating_share(
    liquid_subcooling: Real, departure_subcooling: Real, latent_heat: Real, density_ratio: Real
) -> Real:
    """Return the share of the wall's heat that makes vapour. Subcoolings are in J/kg.

    Lahey (1978): `(1 - s / s_d) / (1 + e)`. The pumping factor `e = s / (density_ratio hfg)` is the
    heat that warms the liquid a bubble pushes aside, and the ratio is gas over liquid. The corner
    at departure is rounded within 2 % of `s_d`. The one at saturation is rounded on the superheated
    side alone, where the share levels off at about 1.02.
    """
    least, pumping = LEAST_DEPARTURE * latent_heat, density_ratio * latent_heat
    departure = least + smooth_positive(departure_subcooling - least, least)
    excess = -liquid_subcooling * (departure + pumping)
    hot = 1.0 + SHARE_ROUNDING * excess / (SHARE_ROUNDING * departure * pumping + excess)
    share = smooth_positive(1.0 - liquid_subcooling / departure, SHARE_ROUNDING)
    return choose(liquid_subcooling < 0.0, hot, share * pumping / (pumping + liquid_subcooling))


@inlined
def condensation(void: Real, subcooling_kelvin: Real, volume_change: Real) -> Real:
    """Return Lahey's rate of condensation, in kg/(m3 s): `0.075 a dT / vfg`."""
    return CONDENSATION_RATE * void * subcooling_kelvin / volume_change
