"""The recent past of a transient, and the states between and just beyond its time levels."""

import math
from typing import NamedTuple

import numpy as np

from voidwave.base.bundles import bundle
from voidwave.base.jit import Record, inlined, kernel
from voidwave.models.smooth import clamp
from voidwave.solver.arrays.layout import (
    MOMENTUM,
    PRESSURE,
    VOID,
    WIDTH,
    Array,
    Records,
    System,
    record,
)
from voidwave.solver.equations.momentum import lagging_rise

# Time levels kept: the trial step, the present, and two earlier ones.
LEVELS = 4


# `now` is the present level. `activity` is the length of the last steps' path, and `excursion` the
# distance from the usual state. Each is roughly the amplitude of the motion. `roughest` is the flat
# index of the unknown that was furthest from its prediction in the last step.
CLOCK = record(
    "step max_step tolerance activity excursion roughness last_in_range overheated_at",
    "now steps rejections failures failed next_stop where overheated_block roughest",
)


@bundle
class Stepper(NamedTuple):
    """The recent past of a transient. The first index of each history is the time level."""

    clock: Records
    times: Array
    states: Array
    stored: Array
    defect: Array  # set aside from `stored`, and handed back to it a little at a time
    tallies: Array  # [level, GAINED_MASS, GAINED_ENERGY or HEAT], integrated from the start
    momenta: Array  # [level, branch]
    momentum_scale: Array
    usual: Array  # the state's mean over the last few hundred steps
    known: Array
    stops: Array  # times that a step must end on; the last is the end of the run


@kernel
def branch_momentum(system: System, branch: Record, state: Array, stored: Array) -> float:
    momentum = -lagging_rise(system, state, branch, branch.first + 1, branch.last)
    for block in range(branch.first + 1, branch.last + 1):
        momentum += stored[block, MOMENTUM]
    return momentum


def start_stepper(
    system: System, state: Array, stored: Array, stops: Array, step: float
) -> Stepper:
    """Start from a state that has been at rest until time zero."""
    clock = np.zeros(1, CLOCK)
    clock["step"], clock["max_step"] = step, math.inf
    momenta = np.array(
        [branch_momentum(system, branch, state, stored) for branch in system.branches]
    )
    return Stepper(
        clock,
        step * np.array([0.0, -3.0, -2.0, -1.0]),
        np.repeat(state[None], LEVELS, axis=0),
        np.repeat(stored[None], LEVELS, axis=0),
        np.zeros_like(stored),
        np.zeros((LEVELS, 3)),
        np.repeat(momenta[None], LEVELS, axis=0),
        np.abs(momenta),
        state.copy(),
        np.zeros_like(state),
        stops,
    )


@inlined
def levels(now: int) -> tuple[int, int, int, int]:
    return (now + 1) % LEVELS, now, (now + LEVELS - 1) % LEVELS, (now + LEVELS - 2) % LEVELS


@inlined
def parabola(stepper: Stepper, time: float) -> tuple[float, float]:
    """Return the weights of the two last changes that extend the present level to `time`."""
    _, now, before, earlier = levels(stepper.clock[0].now)
    times = stepper.times
    bend = (time - times[now]) * (time - times[before]) / (times[now] - times[earlier])
    last = (time - times[now] + bend) / (times[now] - times[before])
    return last, -bend / (times[before] - times[earlier])


@kernel
def state_at(system: System, stepper: Stepper, time: float, state: Array) -> None:
    """Interpolate within the last step, or extrapolate beyond it.

    Pressure follows the flow's acceleration, which is not smooth, so it is never extrapolated.
    """
    _, now, before, earlier = levels(stepper.clock[0].now)
    last, older = parabola(stepper, time)
    times, states = stepper.times, stepper.states
    straight = min(time - times[now], 0.0) / (times[now] - times[before])
    for block in range(len(state)):
        is_fluid = block < system.settings[0].first_link
        for slot in range(WIDTH):
            change = states[now, block, slot] - states[before, block, slot]
            if slot == PRESSURE and is_fluid:
                change *= straight
            else:
                change *= last
                change += older * (states[before, block, slot] - states[earlier, block, slot])
            state[block, slot] = states[now, block, slot] + change
        if is_fluid:
            present = states[now, block, VOID]
            state[block, VOID] = clamp(state[block, VOID], min(present, 0.0), max(present, 1.0))
