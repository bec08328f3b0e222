"""Subcritical flow, whose interface is set from the exit.

A march from the inlet leads away from the developed height, however near it starts. So the flow is
marched under a given interface, and the two layers' gradients then differ from `weight * dh/dx` by
a residual r. The one-dimensional balance turns that into a correction c of the interface,

    (weight - inertia) dc/dx - stiffness * c = r,

which is integrated upstream from the exit, where the interface has its developed height.
"""

from functools import partial

import numpy as np
from scipy.special import exprel

from voidwave.models.stratified import Array
from voidwave.solver.stratified.development import inertia, weight
from voidwave.solver.stratified.entrance.grid import Tubes
from voidwave.solver.stratified.entrance.march import March, march
from voidwave.solver.stratified.entrance.step import behind_plate, developed_flow, inlet_flow

_SWEEPS = 15
_TOLERANCE = 2e-4  # on the correction, over the thinner layer's depth
_PERTURBATION = 0.02  # of that depth, to find the stiffness
# Long waves feel all of the inertia and short ones none, so half of it converges for both.
_INERTIA_SHARE = 0.5


def march_to_developed(tubes: Tubes, guess: float, stations: Array, stride: float) -> March | None:
    """Return the subcritical flow that leaves at its developed height, or None if none is found."""
    duct = tubes.duct
    start = behind_plate(tubes, inlet_flow(tubes, guess), 0.0)
    flow = developed_flow(tubes, start, None, divided=False)
    if flow is None:
        return None
    final = float(tubes.heights(flow.velocity)[: tubes.interface].sum())
    thinner = min(final, duct.height - final)
    raised = developed_flow(tubes, flow, final + _PERTURBATION * thinner, divided=False)
    if raised is None or inertia(duct, final) >= weight(duct):
        return None
    stiffness = float(np.diff(raised.gradients)[0]) / (_PERTURBATION * thinner)
    length = (weight(duct) - _INERTIA_SHARE * inertia(duct, final)) / stiffness

    x, heights = stations, np.full_like(stations, final)
    for _ in range(_SWEEPS):
        found = march(tubes, heights[0], stations, partial(np.interp, xp=x, fp=heights), stride)
        if found.ending != "exit":
            return None
        x, heights = np.array([(place.x, place.height) for place in found.places]).T
        residual = [
            np.diff(one.flow.gradients)[0] - weight(duct) * one.rise for one in found.places
        ]
        correction = _upstream(x / length, -np.array([residual[1], *residual[1:]]) / stiffness)
        if np.abs(correction).max() < _TOLERANCE * thinner:
            return found
        heights = heights + correction
        if not 0 < heights.min() <= heights.max() < duct.height:
            return None
    return None


def _upstream(x: Array, target: Array) -> Array:
    """Solve `dc/dx = c - target` from 0 at the exit, exactly for a piecewise linear target."""
    found = np.zeros_like(x)
    for index in range(len(x) - 2, -1, -1):
        step = x[index + 1] - x[index]
        kept, mean = np.exp(-step), exprel(-step)
        found[index] = (
            kept * found[index + 1] + (1 - mean) * target[index] + (mean - kept) * target[index + 1]
        )
    return found
