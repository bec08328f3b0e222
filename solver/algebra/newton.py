"""Newton's method for one implicit step: `shift S(y) - known = F(y)`."""

import math

from voidwave.base.jit import separate
from voidwave.models.smooth import clamp
from voidwave.solver.algebra.corrections import (
    apply_correction,
    blame_strayed_voids,
    correction_size,
)
from voidwave.solver.algebra.factors import factor, solve
from voidwave.solver.algebra.jacobian import differentiate
from voidwave.solver.algebra.workspace import Newton
from voidwave.solver.arrays.layout import (
    WIDTH,
    Array,
    System,
)
from voidwave.solver.equations.fittings import valves_moved
from voidwave.solver.equations.residual import copy_nodes, evaluate

# A new Jacobian is made when the old one has cost about as many evaluations as that does.
MOST_OVERWORK = 20
# The weights of a relative correction to a flow. In a time step the flows follow the stored
# amounts, and an error in them is not carried on.
STEADY_FLOW_WEIGHT, STEP_FLOW_WEIGHT = 0.1, 0.03
# A value of `stale`: only the branches that are to blame need new derivatives.
PARTLY = 2


@separate
def correct(
    system: System, state: Array, newton: Newton, shift: float, known: Array, damping: float
) -> float:
    """Take one Newton iteration, and return the size of its correction, or infinity on failure.

    With `damping` above zero the equations are the steady ones, and it shifts the matrix alone.
    """
    progress, balance = newton.progress[0], newton.balance
    valves = system.settings[0].has_valves != 0
    if progress.stale or (valves and valves_moved(system, state, False)):
        if 0 < progress.most_jacobians <= progress.jacobians:
            return math.inf
        valves_moved(system, state, True)
        copy_nodes(system, state)
        for index in range(len(newton.blame)):
            is_kept = progress.stale == PARTLY and not valves and newton.blame[index] < 1.0
            newton.jacobian.kept[index] = is_kept
            if not is_kept:
                newton.blame[index] = 0.0
                for block in range(system.branches[index].first, system.branches[index].last):
                    newton.stiffness[block] = -1.0
        differentiate(system, state, newton.jacobian)
        progress.stale, progress.overwork, progress.shift = 0, 0, 0.0
        progress.jacobians += 1
    if abs(shift + damping - progress.shift) > 0.05 * progress.shift:
        progress.shift = 0.0
        progress.factorings += 1
        if not factor(system, newton.jacobian, shift + damping, newton.factors):
            progress.stale = 1
            return math.inf
        progress.shift = shift + damping
    evaluate(system, state, balance)
    progress.evaluations += 1
    for block in range(len(state)):
        for row in range(WIDTH):
            stored = shift * balance.storage[block, row] - known[block, row]
            newton.change[block, row] = balance.rate[block, row] - stored
    solve(system, newton.jacobian, newton.factors, newton.change)
    size = correction_size(system, state, newton, STEP_FLOW_WEIGHT if shift else STEADY_FLOW_WEIGHT)
    if size < math.inf and apply_correction(system, state, newton, damping > 0.0):
        return max(size, 0.01)
    if valves and valves_moved(system, state, False):
        return max(size, 0.01)
    return size


@separate
def solve_step(
    system: System,
    state: Array,
    newton: Newton,
    shift: float,
    known: Array,
    tolerance: float,
    enough: float,
) -> bool:
    """Iterate from `state` to `tolerance`, renewing the Jacobian only when convergence is slow.

    Where corners in the equations keep even new Jacobians from getting there, `enough` will do.
    """
    progress = newton.progress[0]
    if progress.overwork > MOST_OVERWORK and not progress.stale:
        progress.stale = PARTLY
    previous = math.inf
    renewals = 0
    for iteration in range(16):
        renewed = progress.stale != 0
        renewals += renewed
        progress.overwork += iteration >= 2
        size = correct(system, state, newton, shift, known, 0.0)
        if size == math.inf:
            break
        contraction = size / previous if previous < math.inf else 0.5
        if size * clamp(contraction / (1.0 - min(contraction, 0.9)), 0.05, 1.0) <= tolerance:
            if renewed or not blame_strayed_voids(system, state, newton, enough):
                return True
            progress.stale, previous = PARTLY, math.inf
            continue
        if iteration > 0:
            for index in range(len(newton.blame)):
                newton.blame[index] += 1.5 * newton.sizes[index] / size
        if previous < math.inf and (contraction > 0.7 or size * contraction**5 > tolerance):
            if renewals > 1 and size <= enough:
                return True
            if renewals >= 4 or (renewed and renewals > 1 and contraction > 2.0):
                break
            if not renewed or contraction > 0.5:
                progress.stale = 1 if renewals > 1 else PARTLY
        previous = size
    progress.stale = 1
    return False
