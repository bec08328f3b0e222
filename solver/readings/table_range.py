"""Whether a state lies within the fluid's tables."""

from voidwave.base.jit import separate
from voidwave.base.simd.lanes import LANES, anywhere, everywhere, lanes_from
from voidwave.models.fluids.properties import enthalpy_range, saturation
from voidwave.solver.arrays.circuits import fluid_of
from voidwave.solver.arrays.layout import (
    ENTHALPY,
    PRESSURE,
    Array,
    System,
)


@separate
def out_of_range(system: System, state: Array, leeway: float) -> int:
    """Return the first block outside the fluid's tables, or -1.

    Vapour may be too hot by `leeway` latent heats.
    """
    places, start, end = system.places, 0, system.settings[0].first_link
    while start < end:
        circuit, stop = places[start].circuit, start + 1
        while stop < min(start + LANES, end) and places[stop].circuit == circuit:
            stop += 1
        fluid, block = fluid_of(system, circuit), lanes_from(start, stop - 1)
        pressure, enthalpy = state[block, PRESSURE], state[block, ENTHALPY]
        coldest, hottest = enthalpy_range(fluid, saturation(fluid, pressure))
        if not fluid.never_boils:
            hottest += leeway * system.scale[block, ENTHALPY]
        is_inside = (fluid.min_pressure <= pressure) & (pressure <= fluid.max_pressure)
        is_inside &= (coldest <= enthalpy) & (enthalpy <= hottest)
        for one in range(start, start if everywhere(is_inside) else stop):
            if anywhere(~is_inside & (block == one)):
                return one
        start = stop
    return -1
