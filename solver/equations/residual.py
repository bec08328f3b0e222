"""The discrete equations, `d storage(y) / dt = rate(y, t)`, that every analysis solves."""

import math

from voidwave.base.jit import inlined, separate
from voidwave.base.threads import in_threads
from voidwave.solver.arrays.layout import (
    HIGH,
    LOW,
    MASS,
    PRESSURE,
    SET_CROSSING,
    SET_GAS_FLOW,
    SET_MASS_FLOW,
    SET_OUTSIDE,
    SET_POWER,
    SET_PRESSURE,
    SET_TERM,
    TALLY,
    WIDTH,
    Array,
    Balance,
    System,
)
from voidwave.solver.equations.balances import cell_balances
from voidwave.solver.equations.cells import describe_cells
from voidwave.solver.equations.counterflow import add_counterflow
from voidwave.solver.equations.exits import apply_exits, clear_ends
from voidwave.solver.equations.faces import inner_faces
from voidwave.solver.equations.fittings import drive_fittings, throttle_fittings
from voidwave.solver.equations.links import coupling_value, link_balance
from voidwave.solver.equations.momentum import momentum_balance
from voidwave.solver.equations.nodes import branch_end, node_balance
from voidwave.solver.equations.renewal import EVERY_CELL, Renewal
from voidwave.solver.equations.terms import set_trips


@inlined
def _interpolate(points: Array, start: int, stop: int, time: float) -> float:
    low, high = start, stop - 1
    if time <= points[0, low]:
        return points[1, low]
    if time >= points[0, high]:
        return points[1, high]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if points[0, middle] <= time else (low, middle)
    share = (time - points[0, low]) / (points[0, high] - points[0, low])
    return points[1, low] + share * (points[1, high] - points[1, low])


@separate
def set_time(system: System, time: float) -> None:
    """Bring the boundary values, the powers and the kick to `time`."""
    for table in system.tables:
        value = _interpolate(system.points, table.start, table.stop, time)
        if table.target == SET_POWER:
            system.pipes[table.index].power = value
        elif table.target == SET_PRESSURE:
            system.nodes[table.index].pressure = value
        elif table.target == SET_MASS_FLOW:
            system.nodes[table.index].mass_flow = value
        elif table.target == SET_GAS_FLOW:
            system.nodes[table.index].gas_mass_flow = value
        elif table.target == SET_TERM:
            system.terms[table.index].value = value
        elif table.target == SET_OUTSIDE:
            system.pipes[table.index].outside_temperature = value
        elif table.target == SET_CROSSING:
            system.pipes[table.index].crossing = value
        else:
            system.nodes[table.index].state = value
    if len(system.terms):
        set_trips(system, time)
    kick_time = system.settings[0].kick_time
    pulse = math.sin(math.pi * time / kick_time) ** 2 if 0.0 < time < kick_time else 0.0
    for pipe in system.pipes:
        pipe.drag = 1.0 + pipe.kick * pulse


@separate
def branch_balance(
    system: System, state: Array, index: int, renewal: Renewal, balance: Balance
) -> None:
    """Write one branch's equations and ports, from its own blocks, walls and links alone.

    The cells outside `renewal` are as the last call described them.
    """
    branch = system.branches[index]
    describe_cells(system, state, branch, renewal)
    for end in range(2):
        branch_end(system, state, branch, end, balance.ports[index, end])
    for stage in range(2):
        block = branch.first + 1
        while block < branch.last:
            pipe = system.pipes[system.places[block].pipe]
            block = pipe.last + 1
            if stage == 0:
                inner_faces(system, state, branch, pipe)
            else:
                cell_balances(system, state, pipe, balance)
    add_counterflow(system, state, branch, balance)
    for block in range(branch.first + 1, branch.last + 1):
        momentum_balance(system, state, branch, block, balance)
    clear_ends(system, branch)
    if branch.fitting_stop > branch.fitting_start:
        drive_fittings(system, state, branch, balance)
    if system.circuits[branch.circuit].compressible:
        apply_exits(system, state, branch, balance)
    if branch.fitting_stop > branch.fitting_start:
        throttle_fittings(system, state, branch, balance)
    for coupling in range(branch.coupling_start, branch.coupling_stop):
        balance.couplings[coupling] = coupling_value(system, state, system.couplings[coupling])


@inlined
def copy_nodes(system: System, state: Array) -> None:
    """Copy each node's state to the ends of its branches."""
    for branch in system.branches:
        for slot in range(PRESSURE, WIDTH):
            state[branch.first, slot] = state[system.nodes[branch.start].block, slot]
            state[branch.last, slot] = state[system.nodes[branch.end].block, slot]


@in_threads
def _branch_balances(
    system: System, state: Array, balance: Balance, first: int, stop: int, thread: int
) -> bool:
    for index in range(first, stop):
        branch_balance(system, state, index, EVERY_CELL, balance)
    return True


@separate
def evaluate(system: System, state: Array, balance: Balance) -> None:
    """Write every equation of the plant."""
    copy_nodes(system, state)
    for node in system.nodes:
        node_balance(system, state, node, balance)
    link_balance(system, state, balance)
    _branch_balances(system, state, balance, len(system.branches), system.settings[0].threads)
    for index in range(len(system.branches)):
        branch = system.branches[index]
        for row in range(MASS, WIDTH):
            balance.rate[system.nodes[branch.start].block, row] += balance.ports[index, LOW, row]
            balance.rate[system.nodes[branch.end].block, row] += balance.ports[index, HIGH, row]
    for index in range(len(system.couplings)):
        target = system.couplings[index].target
        if target != TALLY:
            balance.rate[target // WIDTH, target % WIDTH] += balance.couplings[index]
