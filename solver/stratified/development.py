"""The interface along the duct, from its height at the inlet.

With hydrostatic pressure in each layer, the difference of their momentum balances is

    (weight - inertia) dh/dx = upper friction gradient - lower friction gradient,

where `weight` is the density difference times gravity, and `inertia` the sum of rho u^2 / depth.
Their ratio is the square of the Froude number, and the slope is infinite where that is 1.
"""

from typing import Any

import numpy as np
from scipy.integrate import cumulative_simpson
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

from voidwave.models.constants import GRAVITY
from voidwave.models.stratified import Array, Duct, Findings
from voidwave.solver.stratified.separated import Developed, friction_gradients, layers_at

_POINTS = 2001
_ARRIVED = 1e-8  # of the thinner layer's depth


def weight(duct: Duct) -> float:
    return (duct.lower.density - duct.upper.density) * GRAVITY


def inertia(duct: Duct, height: Any) -> Any:
    return sum(one.fluid.density * one.velocity**2 / one.depth for one in layers_at(duct, height))


def critical_heights(duct: Duct) -> list[float]:
    """Return the two heights between which the flow is subcritical, if there are any."""
    upper, lower = ((f.density * f.volume_flow**2) ** 0.25 for f in (duct.upper, duct.lower))
    calmest = duct.height * lower / (upper + lower)

    def excess(height: float) -> float:
        return float(inertia(duct, height) - weight(duct))

    if excess(calmest) >= 0:
        return []
    ends = (1e-14 * duct.height, (1 - 1e-14) * duct.height)
    return [brentq(excess, end, calmest, xtol=1e-15 * duct.height) for end in ends]


def develop(duct: Duct, developed: Developed, inlet: float, x: Array) -> Findings:
    """Follow the interface to the exit, or to where the flow is critical."""
    final = developed.height
    # Friction is adjusted so that the balances end in the chosen model's developed flow. For the
    # separated model the factor is 1 and the extra shear 0.
    upper, lower = layers_at(duct, final)
    factor = developed.gradient * duct.area / (upper.wall_force + lower.wall_force)
    extra = (developed.gradient - friction_gradients(duct, final, factor)[0]) * upper.depth

    near = _ARRIVED * min(final, duct.height - final)
    subcritical = inertia(duct, inlet) < weight(duct)
    roots = critical_heights(duct)
    if subcritical:  # the interface moves away from the developed height
        ahead = roots[1:] if inlet > final else roots[:1]
    else:
        ahead = [root for root in roots if (root - inlet) * (root - final) <= 0]
    critical = min(ahead, key=lambda root: abs(root - inlet), default=None)

    found = Findings()
    height, lost = np.full_like(x, inlet), developed.gradient * x
    if abs(inlet - final) > 2 * near:
        # Distance is a quadrature in the logarithm of the gap, with no singularity at either end.
        last = near if critical is None else max(abs(critical - final), near)
        steps = np.linspace(0, np.log(last / abs(inlet - final)), _POINTS)
        gap = (inlet - final) * np.exp(steps)
        on_upper, on_lower = friction_gradients(duct, final + gap, factor, extra)
        rate = np.abs((weight(duct) - inertia(duct, final + gap)) * gap / (on_upper - on_lower))
        distance, friction = cumulative_simpson(
            [rate, rate * on_upper], dx=abs(steps[1]), initial=0.0
        )
        reached = np.minimum(x, distance[-1])
        distance, kept = np.unique(distance, return_index=True)
        if len(kept) > 1:
            height = final + PchipInterpolator(distance, gap[kept])(reached)
            lost = PchipInterpolator(distance, friction[kept])(reached)
            lost += developed.gradient * (x - reached)
        if subcritical:
            found.warnings.append(subcritical_warning(duct, inlet))
        if critical is not None and distance[-1] <= x[-1]:
            height[x > distance[-1]] = np.nan
            found.figures["critical_position"] = distance[-1]
            found.warnings.append(critical_warning(distance[-1], critical, final, subcritical))

    speed = layers_at(duct, height)[0].velocity
    found.arrays["local_height"] = height
    found.arrays["pressure_drop"] = lost + duct.upper.density * (speed**2 - speed[0] ** 2) / 2
    if weight(duct) > 0:
        found.arrays["local_froude"] = np.sqrt(inertia(duct, height) / weight(duct))
    if np.isfinite(height[-1]):
        found.figures["exit_height"] = height[-1]
    return found


def subcritical_warning(duct: Duct, inlet: float) -> str:
    froude = (inertia(duct, inlet) / weight(duct)) ** 0.5
    return (
        f"The inlet is subcritical (Froude number {froude:.3g}), so the exit, not the inlet, sets "
        "the interface. The profile is the one that has duct.inlet_height, and it leads away "
        "from the developed height."
    )


def critical_warning(position: float, height: float, final: float, subcritical: bool) -> str:
    opening = (
        f"The flow reaches critical {position:.3g} m from the inlet, with the interface at "
        f"{height * 1e3:.3g} mm, and the profile ends there. "
    )
    if subcritical:
        return opening + "A longer duct cannot have this inlet height."
    return opening + (
        "Expect a hydraulic jump at or before that place, toward the developed height of "
        f"{final * 1e3:.3g} mm."
    )
