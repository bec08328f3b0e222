"""Critical heat flux from local conditions, for any fluid.

The correlations are for water. Another fluid is matched to water at the same density ratio and
Weber number, where the two have the same boiling number and critical quality (Katto's scaling).
Water is its own match, so one path serves all.
"""

import math

from voidwave.base.jit import inlined, kernel
from voidwave.base.simd.lanes import Real, anywhere, as_wide, choose, everywhere, one_by_one
from voidwave.models.closures.codes import BOWRING
from voidwave.models.constants import GRAVITY
from voidwave.models.fluids.states import Saturation
from voidwave.models.heat.convection import Bore
from voidwave.models.smooth import smooth_positive, smooth_step

LEAST_FORCED_FLUX = 136.0  # kg/(m2 s), where Bowring's range starts
# The fluxes are linear in quality, and would turn negative. This share of Zuber's remains.
LEAST_SHARE_OF_POOL = 0.01
# Pressures (bar) are held within the correlations' ranges, with the corner rounded over so much.
BIASI_LEAST_BAR, LEVITAN_MOST_BAR, HOLDING_BAR = 2.7, 166.6, 0.5
# The greater of two fluxes is rounded within this share of Zuber's.
CORNER = 0.05
# The film leaves the wall over this much quality before the critical one. A powered wall then heats
# up over 0.02 of quality, which a coarse mesh can follow.
DRYOUT_WIDTH = 0.06

# Saturated water (IAPWS) from 0.07 to 21.5 MPa, within 0.1 %, as polynomials in
# ln ln(rho_l / rho_g), highest power first: ln(p / MPa), ln sqrt(sigma rho_l) in SI, and
# ln(hfg / (MJ/kg)).
_LOG_PRESSURE = (
    -0.013687071, 0.084617962, -0.15789002, -0.046017553,
    -0.1944948, -0.29490115, -0.22378383, 3.00937,
)  # fmt: skip
_LOG_CAPILLARY_FLUX = (
    -0.0093484999, 0.060917148, -0.12425068, 0.076398517,
    -0.07860823, -0.10646501, 1.7935308, -0.46335732,
)  # fmt: skip
_LOG_LATENT_HEAT = (
    -0.005523591, 0.03144422, -0.042947973, -0.015874512,
    -0.020335335, -0.033814275, 1.0130315, -0.59108641,
)  # fmt: skip


@kernel
def matching_water(density_ratio: Real) -> tuple[Real, Real, Real]:
    """Return water's pressure, `sqrt(sigma rho_l)` and latent heat at a ratio of gas to liquid."""
    spread = -math.log(density_ratio)
    held = 0.65 + smooth_positive(spread - 0.65, 0.1) - smooth_positive(spread - 7.6, 0.15)
    position = math.log(held)
    log_pressure = log_flux = log_latent = as_wide(position, 0.0)
    for power in range(8):
        log_pressure = log_pressure * position + _LOG_PRESSURE[power]
        log_flux = log_flux * position + _LOG_CAPILLARY_FLUX[power]
        log_latent = log_latent * position + _LOG_LATENT_HEAT[power]
    return 1e6 * math.exp(log_pressure), math.exp(log_flux), 1e6 * math.exp(log_latent)


@inlined
def bowring(pressure: float, diameter: float, mass_flux: float, quality: float) -> float:
    """Return water's critical heat flux over its latent heat, in kg/(m2 s).

    Bowring (1972), AEEW-R 789, for 0.2 to 19 MPa, 136 to 18,600 kg/(m2 s), bores of 2 to 45 mm
    and lengths of 0.15 to 3.7 m. With the heat balance taken out, and P = 0.145 p / MPa:

        q / hfg = (x0 - x) (1 + 0.347 F4 (G / 1356)^(2 - P / 2)) / (0.308 F3)
        x0 = 2.317 F1 / (1 + 0.0143 F2 D^(1/2) G)
    """
    scaled = 0.145e-6 * pressure
    log_scaled, below = math.log(scaled), 1.0 - scaled
    if scaled < 1.0:
        f1 = (math.exp(18.942 * log_scaled + 20.89 * below) + 0.917) / 1.917
        f3 = (math.exp(17.023 * log_scaled + 16.658 * below) + 0.667) / 1.667
    else:
        f1 = math.exp(-0.368 * log_scaled + 0.648 * below)
        f3 = math.exp(0.219 * log_scaled)
    # F1 and F3 keep their slopes at P = 1; F1 / F2 has a corner there.
    high = smooth_step(0.5 - below / 0.04)
    f1_over_f2 = 0.0
    if high < 1.0:
        f1_over_f2 += (1.0 - high) * (math.exp(1.316 * log_scaled + 2.444 * below) + 0.309) / 1.309
    if high > 0.0:
        f1_over_f2 += high * math.exp(-0.448 * log_scaled + 0.245 * below)
    limit = 2.317 * f1 / (1.0 + 0.0143 * f1 / f1_over_f2 * math.sqrt(diameter) * mass_flux)
    flow = math.exp(1.649 * log_scaled + (2.0 - 0.5 * scaled) * math.log(mass_flux / 1356.0))
    return (limit - quality) * (1.0 / f3 + 0.347 * flow) / 0.308


@inlined
def biasi(pressure: Real, diameter: Real, mass_flux: Real, quality: Real) -> tuple[Real, Real]:
    """Return water's critical heat flux at low and at high quality, in W/m2. The greater holds.

    Biasi et al. (1967), Energia Nucleare 14, 530, with p in bar, D in cm and G in g/(cm2 s):

        1.883e7 D^-n G^(-1/6) (F G^(-1/6) - x)      F = 0.7249 + 0.099 p exp(-0.032 p)
        3.78e7 D^-n G^-0.6 H (1 - x)                H = -1.159 + 0.149 p exp(-0.019 p)
                                                        + 8.99 p / (10 + p^2)

    `n` is 0.6 below a bore of 1 cm and 0.4 above; that corner is rounded within 2 %.
    """
    bar = BIASI_LEAST_BAR + smooth_positive(1e-5 * pressure - BIASI_LEAST_BAR, HOLDING_BAR)
    log_bore, log_flux = math.log(100.0 * diameter), math.log(0.1 * mass_flux)
    size = math.exp(0.2 * smooth_positive(log_bore, 0.02) - 0.6 * log_bore)
    low = 0.7249 + 0.099 * bar * math.exp(-0.032 * bar)
    high = -1.159 + 0.149 * bar * math.exp(-0.019 * bar) + 8.99 * bar / (10.0 + bar * bar)
    slowness = math.exp(-log_flux / 6.0)
    return (
        1.883e7 * size * slowness * (low * slowness - quality),
        3.78e7 * size * math.exp(-0.6 * log_flux) * smooth_positive(high, 0.1) * (1.0 - quality),
    )


@inlined
def hall_mudawar(weber: Real, density_ratio: Real, quality: Real) -> Real:
    """Return the boiling number at which fast, subcooled flow departs from nucleate boiling.

    Hall and Mudawar (2000), Int. J. Heat Mass Transfer 43, 2605, with `We = G^2 D / (rho_l sigma)`
    and `R` gas over liquid: `0.0722 We^-0.312 R^0.644 (1 - 0.9 R^-0.724 x)`.
    """
    log_ratio = math.log(density_ratio)
    saturated = 0.0722 * math.exp(0.644 * log_ratio - 0.312 * math.log(weber))
    return saturated * (1.0 - 0.9 * math.exp(-0.724 * log_ratio) * quality)


@inlined
def levitan_lantsman(pressure: Real, diameter: Real, mass_flux: Real) -> Real:
    """Return the quality at which water's film runs out in a straight tube, at any heat flux.

    Levitan and Lantsman (1975), Thermal Engineering 22(1), 102, with `P = p / 98 bar`:

        (0.39 + 1.57 P - 2.04 P^2 + 0.68 P^3) (G / 1000)^(-1/2) (D / 8 mm)^-0.15
    """
    bar = LEVITAN_MOST_BAR - smooth_positive(LEVITAN_MOST_BAR - 1e-5 * pressure, HOLDING_BAR)
    scaled = bar / 98.0
    base = 0.39 + scaled * (1.57 + scaled * (-2.04 + scaled * 0.68))
    return base * math.sqrt(1000.0 / mass_flux) * (0.008 / diameter) ** 0.15


@inlined
def _greater(one: Real, other: Real, width: Real) -> Real:
    return other + smooth_positive(one - other, width)


@inlined
def zuber(sat: Saturation) -> Real:
    """Return the critical heat flux of a saturated pool, over the latent heat.

    Zuber (1958), Trans. ASME 80, 711: `(pi / 24) rho_g^(1/2) (sigma g (rho_l - rho_g))^(1/4)`.
    """
    buoyancy = GRAVITY * max(1.0 / sat.liquid_volume - 1.0 / sat.vapor_volume, 1e-6)
    return math.pi / 24.0 * math.sqrt(math.sqrt(sat.surface_tension * buoyancy) / sat.vapor_volume)


@kernel
def critical_flux(
    closure: int,
    sat: Saturation,
    density_ratio: Real,
    diameter: Real,
    mass_flux: Real,
    quality: Real,
    liquid_share: Real,
    subcooling: Real,
) -> Real:
    """Return the critical heat flux in W/m2. `density_ratio` is gas over liquid.

    Toward rest it gives way to Zuber's, in proportion to the liquid's share of
    the mass and with Ivey and Morris's factor `1 + 0.1 (rho_l / rho_g)^(3/4) subcooling`. The
    subcooling is a share of the latent heat.
    """
    pressure, water_capillary_flux, water_latent = matching_water(density_ratio)
    scale = math.sqrt(sat.surface_tension / sat.liquid_volume) / water_capillary_flux
    water_flux = mass_flux / scale
    forced = smooth_step(water_flux / LEAST_FORCED_FLUX)
    pool, is_forced = zuber(sat), forced > 0.0
    chilled = 1.0 + 0.1 * subcooling / math.sqrt(density_ratio * math.sqrt(density_ratio))
    flux, least = (1.0 - forced) * pool * liquid_share * chilled, LEAST_SHARE_OF_POOL * pool
    if anywhere(is_forced):
        if closure == BOWRING:
            of_water = one_by_one(is_forced, 0.0, bowring, pressure, diameter, water_flux, quality)
            flowing = scale * of_water
        else:
            low, high = biasi(pressure, diameter, water_flux, quality)
            per_flux, corner = scale / water_latent, CORNER * pool
            weber = diameter * (water_flux / water_capillary_flux) ** 2
            subcooled = mass_flux * hall_mudawar(weber, density_ratio, quality)
            flowing = _greater(_greater(low * per_flux, high * per_flux, corner), subcooled, corner)
        flux += choose(is_forced, forced * smooth_positive(flowing, least), 0.0)
    return (least + smooth_positive(flux - least, least)) * (
        sat.vapor_enthalpy - sat.liquid_enthalpy
    )


@kernel
def film_share(
    closure: int,
    sat: Saturation,
    density_ratio: Real,
    bore: Bore,
    mass_flux: Real,
    quality: Real,
) -> Real:
    """Return the share of the wall that the film still covers, at a flowing quality.

    A coil throws its droplets back onto the wall, so a straight tube's limit does not bind it.
    """
    is_covered = quality * mass_flux <= 0.0
    if closure == BOWRING or bore.curvature > 0.0 or everywhere(is_covered):
        return 1.0
    pressure, water_capillary_flux, _ = matching_water(density_ratio)
    scale = math.sqrt(sat.surface_tension / sat.liquid_volume) / water_capillary_flux
    critical = levitan_lantsman(pressure, bore.heated_diameter, mass_flux / scale)
    start = smooth_positive(critical - DRYOUT_WIDTH, 0.5 * DRYOUT_WIDTH)
    return choose(is_covered, 1.0, 1.0 - smooth_step((quality - start) / DRYOUT_WIDTH))
