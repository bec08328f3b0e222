"""Solve momentum and turbulence together at one place, or in developed flow."""

from typing import NamedTuple

import numpy as np

from voidwave.base.errors import SolverError
from voidwave.models.stratified import Array
from voidwave.solver.stratified.entrance import k_epsilon
from voidwave.solver.stratified.entrance.eddies import (
    effective_viscosity,
    locate,
    mixing_length,
    mixing_viscosity,
)
from voidwave.solver.stratified.entrance.grid import Tubes
from voidwave.solver.stratified.entrance.momentum import (
    Balance,
    diffuse,
    newton_step,
    shears,
    side_drag,
)

_TOLERANCE = 1e-5  # on the relative change of every unknown in an iteration
_ITERATIONS = 60
_DEVELOPED_ITERATIONS = 500
_SIDE_ROUNDS = 4  # in which the side walls' drag catches up with the height
_WAKE_ROUNDS = 4
_MEMORY = 8  # iterations that Anderson's acceleration draws on
_NEAR = 0.3  # the relative change below which it begins
_RIDGE = 1e-10  # regularises its least squares
_POWER_LAW = 8.74  # u = 8.74 y^(1/7) in wall units, which goes with Blasius's friction


class Flow(NamedTuple):
    """The unknowns at one place.

    The rows of `logs` are the logarithms of the velocity and of the molecular plus the eddy
    viscosity; with k-epsilon, of the turbulent kinetic energy and its dissipation too.
    """

    logs: Array
    gradients: Array  # the fall of pressure in the lower and in the upper layer

    @property
    def velocity(self) -> Array:
        return np.exp(self.logs[0])

    @property
    def viscosity(self) -> Array:
        return np.exp(self.logs[1])


def _iterate(tubes: Tubes, balance: Balance, known: Array, flow: Flow) -> Flow:
    velocity, viscosity, *turbulence = np.exp(flow.logs)
    velocity, gradients = newton_step(tubes, balance, velocity, viscosity, flow.gradients)
    if tubes.turbulent.any():
        divided = balance.divided
        walls = locate(tubes, velocity, divided)
        foot, top = shears(tubes, velocity, viscosity, divided)
        if turbulence:
            strain = (foot + top) / (2 * tubes.density * viscosity)
            production = np.maximum(viscosity - tubes.viscosity, 0.0) * strain**2
            values = turbulence[0], turbulence[1]
            values = k_epsilon.improve(
                tubes, walls, values, production, balance.rate, known, divided
            )
            turbulence, core, energy = [*values], k_epsilon.core_viscosity(*values), values[0]
        else:
            core, energy = mixing_viscosity(tubes, walls, foot, top), None
        viscosity = effective_viscosity(tubes, walls, core, energy, divided)
    return Flow(np.log([velocity, viscosity, *turbulence]), gradients)


def converge(
    tubes: Tubes, balance: Balance, known: Array, flow: Flow, iterations: int = _ITERATIONS
) -> Flow | None:
    """Iterate from a guess, with Anderson's acceleration. Return None if there is no solution.

    `known` is the known part of the slopes of the logarithms of the turbulence.
    """
    accelerated = tubes.turbulent.any()  # laminar flow has Newton's own convergence
    results: list[Array] = []
    changes: list[Array] = []
    for _ in range(iterations):
        with np.errstate(all="ignore"):
            new = _iterate(tubes, balance, known, flow)
        change = (new.logs - flow.logs).ravel()
        size = np.abs(change).max()
        if size < _TOLERANCE:
            return new
        if not np.isfinite(size):
            return None
        flow = new
        if size > _NEAR or not accelerated:
            results, changes = [], []
            continue
        results, changes = [*results[-_MEMORY:], new.logs.ravel()], [*changes[-_MEMORY:], change]
        if len(changes) > 1:
            trends = change - np.array(changes[:-1])
            normal = trends @ trends.T
            normal.flat[:: len(normal) + 1] *= 1 + _RIDGE
            weights = np.linalg.solve(normal, trends @ change)
            leap = (weights @ (np.array(results[:-1]) - results[-1])).reshape(new.logs.shape)
            flow = new._replace(logs=new.logs + leap * _NEAR / max(np.abs(leap).max(), _NEAR))
    return None


def behind_plate(tubes: Tubes, inlet: Flow, rate: float) -> Flow:
    """Guess the flow one step behind the plate. Newton's method fails from a wake at rest."""
    velocity = inlet.velocity
    for _ in range(_WAKE_ROUNDS):
        new = diffuse(
            tubes, velocity, inlet.viscosity, inlet.gradients, rate, rate * inlet.velocity
        )
        velocity = new * tubes.heights(new).sum() / tubes.duct.height
    return inlet._replace(logs=np.vstack([np.log(velocity), inlet.logs[1:]]))


def developed_flow(tubes: Tubes, flow: Flow, height: float | None, divided: bool) -> Flow | None:
    """Return the flow that stays the same: at this height, or where the two gradients are equal."""
    nothing = np.zeros_like(tubes.mass_flow)
    condition = (1.0, 0.0, 0.0) if height is None else (0.0, 1.0, height)
    for _ in range(1 if divided else _SIDE_ROUNDS):
        balance = Balance(0.0, nothing, *condition, side_drag(tubes, flow.velocity), divided)
        found = converge(tubes, balance, nothing, flow, _DEVELOPED_ITERATIONS)
        if found is None:
            return None
        flow = found
    return flow


def inlet_flow(tubes: Tubes, height: float) -> Flow:
    """Return the developed flow of each liquid in its own channel, below and above the plate."""
    flow = developed_flow(tubes, _inlet_guess(tubes, height), height, divided=True)
    if flow is None:
        raise SolverError(
            f"The {tubes.duct.entrance} model found no developed flow in the channels of the "
            "inlet. Try another model.entrance, or check model.turbulence."
        )
    return flow


def _inlet_guess(tubes: Tubes, height: float) -> Flow:
    """Return a sublayer and a 1/7 power law in a turbulent layer, or nearly a parabola."""
    velocity = np.empty_like(tubes.mass_flow)
    depths = height, tubes.duct.height - height
    for (fluid, part), depth in zip(tubes.layers, depths, strict=True):
        flows = tubes.mass_flow[part]
        below, whole = flows.cumsum() - flows / 2, flows.sum()
        stream = below * (1 - below / whole) / fluid.viscosity
        shape = np.sqrt(2 * stream)
        if tubes.turbulent[part][0]:
            shape = np.minimum(shape, _POWER_LAW * (8 / 7 * stream / _POWER_LAW) ** (1 / 8))
        velocity[part] = shape * (flows / shape).sum() / (fluid.density * depth)
    walls = locate(tubes, velocity, divided=True)
    core = walls.friction_velocity * mixing_length(walls)
    rows = [velocity, effective_viscosity(tubes, walls, core, None, divided=True)]
    if tubes.duct.entrance == "k-epsilon" and tubes.turbulent.any():
        rows += k_epsilon.first_guess(walls)
    gradients = (tubes.density * walls.friction_velocity**2 / walls.reach)[[0, -1]]
    return Flow(np.log(rows), gradients)
