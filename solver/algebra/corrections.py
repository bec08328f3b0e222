"""A correction of Newton's method: how large it is, and how far a state may follow it."""

import math

from voidwave.base.jit import Record, inlined, kernel
from voidwave.base.threads import in_threads
from voidwave.models.fluids.expansion import vapor_pressure
from voidwave.models.fluids.properties import saturation
from voidwave.models.smooth import clamp
from voidwave.solver.algebra.workspace import Newton
from voidwave.solver.arrays.circuits import fluid_of
from voidwave.solver.arrays.layout import (
    ENTHALPY,
    FLOW,
    PRESSURE,
    VOID,
    WIDTH,
    Array,
    System,
)
from voidwave.solver.arrays.sharing import light_threads
from voidwave.solver.equations.residual import copy_nodes
from voidwave.solver.equations.void_shape import void_slope

# A fall of pressure by more than the first share stops the second share past that of flashing.
FALL, PAST_FLASHING = 0.01, 1e-3
# Where sound is followed, an error in one face's flow is carried on as a wave. With ten times this
# weight, a cavity takes twice the steps, and a run repeats itself less well.
AUDIBLE_FLOW_WEIGHT = 0.1


@inlined
def enthalpy_size(circuit: Record, enthalpy: float) -> float:
    """Return the size against which an error in this enthalpy is judged."""
    return circuit.spread + max(enthalpy - circuit.vapor_enthalpy, 0.0)


@in_threads
def _measure_branches(
    system: System,
    state: Array,
    newton: Newton,
    flow_weight: float,
    first: int,
    stop: int,
    thread: int,
) -> bool:
    """Find each branch's relative correction, averaged in square over a few cells.

    Flows count by their mass. In a step shorter than the pressure's lag, flow and pressure swing
    widely to move very little, and count for less.
    """
    change, scale = newton.change, system.scale
    for index in range(first, stop):
        branch = system.branches[index]
        total = worst = 0.0
        where, circuit = branch.first, system.circuits[branch.circuit]
        lasting = 1.0 / min(1.0 + newton.progress[0].shift * circuit.pressure_lag, 30.0)
        weight = AUDIBLE_FLOW_WEIGHT if circuit.audible else flow_weight * lasting
        for block in range(branch.first, branch.last + 1):
            behind, ahead = system.cells[max(block - 1, branch.first)], system.cells[block]
            heavy = max(behind.density, ahead.density) / circuit.lag_density
            flux = heavy * abs(state[block, FLOW]) / scale[block, FLOW]
            pressure = lasting * change[block, PRESSURE] * scale[block, PRESSURE]
            per_enthalpy = circuit.latent / enthalpy_size(circuit, state[block, ENTHALPY])
            square = (
                (weight * heavy * change[block, FLOW] / (flux + 0.1)) ** 2
                + (circuit.compressible * pressure / (abs(state[block, PRESSURE]) + 1.0)) ** 2
                + (change[block, ENTHALPY] * per_enthalpy) ** 2
                + change[block, VOID] ** 2
            )
            total += square
            if square > worst:
                worst, where = square, block
        newton.sizes[index] = math.sqrt(total / min(branch.last - branch.first, 50))
        newton.worst[index] = where
    return True


@inlined
def correction_size(system: System, state: Array, newton: Newton, flow_weight: float) -> float:
    """Return the largest relative correction: of a branch, a link or a wall."""
    _measure_branches(
        system, state, newton, flow_weight, len(system.branches), light_threads(system)
    )
    progress, largest = newton.progress[0], 0.0
    for index in range(len(system.branches)):
        size = newton.sizes[index]
        if not size <= largest:
            largest, progress.worst = size if size == size else math.inf, newton.worst[index]
    for block in range(system.settings[0].first_link, len(state)):
        for slot in range(WIDTH):
            size = abs(0.3 * newton.change[block, slot])
            if not size <= largest:
                largest, progress.worst = size if size == size else math.inf, block
    return largest


@inlined
def blame_strayed_voids(system: System, state: Array, newton: Newton, leeway: float) -> bool:
    """Blame the Jacobian of each branch with a void outside 0 to 1, and say if there is one.

    Derivatives from when a cell was flashing are so stiff that all its corrections look small.
    They would hold it at its vapour pressure while it filled with more liquid than it has room for.
    """
    found = False
    for index in range(len(system.branches)):
        for block in range(system.branches[index].first + 1, system.branches[index].last):
            if not -leeway <= state[block, VOID] <= 1.0 + leeway:
                newton.blame[index], found = 1.0, True
    return found


@inlined
def _stiffness(system: System, block: int) -> float:
    """Return a measure of the enthalpy that it takes to raise a boiling cell's void, or else 0.

    It changes severalfold as a wave passes, and with it all derivatives with respect to enthalpy.
    Scaling the corrections to match lets an old Jacobian serve for longer.
    """
    cell = system.cells[block]
    if cell.boiling_share < 0.999:
        return 0.0
    pipe, ratio = system.pipes[system.places[block].pipe], cell.gas_density / cell.liquid_density
    return 1.0 / void_slope(pipe, cell.profile_quality, ratio)


@kernel
def _flashing_pressure(system: System, block: int, now: float, wanted: float) -> float:
    """Return the pressure just past that at which a cell's subcooled liquid would flash, or 0.

    Flashing is so stiff that an iterate far past it would call for any amount of vapour.
    """
    cell, fluid = system.cells[block], fluid_of(system, system.places[block].circuit)
    enthalpy = cell.liquid_enthalpy
    if not saturation(fluid, wanted).liquid_enthalpy < enthalpy < cell.saturated_liquid:
        return 0.0
    return (1.0 - PAST_FLASHING) * vapor_pressure(fluid, saturation(fluid, now), enthalpy)


@in_threads
def _move_fluid(
    system: System, state: Array, newton: Newton, steady: bool, first: int, stop: int, thread: int
) -> bool:
    """Move the cells and the nodes. Return whether they went the whole way."""
    change, held = newton.change, False
    for block in range(first, stop):
        circuit = system.circuits[system.places[block].circuit]
        state[block, FLOW] += change[block, FLOW] * system.scale[block, FLOW]
        pressure = change[block, PRESSURE] * system.scale[block, PRESSURE]
        now = state[block, PRESSURE]
        if circuit.compressible and not -0.5 * now <= pressure <= 2.0 * now:
            pressure, held = clamp(pressure, -0.5 * now, 2.0 * now), True
        is_falling = pressure < -FALL * now and not steady
        if is_falling and circuit.mechanical and system.places[block].length > 0.0:
            floor = _flashing_pressure(system, block, now, now + pressure)
            if now + pressure < floor:
                pressure, held = floor - now, True
        state[block, PRESSURE] += pressure
        enthalpy = change[block, ENTHALPY]
        stiffness = _stiffness(system, block)
        if newton.stiffness[block] < 0.0:
            newton.stiffness[block] = stiffness
        elif stiffness * newton.stiffness[block] > 0.0:
            enthalpy *= clamp(stiffness / newton.stiffness[block], 0.3, 3.0)
        superheat = state[block, ENTHALPY] - circuit.vapor_enthalpy
        reach = 0.5 + max(superheat, 0.0) / system.scale[block, ENTHALPY]
        if abs(enthalpy) > reach:
            enthalpy, held = clamp(enthalpy, -reach, reach), True
        state[block, ENTHALPY] += enthalpy * system.scale[block, ENTHALPY]
        # An iterate may stray just outside 0 to 1, but not so far as to lose its mass.
        void = state[block, VOID] + change[block, VOID]
        ceiling = 1.0 + 0.5 * circuit.least_density_ratio
        if not -0.1 <= void <= ceiling:
            void, held = clamp(void, 0.0, 1.0), True
        elif steady and system.places[block].length > 0.0:
            # No face carries such a void, so the next Jacobian would not see a trace being carried.
            void = clamp(void, 0.0, 1.0)
        state[block, VOID] = void
    return not held


@inlined
def apply_correction(system: System, state: Array, newton: Newton, steady: bool) -> bool:
    """Move by `change`, but keep every iterate meaningful. Return whether that held it back."""
    change = newton.change
    first_link, first_wall = system.settings[0].first_link, system.settings[0].first_wall
    held = not _move_fluid(system, state, newton, steady, first_link, light_threads(system))
    for block in range(first_link, len(state)):
        for slot in range(WIDTH):
            scale = system.scale[block, slot]
            reach = 2.0 if block >= first_wall else max(2.0, abs(state[block, slot]) / scale)
            held = held or abs(change[block, slot]) > reach
            state[block, slot] += clamp(change[block, slot], -reach, reach) * scale
    copy_nodes(system, state)
    return held
