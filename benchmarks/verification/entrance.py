"""The two-dimensional march through the entrance region of stratified flow."""

from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

import voidwave
from voidwave.benchmarks.evidence import Chart, Curve, Findings, at_most, check, relative

_GAP = 0.02
_DIAMETER = 0.024  # of the example's duct
_FILM_NUSSELT = 3.41  # Pigford's, for a laminar film heated at its free surface, on its depth
_SQUARE_FRICTION = 56.908  # Darcy's factor times the Reynolds number


def _laminar(
    duct: dict[str, float], lower: dict[str, float], upper: dict[str, float], **model: Any
) -> Any:
    model |= {"entrance": "k-epsilon", "turbulence": "off"}
    tables = {"duct": {"height": _GAP, **duct}, "upper": upper, "lower": lower, "model": model}
    return voidwave.stratified(voidwave.Case.from_dict(tables))


@check("Laminar layers along a duct", "exact solution")
def laminar_entrance() -> Findings:
    """The march, with turbulence off, must end in the parabolas of two layers between wide plates
    20 mm apart. Two flows are supercritical and enter away from their developed height, and one is
    subcritical. Two equal liquids must reach the friction factor of a square duct, 56.908 / Re,
    and between plates the Nusselt number of a film heated at its free surface, 3.41 on each side.
    """
    curves, over = [], 0.01
    for name, fraction, ratio, gradient, inlet in (
        ("Rising", 0.55, 4.0, 800.0, {"inlet_height": 0.4 * _GAP}),
        ("Falling", 0.3, 0.3, 300.0, {"inlet_height": 0.4 * _GAP}),
        ("Subcritical", 0.4, 0.2, 3.0, {}),
    ):
        height, under = fraction * _GAP, over * ratio
        peak = (height**2 / under + (_GAP**2 - height**2) / over) / 2
        peak /= height / under + (_GAP - height) / over
        shear = Polynomial([gradient * peak, -gradient])
        lower, upper = (shear / under).integ(), (shear / over).integ(lbnd=_GAP)
        found = _laminar(
            {"width": 1.0, "length": 20.0, **inlet},
            {"density": 1e3, "viscosity": under, "volume_flow": lower.integ()(height)},
            {"density": 800.0, "viscosity": over, "volume_flow": upper.integ(lbnd=height)(_GAP)},
            side_walls="off",
        )
        yield relative(f"{name}: interface", 1e3 * found.exit_height, 1e3 * height, 5e-3, "mm")
        yield relative(f"{name}: gradient", found.exit_gradient, gradient, 5e-3, "Pa/m")
        y = found.local_y[-1]
        exact = np.where(y < height, lower(y), upper(y))
        error = np.abs(found.local_velocity[-1] - exact).max() / exact.max()
        yield at_most(f"{name}: worst velocity error", error, 5e-3)
        x = found.x[1:]
        curves += [
            Curve(name, x, 1e3 * found.local_height[1:]),
            Curve("exact", x[[0, -1]], [1e3 * height] * 2, "reference"),
        ]

    liquid = {"density": 1e3, "viscosity": 0.01, "volume_flow": 1e-5}
    duct = {"width": _GAP, "length": 2.0, "inlet_height": 0.4 * _GAP}
    friction = _laminar(duct, liquid, liquid).exit_gradient * 2 * _GAP**4 / (0.01 * 2e-5)
    yield relative("Square duct: friction factor times Re", friction, _SQUARE_FRICTION, 5e-3)
    liquid |= {"heat_capacity": 1e3, "conductivity": 10.0}
    hot, cold = (liquid | {"temperature": kelvin} for kelvin in (350.0, 300.0))
    found = _laminar(duct, hot, cold, side_walls="off", interfacial_tension=0.01)
    yield relative("Nusselt number", found.exit_coefficient * _GAP / 10.0, _FILM_NUSSELT, 5e-3)
    yield Chart("Distance along the duct (m)", "Interface height (mm)", curves, "x")


@check("Steps and balances of the entrance march", "consistency")
def entrance_steps() -> Findings:
    """The example `woods-metal-entrance`, with both steps halved. Changes are the largest beyond
    one hydraulic diameter from the inlet, and those of pressure are over its greatest value. The
    balances are the worst at any station: the liquids must fill the duct, each with its own flow,
    and carry the heat that they brought. The interface's flux must add up to the heat passed.
    """
    for model in ("mixing-length", "k-epsilon"):
        case = voidwave.load("woods-metal-entrance", {"model.entrance": model})
        found, fine = (
            voidwave.stratified(case.with_values({"model.refinement": n})) for n in (1, 2)
        )
        far = found.x > _DIAMETER
        for key, label in (
            ("local_height", "height"),
            ("local_coefficient", "coefficient"),
            ("local_gradient", "gradient"),
            ("pressure_drop", "pressure drop"),
        ):
            before, after = found.arrays[key][far], fine.arrays[key][far]
            scale = after if label in ("height", "coefficient") else after.max()
            change = 100 * np.abs((before - after) / scale).max()
            yield at_most(f"{model}: change in {label}", change, 1.0, "%")

        flows = case.value("duct.width") * found.local_velocity * found.local_cell_height
        below = found.local_y < found.local_height[:, None]
        errors, carried, brought = [found.local_cell_height.sum(axis=1) / _GAP - 1], 0.0, 0.0
        for name, within in (("lower", below), ("upper", ~below)):
            flow, density, capacity, inlet = (
                case.value(f"{name}.{key}")
                for key in ("volume_flow", "density", "heat_capacity", "temperature")
            )
            errors.append((flows * within).sum(axis=1) / flow - 1)
            carried += density * capacity * (flows * within * found.local_temperature).sum(axis=1)
            brought += density * capacity * flow * inlet
        yield at_most(f"{model}: error in flow", np.abs(errors).max(), 1e-6)
        lost = np.abs(carried - brought).max() / found.heat_rate
        yield at_most(f"{model}: heat lost, over that passed", lost, 1e-6)
        fluxes = np.append(found.heat_flux[1], found.heat_flux[1:])
        passed = case.value("duct.width") * np.diff(found.x) @ (fluxes[1:] + fluxes[:-1]) / 2
        yield relative(f"{model}: integral of the flux", passed, found.heat_rate, 5e-3, "W")
