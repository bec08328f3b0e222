"""The transport of turbulent kinetic energy and of its dissipation, (4-31) and (4-32).

Both are continuous at the interface, which moves with the eddies. They therefore diffuse with the
undamped viscosity (4-8), while the damped one, which the mean flow feels, produces them.
"""

import numpy as np

from voidwave.models.stratified import Array
from voidwave.solver.stratified.entrance.eddies import Walls, mixing_length
from voidwave.solver.stratified.entrance.grid import Tubes, solve_tridiagonal
from voidwave.solver.stratified.interface import KARMAN
from voidwave.solver.stratified.section import BUFFER_EDGE

# Jones and Launder's constants, as the thesis tabulates them below (4-8).
C_MU, C_1, C_2 = 0.09, 1.55, 2.0
_PRANDTL_ENERGY, _PRANDTL_DISSIPATION = 1.0, 1.3
_HOLD = 1e-9  # keeps finite the weight that holds a tube at the wall's values


def core_viscosity(energy: Array, dissipation: Array) -> Array:
    return C_MU * energy**2 / dissipation


def wall_values(walls: Walls) -> tuple[Array, Array]:
    """Return the equilibrium of the logarithmic layer, (4-20), (4-21) and (4-23).

    Nearer to the wall than the edge of the buffer layer, the values are those at that edge.
    """
    speed, distance = walls.friction_velocity, np.maximum(walls.distance, BUFFER_EDGE * walls.unit)
    return speed**2 / C_MU**0.5, speed**3 / (KARMAN * distance)


def first_guess(walls: Walls) -> tuple[Array, Array]:
    energy, dissipation = wall_values(walls)
    mixing = np.maximum(mixing_length(walls), KARMAN * BUFFER_EDGE * walls.unit)
    return energy, np.maximum(dissipation, walls.friction_velocity**3 / mixing)


def improve(
    tubes: Tubes,
    walls: Walls,
    values: tuple[Array, Array],
    production: Array,
    rate: float,
    known: Array,
    divided: bool,
) -> tuple[Array, Array]:
    """Take one iteration of both equations. Slopes of the logarithms are `rate * log - known`.

    Gains go to the right-hand side and losses to the diagonal, so both stay positive.
    """
    energy, dissipation = values
    mass = tubes.density * walls.heights
    halves = walls.heights / (2 * tubes.density * core_viscosity(*values))
    links = 1 / (halves[1:] + halves[:-1])
    if divided or not tubes.turbulent.all():
        links[tubes.interface - 1] = 0.0
    held = np.maximum(walls.inside, 1 - tubes.turbulent)
    hold = held / (1 - held + _HOLD) / halves
    slopes = tubes.mass_flow * (rate * np.log(values) - known)
    at_wall = wall_values(walls)

    def solve(row: int, prandtl: float, gain: Array, loss: Array, brake: Array) -> Array:
        """The gain and the loss are rates, and the brake is an inertia that only damps."""
        inertia = tubes.mass_flow * rate + mass * brake
        diagonal = inertia + mass * loss + np.maximum(slopes[row], 0.0) + hold
        coupled = links / prandtl
        diagonal[1:] += coupled
        diagonal[:-1] += coupled
        right = (inertia + mass * gain - np.minimum(slopes[row], 0.0)) * values[row]
        return solve_tridiagonal(-coupled, diagonal, -coupled, right + hold * at_wall[row])

    made, lost = production / energy, dissipation / energy
    return (
        solve(0, _PRANDTL_ENERGY, made, lost, made),
        solve(1, _PRANDTL_DISSIPATION, C_1 * made, C_2 * lost, made),
    )
