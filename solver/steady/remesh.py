"""A steady state from one that is known: on another mesh, or in a plant that differs a little."""

from functools import partial
from typing import NamedTuple

import numpy as np

from voidwave.base.errors import SolverError
from voidwave.models.plant import Plant
from voidwave.solver.algebra.workspace import empty_newton
from voidwave.solver.arrays.layout import PRESSURE, VOID, Array, Balance, System
from voidwave.solver.equations.residual import evaluate
from voidwave.solver.mesh.build import build_mesh
from voidwave.solver.mesh.profiles import fit_profiles, powers
from voidwave.solver.mesh.regrid import Regrid
from voidwave.solver.readings.table_range import out_of_range
from voidwave.solver.steady.causes import require_pressure
from voidwave.solver.steady.homotopy import Method, from_profiles, quasi_steadily
from voidwave.solver.steady.sealed import expect_pressure
from voidwave.solver.steady.settling import from_guess, polish
from voidwave.solver.steady.solve import Solution, prefer_wet_walls, released, solve_steady
from voidwave.solver.steady.surfaces import balance_walls

# A start that needs more iterations than this is no nearer than a first guess.
NEAR_ITERATIONS = 16


class Imprint(NamedTuple):
    """A steady state in the terms that vary smoothly. The void leaps where boiling starts."""

    state: Array
    flows: Array  # of mass, by branch
    heating: Array  # by block, per metre, beyond the stated power
    surplus: Array  # of void, beyond the profile's

    @classmethod
    def of(cls, known: Solution) -> "Imprint":
        system = known.mesh.system
        evaluate(system, known.state, known.newton.balance)
        faces, lengths = system.faces[system.branches["first"] + 1], system.places["length"]
        heating = system.places["exchanged_heat"] / np.where(lengths > 0.0, lengths, 1.0)
        surplus = system.cells["void"] - system.cells["profile_void"]
        return cls(known.state, faces["gas"] + faces["liquid"], heating, surplus)


def _start(system: System, imprint: Imprint, balance: Balance) -> Array:
    """Fit the profiles to an imprint on the same cells, and return the state that it stands for."""
    state = imprint.state.copy()
    for index in np.flatnonzero(system.nodes["holds_inventory"]):
        node = system.nodes[index]
        expect_pressure(system, node, state[node["block"], PRESSURE])
    fit_profiles(system, imprint.flows, imprint.heating * system.places["length"] + powers(system))

    cells = system.places["length"] > 0.0
    state[cells, VOID] = np.clip(state[cells, VOID], 0.0, 1.0)
    evaluate(system, state, balance)
    state[cells, VOID] = np.clip(system.cells["profile_void"] + imprint.surplus, 0.0, 1.0)[cells]
    if system.places["wall"].any():  # a wall is wet or dry, and never between the two
        evaluate(system, state, balance)
        balance_walls(system, state)
    return state


def solve_near(plant: Plant, imprint: Imprint) -> Solution:
    """Find the one steady state of a plant, from that of a similar one with as many cells."""
    mesh = build_mesh(plant)
    system, newton = mesh.system, empty_newton(mesh.system)
    require_pressure(mesh)
    if imprint.state.shape == system.scale.shape:
        state = _start(system, imprint, newton.balance)
        if polish(system, state, newton, NEAR_ITERATIONS) and out_of_range(system, state, 0.0) < 0:
            prefer_wet_walls(system, state, newton)
            return released(mesh, state, newton)
    return solve_steady(plant)


def solve_like(plant: Plant, known: Solution, strictly: bool = False) -> Solution:
    """Find the steady state that is `known` on other cells. Of several, it is the same one.

    If none is near, it is sought afresh, or with `strictly` not at all.
    """
    mesh = build_mesh(plant)
    system, newton = mesh.system, empty_newton(mesh.system)
    old, regrid = Imprint.of(known), Regrid(known.mesh, mesh)
    carried = regrid(old.state), old.flows, *map(regrid.of_cells, (old.heating, old.surplus))
    start = _start(system, Imprint(*carried), newton.balance)
    methods: list[Method] = [
        from_guess,
        partial(from_profiles, method=from_guess),
        partial(from_profiles, method=quasi_steadily),
    ]
    for method in methods[: 1 if strictly else None]:
        state = start.copy()
        if method(system, state, newton) and out_of_range(system, state, 0.0) < 0:
            prefer_wet_walls(system, state, newton)
            return released(mesh, state, newton)
    if strictly:
        raise SolverError("The steady state was not found again on other cells.")
    return solve_steady(plant)
