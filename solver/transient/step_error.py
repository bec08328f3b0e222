"""How wrong a time step is, and how wrong it may be."""

import math

from voidwave.base.jit import Record, inlined
from voidwave.models.smooth import clamp
from voidwave.solver.algebra.corrections import enthalpy_size
from voidwave.solver.arrays.layout import (
    ENTHALPY,
    FLOW,
    VOID,
    WIDTH,
    Array,
    System,
)
from voidwave.solver.transient.time_levels import Stepper, branch_momentum, levels, parabola

# Steps shorter than this (s) are held to an ever looser tolerance.
SHORT_STEP = 2e-5
# The steps over which the usual state is taken.
MEMORY = 200


@inlined
def _surprise(
    stepper: Stepper, last: float, older: float, block: int, slot: int
) -> tuple[float, float]:
    """Return how far one unknown is from its prediction, and from its present value."""
    new, now, before, earlier = levels(stepper.clock[0].now)
    values = stepper.states[:, block, slot]
    change = values[new] - values[now]
    expected = last * (values[now] - values[before]) + older * (values[before] - values[earlier])
    return abs(change - expected), abs(change)


@inlined
def error_and_motion(system: System, stepper: Stepper) -> tuple[float, float]:
    """Return the trial step's distance from its prediction, and from the present state.

    Only enthalpy, void, walls, devices and each branch's total momentum count. Pressure and the
    local flows follow from those at the speed of sound, and would only add noise.
    """
    new, now, before, earlier = levels(stepper.clock[0].now)
    last, older = parabola(stepper, stepper.times[new])
    states, momenta = stepper.states, stepper.momenta
    clock, error, motion, largest = stepper.clock[0], 0.0, 0.0, 0.0
    for index in range(len(system.branches)):
        branch = system.branches[index]
        circuit = system.circuits[branch.circuit]
        branch_error = branch_motion = length = 0.0
        for block in range(branch.first + 1, branch.last):
            length += system.places[block].length
            per_enthalpy = 1.0 / enthalpy_size(circuit, states[new, block, ENTHALPY])
            for slot, weight in ((ENTHALPY, per_enthalpy), (VOID, 1.0)):
                miss, change = _surprise(stepper, last, older, block, slot)
                branch_error += weight * miss
                branch_motion += weight * change
                if weight * miss > largest:
                    largest, clock.roughest = weight * miss, WIDTH * block + slot
        for block in range(branch.wall_start, branch.wall_stop):
            miss, change = _surprise(stepper, last, older, block, 1)
            branch_error += miss / system.scale[block, 1]
            branch_motion += change / system.scale[block, 1]
        momentum = momenta[new, index] = branch_momentum(
            system, branch, states[new], stepper.stored[new]
        )
        slow = 0.05 * circuit.lag_density * length
        weight = 0.3 / (max(stepper.momentum_scale[index], abs(momentum)) + slow)
        change = momentum - momenta[now, index]
        expected = last * (momenta[now, index] - momenta[before, index])
        expected += older * (momenta[before, index] - momenta[earlier, index])
        cells = branch.last - branch.first - 1
        if weight * abs(change - expected) * cells > max(largest, branch_error):
            largest, clock.roughest = (
                weight * abs(change - expected),
                WIDTH * (branch.first + 1) + FLOW,
            )
        error = max(error, branch_error / cells + weight * abs(change - expected))
        motion = max(motion, branch_motion / cells + weight * abs(change))
    for link in range(WIDTH * system.settings[0].first_link, system.settings[0].first_spare):
        block, slot = link // WIDTH, link % WIDTH
        # A link that stores nothing follows the others at once, as pressure does.
        if stepper.stored[new, block, slot] != 0.0:
            miss, change = _surprise(stepper, last, older, block, slot)
            size = max(system.scale[block, slot], abs(states[new, block, slot]))
            if miss / size > error:
                clock.roughest = link
            error, motion = max(error, miss / size), max(motion, change / size)
    return error, motion


@inlined
def track_excursion(system: System, stepper: Stepper) -> None:
    """Measure how far the present void is from the usual one, and let that follow.

    A violent motion takes many short steps, and the path of the last few would pass it for small.
    """
    clock = stepper.clock[0]
    state, usual = stepper.states[clock.now], stepper.usual
    clock.excursion *= 1.0 - 1.0 / MEMORY
    for branch in system.branches:
        total = 0.0
        for block in range(branch.first + 1, branch.last):
            gap = state[block, VOID] - usual[block, VOID]
            usual[block, VOID] += gap / MEMORY
            total += abs(gap)
        clock.excursion = max(clock.excursion, 2.0 * total / (branch.last - branch.first - 1))


@inlined
def measure_spread(system: System, state: Array) -> None:
    for index in range(len(system.circuits)):
        lowest, highest = math.inf, -math.inf
        for block in range(system.settings[0].first_link):
            if system.places[block].circuit == index:
                enthalpy = state[block, ENTHALPY]
                lowest, highest = min(lowest, enthalpy), max(highest, enthalpy)
        circuit = system.circuits[index]
        circuit.spread = clamp(highest - lowest, 1e-2 * circuit.latent, circuit.latent)


@inlined
def allowed_error(clock: Record, activity: float, step: float) -> float:
    """Scale the tolerance to the motion, so that a small oscillation is not damped away.

    Very short steps are excused, or they could never pass a corner, such as where motion begins.
    """
    # The excursion counts only when it is large, so a small oscillation can ride on a slow drift.
    activity = max(activity, clock.excursion * min(10.0 * clock.excursion, 1.0))
    return max(clock.tolerance * (clamp(activity, 1e-4, 1.0) + (SHORT_STEP / step) ** 2), 1e-11)
