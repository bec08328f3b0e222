"""The entrance region of water over Wood's metal.

M. Takahashi, A study of flow and heat transfer in stratified liquid-liquid flow, doctoral thesis,
Tokyo Institute of Technology, 1981. The copy used has no figures, so there is no data set: these
few values are from its text.
"""

import numpy as np

import voidwave
from voidwave.benchmarks.evidence import (
    Chart,
    Curve,
    Findings,
    absolute,
    at_least,
    at_most,
    check,
    relative,
)

_DIAMETER = 0.024
_FIRST_TAPS = (1.7e-3, 10e-3)  # the table of Fig. 4-1
_MINIMUM = (2.5, 5.0)  # diameters, section 4.4.4
_DEVELOPED = (1.02, 1.42)  # m; the flow counts as developed if the height changes by under 0.5 mm
_STEADY = 0.5  # mm
_SMALL = 0.5  # of the developed gradient; the text says only "small, and at times negative"
_VISIBLE = 1.0  # %, the least rise that makes a minimum

# A little beyond the present figures: inlet gradient, change of height, height, final gradient.
_LIMITS = {"k-epsilon": (0.6, 0.4, 0.15, 0.42), "mixing-length": (0.45, 0.3, 0.08, 0.47)}


@check("Entrance region of stratified flow", "measurement")
def stratified_entrance() -> Findings:
    """The example `woods-metal-entrance`, 0.39 L/s of water over 0.158 L/s of Wood's metal, against
    what Takahashi's thesis (1981) says of its measurements. The pressure gradient is small or
    negative at the inlet, here taken as under half of the developed fit (4-40) between the first
    two taps. The coefficient is least at 2.5 to 5 hydraulic diameters, which the thesis's
    k-epsilon model shows and its mixing length does not. From about 40 diameters the height is
    steady, to 0.5 mm between 1.02 and 1.42 m, and near the fit (2-12).
    [The page on its models](stratified-models.md#against-the-thesis) discusses the misses.
    """
    case = voidwave.load("woods-metal-entrance")
    one_dimensional = {"model.entrance": "one-dimensional", "model.layers": "correlation"}
    fits = voidwave.stratified(case.with_values(one_dimensional))
    heights, coefficients = [], []
    for model, limits in _LIMITS.items():
        found = voidwave.stratified(case.with_values({"model.entrance": model}))
        drops = np.interp(_FIRST_TAPS, found.x, found.pressure_drop)
        share = (np.diff(drops) / np.diff(_FIRST_TAPS))[0] / fits.pressure_gradient
        name = f"{model}: inlet gradient over the developed one"
        yield at_most(name, share, limits[0]).aiming_at(_SMALL)

        x, coefficient = found.x[1:] / _DIAMETER, found.local_coefficient[1:]
        least, name = coefficient.argmin(), f"{model}: rise of the coefficient after a minimum"
        rise = 100 * ((coefficient / np.minimum.accumulate(coefficient)).max() - 1)
        if model == "k-epsilon":
            yield at_least(name, rise, _VISIBLE, "%").aiming_at(_VISIBLE)
            middle, half = float(np.mean(_MINIMUM)), float(np.ptp(_MINIMUM)) / 2
            name = f"{model}: place of the least coefficient"
            yield absolute(name, x[least], middle, 22.0, "diameters").aiming_at(half)
        else:
            yield at_most(name, rise, 2.5, "%").aiming_at(_VISIBLE)

        first, last = 1e3 * np.interp(_DEVELOPED, found.x, found.local_height)
        name = f"{model}: change of height, 1.02 to 1.42 m"
        yield at_most(name, abs(last - first), limits[1], "mm").aiming_at(_STEADY)
        name = f"{model}: height at 1.42 m"
        yield relative(name, last, 1e3 * fits.interface_height, limits[2], "mm").aiming_at(0.1)
        name = f"{model}: gradient at 1.42 m"
        gradient = np.interp(_DEVELOPED[1], found.x, found.local_gradient)
        yield relative(name, gradient, fits.pressure_gradient, limits[3], "Pa/m").aiming_at(0.2)
        heights.append(Curve(model, x, 1e3 * found.local_height[1:]))
        coefficients.append(Curve(model, x, coefficient / 1e3))
    heights.append(Curve("(2-12)", x[[0, -1]], [1e3 * fits.interface_height] * 2, "reference"))
    along = "Distance over the hydraulic diameter (–)"
    yield Chart(along, "Interface height (mm)", heights)
    yield Chart(along, "Interface coefficient (kW/m²K)", coefficients, "x")
