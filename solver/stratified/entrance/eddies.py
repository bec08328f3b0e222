"""The eddy viscosity: von Karman's by a wall, a model's in the core, damped at the interface."""

import math
from typing import NamedTuple

import numpy as np

from voidwave.models.stratified import Array
from voidwave.solver.stratified.entrance.grid import Tubes
from voidwave.solver.stratified.interface import damping, damping_by
from voidwave.solver.stratified.section import BUFFER_EDGE

_SUBLAYER_EDGE = 5.0  # in wall units
_NIKURADSE = (0.14, 0.08, 0.06)  # the constants of (4-10)
_EVEN_SHEAR = 1e-4  # the least relative change across a tube, which keeps its mean from being 0/0
_ROUNDING = 0.25  # tubes over which the cusp of the root is rounded; its integral is kept


class Walls(NamedTuple):
    """Where each tube lies, and the wall that governs it."""

    heights: Array
    distance: Array  # from that wall
    reach: Array  # from the wall to the interface, or to the middle of an inlet channel
    friction_velocity: Array
    unit: Array  # the wall unit of length
    inside: Array  # the share of the tube within the buffer layer


def locate(tubes: Tubes, velocity: Array, divided: bool) -> Walls:
    heights = tubes.heights(velocity)
    distance, reach, speed = np.empty((3, len(heights)))
    for fluid, part in tubes.layers:
        own = heights[part]
        edges = own.cumsum()
        distance[part], reach[part] = edges - own / 2, edges[-1]
        # The first tube lies deep in the viscous sublayer.
        speed[part] = np.sqrt(2 * fluid.kinematic_viscosity * velocity[part][0] / own[0])
    if divided:
        distance, reach = np.minimum(distance, reach - distance), reach / 2
    unit = tubes.viscosity / speed
    inside = np.minimum(np.maximum((BUFFER_EDGE * unit - distance) / heights + 0.5, 0.0), 1.0)
    return Walls(heights, distance, reach, speed, unit, inside)


def mixing_length(walls: Walls) -> Array:
    """Return Nikuradse's (4-10)."""
    core, second, fourth = _NIKURADSE
    square = (1 - walls.distance / walls.reach) ** 2
    return walls.reach * (core - square * (second + fourth * square))


def mixing_viscosity(tubes: Tubes, walls: Walls, foot: Array, top: Array) -> Array:
    """Return (4-9), `l^2 |du/dy|`, from the shear at the foot and the top of each tube.

    It vanishes at the peak of velocity. Taking the harmonic mean of the root of the shear across
    each tube makes the resistance there independent of where in a tube the peak lies.
    """
    mean = (foot + top) / 2
    span = np.hypot(top - foot, _EVEN_SHEAR * mean) + np.finfo(float).tiny
    ends = mean / span + np.array([[-0.5], [0.5]])
    low, high = ends / np.sqrt(np.hypot(ends, _ROUNDING))
    root = np.sqrt(span) / (2 * (high - low))
    mixing = (mixing_length(walls) * root) ** 2 / tubes.density
    half = tubes.viscosity / 2
    return mixing / (np.sqrt(half**2 + mixing) + half)


def effective_viscosity(
    tubes: Tubes, walls: Walls, core: Array, energy: Array | None, divided: bool
) -> Array:
    """Return the molecular plus the eddy viscosity, given the core's and its kinetic energy."""
    molecular = tubes.viscosity
    if not divided:
        core = np.minimum(core, _interface_limit(tubes, walls, core, energy))
    buffer = molecular * np.maximum(walls.distance / walls.unit / _SUBLAYER_EDGE - 1, 0.0)
    near = molecular + tubes.turbulent * np.minimum(buffer, core)
    far = molecular + tubes.turbulent * core
    return 1 / (walls.inside / near + (1 - walls.inside) / far)


def _interface_limit(tubes: Tubes, walls: Walls, core: Array, energy: Array | None) -> Array:
    """Return (4-11), with the eddies of (4-12) and (4-13), or else of (4-14) and (4-15)."""
    duct, squares = tubes.duct, (walls.reach - walls.distance) ** 2
    growths = []
    for fluid, part in tubes.layers:
        depth = walls.reach[part][0]
        if energy is None:
            floor, roof = (tubes.density[i] * walls.friction_velocity[i] ** 2 for i in (0, -1))
            growths.append(damping(duct, depth, roof, floor))
            continue
        growth = damping_by(duct, depth, 1.0, fluid.density)
        if math.isfinite(growth):
            # The energy is that at the edge of the damped region, where the two viscosities meet.
            cubes = energy[part][::-1] ** 1.5
            ratio = np.maximum.accumulate(growth * cubes * (squares / core)[part][::-1])
            growth *= np.interp(1.0, ratio, cubes)
        growths.append(growth)
    return tubes.spread(*growths) * squares
