"""Turbulence damped near the interface, and the heat that it lets across (section 2.3.5)."""

import math

from voidwave.models.constants import GRAVITY
from voidwave.models.stratified import Duct
from voidwave.solver.stratified.separated import Layer, layers_at

KARMAN = 0.4
METAL_PRANDTL = 0.5  # metals lie far below this, and other liquids above 1


def damping_by(duct: Duct, depth: float, speed: float, pressure: float) -> float:
    """Return K in `eddy viscosity = K z^2`, at a distance z from the interface (4-11).

    Eddies of this speed press on the interface, and tension and gravity resist (3-7).
    """
    weight = (duct.lower.density - duct.upper.density) * GRAVITY
    tension = duct.interfacial_tension + weight * (duct.eddy_scale * depth) ** 2 / 16
    if tension == 0:
        return math.inf
    return duct.damping_constant**2 * KARMAN * speed * pressure / tension


def damping(duct: Duct, depth: float, upper_shear: float, lower_shear: float) -> float:
    """Return K for eddies that scale with the shears on the roof and the floor (3-9)."""
    speed = math.sqrt(upper_shear / duct.upper.density) + math.sqrt(
        lower_shear / duct.lower.density
    )
    return damping_by(duct, depth, speed, upper_shear + lower_shear)


def turbulent_prandtl(layer: Layer) -> float:
    """Return Aoki's value (3-20) for a liquid metal, and 1 for any other liquid."""
    if layer.fluid.prandtl > METAL_PRANDTL:
        return 1.0
    group = 0.014 * layer.reynolds**0.45 * layer.fluid.prandtl**0.2
    return float(-1 / (group * math.expm1(-1 / group)))


def film_coefficients(duct: Duct, height: float) -> tuple[float, float]:
    """Return the coefficients above and below the interface, from (2-37) to (2-43).

    Heat is conducted out to where eddies carry as much. Where the viscous film is thicker than
    that, eddies carry it across the rest of the film. Beyond, the liquid is well mixed.
    """
    upper, lower = layers_at(duct, height)

    def coefficient(layer: Layer) -> float:
        fluid, turbulent = layer.fluid, turbulent_prandtl(layer)
        growth = damping(duct, layer.depth, upper.wall_shear, lower.wall_shear)
        viscous_film = math.sqrt(fluid.kinematic_viscosity / growth)
        conducting = math.sqrt(fluid.prandtl * turbulent)
        resistance = viscous_film * (conducting + max(conducting - turbulent, 0.0))
        return fluid.viscosity * fluid.heat_capacity / resistance

    return coefficient(upper), coefficient(lower)


def plate_coefficient(duct: Duct, height: float) -> float:
    """Return the coefficient with a thin fixed plate for an interface, (2-35) and (2-36)."""

    def resistance(layer: Layer) -> float:
        prandtl = layer.fluid.prandtl
        if prandtl > METAL_PRANDTL:
            nusselt = 0.023 * layer.reynolds**0.8 * prandtl**0.4  # Dittus and Boelter
        else:
            nusselt = 0.625 * (layer.reynolds * prandtl) ** 0.4  # Lubarsky and Kaufman
        return float(layer.diameter / (nusselt * layer.fluid.conductivity))

    return 1 / sum(map(resistance, layers_at(duct, height)))
