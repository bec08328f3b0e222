"""The energy equation (4-30), on a flow that has been marched.

The unknown is the heat carried below each face, counted from the temperature that both liquids
approach. It is zero at floor and roof, so energy is conserved by construction. It is scaled to 1 at
the interface and its decay is kept apart, so the coefficient outlives the temperature difference.
"""

from typing import NamedTuple

import numpy as np

from voidwave.models.stratified import Array
from voidwave.solver.stratified.entrance.grid import Tubes, backward_difference, solve_tridiagonal
from voidwave.solver.stratified.entrance.march import Place
from voidwave.solver.stratified.interface import METAL_PRANDTL, turbulent_prandtl
from voidwave.solver.stratified.separated import Layer, layers_at
from voidwave.solver.stratified.thermal import equilibrium_temperature, joint_rate


class Exchange(NamedTuple):
    """The heat transfer at each place."""

    coefficient: Array
    decay: Array  # the logarithm of the inlet's difference of bulk temperatures over the local one
    temperature: Array


def entrance_prandtl(layer: Layer) -> float:
    """Return the turbulent Prandtl number: Aoki's (4-5) in a metal, and Reynolds's (4-4) if not."""
    if layer.fluid.prandtl <= METAL_PRANDTL:
        return turbulent_prandtl(layer)
    peclet = layer.reynolds * layer.fluid.prandtl
    return float((1 + 86 / peclet**0.5) / (1 + 200 / layer.reynolds**0.5))


def exchange(tubes: Tubes, places: list[Place]) -> Exchange:
    duct, face = tubes.duct, tubes.interface - 1
    rates = tubes.mass_flow * tubes.spread(duct.lower.heat_capacity, duct.upper.heat_capacity)
    joint = joint_rate(duct) / duct.width
    below, above = rates.cumsum()[:-1], rates[::-1].cumsum()[-2::-1]
    carried = [np.minimum(below / below[face], above / above[face])]
    fading, decay = [0.0], [0.0]
    for index, place in enumerate(places[1:]):
        behind = range(index, max(index - 2, -1), -1)
        slope = backward_difference(place.x, [places[one].x for one in behind])
        resistances = _resistances(tubes, place)
        diagonal = (slope.rate - fading[-1]) * resistances + 1 / rates[1:] + 1 / rates[:-1]
        known = slope.known([carried[one] for one in behind])
        new = solve_tridiagonal(-1 / rates[1:-1], diagonal, -1 / rates[1:-1], known * resistances)
        carried.append(new / new[face])
        # The flux across the interface, from that face's own equation.
        fading.append(known[face] / new[face] - slope.rate + fading[-1])
        mean = np.mean(fading[-2:]) if index else fading[-1]
        decay.append(decay[-1] + mean * (place.x - places[index].x))

    shapes = np.diff(carried, prepend=0.0, append=0.0) * joint / rates
    difference = (duct.lower.temperature - duct.upper.temperature) * np.exp(-np.array(decay))
    temperature = equilibrium_temperature(duct) + difference[:, None] * shapes
    # The coefficient is infinite where the liquids first meet.
    return Exchange(joint * np.array([np.nan, *fading[1:]]), np.array(decay), temperature)


def _resistances(tubes: Tubes, place: Place) -> Array:
    """Return the thermal resistance between each tube and the next."""
    upper, lower = layers_at(tubes.duct, place.height)
    mixing = (f.fluid.density * f.fluid.heat_capacity / entrance_prandtl(f) for f in (lower, upper))
    conductivity = tubes.spread(lower.fluid.conductivity, upper.fluid.conductivity)
    conductivity += tubes.spread(*mixing) * (place.flow.viscosity - tubes.viscosity)
    halves = tubes.heights(place.flow.velocity) / (2 * conductivity)
    return halves[1:] + halves[:-1]
