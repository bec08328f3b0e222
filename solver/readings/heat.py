"""Wall temperature, heat flux and the margin to critical heat flux, for the results."""

import math

import numpy as np

from voidwave.base.jit import Record, inlined, separate
from voidwave.base.simd.lanes import (
    LANES,
    Index,
    as_wide,
    choose,
    everywhere,
    lanes_from,
    one_by_one,
)
from voidwave.models.heat.boiling_curve import JUST_BOILING, PEAK_ROUNDING
from voidwave.models.heat.wall_flux import wall_temperature
from voidwave.solver.arrays.circuits import fluid_of
from voidwave.solver.arrays.layout import Array, Records, System
from voidwave.solver.equations.walls import cell_curve_in, facing_temperature

HEAT_COLUMNS = "wall_temperature heat_flux critical_heat_flux"
# These serve only to judge the ranges of the correlations.
RANGE_COLUMNS = "prandtl wetness saturation_temperature"
# The ratio of critical to actual flux has no bound where little heat enters.
LARGEST_RATIO = 100.0


@inlined
def _describe_cells(
    system: System, state: Array, pipe: Record, block: Index, frame: Record
) -> None:
    place, cell = system.places[block], system.cells[block]
    # Enough of the curve for the critical flux, and for a wet wall below it.
    curve = cell_curve_in(system, state, pipe, block, as_wide(block, (math.inf, JUST_BOILING)))
    frame.heat, frame.prandtl, frame.wetness = cell.heat, curve.prandtl, curve.wetness
    frame.critical_heat_flux, frame.saturation_temperature = choose(
        cell.reduced_pressure >= 1.0,
        (math.nan, math.nan),
        (curve.critical_flux, curve.saturation_temperature),
    )
    if pipe.facing_surface > 0.0:
        frame.heat_flux = cell.facing_heat / (place.share * pipe.facing_surface)
        frame.wall_temperature = one_by_one(True, 0.0, facing_temperature, system, state, block)
        return
    frame.heat_flux = flux = cell.heat / (place.share * pipe.surface)
    if system.places[pipe.first].wall:
        frame.wall_temperature = state[place.wall, 0]
        return
    if not everywhere((flux >= 0.0) & (flux < (1.0 - PEAK_ROUNDING) * curve.critical_flux)):
        curve = cell_curve_in(system, state, pipe, block, as_wide(block, (-math.inf, math.inf)))
    frame.wall_temperature = max(wall_temperature(fluid_of(system, pipe.circuit), curve, flux), 0.0)


@separate
def describe_heat(system: System, state: Array, pipe: Record, blocks: Records) -> None:
    """Fill a heated pipe's heat columns in one frame, from scratch records that are up to date.

    A shell reports the tubes that it wets. With no wall, the temperature is the one that a wall
    would need in a steady state.
    """
    for start in range(pipe.first, pipe.last + 1, LANES):
        block = lanes_from(start, pipe.last)
        _describe_cells(system, state, pipe, block, blocks[block])


def heat_arrays(pipe: Record, cells: Records) -> dict[str, Array]:
    """Return a pipe's heat quantities from its cells' frames; none if no heat can reach it."""
    if not pipe["heated"]:
        return {}
    flux = cells["heat_flux"]
    ratio = np.full(flux.shape, LARGEST_RATIO)
    critical = cells["critical_heat_flux"]
    np.divide(critical, flux, out=ratio, where=LARGEST_RATIO * flux > critical + 1.0)
    return {
        **{name: cells[name].copy() for name in HEAT_COLUMNS.split()},
        "heat": cells["heat"].sum(axis=1) / pipe["count"],
        "peak_wall_temperature": cells["wall_temperature"].max(axis=1),
        "critical_flux_ratio": ratio.min(axis=1),
    }
