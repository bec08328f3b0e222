"""The momentum equation (4-29) of every stream tube, with the two pressure gradients.

For a tube of mass flow m, velocity u and height d = m / (rho u),

    m du/dx = shear above - shear below + d (G - side walls' drag),

where G is the fall of pressure in its layer. The pressure is hydrostatic, so the lower layer's G is
the upper's less `weight * dh/dx`. The tubes must fill the duct (4-38), which fixes both.
"""

from typing import NamedTuple

import numpy as np

from voidwave.models.stratified import Array
from voidwave.solver.stratified.entrance.grid import Tubes, solve_tridiagonal
from voidwave.solver.stratified.laminar import laminar_side_drag
from voidwave.solver.stratified.separated import Layer

_LARGEST_CHANGE = 0.7  # of the logarithm of a velocity, in one iteration


class Balance(NamedTuple):
    """All that one step's equations take from the places behind it.

    A slope along the duct is `rate * value - known`. The interface's condition is
    `coupling * (upper G - lower G) = stiffness * (h - level)`.
    """

    rate: float
    known: Array  # of the velocity
    coupling: float
    stiffness: float
    level: float
    sides: tuple[Array, Array]  # drag per volume, over the velocity and over its square
    divided: bool = False  # by the plate ahead of the inlet


def side_drag(tubes: Tubes, velocity: Array) -> tuple[Array, Array]:
    """Return the side walls' drag per volume, over the velocity and over its square.

    A laminar layer has that of the exact flow between four walls, and a turbulent one the
    separated model's friction factor.
    """
    duct = tubes.duct
    linear, square = np.zeros((2, len(velocity)))
    if not duct.side_walls:
        return linear, square
    heights = tubes.heights(velocity)
    heights *= duct.height / heights.sum()
    level = heights[: tubes.interface].sum()
    for fluid, part in tubes.layers:
        edges = np.cumsum(heights[part])
        depth = edges[-1]
        if tubes.turbulent[part][0]:
            square[part] = 2 * fluid.density * Layer(fluid, depth, duct.width).friction / duct.width
        else:
            places = (edges - heights[part] / 2) / depth
            linear[part] = laminar_side_drag(duct, level, fluid, depth, places)
    return linear, square


def _resistances(tubes: Tubes, velocity: Array, viscosity: Array) -> Array:
    """Return each half tube's difference of velocity per unit shear."""
    return tubes.heights(velocity) / (2 * tubes.density * viscosity)


def shears(tubes: Tubes, velocity: Array, viscosity: Array, divided: bool) -> tuple[Array, Array]:
    """Return the shear at the foot and at the top of each tube."""
    halves = _resistances(tubes, velocity, viscosity)
    foot, top = velocity / halves, -velocity / halves
    joined = (velocity[1:] - velocity[:-1]) / (halves[1:] + halves[:-1])
    plate = foot[tubes.interface], top[tubes.interface - 1]
    foot[1:], top[:-1] = joined, joined
    if divided:
        foot[tubes.interface], top[tubes.interface - 1] = plate
    return foot, top


def diffuse(
    tubes: Tubes, velocity: Array, viscosity: Array, gradients: Array, rate: float, known: Array
) -> Array:
    """Solve for the velocities with the tubes' heights and the gradients held, as a first guess."""
    halves = _resistances(tubes, velocity, viscosity)
    links = 1 / np.concatenate([halves[:1], halves[1:] + halves[:-1], halves[-1:]])
    diagonal = tubes.mass_flow * rate + links[1:] + links[:-1]
    right = tubes.mass_flow * known + tubes.heights(velocity) * gradients.repeat(tubes.interface)
    return solve_tridiagonal(-links[1:-1], diagonal, -links[1:-1], right)


def newton_step(
    tubes: Tubes, balance: Balance, velocity: Array, viscosity: Array, gradients: Array
) -> tuple[Array, Array]:
    """Improve the velocities and the lower and upper gradients, at a fixed viscosity.

    The unknown is the velocity's logarithm, since a stream tube cannot flow backward.
    """
    middle, flow, heights = tubes.interface, tubes.mass_flow, tubes.heights(velocity)
    halves = _resistances(tubes, velocity, viscosity)
    foot, top = shears(tubes, velocity, viscosity, balance.divided)
    push = heights * gradients.repeat(middle)
    linear, square = (heights * velocity * drag for drag in balance.sides)
    inertia = flow * (balance.rate * velocity - balance.known)
    residual = top - foot + push - linear - square * velocity - inertia

    # A faster tube is also thinner, which steepens the velocity on both sides of it.
    across = halves[1:] + halves[:-1]
    by_lower = (velocity[:-1] - top[:-1] * halves[:-1]) / across
    by_upper = (velocity[1:] + top[:-1] * halves[1:]) / across
    diagonal = (flow * balance.rate + square) * velocity + push
    walled = [0, -1]
    if balance.divided:
        by_lower[middle - 1] = by_upper[middle - 1] = 0.0
        walled += [middle - 1, middle]
    diagonal[:-1] += by_lower
    diagonal[1:] += by_upper
    diagonal[walled] += 2 * velocity[walled] / halves[walled]
    right = np.zeros((len(flow), 3), order="F")
    right[:, 0], right[:middle, 1], right[middle:, 2] = residual, heights[:middle], heights[middle:]
    changes = solve_tridiagonal(-by_lower, diagonal, -by_upper, right)

    # How much each layer thins: as things stand, and per unit of each gradient.
    lower, upper = heights[:middle] @ changes[:middle], heights[middle:] @ changes[middle:]
    filling = lower + upper
    filling[0] -= heights.sum() - tubes.duct.height
    levelling = balance.stiffness * lower
    levelling[0] -= balance.stiffness * (heights[:middle].sum() - balance.level)
    levelling += balance.coupling * np.array([gradients[1] - gradients[0], -1.0, 1.0])
    (a, b, c), (d, e, f) = filling, levelling
    shift = np.array([c * d - a * f, a * e - b * d]) / (b * f - c * e)
    change = changes[:, 0] + changes[:, 1:] @ shift
    share = _LARGEST_CHANGE / max(np.abs(change).max(), _LARGEST_CHANGE)
    return velocity * np.exp(share * change), gradients + share * shift
