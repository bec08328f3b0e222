"""Ways to drive a state to `rate(y) = 0`: Newton's method, damped or not, and pseudo-time steps."""

import math
from collections.abc import Callable

import numpy as np

from voidwave.solver.algebra.newton import correct, solve_step
from voidwave.solver.algebra.workspace import Newton
from voidwave.solver.arrays.layout import ENTHALPY, FLOW, PRESSURE, VOID, Array, Records, System
from voidwave.solver.equations.residual import evaluate
from voidwave.solver.readings.table_range import out_of_range
from voidwave.solver.steady.sealed import inventory_after

TOLERANCE = 1e-10
# A new Jacobian costs more than so many iterations on the old one.
JACOBIAN_ITERATIONS = 5
# A correction within this share of the last but one is going back and forth across a corner.
CYCLING = 1e-4
# A rate (1/s) added to the matrix alone. It keeps fluid at rest from making the matrix singular.
DAMPING = 1e-5
# Dead legs are accepted if stirring changes them by less than this in 1 / DEAD_LEG_DAMPING seconds.
DEAD_LEG_DAMPING, DEAD_LEG_DRIFT = 1e-3, 0.05
PSEUDO_STEPS = 600
# Over a step this long (s), a state that changes by less than CREEP_RATE (1/s) counts as steady.
LONG_STEP, CREEP_RATE, CREEPING_STEPS = 1e3, 1e-7, 12
# Each pseudo-time step is this much longer than the last, up to the longest (s).
PSEUDO_GROWTH, LONGEST_STEP = 2.5, 1e6
STEP_TOLERANCE, STEP_ITERATIONS = 1e-4, 13
# Following a plant in time starts with the first step (s), and tries for the end from the second.
FIRST_STEP, SETTLING_STEP, FOLLOWING_STEPS = 1e-2, 3.0, 250
# It ends when the fluid is this far outside its tables.
RUNAWAY = 3.0
# No short step moves a pressure, an enthalpy or a void by more than this share of its scale.
TRUST, SHORT_STEPS = 0.03, 150
# Quasi-steady steps are backward-Euler steps of this rate (1/s), with a very large added inertia.
QUASI_STEADY_SHIFT, QUASI_STEADY_STEPS = 1e-4, 40
# What then holds a flow back, over its branch's own resistance: at first, at last and at most.
FIRST_STIFFNESS, LAST_STIFFNESS, MOST_STIFFNESS = 30.0, 0.1, 1e4


def polish(
    system: System, state: Array, newton: Newton, iterations: int = 25, *, renew: bool = True
) -> bool:
    """Run Newton's method on the steady equations, in place; return whether it converged."""
    nothing = np.zeros_like(state)
    earlier = previous = math.inf
    newton.progress["stale"] = renew
    for left in reversed(range(iterations)):
        size = correct(system, state, newton, 0.0, nothing, DAMPING)
        # Rounding stops the corrections from shrinking a little above the tolerance.
        if size < TOLERANCE or (size < 1e3 * TOLERANCE and size > 0.5 * previous):
            newton.progress["creeping"] = 0
            return True
        is_cycling = size < 1e-3 and abs(size - earlier) < CYCLING * size
        if is_cycling or not size < 1e3:
            break
        is_slow = size > 0.1 * previous
        is_near = size * (size / previous) ** min(JACOBIAN_ITERATIONS, left - 1) < TOLERANCE
        newton.progress["stale"] = size > 1e-3 or (is_slow and not is_near)
        earlier, previous = previous, size
    return False


def _pseudo_step(
    system: System, state: Array, newton: Newton, step: float, added_inertia: tuple[Array, Array]
) -> Array | None:
    """Return the state after one backward-Euler step, with this inertia added before and after."""
    system.places["added_inertia"] = added_inertia[0]
    evaluate(system, state, newton.balance)
    system.places["added_inertia"] = added_inertia[1]
    trial, known = state.copy(), newton.balance.storage / step
    newton.progress["stale"] = 1
    converged = solve_step(system, trial, newton, 1.0 / step, known, 1e-5, 1e-4)
    system.places["added_inertia"] = 0.0
    return trial if converged else None


def _spread_inertia(system: System, state: Array, inertia: Array | float) -> tuple[Array, Array]:
    """Put each branch's added inertia at its wetter end. A stagnant branch starts every step from
    rest, which makes a friction of it."""
    first, last = system.branches["first"] + 1, system.branches["last"]
    added_inertia = np.zeros(len(state))
    added_inertia[np.where(state[first, VOID] <= state[last - 1, VOID], first, last)] = inertia
    return added_inertia * (state[:, FLOW] != 0.0), added_inertia


def relax(system: System, state: Array, newton: Newton, inertia: Array | float = 0.0) -> bool:
    """Take ever longer backward-Euler steps. Long steps damp oscillations, so unstable states
    are reached too. So does `inertia`, added to each branch, while the steps are still short."""
    step, wanted = 1e-1 if np.any(inertia) else 1e-2, system.nodes["inventory"].copy()
    heavy, light = (_spread_inertia(system, state, added) for added in (inertia, 0.0))
    for _ in range(PSEUDO_STEPS):
        if wanted.any():
            system.nodes["inventory"] = inventory_after(system, state, wanted, step)
        trial = _pseudo_step(system, state, newton, step, heavy if step < LONG_STEP else light)
        system.nodes["inventory"] = wanted
        if trial is None:
            step *= 0.25
            if step < 1e-9:
                break
            continue
        rates = np.abs((trial - state) / system.scale) / step
        state[:] = trial
        if (rates[:, ENTHALPY:].max() < 1e-2 or step > 1e4) and polish(system, trial, newton, 8):
            state[:] = trial
            return True
        if step >= LONG_STEP and rates.max() < CREEP_RATE and not wanted.any():
            _creep_on(system, state, newton, step, light)
            newton.progress["creeping"] = rates.max(axis=1).argmax()
            return True
        step = min(PSEUDO_GROWTH * step, LONGEST_STEP)
    return False


def _creep_on(
    system: System, state: Array, newton: Newton, step: float, inertia: tuple[Array, Array]
) -> None:
    """Let stagnant fluid finish cooling, as far as the steps still converge."""
    for _ in range(CREEPING_STEPS):
        if (trial := _pseudo_step(system, state, newton, step, inertia)) is None:
            break
        state[:], step = trial, min(PSEUDO_GROWTH * step, LONGEST_STEP)
    evaluate(system, state, newton.balance)


def _repeats(before: Array, after: Array) -> bool:
    lengths = np.linalg.norm(before), np.linalg.norm(after)
    is_parallel = np.vdot(before, after) > 0.8 * lengths[0] * lengths[1]
    return bool(is_parallel and 0.3 * lengths[0] < lengths[1] < lengths[0])


def _damped_step(
    state: Array, newton: Newton, iterate: Callable[[Array], float]
) -> tuple[float, float, bool]:
    """Take one Newton step, halved until the next would be shorter.

    Return its size and that of the next, and whether the next is just the same step again.
    """
    trial = state.copy()
    newton.progress["stale"] = 1
    size = iterate(trial)
    if not size < 1e3:
        return math.inf, math.inf, False
    step, change = trial - state, newton.change.copy()
    for share in 0.5 ** np.arange(6):
        trial = state + share * step
        following = iterate(trial)
        if following < max(size * (1.0 - 0.25 * share * (size > 0.01)), 1e-7):
            break
    state[:] = trial if following < 0.25 * size else state + share * step
    return size, following, share == 1.0 and _repeats(change, newton.change)


def approach(system: System, state: Array, newton: Newton, iterations: int = 30) -> bool:
    """Run Newton's method from afar, in place; return whether it converged."""
    nothing, damping = np.zeros_like(state), DAMPING

    def iterate(trial: Array) -> float:
        return correct(system, trial, newton, 0.0, nothing, damping)

    for _ in range(iterations):
        size, following, repeats = _damped_step(state, newton, iterate)
        if size == math.inf:
            break
        if following < (1e-5 if following < 0.25 * size else 1e-9):
            return polish(system, state, newton, renew=following > 0.1 * size)
        if repeats and size < 0.01:  # only the damping holds back a stagnant leg
            damping = max(0.01 * damping, 1e-11)
    return False


def in_short_steps(system: System, state: Array, newton: Newton) -> bool:
    """Run Newton's method in a trust region, in place, to pass what stops a line search."""
    nothing = np.zeros_like(state)
    for _ in range(SHORT_STEPS):
        trial = state.copy()
        newton.progress["stale"] = 1
        if (size := correct(system, trial, newton, 0.0, nothing, DAMPING)) == math.inf:
            break
        if size < 0.1 * TRUST and polish(system, near := trial.copy(), newton, 8):
            state[:] = near
            return True
        reach = np.abs((trial - state) / system.scale)[:, PRESSURE:].max()
        state += (trial - state) * TRUST / max(reach, 2.0 * TRUST)
    return False


def implicit_step(
    system: System, state: Array, newton: Newton, shift: float, inertia: Array | float = 0.0
) -> tuple[Array | None, int]:
    """Return the state after a backward-Euler step of `1 / shift` seconds, and its iterations.

    Each has a new Jacobian and a line search, which gets far longer steps past a corner.
    """
    before, after = _spread_inertia(system, state, inertia)
    system.places["added_inertia"] = before
    evaluate(system, state, newton.balance)
    system.places["added_inertia"] = after
    trial, known = state.copy(), shift * newton.balance.storage

    def iterate(moved: Array) -> float:
        return correct(system, moved, newton, shift, known, 1e-4 * DAMPING)

    following, iterations = math.inf, 0
    while iterations < STEP_ITERATIONS and (
        STEP_TOLERANCE <= following < math.inf or not iterations
    ):
        following, iterations = _damped_step(trial, newton, iterate)[1], iterations + 1
    system.places["added_inertia"] = 0.0
    return trial if following < STEP_TOLERANCE else None, iterations


def follow_time(system: System, state: Array, newton: Newton) -> bool:
    """Follow the plant in time, in the longest steps that converge, until Newton's method does.

    A sealed circuit is drained to its inventory on the way.
    """
    step, wanted = FIRST_STEP, system.nodes["inventory"].copy()
    for _ in range(FOLLOWING_STEPS * (1 + 2 * wanted.any())):
        if wanted.any():
            system.nodes["inventory"] = inventory_after(system, state, wanted, step)
        is_filled = np.array_equal(system.nodes["inventory"], wanted)
        trial, iterations = implicit_step(system, state, newton, 1.0 / step)
        system.nodes["inventory"] = wanted
        if trial is None:
            if (step := 0.4 * step) < 1e-4 * FIRST_STEP:
                break
            continue
        state[:] = trial
        step = min(step * (2.0 if iterations < 5 else 1.2 if iterations < 8 else 1.0), LONGEST_STEP)
        if is_filled and step > SETTLING_STEP and approach(system, trial, newton, 10):
            state[:] = trial
            return True
        if out_of_range(system, state, RUNAWAY) >= 0:
            break
    return False


def follow_flows(system: System, state: Array, newton: Newton, slopes: Array) -> bool:
    """Let the flows move toward balance while all else stays steady.

    With no lag left between flow and void, nothing can oscillate on the way. `slopes` are the
    branches' typical rises of pressure drop with flow.
    """
    stiffness = FIRST_STIFFNESS
    for _ in range(QUASI_STEADY_STEPS):
        inertia = stiffness * slopes / QUASI_STEADY_SHIFT
        trial = implicit_step(system, state, newton, QUASI_STEADY_SHIFT, inertia)[0]
        if trial is None:
            if (stiffness := 4.0 * stiffness) > MOST_STIFFNESS:
                break
            continue
        state[:], stiffness = trial, stiffness / 3.0
        if stiffness < LAST_STIFFNESS and approach(system, trial, newton, 8):
            state[:] = trial
            return True
    return False


def _stagnant(system: System, state: Array) -> Records:
    """Mark the branches in which the guess has no flow at all, and the nodes only they reach."""
    still = np.zeros(len(state), bool)
    still[system.nodes["block"]] = True
    for branch in system.branches:
        blocks = slice(branch["first"], branch["last"] + 1)
        still[blocks] = not state[blocks, FLOW].any()
        still[system.nodes["block"][[branch["start"], branch["end"]]]] &= still[branch["first"]]
    return still


def _approach_but_for_dead_legs(system: System, state: Array, newton: Newton) -> bool:
    """Converge where the fluid moves, and leave stagnant branches at the temperature they have.

    Any temperature is steady there. Only the faint stirring that keeps the matrix regular would
    change it, over days, and it leads to saturation exactly, where Newton's method cannot settle.
    """
    legs, nothing = _stagnant(system, state), np.zeros_like(state)
    if not legs[system.branches["first"]].any():
        return False
    moving, kept, drift = ~legs, state[legs, ENTHALPY:], math.inf
    moving[system.places["wall"][legs & (system.places["wall"] > 0)]] = False

    def iterate(trial: Array) -> float:
        nonlocal drift
        trial[legs, ENTHALPY:] = kept
        drift = correct(system, trial, newton, 0.0, nothing, DEAD_LEG_DAMPING)
        return float(np.abs(newton.change[moving]).max(initial=0.0)) if drift < 1e3 else math.inf

    for _ in range(30):
        following = _damped_step(state, newton, iterate)[1]
        if following < 1e-7 or following == math.inf:
            return following < 1e-7 and drift < DEAD_LEG_DRIFT
    return False


def from_guess(system: System, state: Array, newton: Newton) -> bool:
    """Try Newton's method alone. The state is changed only if that succeeds."""
    for method in (approach, _approach_but_for_dead_legs):
        trial = state.copy()
        if method(system, trial, newton):
            state[:] = trial
            return True
    return False
