"""Amounts that a cell holds on paper but not yet in its state, and their gentle return."""

from voidwave.base.jit import inlined, kernel
from voidwave.models.smooth import clamp
from voidwave.solver.algebra.workspace import Newton
from voidwave.solver.arrays.layout import (
    GAS,
    MASS,
    MOMENTUM,
    VOID,
    WIDTH,
    System,
)
from voidwave.solver.equations.residual import evaluate, set_time
from voidwave.solver.transient.time_levels import LEVELS, Stepper, levels

# The time over which a defect is handed back, s.
CORRECTION_TIME = 0.05


@inlined
def _set_aside(stepper: Stepper, block: int, row: int, amount: float) -> None:
    """Move an amount from `stored` to `defect`. Every level gives it up, so no change alters."""
    stepper.defect[block, row] += amount
    for level in range(LEVELS):
        stepper.stored[level, block, row] -= amount


@kernel
def set_mismatch_aside(system: System, stepper: Stepper, newton: Newton) -> None:
    """Make the carried amounts those of the present state, with its void brought within 0 to 1.

    Otherwise the next step must close the gap, and the shorter it is the more violently it does.
    """
    now = stepper.clock[0].now
    for block in range(system.settings[0].first_link):
        stepper.states[now, block, VOID] = clamp(stepper.states[now, block, VOID], 0.0, 1.0)
    set_time(system, stepper.times[now])
    evaluate(system, stepper.states[now], newton.balance)
    for block in range(len(stepper.defect)):
        for row in range(WIDTH):
            gap = stepper.stored[now, block, row] - newton.balance.storage[block, row]
            _set_aside(stepper, block, row, gap)
    for index in range(len(system.branches)):
        for block in range(system.branches[index].first, system.branches[index].last + 1):
            for level in range(LEVELS):
                stepper.momenta[level, index] -= stepper.defect[block, MOMENTUM]
            stepper.defect[block, MOMENTUM] = 0.0


@inlined
def keep_phases_positive(system: System, stepper: Stepper, reach: float) -> None:
    """Keep BDF2 from carrying on a phase's decline past zero, which would give a cell a negative
    compressibility. `reach` is the share of the last change by which it carries on."""
    _, now, before, _ = levels(stepper.clock[0].now)
    stored = stepper.stored
    for block in range(system.settings[0].first_link):
        onward = reach * system.places[block].conserved
        gas, mass = stored[now, block, GAS], stored[now, block, MASS]
        gas += onward * (gas - stored[before, block, GAS])
        mass += onward * (mass - stored[before, block, MASS])
        if not 0.0 <= gas <= mass and mass > 0.0:
            _set_aside(stepper, block, GAS, gas - clamp(gas, 0.0, mass))


@inlined
def correct_defect(stepper: Stepper, step: float) -> None:
    """Hand back a share: a greater one as the run nears its end, and all for its last step."""
    left = stepper.stops[-1] - stepper.times[stepper.clock[0].now]
    share = step / max(min(CORRECTION_TIME, 0.1 * left), 5.0 * step)
    if 0.0 < left <= 1.001 * stepper.clock[0].step:
        share = 1.0
    for block in range(len(stepper.defect)):
        for row in range(WIDTH):
            if abs(stepper.defect[block, row]) > 1e-30:
                _set_aside(stepper, block, row, -share * stepper.defect[block, row])
