"""What Newton's method keeps between its iterations."""

from typing import NamedTuple

import numpy as np

from voidwave.base.bundles import bundle
from voidwave.solver.algebra.factors import Factors, empty_factors
from voidwave.solver.algebra.jacobian import Jacobian, empty_jacobian
from voidwave.solver.arrays.layout import (
    Array,
    Balance,
    Records,
    System,
    empty_balance,
    record,
)

# `shift` is that of the present factors, or 0 if there are none. `worst` is the block with the
# largest correction. `overwork` counts the iterations that the Jacobian's age has cost.
# `creeping` is the block, if any, in which a steady state has not quite settled. Three count the
# work done, and Newton's method fails at `most_jacobians`, unless that is 0.
PROGRESS = record(
    "shift", "stale overwork worst creeping evaluations jacobians factorings most_jacobians"
)


@bundle
class Newton(NamedTuple):
    """The work space. After a solve, `change` is the last correction and `balance` precedes it."""

    balance: Balance
    jacobian: Jacobian
    factors: Factors
    change: Array
    progress: Records
    sizes: Array  # of the last correction, by branch
    worst: Records  # the block of each branch in which it was largest
    stiffness: Array  # of each cell, when its derivatives were taken; -1 until it is known
    blame: Array  # the iterations that each branch's Jacobian has cost


def empty_newton(system: System) -> Newton:
    progress = np.zeros(1, PROGRESS)
    progress["stale"] = 1
    return Newton(
        empty_balance(system),
        empty_jacobian(system),
        empty_factors(system),
        np.zeros_like(system.scale),
        progress,
        np.zeros(len(system.branches)),
        np.zeros(len(system.branches), np.int64),
        np.zeros(len(system.scale)),
        np.zeros(len(system.branches)),
    )
