"""How a mode's eigenvalue moves with the plant, from its left and right eigenvectors.

To first order the eigenvalue of a nearby plant is `w F' v / w S' v`, with that plant's derivatives
at its own steady state, and the eigenvectors of this one. So each key costs a few iterations with
one factored matrix and some evaluations of the equations, and no eigenproblem.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import eigvals
from scipy.sparse import diags_array
from scipy.sparse.linalg import splu

from voidwave.base.errors import SolverError
from voidwave.models.plant import Plant
from voidwave.solver.algebra.dense import Numbers
from voidwave.solver.algebra.sparse import matrices
from voidwave.solver.algebra.workspace import empty_newton
from voidwave.solver.arrays.layout import WIDTH, empty_balance
from voidwave.solver.equations.residual import evaluate
from voidwave.solver.mesh.build import build_mesh
from voidwave.solver.mesh.profiles import copy_fit, fit_to_last_state
from voidwave.solver.stability.fixed_mesh import on_cells_of
from voidwave.solver.stability.kinks import off_the_kink
from voidwave.solver.stability.linearised import Linearised
from voidwave.solver.stability.mode_shapes import MOST_COPIES, eigenspace
from voidwave.solver.stability.modes import SAME, Mode
from voidwave.solver.steady.sealed import expect_pressure
from voidwave.solver.steady.settling import approach, polish
from voidwave.solver.steady.solve import Solution, released

# The relative change of a key, and the size of the disturbance along an eigenvector. The slope is
# a difference of differences, so rounding spoils it if their product is under about 1e-9.
STEP, DISTURBANCE = 1e-4, 3e-5
INVERSE_ITERATIONS = 3
# Profiles that would change by less than this are those of their state.
REFITTED = 1e-5


class _Eigenvectors:
    """The right and left eigenvectors of one mode, of which a repeated one has several."""

    def __init__(self, solution: Solution, mode: Mode) -> None:
        linear = Linearised(solution, held=mode.held)
        right = eigenspace(linear, mode, MOST_COPIES)
        right = right / np.abs(right / linear.sizes).max(axis=1, keepdims=True)
        storage, rate = matrices(linear.system, linear.jacobian, linear.held)
        beside = SAME * max(abs(mode.value), 0.1 / linear.transit_times[1])
        shifted = (mode.value + beside) * storage - rate
        # The equations have unlike units, which would mislead the pivoting.
        weights = 1.0 / abs(shifted).max(axis=1).toarray().reshape(-1, 1)
        factors = splu((diags_array(weights.ravel()) @ shifted).astype(complex).tocsc())
        if linear.held:  # the border's equations are then no part of the problem
            settings = linear.system.settings[0]
            weights[WIDTH * settings["first_node"] : WIDTH * settings["first_wall"]] = 0.0
        left = (weights * (storage @ right.T)).conj()
        for _ in range(INVERSE_ITERATIONS):
            left = np.linalg.qr(factors.solve(storage.T @ (weights * left), trans="T"))[0]
        self.value, self.left, self.right = mode.value, (weights * left).T, DISTURBANCE * right
        self._scale = linear.system.scale
        # The Jacobian's one-sided differences leave a small residual, which a key that moves the
        # datum of enthalpy would magnify. One step of residual inverse iteration removes it.
        rate, storage = self._changes(solution)
        values = np.linalg.solve(self.left @ storage, self.left @ rate)
        self.right = self.right + factors.solve(weights * (rate - storage @ values)).T
        self.value = complex(values.diagonal().mean())

    def _changes(self, solution: Solution) -> tuple[Numbers, Numbers]:
        """Return as columns `F' v` and `S' v` of a state, by central differences."""
        system, balance = solution.mesh.system, empty_balance(solution.mesh.system)
        evaluate(system, solution.state, balance)
        state = off_the_kink(system, solution.state)
        changes = np.zeros((2, len(self.right), state.size), complex)
        for place, vector in enumerate(self.right.reshape(-1, *state.shape) * self._scale):
            for weight, part in ((0.5, vector.real), (0.5j, vector.imag)):
                for sign in (1.0, -1.0):
                    evaluate(system, state + sign * part, balance)
                    changes[0, place] += sign * weight * balance.rate.ravel()
                    changes[1, place] += sign * weight * balance.storage.ravel()
        return changes[0].T, changes[1].T

    def projected(self, solution: Solution) -> tuple[Numbers, Numbers]:
        """Return `w (F' - eigenvalue S') v` and `w S' v` of a state."""
        rate, storage = (self.left @ change for change in self._changes(solution))
        return rate - self.value * storage, storage


class Gradient:
    """The eigenvalue that some modes share, in plants that differ a little from their own."""

    def __init__(self, solution: Solution, modes: Sequence[Mode]) -> None:
        self._solution = solution
        self._vectors = [_Eigenvectors(solution, mode) for mode in modes]
        self.multiplicity = sum(len(each.right) for each in self._vectors)
        known = solution.mesh.system
        evaluate(known, solution.state, solution.newton.balance)
        # A state that could not be solved with its own profiles keeps those that it has.
        self._refits = (
            fit_to_last_state(known._replace(pipes=known.pipes.copy(), places=known.places.copy()))
            < REFITTED
        )
        self._newton = empty_newton(known)
        base = self._nearby(solution.mesh.plant, renew=True)
        self._bases = [each.projected(base) for each in self._vectors]

    def _nearby(self, plant: Plant, renew: bool = False) -> Solution:
        """Solve a similar plant on this state's cells, with the factors of the last one."""
        known = self._solution.mesh
        mesh, state = build_mesh(on_cells_of(known.plant, plant)), self._solution.state.copy()
        system = mesh.system
        if system.scale.shape != state.shape:
            raise SolverError("The change adds or removes an unknown.")
        for node in system.nodes[system.nodes["holds_inventory"] > 0]:
            expect_pressure(
                system, node, known.system.circuits["nominal_pressure"][node["circuit"]]
            )
        copy_fit(known.system, system)
        if not polish(system, state, self._newton, 12, renew=renew):
            state = self._solution.state.copy()
            if not approach(system, state, self._newton):
                raise SolverError("The steady state was not found again beside the deck's.")
        return released(mesh, state, self._newton, refit=self._refits)

    def shift(self, plant: Plant) -> complex:
        """Return the eigenvalue's change. Of a repeated one, the least stable part counts."""
        moved, pairs = self._nearby(plant), zip(self._vectors, self._bases, strict=True)
        shifts = np.concatenate(
            [eigvals(each.projected(moved)[0] - rate, storage) for each, (rate, storage) in pairs]
        )
        return complex(shifts[shifts.real.argmax()])
