"""How many cells each pipe gets on the first mesh that a linear analysis answers on."""

from typing import NamedTuple

import numpy as np

from voidwave.solver.arrays.layout import Array
from voidwave.solver.mesh.build import Mesh
from voidwave.solver.mesh.grading import FULL_VOID_CHANGE, facing_groups
from voidwave.solver.mesh.wavelengths import MOST_CELLS_FOR_WAVES, cells_for_waves

# The cells of a pipe, and the fewest of a stub: half of those still give it a slope.
PIPE_CELLS, STUB_CELLS = 64, 4
# A pipe with no heat is a stub if it is shorter than this share of the shortest that has some.
STUB_LENGTH = 0.25
# A stub gets so many times the cells that its waves need, so that the mesh before carries them too.
WAVE_ALLOWANCE = 2.0
# Refining stops at so many cells in a pipe, and in the plant.
MOST_IN_PIPE, MOST_IN_PLANT = 4096, 50_000
# A plant that would start with more is thinned, but not below the 24 cells of a steady state.
THINNEST = 24 / PIPE_CELLS


class Allotment(NamedTuple):
    cells: list[float]
    damps_waves: list[bool]  # the pipe holds more waves than it is given cells for


def _shares(mesh: Mesh, waves: Array) -> Array:
    """Return each pipe's share of the usual cells. A stub's goes by length, flashing or waves."""
    pipes, first_node = mesh.system.pipes, mesh.system.settings["first_node"][0]
    heated = pipes["heated"] != 0
    if heated.all() or not heated.any():
        return np.ones(len(pipes))
    by_length = pipes["length"] / (STUB_LENGTH * pipes["length"][heated].min())
    travel = np.append(0.0, np.cumsum(np.abs(np.diff(mesh.system.cells["void"][:first_node]))))
    by_void = (travel[pipes["last"]] - travel[pipes["first"]]) / FULL_VOID_CHANGE
    by_waves = WAVE_ALLOWANCE * waves / PIPE_CELLS
    return np.where(heated, 1.0, np.minimum(np.max([by_length, by_void, by_waves], axis=0), 1.0))


def allot(mesh: Mesh, state: Array) -> Allotment:
    """Return the cells for the state last evaluated. No pipe gets fewer than the deck gives it."""
    waves = cells_for_waves(mesh.system, state)
    for group in facing_groups(mesh.plant):
        waves[[index for index, _ in group]] = 0.0  # they must share their cells
    given = np.array([pipe.cells * (pipe.meshing == "equal") for pipe in mesh.plant.pipes])
    least = np.maximum(np.maximum(given, waves), STUB_CELLS)
    usual = PIPE_CELLS * _shares(mesh, waves)
    # An even number keeps the mesh before at exactly half.
    cells = np.maximum(least, 2.0 * np.ceil(0.5 * usual))
    # A node, or the end of a branch, costs as much as a cell.
    room = MOST_IN_PLANT - len(mesh.system.nodes) - 2 * len(mesh.system.branches)
    if cells.sum() > room and (least < usual).any():
        thinning = (room - least[least >= usual].sum()) / usual[least < usual].sum()
        cells = np.maximum(least, 2.0 * np.floor(0.5 * max(thinning, THINNEST) * usual))
    damps_waves = (waves == MOST_CELLS_FOR_WAVES) & (given < MOST_CELLS_FOR_WAVES)
    return Allotment(cells.tolist(), damps_waves.tolist())
