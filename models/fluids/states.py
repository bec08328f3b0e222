"""The tuples that property look-ups take and return, in SI units."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from voidwave.base.choices import Real


class Fluid(NamedTuple):
    """A fluid as kernels see it. Ideal and real fluids share this one compiled type."""

    ideal: bool
    min_pressure: float
    max_pressure: float
    critical_pressure: float
    # A real fluid's splines, laid out as in `layout`. For the ideal fluid, only the columns of
    # the saturation line, holding plain values.
    table: NDArray[np.float64]
    intervals: int = 0  # across isobars
    first_coordinate: float = 0.0
    intervals_per_coordinate: float = 0.0
    vapor_stretch: float = 0.0
    vapor_intervals_per_log: float = 0.0
    heat_capacity: float = 0.0  # this and the next two, of the ideal fluid
    liquid_conductivity: float = 0.0
    vapor_conductivity: float = 0.0
    molar_mass: float = 0.018015268  # the ideal fluid boils on a wall as water does
    enthalpy_scale: float = 0.0
    never_boils: bool = False


class Saturation(NamedTuple):
    """Both saturated phases at one pressure, and that pressure's place in the table."""

    temperature: Real
    liquid_enthalpy: Real
    vapor_enthalpy: Real
    liquid_volume: Real
    vapor_volume: Real
    liquid_viscosity: Real
    vapor_viscosity: Real
    surface_tension: Real
    pressure: Real
    reduced_pressure: Real  # 0 for the ideal fluid, and supercritical for one that never boils
    row_start: Real  # an integer
    row_weights: tuple[Real, Real, Real, Real]


class Phase(NamedTuple):
    """One phase at a pressure and an enthalpy."""

    volume: Real
    volume_slope: Real  # dv/dh at constant pressure
    viscosity: Real
