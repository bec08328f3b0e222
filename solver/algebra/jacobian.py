"""Derivatives of the equations, by finite differences of the one residual.

A block's equations see the three blocks behind it and the two ahead. So every sixth block is
perturbed at once, and a branch of any length takes 24 evaluations.
"""

from typing import NamedTuple

import numpy as np

from voidwave.base.bundles import bundle
from voidwave.base.jit import Record, inlined, kernel, separate
from voidwave.base.threads import in_threads
from voidwave.solver.algebra.quads import read, write
from voidwave.solver.arrays.layout import (
    AHEAD,
    BAND,
    BEHIND,
    ENTHALPY,
    FLOW,
    HIGH,
    LOW,
    PORT_WIDTH,
    PRESSURE,
    WIDTH,
    Array,
    Balance,
    Records,
    System,
    empty_balance,
)
from voidwave.solver.equations.links import link_balance, link_value
from voidwave.solver.equations.nodes import node_balance
from voidwave.solver.equations.renewal import EVERY_CELL, ONLY_ENDS, Renewal
from voidwave.solver.equations.residual import branch_balance
from voidwave.solver.equations.terms import PIPE_POWER

# Two more places follow those of the band: a block's own wall, and the links that it reads.
OWN_WALL, READ = BAND, BAND + 1
# Walls and links are perturbed by this share of their scale.
PERTURBATION = 1e-7
# A port sees this many blocks, counted from its own end of the branch.
PORT_REACH = 4


@bundle
class Jacobian(NamedTuple):
    """Derivatives with respect to each unknown over its `System.scale`.

    Entry `[block, place, slot, equation]` is for the unknown in block `block + place - BEHIND`,
    or for OWN_WALL or READ. A wall or a coupling counts its places from its cell. A node's own
    derivatives are at BEHIND, unless it is in the `core`, whose blocks have dense matrices. Neither
    includes what comes through ports and couplings.
    """

    storage: Array
    rate: Array
    ports: Array  # [branch, end, blocks from that end, slot, port row]
    couplings: Array  # [coupling, place, slot]
    core_storage: Array  # [unknown, equation], both counted through the blocks of `core`
    core_rate: Array
    core: Records
    base: Balance
    perturbed: Balance
    trials: Array  # a state for each thread to perturb
    kept: Records  # the branches that the next `differentiate` may leave as they are


def core_blocks(system: System) -> Records:
    """Return the blocks of the devices, and of the nodes that they or a sealed circuit tie up."""
    settings, nodes, terms = system.settings[0], system.nodes, system.terms
    sealed = np.zeros(len(system.circuits), bool)
    sealed[nodes["circuit"][nodes["holds_inventory"] == 1]] = True
    is_core = np.zeros(settings["first_wall"], bool)
    is_core[nodes["block"]] = (
        sealed[nodes["circuit"]] | (nodes["vessel"] > 0) | nodes["reads"].any(1)
    )
    is_core[settings["first_link"] : -(-settings["first_surface"] // WIDTH)] = True
    if len(terms):
        is_core[nodes["block"][terms["source"][terms["kind"] > PIPE_POWER]]] = True
        flat = terms["source"][terms["kind"] < PIPE_POWER], terms["target"], terms["factor"]
        is_core[np.concatenate(flat) // WIDTH] = True
    return np.asarray(np.flatnonzero(is_core[settings["first_node"] :]) + settings["first_node"])


def unknowns_seen(system: System, blocks: Records) -> Records:
    """Return the flat index of the unknown behind each `[block, place, slot]`, or -1."""
    branches, slots = system.branches, np.arange(WIDTH)
    own = np.searchsorted(branches["first"], blocks, "right")[:, None] - 1
    seen = blocks[:, None] + np.arange(BAND) - BEHIND
    inside = (seen >= branches["first"][own]) & (seen <= branches["last"][own])
    columns = np.empty((len(blocks), READ + 1, WIDTH), int)
    columns[:, :BAND] = np.where(inside[..., None], WIDTH * seen[..., None] + slots, -1)
    wall, reads = system.places["wall"][blocks, None], system.places["reads"][blocks]
    columns[:, OWN_WALL] = np.where(wall > 0, WIDTH * wall + slots, -1)
    columns[:, READ] = np.where(reads > 0, reads, -1)
    return columns


def empty_jacobian(system: System) -> Jacobian:
    shape = (len(system.scale), READ + 1, WIDTH, WIDTH)
    core = core_blocks(system)
    return Jacobian(
        np.zeros(shape),
        np.zeros(shape),
        np.zeros((len(system.branches), 2, PORT_REACH, WIDTH, PORT_WIDTH)),
        np.zeros((len(system.couplings), READ + 1, WIDTH)),
        np.zeros((WIDTH * len(core),) * 2),
        np.zeros((WIDTH * len(core),) * 2),
        core,
        empty_balance(system),
        empty_balance(system),
        np.zeros((system.settings["threads"][0], *system.scale.shape)),
        np.zeros(len(system.branches), bool),
    )


@inlined
def _perturbation(value: float, scale: float, slot: int) -> float:
    if slot == FLOW:
        return (1e-7 * abs(value) + 1e-8 * scale) * (1.0 if value >= 0.0 else -1.0)
    if slot == PRESSURE:
        # It moves saturation by no more than the step in enthalpy: flashing turns on both alike.
        return 5e-8 * abs(value) + 1e-8 * scale
    if slot == ENTHALPY:
        return 1e-8 * max(scale, 0.2 * abs(value))
    # Near a void of 1 the same step would be a far larger one in quality.
    return 1e-8 if value < 0.5 else -1e-8 * max(2.0 * (1.0 - value), 0.01)


@inlined
def _record_rows(
    jacobian: Jacobian, wall: int, cell: int, place: int, slot: int, per_step: float
) -> None:
    """Record the change in the equations of a cell, and of its wall if it has one."""
    base, perturbed = jacobian.base, jacobian.perturbed
    for layer in range(2 if wall else 1):
        block = wall if layer else cell
        change = read(perturbed.storage[block]) - read(base.storage[block])
        write(jacobian.storage[block, place, slot], per_step * change)
        change = read(perturbed.rate[block]) - read(base.rate[block])
        write(jacobian.rate[block, place, slot], per_step * change)


@inlined
def _record_coupling(
    jacobian: Jacobian, coupling: int, place: int, slot: int, per_step: float
) -> None:
    change = jacobian.perturbed.couplings[coupling] - jacobian.base.couplings[coupling]
    jacobian.couplings[coupling, place, slot] = change * per_step


@kernel
def _differentiate_band(
    system: System, state: Array, index: int, flows: bool, jacobian: Jacobian, trial: Array
) -> None:
    """Perturb the flows, which no cell's description depends on, or else the other unknowns."""
    branch = system.branches[index]
    first, last = branch.first, branch.last
    scale = system.scale
    for start in range(first, min(first + BAND, last + 1)):
        for slot in range(FLOW if flows else PRESSURE, PRESSURE if flows else WIDTH):
            for block in range(start, last + 1, BAND):
                trial[block, slot] += _perturbation(state[block, slot], scale[block, slot], slot)
            # The first of a block's unknowns also undoes the perturbation of the block before.
            behind = 2 if slot == PRESSURE else 1
            renewal = ONLY_ENDS if flows else Renewal(start - behind, behind + 2)
            branch_balance(system, trial, index, renewal, jacobian.perturbed)
            for coupling in range(branch.coupling_start, branch.coupling_stop):
                place = (start - system.couplings[coupling].block + BEHIND) % BAND
                block = system.couplings[coupling].block + place - BEHIND
                if first <= block <= last:
                    per_step = scale[block, slot] / (trial[block, slot] - state[block, slot])
                    _record_coupling(jacobian, coupling, place, slot, per_step)
            for block in range(start, last + 1, BAND):
                per_step = scale[block, slot] / (trial[block, slot] - state[block, slot])
                trial[block, slot] = state[block, slot]
                for seen in range(max(block - AHEAD, first + 1), min(block + BEHIND, last) + 1):
                    wall = system.places[seen].wall
                    _record_rows(jacobian, wall, seen, block - seen + BEHIND, slot, per_step)
                for end, distance in ((LOW, block - first), (HIGH, last - block)):
                    if distance < PORT_REACH:
                        for row in range(PORT_WIDTH):
                            change = jacobian.perturbed.ports[index, end, row]
                            change -= jacobian.base.ports[index, end, row]
                            jacobian.ports[index, end, distance, slot, row] = change * per_step


@inlined
def local_unknown(where: Record, place: int, slot: int) -> int:
    """Return the flat index of a block's OWN_WALL or READ unknown, or 0 if it has none."""
    if place == READ:
        return where.reads[slot]
    return WIDTH * where.wall + slot if where.wall else 0


@kernel
def _differentiate_local(
    system: System,
    state: Array,
    index: int,
    place: int,
    slot: int,
    jacobian: Jacobian,
    trial: Array,
) -> None:
    """Perturb one wall layer or one kind of link for all of a branch's blocks at once."""
    branch, scale = system.branches[index], system.scale
    found = False
    for block in range(branch.first + 1, branch.last + 1):
        flat = local_unknown(system.places[block], place, slot)
        if flat:
            perturbation = PERTURBATION * link_value(scale, flat, 0.0)
            trial[flat // WIDTH, flat % WIDTH] = link_value(state, flat, 0.0) + perturbation
            found = True
    if not found:
        return
    branch_balance(system, trial, index, ONLY_ENDS, jacobian.perturbed)
    for block in range(branch.first + 1, branch.last + 1):
        flat = local_unknown(system.places[block], place, slot)
        if flat:
            trial[flat // WIDTH, flat % WIDTH] = link_value(state, flat, 0.0)
            _record_rows(
                jacobian, system.places[block].wall, block, place, slot, 1.0 / PERTURBATION
            )
    for coupling in range(branch.coupling_start, branch.coupling_stop):
        _record_coupling(jacobian, coupling, place, slot, 1.0 / PERTURBATION)


@kernel
def _differentiate_node(system: System, state: Array, node: Record, jacobian: Jacobian) -> None:
    """Perturb a node whose equations depend on nothing else."""
    trial, block = jacobian.trials[0], node.block
    for slot in range(WIDTH):
        value, scale = state[block, slot], system.scale[block, slot]
        trial[block, slot] += _perturbation(value, scale, slot)
        node_balance(system, trial, node, jacobian.perturbed)
        _record_rows(jacobian, 0, block, BEHIND, slot, scale / (trial[block, slot] - value))
        trial[block, slot] = value
    node_balance(system, trial, node, jacobian.perturbed)


@kernel
def _core_balance(system: System, jacobian: Jacobian, block: int, balance: Balance) -> None:
    """Renew the equations of the core that can depend on one of its blocks."""
    first_node, first_link = system.settings[0].first_node, system.settings[0].first_link
    for other in jacobian.core:
        if other < first_link and (other == block or block >= first_link):
            node_balance(system, jacobian.trials[0], system.nodes[other - first_node], balance)
    link_balance(system, jacobian.trials[0], balance)


@kernel
def _differentiate_core(system: System, state: Array, jacobian: Jacobian) -> None:
    trial, core, first_link = jacobian.trials[0], jacobian.core, system.settings[0].first_link
    base, perturbed = jacobian.base, jacobian.perturbed
    _core_balance(system, jacobian, first_link, base)
    _core_balance(system, jacobian, first_link, perturbed)
    for unknown in range(WIDTH * len(core)):
        block, slot = core[unknown // WIDTH], unknown % WIDTH
        value, scale = state[block, slot], system.scale[block, slot]
        is_node = block < first_link
        trial[block, slot] += _perturbation(value, scale, slot) if is_node else PERTURBATION * scale
        _core_balance(system, jacobian, block, perturbed)
        per_step = scale / (trial[block, slot] - value)
        trial[block, slot] = value
        for line in range(WIDTH * len(core)):
            at = core[line // WIDTH], line % WIDTH
            change = perturbed.storage[at] - base.storage[at]
            jacobian.core_storage[unknown, line] = change * per_step
            jacobian.core_rate[unknown, line] = (perturbed.rate[at] - base.rate[at]) * per_step
        if slot == WIDTH - 1:
            _core_balance(system, jacobian, block, perturbed)


@in_threads
def _differentiate_branches(
    system: System, state: Array, jacobian: Jacobian, first: int, stop: int, thread: int
) -> bool:
    trial = jacobian.trials[thread]
    for index in range(first, stop):
        branch = system.branches[index]
        if jacobian.kept[index]:
            jacobian.kept[index] = False
            continue
        branch_balance(system, trial, index, EVERY_CELL, jacobian.base)
        if branch.reads or branch.wall_stop > branch.wall_start:
            for place in range(OWN_WALL, READ + 1):
                for slot in range(WIDTH):
                    _differentiate_local(system, state, index, place, slot, jacobian, trial)
        for pass_number in range(2):
            _differentiate_band(system, state, index, pass_number == 0, jacobian, trial)
    return True


@separate
def differentiate(system: System, state: Array, jacobian: Jacobian) -> None:
    """Fill `jacobian` at a state whose nodes have been copied to the branch ends."""
    threads = len(jacobian.trials)
    for thread in range(threads):
        for block in range(len(state)):
            write(jacobian.trials[thread, block], read(state[block]))
    _differentiate_branches(system, state, jacobian, len(system.branches), threads)
    in_core = 0
    for node in system.nodes:
        node_balance(system, jacobian.trials[0], node, jacobian.base)
        if in_core < len(jacobian.core) and jacobian.core[in_core] == node.block:
            in_core += 1
        else:
            _differentiate_node(system, state, node, jacobian)
    _differentiate_core(system, state, jacobian)
