"""The error of a march, from a second one whose steps are twice as long, along and across."""

import numpy as np

from voidwave.models.stratified import Array, Duct, Findings
from voidwave.solver.stratified.entrance.grid import hydraulic_diameter
from voidwave.solver.stratified.entrance.march import March

_COMPARED = {
    "local_height": "interface height",
    "local_coefficient": "heat-transfer coefficient",
    "local_gradient": "pressure gradient",
    "pressure_drop": "pressure drop",
}
_SIGNED = ("local_gradient", "pressure_drop")  # these pass zero, so their greatest is their scale
# The error over the change: 1/3 at second order, and 1 at first, as where the shear changes sign.
_ERROR_SHARE = 0.5
_TOLERANCE = 0.01
_REGULAR = 0.9  # of the way to where a march ends early. Slopes grow without bound at that place.


def step_error(
    duct: Duct, x: Array, own: dict[str, Array], coarse: dict[str, Array], marched: March
) -> Findings:
    """Return the largest relative error beyond a hydraulic diameter from the inlet."""
    end = marched.end * (1.0 if marched.ending == "exit" else _REGULAR)
    judged = (x > hydraulic_diameter(duct)) & (x <= end) & np.isfinite(own["local_height"])
    if not judged.any():
        return Findings()
    remedy = (
        "The long steps behind the plate may be the cause, and cannot be shortened."
        if marched.stride
        else f"Try model.refinement = {2 * duct.refinement:g}."
    )
    if np.isnan(coarse["local_height"][judged]).any():
        lost = x[np.isnan(coarse["local_height"])][0]
        doubt = (
            f"A march with steps twice as long ends {lost:.2g} m from the inlet, so the error of "
            f"this one is unknown. {remedy}"
        )
        return Findings(warnings=[doubt])

    errors = {}
    for key in filter(own.__contains__, _COMPARED):
        sizes = np.abs(own[key][judged])
        scale = sizes.max() if key in _SIGNED else sizes
        errors[key] = _ERROR_SHARE * np.abs(own[key] - coarse[key])[judged] / scale
    worst = max(errors, key=lambda key: errors[key].max())
    found = Findings({"step_error": (error := errors[worst].max())})
    if error > _TOLERANCE:
        rough = x[judged][errors[worst] > _TOLERANCE]
        first, last = f"{rough[0]:.2g}", f"{rough[-1]:.2g}"
        where = f"near {first}" if first == last else f"between {first} and {last}"
        found.warnings.append(
            f"The march's steps leave an error of up to {100 * error:.2g} % in the "
            f"{_COMPARED[worst]}, {where} m from the inlet. {remedy}"
        )
    return found
