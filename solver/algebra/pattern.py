"""Which blocks of the matrix are filled, and the order in which they are eliminated.

Walls come first, then cells, then nodes. Pipes that exchange heat are taken side by side, so that
they form one band. The devices and the nodes that they touch are left for a small dense *core*,
since their equations may need any pivot. The work is then linear in the size of the plant.
"""

import hashlib
from typing import NamedTuple

import numpy as np

from voidwave.base.bundles import bundle
from voidwave.base.jit import inlined, kernel
from voidwave.solver.algebra.jacobian import PORT_REACH, READ, core_blocks, unknowns_seen
from voidwave.solver.arrays.layout import BEHIND, TALLY, WIDTH, Records, System

# With more nodes than this, their order is worth choosing.
FEW_NODES = 16
# So many patterns are kept, for the analyses that solve one plant again and again.
KEPT_PATTERNS = 8


@bundle
class Pattern(NamedTuple):
    """The factors' entries, row by row. Each entry is a block of four columns of four numbers.

    The last three give the column, counted through all entries, to which each derivative adds. One
    that adds to none is given a column of the spare entry at the end.
    """

    rows: Records  # [place in the order, BLOCK, START, DIAGONAL or CORE]; one more ends the last
    columns: Records  # the block of each entry
    place: Records  # of each block in the order
    groups: Records  # the places at which groups that share no cell start; then the nodes'
    of_blocks: Records  # [block, place, slot], as in `Jacobian.rate`
    of_ports: Records  # [branch, end, blocks from that end, slot]; and last, the copy of the node
    of_couplings: Records


# A row's block, and its entries: the first, the one on the diagonal, and the first in the core.
BLOCK, START, DIAGONAL, CORE = range(4)

_kept: dict[bytes, Pattern] = {}


@inlined
def _push(heap: Records, size: int, value: int) -> None:
    while size > 0 and heap[(size - 1) // 2] > value:
        heap[size], size = heap[(size - 1) // 2], (size - 1) // 2
    heap[size] = value


@inlined
def _pop(heap: Records, size: int) -> int:
    """Take the least value from a heap that then has `size` of them."""
    least, value, hole = heap[0], heap[size], 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        if child + 1 < size and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= value:
            break
        heap[hole], hole = heap[child], child
    heap[hole] = value
    return int(least)


@kernel
def _fill_in(
    starts: Records, given: Records, core: int, rows: Records, found: Records, work: Records
) -> int:
    """Add to rows of places what elimination fills in. Return their count, or -1 if too many."""
    heap, marks, count = work[0], work[1], 0
    for row in range(len(starts) - 1):
        size = 0
        for entry in range(starts[row], starts[row + 1]):
            if marks[given[entry]] != row:
                marks[given[entry]] = row
                _push(heap, size, given[entry])
                size += 1
        rows[row, START] = rows[row, CORE] = count
        while size > 0:
            if count == len(found):
                return -1
            size -= 1
            found[count] = column = _pop(heap, size)
            count += 1
            if column < core:
                rows[row, CORE] = count
            if column == row:
                rows[row, DIAGONAL] = count - 1
            if column < min(row, core):
                for entry in range(rows[column, DIAGONAL] + 1, rows[column + 1, START]):
                    if marks[found[entry]] != row:
                        marks[found[entry]] = row
                        _push(heap, size, found[entry])
                        size += 1
    rows[len(starts) - 1, START] = count
    return count


def _node_order(system: System, nodes: Records) -> Records:
    """Return some nodes' blocks in an order of minimum degree, which SuperLU finds."""
    if len(nodes) <= FEW_NODES:
        return nodes
    from scipy.sparse import coo_array, eye_array
    from scipy.sparse.csgraph import laplacian
    from scipy.sparse.linalg import splu

    count, ends = len(system.nodes), (system.branches["start"], system.branches["end"])
    graph = coo_array((np.ones(len(ends[0])), ends), (count, count))
    chosen = nodes - system.settings["first_node"][0]
    matrix = (laplacian(graph + graph.T) + eye_array(count)).tocsr()[chosen][:, chosen].tocsc()
    return nodes[np.argsort(splu(matrix, "MMD_AT_PLUS_A").perm_c)]


def _cell_order(system: System) -> tuple[Records, Records]:
    """Return the blocks of the branches, walls and surfaces in order, and the group of each."""
    settings, branches = system.settings[0], system.branches
    places = system.places[: settings["first_node"]]
    group = np.repeat(np.arange(len(branches)), branches["last"] - branches["first"] + 1)
    blocks = rank = np.arange(len(places))
    if len(tubes := np.flatnonzero(places["shell"])):
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components, reverse_cuthill_mckee

        chained, shells = np.setdiff1d(blocks, branches["last"]), places["shell"][tubes]
        edges = np.concatenate([chained, tubes]), np.concatenate([chained + 1, shells])
        graph = coo_array((np.ones(len(edges[0])), edges), (len(blocks),) * 2).tocsr()
        group = connected_components(graph, directed=False)[1]
        side_by_side = np.argsort(reverse_cuthill_mckee(graph))
        rank = np.where(np.isin(group, group[tubes]), side_by_side, blocks)
        # A block of surfaces follows the last cell that reads it, and joins the groups that do.
        readers, slots = np.nonzero(places["reads"] >= settings["first_surface"])
        read = places["reads"][readers, slots] // WIDTH
        group[np.isin(group, group[readers])] = group[readers].min()
        surfaces = np.arange(-(-settings["first_surface"] // WIDTH), settings["first_wall"])
        last = np.zeros(settings["first_wall"])
        np.maximum.at(last, read, rank[readers] + 0.5)
        blocks, rank = np.append(blocks, surfaces), np.append(rank, last[surfaces])
        group = np.append(group, np.full(len(surfaces), group[readers[0]]))
    walled = np.flatnonzero(places["wall"])
    blocks, group = np.append(blocks, places["wall"][walled]), np.append(group, group[walled])
    order = np.lexsort((np.append(rank, np.full(len(walled), -1)), group))
    return blocks[order], group[order]


def _derivatives(system: System, nodes: Records) -> list[tuple[Records, Records]]:
    """Return the row and the unknown, or -1, of each derivative that `Pattern` gives a column."""
    branches, slots, count = system.branches, np.arange(WIDTH), len(system.scale)
    cells = np.arange(system.settings["first_node"][0])
    seen = np.full((count, READ + 1, WIDTH), -1)
    seen[cells] = unknowns_seen(system, cells)
    walled = np.flatnonzero(system.places["wall"])
    seen[system.places["wall"][walled]] = seen[walled]
    seen[branches["first"]] = -1
    seen[nodes, BEHIND] = WIDTH * nodes[:, None] + slots

    copies = np.stack([branches["first"], branches["last"]], 1)[..., None]
    ends = system.nodes["block"][np.stack([branches["start"], branches["end"]], 1)][..., None]
    near = copies + np.array([[1], [-1]]) * np.arange(PORT_REACH)
    near[(near < copies[:, :1]) | (near > copies[:, 1:])] = -1
    port_rows = np.concatenate([np.broadcast_to(ends, near.shape), copies], 2)
    port_columns = WIDTH * np.concatenate([near, ends], 2)[..., None] + slots

    targets = system.couplings["target"][:, None, None]
    coupled = np.where(targets == TALLY, -1, unknowns_seen(system, system.couplings["block"]))
    return [
        (np.arange(count)[:, None, None], seen),
        (port_rows[..., None], port_columns),
        (targets // WIDTH, coupled),
    ]


def _analysed(system: System, core: Records) -> Pattern:
    count = len(system.scale)
    nodes = np.setdiff1d(system.nodes["block"], core)
    cells, group = _cell_order(system)
    order = np.concatenate([cells, _node_order(system, nodes), core])
    place = np.argsort(order)
    # An entry is known by the places of its row and its column, as one number.
    derivatives = _derivatives(system, nodes)
    keys = [place[rows] * count + place[seen // WIDTH] for rows, seen in derivatives]
    used = [key[seen >= 0] for key, (_, seen) in zip(keys, derivatives, strict=True)]
    dense = place[core][:, None] * count + place[core]
    given = np.concatenate([*used, dense.ravel(), np.arange(count) * (count + 1)])
    given = np.sort(given[np.diff(given, prepend=-1) != 0])
    starts = np.searchsorted(given, count * np.arange(count + 1))
    rows, filled, room = np.zeros((count + 1, 4), np.int64), -1, len(given)
    while filled < 0:
        found, work = np.zeros(room := 2 * room, np.int64), np.full((2, count), -1)
        filled = _fill_in(starts, given % count, count - len(core), rows, found, work)
    rows[:-1, BLOCK] = order
    entries = np.repeat(np.arange(count) * count, np.diff(rows[:, START])) + found[:filled]
    targets = [
        (WIDTH * np.where(seen >= 0, np.searchsorted(entries, key), filled) + seen % WIDTH)
        for key, (_, seen) in zip(keys, derivatives, strict=True)
    ]
    groups = np.flatnonzero(np.diff(group, prepend=-1, append=-1))
    return Pattern(
        rows,
        order[found[:filled]].astype(np.uint32),
        place,
        groups,
        *(np.ascontiguousarray(each, np.uint32) for each in targets),
    )


def pattern_of(system: System) -> Pattern:
    core, digest = core_blocks(system), hashlib.blake2b(str(len(system.scale)).encode())
    places, branches, couplings = system.places, system.branches, system.couplings
    for part in (
        core,
        *(system.settings[name] for name in ("first_node", "first_link", "first_surface")),
        *(places[name] for name in ("wall", "reads", "shell")),
        *(branches[name] for name in ("first", "start", "end")),
        *(couplings[name] for name in ("block", "target")),
    ):
        digest.update(part.tobytes() + b"|")
    pattern = _kept.pop(key := digest.digest(), None) or _analysed(system, core)
    _kept[key] = pattern
    for old in list(_kept)[:-KEPT_PATTERNS]:
        _kept.pop(old, None)
    return pattern
