"""Shift-invert Arnoldi: estimates of the eigenvalues round one shift, each with its error.

ARPACK is not used because it returns only converged values, and those nearest the shift. The
search for the least stable mode needs the rough ones too, to know where to look next.
"""

from dataclasses import dataclass

import numpy as np

from voidwave.solver.algebra.dense import Numbers
from voidwave.solver.arrays.layout import WIDTH, Array
from voidwave.solver.stability.krylov_basis import fill_basis
from voidwave.solver.stability.linearised import Linearised


@dataclass(eq=False)
class Estimates:
    """Ritz values. `errors` are their residuals, carried over to the plane of the eigenvalues."""

    values: Numbers
    errors: Array
    basis: Numbers
    weights: Numbers

    @property
    def has_vectors(self) -> bool:
        return len(self.basis) > 0

    def forget_vectors(self) -> None:
        self.basis = np.empty((0, 0))

    def vector(self, index: int) -> Numbers:
        weights = self.weights[:, index]
        if np.iscomplexobj(self.basis):
            return weights @ self.basis
        return weights.real @ self.basis + 1j * (weights.imag @ self.basis)


def arnoldi(linear: Linearised, shift: complex, start: Numbers, steps: int) -> Estimates:
    """Take `steps` Arnoldi steps from `start`, which must be real if `shift` is."""
    linear.set_shift(shift)
    kind, sizes = type(linear.shift), linear.sizes
    work = np.empty((2, len(sizes) // WIDTH, WIDTH), kind)
    work[0] = start.reshape(-1, WIDTH)
    basis, hessenberg = np.empty((steps + 1, len(sizes)), kind), np.zeros((steps + 1, steps), kind)
    steps = fill_basis(
        linear.system, linear.jacobian, linear.factors, sizes, work, basis, hessenberg
    )
    inverses, weights = np.linalg.eig(hessenberg[:steps, :steps])
    finite = np.abs(inverses) > 1e-12 * np.abs(inverses).max()
    inverses, weights = inverses[finite].astype(complex), weights[:, finite]
    residuals = np.abs(hessenberg[steps, steps - 1] * weights[-1])
    basis = basis[:steps]
    basis *= sizes
    return Estimates(shift - 1.0 / inverses, residuals / np.abs(inverses) ** 2, basis, weights)
