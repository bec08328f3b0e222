"""Two laminar layers between four walls, as a Fourier series across the width."""

import numpy as np
from scipy.special import polygamma

from voidwave.models.stratified import Array, Duct, Liquid


def _series() -> tuple[Array, Array]:
    """Return odd orders n, and their shares 8 / (pi n)^2 of a mean across the width.

    A wide duct needs millions of terms. They vary slowly, so high orders are taken in groups.
    """
    firsts = np.unique(np.geomspace(1, 1e8, 200).round()) - 0.5
    shares = -np.diff(polygamma(1, firsts)) * 2 / np.pi**2
    return 2 * np.sqrt(firsts[:-1] * (firsts[1:] - 1)), shares


_ORDERS, _SHARES = _series()


def _terms(duct: Duct, height: float, fluid: Liquid, depth: float, places: Array) -> Array:
    """Return the series' terms under a unit gradient, from 0 at the wall to 1 at the interface.

    Each term of wavenumber k solves `mu (u'' - k^2 u) = -1`, with velocity and shear continuous
    at the interface.
    """
    k = _ORDERS * np.pi / duct.width
    both = ((duct.lower, height), (duct.upper, duct.height - height))
    push = sum(np.tanh(k * thickness / 2) / k for _, thickness in both)
    hold = sum(liquid.viscosity * k / np.tanh(k * thickness) for liquid, thickness in both)
    near, far = np.outer(depth * places, k), np.outer(depth * (1 - places), k)
    driven = np.expm1(-near) * np.expm1(-far) / (1 + np.exp(-k * depth))
    dragged = np.exp(-far) * np.expm1(-2 * near) / np.expm1(-2 * k * depth)
    return driven / (fluid.viscosity * k**2) + dragged * push / hold


def laminar_velocity(duct: Duct, height: float, fluid: Liquid, depth: float, faces: Array) -> Array:
    """Return one layer's velocity under a unit gradient, averaged over the width and each cell.

    `faces` run from 0 at the layer's wall to 1 at the interface.
    """
    ends, middles = (
        _terms(duct, height, fluid, depth, places) @ _SHARES
        for places in (faces, (faces[1:] + faces[:-1]) / 2)
    )
    return (ends[1:] + ends[:-1] + 4 * middles) / 6


def laminar_side_drag(
    duct: Duct, height: float, fluid: Liquid, depth: float, places: Array
) -> Array:
    """Return the side walls' force per volume, over the mean velocity across the width."""
    terms = _terms(duct, height, fluid, depth, places)
    curvatures = (_ORDERS * np.pi / duct.width) ** 2
    return fluid.viscosity * (terms @ (curvatures * _SHARES)) / (terms @ _SHARES)
