"""The loop of Arnoldi's method. On one channel, calls from Python would cost more than it does."""

import math
from typing import Any

from voidwave.base.jit import inlined, separate
from voidwave.solver.algebra.dense import Numbers
from voidwave.solver.algebra.factors import Factors, add_storage_change, solve
from voidwave.solver.algebra.jacobian import Jacobian
from voidwave.solver.arrays.layout import WIDTH, Array, System

# So many applications remove the directions of the infinite eigenvalues, which have index two.
PURIFYING = 2
# A new direction this short beside the first is rounding: a small mesh has no more modes.
EXHAUSTED = 1e-13


@inlined
def _inner_product(left: Numbers, right: Numbers) -> Any:
    """Four sums are kept, so that no addition waits for the one before."""
    a = b = c = d = 0.0 * right[0]
    for block in range(len(left) // WIDTH):
        a += left[WIDTH * block].conjugate() * right[WIDTH * block]
        b += left[WIDTH * block + 1].conjugate() * right[WIDTH * block + 1]
        c += left[WIDTH * block + 2].conjugate() * right[WIDTH * block + 2]
        d += left[WIDTH * block + 3].conjugate() * right[WIDTH * block + 3]
    return a + b + c + d


@separate
def fill_basis(
    system: System,
    jacobian: Jacobian,
    factors: Factors,
    sizes: Array,
    work: Numbers,
    basis: Numbers,
    hessenberg: Numbers,
) -> int:
    """Fill an orthonormal basis and its zeroed Hessenberg matrix; return the steps taken.

    The start is `work[0]`, by block and slot. The basis is in units of `sizes`.
    """
    vector, image = work[0], work[1]
    for turn in range(1 - PURIFYING, len(basis)):
        for block in range(len(image)):
            for slot in range(WIDTH):
                image[block, slot] = 0.0
        add_storage_change(system, jacobian, vector, image)
        solve(system, jacobian, factors, image)
        new = basis[max(turn, 0)]
        for block in range(len(image)):
            for slot in range(WIDTH):
                new[WIDTH * block + slot] = image[block, slot] * (1.0 / sizes[WIDTH * block + slot])
        # Gram and Schmidt's process is run twice, since most of each image lies in the basis.
        for count in range(2 * turn):
            known = basis[count % turn]
            share = _inner_product(known, new)
            hessenberg[count % turn, turn - 1] += share
            for index in range(len(new)):
                new[index] -= share * known[index]
        length = math.sqrt(_inner_product(new, new).real)
        if turn > 0:
            hessenberg[turn, turn - 1] = length
            if not length > EXHAUSTED * (abs(hessenberg[0, 0].real) + abs(hessenberg[0, 0].imag)):
                return turn
        for block in range(len(image)):
            for slot in range(WIDTH):
                new[WIDTH * block + slot] *= 1.0 / length
                vector[block, slot] = new[WIDTH * block + slot] * sizes[WIDTH * block + slot]
    return len(basis) - 1
