"""The time stepper: variable-step BDF2 on the conserved amounts, with error control.

The stored amounts are carried from step to step together with the last Newton correction, so mass
and energy are conserved to rounding however loosely Newton's method is converged.
"""

import math

from voidwave.base.jit import inlined, separate
from voidwave.solver.algebra.changes import coupling_change, port_change, source_change
from voidwave.solver.algebra.factors import add_storage_change
from voidwave.solver.algebra.newton import solve_step
from voidwave.solver.algebra.workspace import Newton
from voidwave.solver.arrays.layout import (
    ENERGY,
    LOST_ENERGY,
    LOST_MASS,
    MASS,
    TALLY,
    WIDTH,
    System,
)
from voidwave.solver.equations.residual import set_time
from voidwave.solver.equations.terms import has_tripped, watch_trips
from voidwave.solver.transient.defect import (
    correct_defect,
    keep_phases_positive,
    set_mismatch_aside,
)
from voidwave.solver.transient.overheating import leaves_range
from voidwave.solver.transient.step_error import (
    allowed_error,
    error_and_motion,
    measure_spread,
    track_excursion,
)
from voidwave.solver.transient.time_levels import Stepper, levels, state_at

REACHED, PAUSED, STEP_TOO_SMALL, OUT_OF_RANGE, HALTED = range(5)
GAINED_MASS, GAINED_ENERGY, HEAT = range(3)
# Newton's method may leave this share of a step's allowed error.
NEWTON_SHARE = 0.3


@inlined
def _tally(system: System, stepper: Stepper, newton: Newton, shift: float, lag: float) -> None:
    """Integrate the heat and the boundary flows by the same formula as the stored amounts."""
    new, now, before, _ = levels(stepper.clock[0].now)
    mass = energy = heat = 0.0
    for index in range(len(system.branches)):
        for end in range(2):
            port = newton.balance.ports[index, end]
            mass -= port[LOST_MASS]
            mass -= port_change(
                newton.jacobian, system.branches, index, end, LOST_MASS, newton.change
            )
            energy -= port[LOST_ENERGY]
            energy -= port_change(
                newton.jacobian, system.branches, index, end, LOST_ENERGY, newton.change
            )
        branch = system.branches[index]
        for coupling in range(branch.coupling_start, branch.coupling_stop):
            if system.couplings[coupling].target == TALLY:
                heat += abs(newton.balance.couplings[coupling])
                energy += newton.balance.couplings[coupling]
                energy += coupling_change(system, newton.jacobian, branch, coupling, newton.change)
    for node in system.nodes:
        if node.vessel:
            mass += node.mass_source + source_change(
                newton.jacobian, node.block, MASS, newton.change
            )
            gained = source_change(newton.jacobian, node.block, ENERGY, newton.change)
            gained += node.energy_source
            energy, heat = energy + gained, heat + abs(gained)
    for pipe in system.pipes:
        energy += pipe.power * pipe.count
        heat += abs(pipe.power) * pipe.count
    tallies = stepper.tallies
    for column, rate in ((GAINED_MASS, mass), (GAINED_ENERGY, energy), (HEAT, heat)):
        change = lag * (tallies[now, column] - tallies[before, column])
        tallies[new, column] = tallies[now, column] + (rate + change) / shift


@inlined
def _try_step(system: System, stepper: Stepper, newton: Newton, time: float) -> bool:
    """Solve for the trial level at `time`; return whether Newton's method converged."""
    clock, times, stored = stepper.clock[0], stepper.times, stepper.stored
    new, now, before, _ = levels(clock.now)
    step, both = time - times[now], time - times[before]
    shift = 1.0 / step + 1.0 / both
    lag = step / (both * (times[now] - times[before]))
    keep_phases_positive(system, stepper, lag / shift)
    for block in range(len(stepper.known)):
        for row in range(WIDTH):
            change = stored[now, block, row] - stored[before, block, row]
            change *= lag * system.places[block].conserved
            stepper.known[block, row] = shift * stored[now, block, row] + change
    times[new] = time
    state = stepper.states[new]
    # After a failure, the present state is a safer start than its extrapolation.
    state_at(system, stepper, times[now] if clock.failed else time, state)
    set_time(system, time)
    allowed = min(allowed_error(clock, max(clock.activity, 1e-3), step), clock.tolerance)
    tolerance = NEWTON_SHARE * allowed
    if time == stepper.stops[-1]:
        # The balances are counted from the last state, with no later step to close its gap.
        tolerance *= 1e-3
    if not solve_step(
        system, state, newton, shift, stepper.known, tolerance, NEWTON_SHARE * clock.tolerance
    ):
        return False
    # The factors may be those of a slightly different shift, which the correction must honour.
    weight = newton.progress[0].shift / shift
    for block in range(len(state)):
        for row in range(WIDTH):
            stored[new, block, row] = newton.balance.storage[block, row] / weight
    add_storage_change(system, newton.jacobian, newton.change, stored[new])
    for block in range(len(state)):
        for row in range(WIDTH):
            stored[new, block, row] *= weight
    _tally(system, stepper, newton, shift, lag)
    return True


@separate
def advance(system: System, stepper: Stepper, newton: Newton, until: float, budget: int) -> int:
    """Step until the present level is at or past `until`, trying at most `budget` steps."""
    clock, times, progress = stepper.clock[0], stepper.times, newton.progress[0]
    for _ in range(budget):
        new, now, before, earlier = levels(clock.now)
        if times[now] >= until:
            return REACHED
        while stepper.stops[clock.next_stop] <= times[now]:
            clock.next_stop += 1
        stop = stepper.stops[clock.next_stop]
        step = min(clock.step, clock.max_step, 2.0 * (times[now] - times[before]))
        if step < 1e-13 * max(times[now], 1.0):
            clock.where = progress.worst
            return STEP_TOO_SMALL
        time = times[now] + step
        if time + step > stop:
            time = stop if time + 1e-3 * step >= stop else 0.5 * (times[now] + stop)
            step = time - times[now]
        measure_spread(system, stepper.states[now])
        clock.failed = not _try_step(system, stepper, newton, time)
        if clock.failed:
            clock.failures += 1
            clock.step = 0.3 * step
            set_mismatch_aside(system, stepper, newton)
            continue
        distance, motion = error_and_motion(system, stepper)
        activity = 0.93 * clock.activity + motion
        # The local error of BDF2 is this share of the distance from a quadratic prediction.
        share = step / ((1.0 + step / (time - times[before])) * (time - times[earlier]))
        error = max(share, 0.1) * distance / allowed_error(clock, activity, step)
        if error > 2.0:
            clock.rejections += 1
            set_mismatch_aside(system, stepper, newton)
            clock.step = step * max(0.8 / math.sqrt(error), 0.2)
            continue
        if len(system.terms):
            states = stepper.states
            clock.step = watch_trips(system, states[now], states[new], times[now], step)
            if clock.step == 0.0:
                return HALTED
            if clock.step < step:
                clock.rejections += 1
                continue
            if has_tripped(system, times[now], step):
                newton.progress[0].stale = 1
        # Corners come in trains, as a boundary crosses face after face, so a rough step is
        # remembered for a while.
        clock.roughness = max(error / step**3, 0.7 * min(clock.roughness, 2.0 / step**3))
        growth = 0.9 * (clock.roughness * step**3 + 1e-9) ** (-1.0 / 3.0)
        if leaves_range(system, stepper, new):
            return OUT_OF_RANGE
        # An unchanged step keeps its factors.
        clock.step = step if 0.9 < growth < 1.1 else step * min(growth, 2.0)
        clock.now, clock.activity = new, activity
        clock.steps += 1
        correct_defect(stepper, step)
        track_excursion(system, stepper)
        for index in range(len(system.branches)):
            recent = 0.995 * stepper.momentum_scale[index]
            stepper.momentum_scale[index] = max(recent, abs(stepper.momenta[new, index]))
    return PAUSED
