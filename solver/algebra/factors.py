"""Solving `(shift dS/dy - dF/dy) x = b`, for a real or a complex shift.

It is a sparse LU of four-by-four blocks, in the order that `pattern` gives. Pivots are chosen
within each block, and over the whole of the dense core.
"""

from typing import Any, NamedTuple

import numpy as np

from voidwave.base.bundles import bundle
from voidwave.base.jit import inlined, separate
from voidwave.base.simd.prefetch import prefetch
from voidwave.base.threads import in_threads
from voidwave.solver.algebra.dense import Numbers, invert
from voidwave.solver.algebra.jacobian import OWN_WALL, PORT_REACH, READ, Jacobian, core_blocks
from voidwave.solver.algebra.pattern import BLOCK, CORE, DIAGONAL, START, Pattern, pattern_of
from voidwave.solver.algebra.quads import Quad, read, times, write, zeros
from voidwave.solver.arrays.ahead import CACHED_BLOCKS, MATRIX_AHEAD
from voidwave.solver.arrays.layout import (
    AHEAD,
    BEHIND,
    MASS,
    PRESSURE,
    WIDTH,
    Array,
    Records,
    System,
)
from voidwave.solver.arrays.sharing import light_threads


@bundle
class Factors(NamedTuple):
    """The factored matrix. Diagonal blocks are inverted, and those after are divided by them.

    With `held`, the nodes, devices and surfaces do not move, so each branch stands alone.
    """

    entries: Numbers
    core: Numbers  # inverted
    held: bool
    pattern: Pattern
    core_vector: Numbers
    # Scratch, for each thread. `entry_of` finds a block among the entries of the present row.
    entry_of: Records
    order: Records
    weights: Records


def empty_factors(system: System, dtype: type = float, held: bool = False) -> Factors:
    pattern, size = pattern_of(system), WIDTH * len(core_blocks(system))
    threads = int(system.settings["threads"][0])
    # Threads that wrote to one line of the processor's cache would slow each other.
    scratch = (threads, max(size, 32))
    return Factors(
        np.zeros((len(pattern.columns) + 1, WIDTH, WIDTH), dtype),
        np.zeros((size, size), dtype),
        held,
        pattern,
        np.zeros(size, dtype),
        np.zeros((threads, len(system.scale)), np.uint32),
        np.zeros(scratch, np.int64),
        np.zeros(scratch),
    )


@inlined
def _start_row(jacobian: Jacobian, shift: Any, factors: Factors, row: int) -> None:
    """Fill a row's entries with its block's own derivatives."""
    entries, rows, targets = factors.entries, factors.pattern.rows, factors.pattern.of_blocks
    for entry in range(rows[row, START], rows[row + 1, START]):
        for slot in range(WIDTH):
            write(entries[entry, slot], zeros())
    block = rows[row, BLOCK]
    for place in range(READ + 1):
        for slot in range(WIDTH):
            entry, column = targets[block, place, slot] >> 2, targets[block, place, slot] & 3
            if entry < len(entries) - 1:
                own, at = entries[entry, column], (block, place, slot)
                write(own, read(own) + shift * read(jacobian.storage[at]) - read(jacobian.rate[at]))


@inlined
def _tie_branch(system: System, jacobian: Jacobian, factors: Factors, index: int) -> None:
    """Add what joins a branch to the rest: the copies of its nodes, its ports and its couplings."""
    entries, pattern, branch = factors.entries, factors.pattern, system.branches[index]
    entries[pattern.rows[pattern.place[branch.first], DIAGONAL], 0, 0] = 1.0
    for end in range(2):
        own = pattern.rows[pattern.place[branch.last if end else branch.first], DIAGONAL]
        for slot in range(PRESSURE, WIDTH):
            entries[own, slot, slot] = 1.0
            entries[pattern.of_ports[index, end, PORT_REACH, slot] >> 2, slot, slot] = -1.0
        for distance in range(PORT_REACH):
            for slot in range(WIDTH):
                entry = pattern.of_ports[index, end, distance, slot] >> 2
                for line in range(MASS, WIDTH):
                    entries[entry, slot, line] -= jacobian.ports[index, end, distance, slot, line]
    for coupling in range(branch.coupling_start, branch.coupling_stop):
        line = system.couplings[coupling].target % WIDTH
        for place in range(READ + 1):
            for slot in range(WIDTH):
                target = pattern.of_couplings[coupling, place, slot]
                entries[target >> 2, target & 3, line] -= jacobian.couplings[coupling, place, slot]


@separate
def _eliminate(factors: Factors, first: int, stop: int, thread: int) -> bool:
    """Take the earlier rows from each of these. Return False if a pivot is singular."""
    entries, pattern, entry_of = factors.entries, factors.pattern, factors.entry_of[thread]
    rows, columns, place = pattern.rows, pattern.columns, pattern.place
    for row in range(first, stop):
        soon = row + MATRIX_AHEAD
        if len(rows) > CACHED_BLOCKS and soon < stop:
            prefetch(entries, rows[soon, START], rows[soon + 1, START] - rows[soon, START])
        diagonal, end = rows[row, DIAGONAL], rows[row + 1, START]
        for entry in range(rows[row, START], end):
            entry_of[columns[entry]] = entry
        for entry in range(rows[row, START], min(diagonal, rows[row, CORE])):
            earlier = place[columns[entry]]
            for other in range(rows[earlier, DIAGONAL] + 1, rows[earlier + 1, START]):
                left, right, target = entries[entry], entries[other], entry_of[columns[other]]
                for slot in range(WIDTH):
                    own = entries[target, slot]
                    write(own, read(own) - times(left, read(right[slot])))
        if diagonal < rows[row, CORE]:
            if not invert(entries[diagonal], WIDTH, factors.order[thread], factors.weights[thread]):
                return False
            for entry in range(diagonal + 1, end):
                for slot in range(WIDTH):
                    own = entries[entry, slot]
                    write(own, times(entries[diagonal], read(own)))
    return True


@in_threads
def _start_rows(
    jacobian: Jacobian, shift: Any, factors: Factors, first: int, stop: int, thread: int
) -> bool:
    rows = factors.pattern.rows
    for row in range(first, stop):
        soon = row + MATRIX_AHEAD
        if len(rows) > CACHED_BLOCKS and soon < stop:
            prefetch(jacobian.storage, rows[soon, BLOCK], 1)
            prefetch(jacobian.rate, rows[soon, BLOCK], 1)
            prefetch(factors.entries, rows[soon, START], rows[soon + 1, START] - rows[soon, START])
        _start_row(jacobian, shift, factors, row)
    return True


@in_threads
def _eliminate_cells(factors: Factors, first: int, stop: int, thread: int) -> bool:
    groups = factors.pattern.groups
    return _eliminate(factors, groups[first], groups[stop], thread)


@inlined
def _hold(system: System, factors: Factors) -> None:
    rows, settings = factors.pattern.rows, system.settings[0]
    for block in range(settings.first_node, settings.first_wall):
        row = factors.pattern.place[block]
        for entry in range(rows[row, START], rows[row + 1, START]):
            for slot in range(WIDTH):
                for line in range(WIDTH):
                    is_diagonal = entry == rows[row, DIAGONAL] and slot == line
                    factors.entries[entry, slot, line] = 1.0 if is_diagonal else 0.0


@separate
def factor(system: System, jacobian: Jacobian, shift: Any, factors: Factors) -> bool:
    """Factor the matrix for one shift; return False if it is singular."""
    rows, threads = factors.pattern.rows, len(factors.entry_of)
    _start_rows(jacobian, shift, factors, len(rows) - 1, threads)
    for index in range(len(system.branches)):
        _tie_branch(system, jacobian, factors, index)
    if factors.held:
        _hold(system, factors)
    if not _eliminate_cells(factors, len(factors.pattern.groups) - 1, threads):
        return False
    if not _eliminate(factors, factors.pattern.groups[-1], len(rows) - 1, threads - 1):
        return False
    core, first = factors.core, len(rows) - 1 - len(jacobian.core)
    for column in range(len(core)):
        for line in range(len(core)):
            entry = rows[first + line // WIDTH, CORE] + column // WIDTH
            core[column, line] = factors.entries[entry, column % WIDTH, line % WIDTH]
            if not factors.held:
                stored = shift * jacobian.core_storage[column, line]
                core[column, line] += stored - jacobian.core_rate[column, line]
    return invert(core, len(core), factors.order[0], factors.weights[0])


@inlined
def _reduced(factors: Factors, start: int, stop: int, block: int, vector: Numbers) -> Quad:
    """Return a block of `vector`, less some entries times their columns' blocks."""
    left = read(vector[block])
    for entry in range(np.uint32(start), np.uint32(stop)):
        left -= times(factors.entries[entry], read(vector[factors.pattern.columns[entry]]))
    return left


@inlined
def _substitute(factors: Factors, vector: Numbers, first: int, stop: int, forward: bool) -> None:
    rows, is_large = factors.pattern.rows, len(vector) > CACHED_BLOCKS
    for row in range(first, stop if forward else first):
        soon = row + MATRIX_AHEAD
        if is_large and soon < stop:
            prefetch(
                factors.entries, rows[soon, START], rows[soon, DIAGONAL] + 1 - rows[soon, START]
            )
        block, diagonal = rows[row, BLOCK], rows[row, DIAGONAL]
        left = _reduced(factors, rows[row, START], diagonal, block, vector)
        write(vector[block], times(factors.entries[diagonal], left))
    for row in range((first if forward else stop) - 1, first - 1, -1):
        soon = row - MATRIX_AHEAD
        if is_large and soon >= first:
            after = rows[soon, DIAGONAL] + 1
            prefetch(factors.entries, after, rows[soon + 1, START] - after)
        block, after = rows[row, BLOCK], rows[row, DIAGONAL] + 1
        write(vector[block], _reduced(factors, after, rows[row + 1, START], block, vector))


@in_threads
def _substitute_cells(
    factors: Factors, vector: Numbers, forward: bool, first: int, stop: int, thread: int
) -> bool:
    _substitute(
        factors, vector, factors.pattern.groups[first], factors.pattern.groups[stop], forward
    )
    return True


@inlined
def _solve_core(factors: Factors, core: Records, vector: Numbers) -> None:
    rows, known = factors.pattern.rows, factors.core_vector
    for index in range(len(core)):
        row, block = len(rows) - 1 - len(core) + index, core[index]
        left = _reduced(factors, rows[row, START], rows[row, CORE], block, vector)
        write(known[WIDTH * index :], left)
        write(vector[block], zeros())
    for column in range(len(known)):
        for index in range(len(core)):
            own = vector[core[index]]
            write(own, read(own) + known[column] * read(factors.core[column, WIDTH * index :]))


@separate
def solve(system: System, jacobian: Jacobian, factors: Factors, vector: Numbers) -> None:
    """Replace the right-hand side `vector` by the solution, in units of `System.scale`."""
    settings, groups = system.settings[0], len(factors.pattern.groups) - 1
    threads = light_threads(system)
    first_node, first_core = factors.pattern.groups[-1], len(vector) - len(jacobian.core)
    for block in range(settings.first_node, settings.first_wall if factors.held else 0):
        write(vector[block], zeros())
    _substitute_cells(factors, vector, True, groups, threads)
    _substitute(factors, vector, first_node, first_core, True)
    _solve_core(factors, jacobian.core, vector)
    _substitute(factors, vector, first_node, first_core, False)
    _substitute_cells(factors, vector, False, groups, threads)


@in_threads
def _add_storage_of_cells(
    system: System,
    storage: Array,
    vector: Numbers,
    total: Numbers,
    first: int,
    stop: int,
    thread: int,
) -> bool:
    for branch in system.branches[first:stop]:
        for block in range(branch.first + 1, branch.last + 1):
            if len(vector) > CACHED_BLOCKS:
                prefetch(storage, block + MATRIX_AHEAD, 1)
            found = read(total[block])
            for seen in range(
                max(block - BEHIND, branch.first), min(block + AHEAD, branch.last) + 1
            ):
                found += times(storage[block, seen - block + BEHIND], read(vector[seen]))
            write(total[block], found)
        for wall in range(branch.wall_start, branch.wall_stop):
            write(
                total[wall], read(total[wall]) + times(storage[wall, OWN_WALL], read(vector[wall]))
            )
    return True


@separate
def add_storage_change(system: System, jacobian: Jacobian, vector: Numbers, total: Numbers) -> None:
    """Add `dS/dy` times `vector` to `total`."""
    settings, storage, core = system.settings[0], jacobian.storage, jacobian.core
    _add_storage_of_cells(
        system, storage, vector, total, len(system.branches), light_threads(system)
    )
    for node in range(settings.first_node, settings.first_link):
        write(total[node], read(total[node]) + times(storage[node, BEHIND], read(vector[node])))
    for column in range(WIDTH * len(core)):
        amount = vector[core[column // WIDTH], column % WIDTH]
        for index in range(len(core)):
            own = total[core[index]]
            write(own, read(own) + amount * read(jacobian.core_storage[column, WIDTH * index :]))
