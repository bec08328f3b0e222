"""Which of a branch's cells must be described again, and saturation in them.

A cell's description depends on its own unknowns and its two neighbours', and not on flows, walls or
links. So each perturbation of the Jacobian leaves about half of the cells as they were. The two end
cells see farther, and see a flow too, so they are always renewed.
"""

from typing import NamedTuple

from voidwave.base.jit import Record, inlined
from voidwave.base.simd.lanes import Index, lanes_from
from voidwave.models.fluids.properties import Fluid, Saturation, saturation
from voidwave.solver.arrays.layout import BAND, PRESSURE, Array, System


class Renewal(NamedTuple):
    """A run of `width` cells from the block `start`, and from every BAND-th before and after it."""

    start: int
    width: int


EVERY_CELL, ONLY_ENDS = Renewal(0, BAND), Renewal(0, 0)


@inlined
def list_cells(system: System, branch: Record, renewal: Renewal) -> int:
    """List the cells in `system.listed`, from the branch's first cell. Return where they stop."""
    if renewal.width == BAND:
        return branch.last
    stop = branch.first + 1
    phase = (stop - renewal.start) % BAND
    for block in range(branch.first + 1, branch.last):
        system.listed[stop] = block
        stop += (phase < renewal.width) | (block == branch.first + 1) | (block == branch.last - 1)
        phase = 0 if phase == BAND - 1 else phase + 1
    return stop


@inlined
def listed_lanes(system: System, renewal: Renewal, start: int, stop: int) -> Index:
    """Return the cells at `start` in the list, and after it."""
    places = lanes_from(start, stop - 1)
    return places if renewal.width == BAND else system.listed[places]


@inlined
def find_saturation(system: System, state: Array, block: Index, fluid: Fluid) -> None:
    """Look it up once, for a cell and its two neighbours to use."""
    sat, kept = saturation(fluid, state[block, PRESSURE]), system.saturations[block]
    kept.temperature, kept.surface_tension = sat.temperature, sat.surface_tension
    kept.liquid_enthalpy, kept.vapor_enthalpy = sat.liquid_enthalpy, sat.vapor_enthalpy
    kept.liquid_volume, kept.vapor_volume = sat.liquid_volume, sat.vapor_volume
    kept.liquid_viscosity, kept.vapor_viscosity = sat.liquid_viscosity, sat.vapor_viscosity
    kept.reduced_pressure, kept.row_start = sat.reduced_pressure, sat.row_start
    kept.first_weight, kept.second_weight, kept.third_weight, kept.fourth_weight = sat.row_weights


@inlined
def saturation_in(system: System, state: Array, block: Index) -> Saturation:
    """Return what `find_saturation` found."""
    kept = system.saturations[block]
    return Saturation(
        kept.temperature,
        kept.liquid_enthalpy,
        kept.vapor_enthalpy,
        kept.liquid_volume,
        kept.vapor_volume,
        kept.liquid_viscosity,
        kept.vapor_viscosity,
        kept.surface_tension,
        state[block, PRESSURE],
        kept.reduced_pressure,
        kept.row_start,
        (kept.first_weight, kept.second_weight, kept.third_weight, kept.fourth_weight),
    )
