"""Say where the march ended early, and where its assumptions do not hold."""

from collections.abc import Iterator

import numpy as np

from voidwave.models.stratified import Duct
from voidwave.solver.stratified.development import (
    critical_heights,
    critical_warning,
    inertia,
    subcritical_warning,
    weight,
)
from voidwave.solver.stratified.entrance.grid import Tubes, hydraulic_diameter
from voidwave.solver.stratified.entrance.march import STAGNANT, March, wall_shears
from voidwave.solver.stratified.separated import layers_at

_AT_ONCE = 0.05  # duct heights; a place nearer to the inlet depends on the steps
_STEEP = 0.1  # the slope of the interface over one duct height
_NEARLY_CRITICAL = 1.3  # the thesis saw a jump in a flow whose Froude number is 1.2
_LOW_REYNOLDS = 5000.0  # of a layer; here k-epsilon's friction is a fifth above Prandtl's law
_LOW_PECLET = 10.0  # of a layer; below this, conduction along the duct rivals convection


def limits(tubes: Tubes, marched: March, developed: float, from_exit: bool) -> list[str]:
    return [*_course(tubes, marched, developed, from_exit), *_assumptions(tubes, marched)]


def _course(tubes: Tubes, marched: March, developed: float, from_exit: bool) -> Iterator[str]:
    duct, inlet, last = tubes.duct, marched.places[0].height, marched.places[-1]
    subcritical = inertia(duct, inlet) < weight(duct)
    if from_exit:
        yield (
            "The flow is subcritical, so the exit, not the inlet, sets the interface. The profile "
            f"is the one that leaves at the developed height, and enters at {inlet * 1e3:.3g} mm."
        )
    elif subcritical and duct.inlet_height is None:
        yield (
            "The flow is subcritical, so the exit sets the interface, but no profile was found "
            "that leaves at the developed height. This one enters at it, and leads away from it."
        )
    elif subcritical:
        yield (
            f"{subcritical_warning(duct, inlet)} Leave that key out for the profile that tends to "
            "the developed height."
        )
    if marched.stride:
        yield (
            "Short steps fail just behind the plate's edge, where the flow probably reverses "
            f"briefly. The march passes there in steps of {marched.stride * 1e3:.2g} mm, so the "
            "results within a few of those from the inlet are rough."
        )
    at_once = marched.end < _AT_ONCE * duct.height
    where = "right behind the inlet" if at_once else f"{marched.end:.3g} m from the inlet"
    if marched.ending == "critical":
        height = min(critical_heights(duct), key=lambda root: abs(root - last.height))
        yield critical_warning(marched.end, height, developed, subcritical)
    elif marched.ending == "reversal":
        floor, roof = wall_shears(tubes, last)
        yield (
            f"The flow reverses at the {'floor' if floor < roof else 'roof'}, {where}, and the "
            "profile ends there. Expect an eddy or a hydraulic jump, which a march cannot "
            f"compute. {_inlet_speeds(duct, inlet)}"
        )
    elif marched.ending == "stall":
        yield (
            f"The march finds no solution {where}, and the profile ends there. As a rule, the "
            f"flow is about to reverse. {_inlet_speeds(duct, inlet)}"
        )
    elif not subcritical:
        least = min(inertia(duct, place.height) for place in marched.places)
        if least < _NEARLY_CRITICAL**2 * weight(duct):
            yield (
                f"The flow is nearly critical (Froude number {(least / weight(duct)) ** 0.5:.3g}). "
                "There may be a hydraulic jump, which the march does not show."
            )


def _inlet_speeds(duct: Duct, inlet: float) -> str:
    upper, lower = layers_at(duct, inlet)
    return (
        f"The upper liquid enters at {upper.velocity:.3g} m/s and the lower at "
        f'{lower.velocity:.3g} m/s. Try another duct.inlet_height, or model.entrance = "one-'
        'dimensional".'
    )


def _assumptions(tubes: Tubes, marched: March) -> Iterator[str]:
    duct = tubes.duct
    x, heights = np.array([(place.x, place.height) for place in marched.places]).T
    slopes = np.abs(np.interp(x + duct.height, x, heights) - heights) / duct.height
    if slopes.max() > _STEEP:
        yield (
            f"The interface has a slope of {slopes.max():.2g} near {x[slopes.argmax()]:.2g} m from "
            "the inlet. The march assumes nearly level streamlines, and is rough there."
        )
    diameter = hydraulic_diameter(duct)
    slow = [
        one.x
        for one in marched.places
        if one.x > diameter and min(wall_shears(tubes, one)) < STAGNANT
    ]
    if slow and marched.ending != "reversal":
        yield (
            f"The liquid beside a wall is nearly at rest between {slow[0]:.2g} and {slow[-1]:.2g} "
            "m from the inlet. It may well reverse there, and the results are rough."
        )
    if marched.ending == "exit" and marched.end < diameter:
        yield (
            f"The duct is shorter than its hydraulic diameter, {diameter:.3g} m. The "
            "boundary-layer equations do not hold so near to the inlet."
        )
    both, turbulent = layers_at(duct, heights[-1]), tubes.turbulent[[-1, 0]]
    for name, layer, eddies in zip(("upper", "lower"), both, turbulent, strict=True):
        if eddies and layer.reynolds < _LOW_REYNOLDS:
            yield (
                f"The {name} layer is barely turbulent (Reynolds number {layer.reynolds:.4g}), and "
                f"the {duct.entrance} model will overstate its friction and heat transfer."
            )
        if duct.heated and (peclet := layer.reynolds * layer.fluid.prandtl) < _LOW_PECLET:
            yield (
                f"The {name} layer has a Peclet number of {peclet:.2g}, so conduction along the "
                "duct matters. The march leaves it out."
            )
