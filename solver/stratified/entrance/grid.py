"""The stream tubes across the duct, the stations along it, and differences on both."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg.lapack import dgtsv
from scipy.special import expit

from voidwave.models.stratified import Array, Duct, Liquid
from voidwave.solver.stratified.section import turbulent_layers
from voidwave.solver.stratified.separated import Layer

_TUBES = 160  # in each layer
_STATIONS = 201
# Tubes are of even height within a film at each edge of a layer, and then grow geometrically.
_FILM_SHARE = 1e-4  # of the layer's flow, at most
_FILM_FLOW = 3.0  # over the viscosity, at most: the flow within 2.5 wall units
_EVEN_WEIGHT = 4.0  # of even spacing against geometric: a quarter to a third of the points
_FIRST_STATION = 0.02  # hydraulic diameters
_FIRST_STATION_SHARE = 1e-3  # of the length, at most


class Tubes(NamedTuple):
    """What stays the same along each stream tube, from the floor up. Flows are per unit width."""

    duct: Duct
    mass_flow: Array
    density: Array
    viscosity: Array  # kinematic
    turbulent: Array  # 1 in a layer with eddies, and 0 in a laminar one

    @property
    def interface(self) -> int:
        return len(self.mass_flow) // 2

    @property
    def layers(self) -> tuple[tuple[Liquid, slice], tuple[Liquid, slice]]:
        """The lower and the upper liquid, each with its tubes from the wall to the interface."""
        middle = self.interface
        return (self.duct.lower, slice(0, middle)), (self.duct.upper, slice(None, middle - 1, -1))

    def spread(self, lower: float, upper: float) -> Array:
        return np.array([lower, upper]).repeat(self.interface)

    def heights(self, velocity: Array) -> Array:
        return self.mass_flow / (self.density * velocity)


class Difference(NamedTuple):
    """A backward difference along the duct: the slope at the new place is `rate * new - known`."""

    rate: float
    weights: tuple[float, ...]  # of the values behind, the latest first

    def known(self, behind: Sequence[Any]) -> Any:
        return sum(weight * value for weight, value in zip(self.weights, behind, strict=True))


def backward_difference(x: float, behind: Sequence[float]) -> Difference:
    """Return Euler's formula from one place behind, or the second-order one (BDF2) from two."""
    step = x - behind[0]
    if len(behind) == 1:
        return Difference(1 / step, (1 / step,))
    ratio = step / (behind[0] - behind[1])
    latest, earlier = (1 + ratio) / step, -(ratio**2) / (1 + ratio) / step
    return Difference(latest + earlier, (latest, earlier))


def solve_tridiagonal(below: Array, diagonal: Array, above: Array, right: Array) -> Array:
    *_, solution, singular = dgtsv(below, diagonal, above, right)
    return solution * np.nan if singular else solution


def hydraulic_diameter(duct: Duct) -> float:
    return float(Layer(duct.upper, duct.height, duct.width).diameter)


def stream_tubes(duct: Duct) -> Tubes:
    count, both = round(_TUBES * duct.refinement), (duct.lower, duct.upper)
    return Tubes(
        duct,
        np.concatenate([_tube_flows(one, duct.width, count) for one in both]),
        np.repeat([one.density for one in both], count),
        np.repeat([one.kinematic_viscosity for one in both], count),
        np.repeat(turbulent_layers(duct)[::-1], count).astype(float),
    )


def _tube_flows(fluid: Liquid, width: float, count: int) -> Array:
    flow = fluid.mass_flow / width
    film = min(_FILM_SHARE, _FILM_FLOW * fluid.viscosity / flow)
    share = np.append(0.0, expit(np.linspace(np.log(film) - 15, 0, 20001)))
    # Beside a wall, the flow grows as the square of the distance.
    near, far = np.arcsinh(np.sqrt(share / film)), np.arcsinh(np.sqrt((1 - share) / film))
    index = _EVEN_WEIGHT * share + near - far
    half = np.diff(np.interp(np.linspace(index[0], index[-1], count // 2 + 1), index, share))
    return flow * np.append(half, half[::-1])


def stations(duct: Duct, length: float) -> Array:
    """Return places from inlet to exit, spaced geometrically at first and then more evenly."""
    first = min(_FIRST_STATION * hydraulic_diameter(duct), _FIRST_STATION_SHARE * length)
    x = np.geomspace(first, length, 20001)
    index = np.log(x) + _EVEN_WEIGHT * x / length
    return np.append(0.0, np.interp(np.linspace(index[0], index[-1], _STATIONS - 1), index, x))
