"""The velocity across both layers, from an eddy viscosity (section 3.2).

The shear falls linearly from floor to roof, as between wide plates, and is zero at the peak of
velocity. The side walls slow the corners, and add their drag to the pressure gradient.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, root
from scipy.special import expit, logit

from voidwave.base.errors import SolverError
from voidwave.models.stratified import Array, Duct, Liquid
from voidwave.solver.stratified.interface import KARMAN, damping
from voidwave.solver.stratified.laminar import laminar_velocity
from voidwave.solver.stratified.separated import (
    LAMINAR_REYNOLDS,
    balancing_height,
    layers_at,
    separated,
)

CELLS = 200  # in each layer
LOWER, UPPER = slice(0, CELLS), slice(CELLS, None)
# Faces over a layer's depth. They crowd into the thin films at the wall and the interface.
_FACES = (1 + np.tanh(5 * np.linspace(-1, 1, CELLS + 1)) / np.tanh(5)) / 2
BUFFER_EDGE = 30.0  # in wall units
_TOLERANCE = 1e-8


class Section(NamedTuple):
    """The developed flow, with means over each cell and the width, from the floor up."""

    height: float
    gradient: float
    faces: Array
    velocity: Array
    eddy_viscosity: Array


def turbulent_layers(duct: Duct) -> tuple[bool, bool]:
    """Say whether the upper and the lower layer have eddies."""
    if duct.turbulence != "auto":
        return duct.turbulence == "on", duct.turbulence == "on"
    upper, lower = layers_at(duct, separated(duct).height)
    return upper.reynolds > LAMINAR_REYNOLDS, lower.reynolds > LAMINAR_REYNOLDS


def solve_section(duct: Duct) -> Section:
    """Find the height, the gradient and the peak of velocity that carry both flows."""
    turbulent = turbulent_layers(duct)
    if duct.side_walls and not any(turbulent):
        return _laminar_section(duct)
    flows = np.array([duct.lower.volume_flow, duct.upper.volume_flow])

    def attempt(unknowns: Array) -> tuple[Section, Array]:
        height, peak = duct.height * expit(np.clip(unknowns[:2], -25, 25))
        gradient = math.exp(np.clip(unknowns[2], -200, 200))
        faces = _faces(duct, height)
        eddies = _eddy_viscosity(duct, faces, peak, gradient, turbulent)
        velocity, new_peak = _unit_velocity(duct, faces, eddies)
        section = Section(height, gradient, faces, gradient * velocity * _mean(duct, faces), eddies)
        shift = logit(new_peak / duct.height) - unknowns[1]
        return section, np.append(np.log(_flows(duct, section) / flows), shift)

    start = separated(duct)
    guess = np.array([logit(start.height / duct.height), 0.0, math.log(start.gradient)])
    for _ in range(20):
        # Substitution, with flows that vary as a power of the depth, leads Newton into range.
        for _ in range(8):
            lower, upper, shift = attempt(guess)[1]
            guess += np.clip([0.3 * (upper - lower), 0.5 * shift, -0.4 * (upper + lower)], -2, 2)
        found = root(lambda unknowns: attempt(unknowns)[1], guess, tol=1e-12).x
        section, errors = attempt(found)
        if np.abs(errors).max() < _TOLERANCE:
            sides = _side_gradient(duct, section, duct.height * expit(found[1]))
            return section._replace(gradient=section.gradient + sides)
    raise SolverError(
        "The eddy-viscosity model found no interface height that carries both flows. "
        'Try model.layers = "separated".'
    )


def _faces(duct: Duct, height: float) -> Array:
    return np.concatenate([height * _FACES, height + (duct.height - height) * _FACES[1:]])


def _mean(duct: Duct, faces: Array) -> Array:
    """Return each cell's velocity across the width, over that on the centre plane.

    Liquid that is nearer to a side than to the floor or roof follows the side's 1/7 power law,
    whose mean is 7/8. The thesis is silent on this; without it, the friction of a single liquid
    falls 12 % short of Blasius's law, which the thesis measured in its own duct.
    """
    centres = (faces[1:] + faces[:-1]) / 2
    share = np.minimum(2 * np.minimum(centres, duct.height - centres) / duct.width, 1.0)
    return 1 - duct.side_walls * share / 8


def _flows(duct: Duct, section: Section) -> Array:
    parts = duct.width * section.velocity * np.diff(section.faces)
    return np.array([parts[LOWER].sum(), parts[UPPER].sum()])


def by_cell(upper: float, lower: float) -> Array:
    """Spread a value for each layer over its cells."""
    return np.repeat([lower, upper], CELLS)


def _eddy_viscosity(
    duct: Duct, faces: Array, peak: float, gradient: float, turbulent: tuple[bool, bool]
) -> Array:
    """Return the lesser of the wall's eddy viscosity (3-4) and the interface's (3-9)."""
    height, reaches = faces[CELLS], (duct.height - peak, peak)

    def from_wall(fluid: Liquid, depth: float, reach: float) -> Array:
        edges = depth * _FACES
        centres = (edges[1:] + edges[:-1]) / 2
        unit = fluid.kinematic_viscosity / math.sqrt(gradient * reach / fluid.density)
        # The slope doubles beyond the buffer layer. Sharing out the cell that holds the step
        # keeps the residual continuous.
        beyond = np.clip((edges[1:] - BUFFER_EDGE * unit) / np.diff(edges), 0, 1)
        distance = np.minimum(centres, reach / 2)
        ratio = KARMAN * (1 + beyond) / 2 * distance / unit * (1 - distance / reach) - 1
        growth = damping(duct, depth, gradient * reaches[0], gradient * reaches[1])
        damped = growth * (depth - centres) ** 2
        return np.minimum(fluid.kinematic_viscosity * np.maximum(ratio, 0), damped)

    upper = from_wall(duct.upper, duct.height - height, reaches[0])
    lower = from_wall(duct.lower, height, reaches[1])
    return np.concatenate([lower, upper[::-1]]) * by_cell(*turbulent)


def _unit_velocity(duct: Duct, faces: Array, eddies: Array) -> tuple[Array, float]:
    """Return cell means under a unit gradient, and the peak's place, by exact integration."""
    upper, lower = duct.upper, duct.lower
    viscosity = by_cell(upper.viscosity, lower.viscosity)
    viscosity += by_cell(upper.density, lower.density) * eddies
    sizes, centres = np.diff(faces), (faces[1:] + faces[:-1]) / 2
    peak = float(np.average(centres, weights=sizes / viscosity))
    gains = (peak - centres) * sizes / viscosity
    # Each side of the peak is summed from its own wall, or a slow layer would drown in rounding.
    rising = np.append(0.0, np.cumsum(gains))
    falling = np.append(-np.cumsum(gains[::-1])[::-1], 0.0)
    at_faces = np.where(faces < peak, rising, falling)
    return (at_faces[1:] + at_faces[:-1]) / 2 + sizes**2 / (12 * viscosity), peak


def _side_gradient(duct: Duct, section: Section, peak: float) -> float:
    """Return the side walls' part of (3-10), a balance on all that lies above the peak."""
    if not duct.side_walls:
        return 0.0
    upper_share = min((duct.height - section.height) / (duct.height - peak), 1.0)
    central = section.velocity / _mean(duct, section.faces)
    upper = _side_shear(duct.upper, central[UPPER].max(), duct.width / 2)
    lower = _side_shear(duct.lower, central[LOWER].max(), duct.width / 2)
    return 2 * (upper_share * upper + (1 - upper_share) * lower) / duct.width


def _side_shear(fluid: Liquid, velocity: float, distance: float) -> float:
    """Return the shear with which von Karman's profile reaches a velocity at a distance."""

    def excess(log_units: float) -> float:
        units = math.exp(log_units)
        profile = units if units < 5 else min(5 * log_units - 3.05, 5.5 + 2.5 * log_units)
        return math.log(units * profile * fluid.kinematic_viscosity / (velocity * distance))

    units = math.exp(brentq(excess, -100, 100))
    return fluid.density * (units * fluid.kinematic_viscosity / distance) ** 2


def _laminar_section(duct: Duct) -> Section:
    def unit_section(height: float) -> Section:
        faces = _faces(duct, height)
        lower = laminar_velocity(duct, height, duct.lower, height, _FACES)
        upper = laminar_velocity(duct, height, duct.upper, duct.height - height, _FACES)
        return Section(height, 1.0, faces, np.append(lower, upper[::-1]), np.zeros(2 * CELLS))

    def excess(height: float) -> float:
        lower, upper = _flows(duct, unit_section(height))
        return math.log(lower / upper * duct.upper.volume_flow / duct.lower.volume_flow)

    section = unit_section(balancing_height(duct, excess))
    gradient = (duct.lower.volume_flow + duct.upper.volume_flow) / _flows(duct, section).sum()
    return section._replace(gradient=gradient, velocity=gradient * section.velocity)
