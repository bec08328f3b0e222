"""Loading a large plant's records just before they are needed."""

from voidwave.base.jit import inlined
from voidwave.base.simd.lanes import LANES
from voidwave.base.simd.prefetch import prefetch
from voidwave.solver.arrays.layout import System

# The arrays of fewer blocks than this stay in the processor's nearer caches.
CACHED_BLOCKS = 1000
# How many blocks ahead a loop asks: over a matrix, and over lanes of cells.
MATRIX_AHEAD, CELLS_AHEAD = 6, 2 * LANES


@inlined
def prefetch_cells(system: System, start: int, spanned: int) -> None:
    """Ask for the lanes after the next, in a pass over so many blocks."""
    if spanned > CACHED_BLOCKS:
        # Two more cover the nodes' copies between one branch and the next.
        prefetch(system.cells, start + CELLS_AHEAD, LANES + 2)
        prefetch(system.sides, start + CELLS_AHEAD, LANES + 2)
        prefetch(system.faces, start + CELLS_AHEAD, LANES + 2)
        prefetch(system.places, start + CELLS_AHEAD, LANES + 2)
