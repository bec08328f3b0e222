"""One period in given steps of BDF2, as `run` would take them, and the tangent of that map.

The map acts on the stored amounts of two time levels, since a step needs nothing else of the past.
Row `n + 1` of each history is the level after `n` steps, so the first two rows are the start.
"""

import math
from typing import NamedTuple

import numpy as np

from voidwave.base.bundles import bundle, bundled
from voidwave.base.jit import inlined, kernel, separate
from voidwave.models.smooth import clamp
from voidwave.solver.algebra.factors import (
    Factors,
    add_storage_change,
    empty_factors,
    factor,
    solve,
)
from voidwave.solver.algebra.jacobian import Jacobian, differentiate
from voidwave.solver.algebra.newton import correct, solve_step
from voidwave.solver.algebra.workspace import Newton
from voidwave.solver.arrays.layout import GAS, MASS, PRESSURE, VOID, WIDTH, Array, System
from voidwave.solver.equations.residual import copy_nodes, evaluate

DONE = -1
# Where corners keep Newton's method from its tolerance, this will do.
ENOUGH = 1e-4
# Halved corrections take about this many iterations to get there.
MOST_DAMPED = 24


@bundle
class Tangent(NamedTuple):
    """The derivatives and the factors of each step, which is the first index of each."""

    storage: Array
    rate: Array
    ports: Array
    couplings: Array
    core_storage: Array
    entries: Array
    core: Array
    is_free: Array  # [step, block]: 1 where the gas carried on was within its bounds


def _examples(system: System, jacobian: Jacobian) -> tuple[Array, ...]:
    factors = empty_factors(system)
    return (*jacobian[:5], factors.entries, factors.core, system.scale[:, 0])


def tangent_bytes(system: System, jacobian: Jacobian, steps: int) -> int:
    return steps * sum(each.nbytes for each in _examples(system, jacobian))


def empty_tangent(system: System, jacobian: Jacobian, steps: int) -> Tangent:
    return Tangent(*(np.zeros((steps, *each.shape)) for each in _examples(system, jacobian)))


@inlined
def _carried(system: System, steps: Array, step: int, pair: Array, known: Array) -> float:
    """Fill `known` from the last two levels, and return the step's shift."""
    last = steps[step - 1 if step else len(steps) - 1]
    shift = 1.0 / steps[step] + 1.0 / (steps[step] + last)
    lag = steps[step] / ((steps[step] + last) * last)
    for block in range(len(known)):
        onward = lag * system.places[block].conserved
        for row in range(WIDTH):
            change = pair[1, block, row] - pair[0, block, row]
            known[block, row] = shift * pair[1, block, row] + onward * change
    return shift


@inlined
def _bound_gas(system: System, known: Array, is_free: Array) -> None:
    """Keep BDF2 from carrying a phase's decline on past zero."""
    for block in range(system.settings[0].first_link):
        bounded = clamp(known[block, GAS], 0.0, max(known[block, MASS], 0.0))
        is_free[block] = abs(bounded - known[block, GAS]) <= 1e-12 * abs(known[block, MASS])
        known[block, GAS] = bounded


@inlined
def _predict(system: System, states: Array, step: int, reach: float) -> None:
    """Carry the last change of the states on by the share `reach`, but not that of pressure."""
    for block in range(states.shape[1]):
        is_fluid = block < system.settings[0].first_link
        for slot in range(WIDTH):
            now, before = states[step + 1, block, slot], states[step, block, slot]
            moves = not (is_fluid and slot == PRESSURE)
            states[step + 2, block, slot] = now + moves * reach * (now - before)
        if is_fluid:
            states[step + 2, block, VOID] = clamp(states[step + 2, block, VOID], 0.0, 1.0)


@kernel
def _solve_damped(
    system: System, state: Array, newton: Newton, shift: float, scratch: Array, tolerance: float
) -> bool:
    """Take half of each correction. At a corner, whole ones can leap to and fro for ever.

    A run would shorten the step instead, but unequal steps disturb the multipliers.
    """
    for iteration in range(MOST_DAMPED):
        for block in range(len(state)):
            for slot in range(WIDTH):
                if iteration:
                    state[block, slot] = 0.5 * (state[block, slot] + scratch[1, block, slot])
                scratch[1, block, slot] = state[block, slot]
        newton.progress[0].stale = 1
        size = correct(system, state, newton, shift, scratch[0], 0.0)
        if size <= tolerance or size == math.inf:
            break
    return size <= ENOUGH


@separate
def march(
    system: System,
    newton: Newton,
    steps: Array,
    states: Array,
    stored: Array,
    scratch: Array,
    tolerance: float,
) -> int:
    """Fill the histories from their first two rows. Return DONE, or the step that failed."""
    known, is_free = scratch[0], scratch[1, :, 0]
    for step in range(len(steps)):
        shift = _carried(system, steps, step, stored[step : step + 2], known)
        _bound_gas(system, known, is_free)
        state = states[step + 2]
        _predict(system, states, step, steps[step] / steps[step - 1 if step else len(steps) - 1])
        if not solve_step(system, state, newton, shift, known, tolerance, ENOUGH):
            _predict(system, states, step, 0.0)
            if not _solve_damped(system, state, newton, shift, scratch, tolerance):
                return step
        weight, amounts = newton.progress[0].shift / shift, stored[step + 2]
        for block in range(len(state)):
            for row in range(WIDTH):
                amounts[block, row] = newton.balance.storage[block, row] / weight
        add_storage_change(system, newton.jacobian, newton.change, amounts)
        for block in range(len(state)):
            for row in range(WIDTH):
                amounts[block, row] *= weight
    return DONE


@inlined
def _of_step(newton: Newton, tangent: Tangent, step: int) -> tuple[Jacobian, Factors]:
    """Return a step's own derivatives and factors, with Newton's work space for the rest."""
    own, work = newton.jacobian, newton.factors
    jacobian = Jacobian(
        tangent.storage[step],
        tangent.rate[step],
        tangent.ports[step],
        tangent.couplings[step],
        tangent.core_storage[step],
        own.core_rate,
        own.core,
        own.base,
        own.perturbed,
        own.trials,
        own.kept,
    )
    return jacobian, Factors(
        tangent.entries[step],
        tangent.core[step],
        work.held,
        work.pattern,
        work.core_vector,
        work.entry_of,
        work.order,
        work.weights,
    )


@separate
def linearise(
    system: System,
    newton: Newton,
    steps: Array,
    states: Array,
    stored: Array,
    scratch: Array,
    tangent: Tangent,
) -> bool:
    """Fill `tangent` along a march; return False if a step is singular."""
    newton.progress[0].stale = 1
    for step in range(len(steps)):
        shift = _carried(system, steps, step, stored[step : step + 2], scratch[0])
        _bound_gas(system, scratch[0], tangent.is_free[step])
        own = _of_step(newton, tangent, step)
        jacobian, factors = bundled(own[0]), bundled(own[1])
        copy_nodes(system, states[step + 2])
        evaluate(system, states[step + 2], newton.balance)
        differentiate(system, states[step + 2], jacobian)
        if not factor(system, jacobian, shift, factors):
            return False
    return True


@separate
def carry(system: System, newton: Newton, steps: Array, tangent: Tangent, pair: Array) -> None:
    """Carry a small change of the two levels' amounts once round, in place."""
    change = newton.change
    for step in range(len(steps)):
        _carried(system, steps, step, pair, change)
        for block in range(system.settings[0].first_link):
            change[block, GAS] *= tangent.is_free[step, block]
        own = _of_step(newton, tangent, step)
        jacobian, factors = bundled(own[0]), bundled(own[1])
        solve(system, jacobian, factors, change)
        for block in range(len(change)):
            for row in range(WIDTH):
                pair[0, block, row], pair[1, block, row] = pair[1, block, row], 0.0
        add_storage_change(system, jacobian, change, pair[1])
