"""What the march found, at the stations along the duct."""

from dataclasses import replace

import numpy as np

from voidwave.models.stratified import Array, Duct, Findings
from voidwave.solver.stratified.development import inertia, weight
from voidwave.solver.stratified.entrance.backwater import march_to_developed
from voidwave.solver.stratified.entrance.grid import Tubes, stream_tubes
from voidwave.solver.stratified.entrance.heat import exchange
from voidwave.solver.stratified.entrance.limits import limits
from voidwave.solver.stratified.entrance.march import March, Place, march
from voidwave.solver.stratified.entrance.step_error import step_error
from voidwave.solver.stratified.thermal import bulk_temperatures, joint_rate

_PARTS = ("friction_gradient", "acceleration_gradient", "gravity_gradient")
_AT_EXIT = {
    "exit_height": "local_height",
    "exit_gradient": "local_gradient",
    "exit_pressure_drop": "pressure_drop",
    "exit_coefficient": "local_coefficient",
}


def solve_entrance(duct: Duct, developed: float, x: Array) -> Findings:
    """Solve along the duct, given the developed height. Arrays are NaN beyond where that ends."""
    tubes = stream_tubes(duct)
    marched, from_exit = _march(tubes, developed, x, 0.0)
    arrays = _arrays(tubes, marched, x)

    heights, flows = arrays["local_cell_height"], tubes.mass_flow
    arrays["streamline"] = (flows.cumsum() - flows / 2) / flows.sum()
    arrays["local_y"] = heights.cumsum(axis=1) - heights / 2
    arrays["local_velocity"] = flows / (tubes.density * heights)
    if weight(duct) > 0:
        arrays["local_froude"] = np.sqrt(inertia(duct, arrays["local_height"]) / weight(duct))
    found = Findings({}, arrays, limits(tubes, marched, developed, from_exit))
    if duct.heated:
        heat = arrays.pop("heat")
        upper = duct.upper.temperature + heat / duct.upper.capacity_rate
        found.add(bulk_temperatures(duct, heat, upper))
    if marched.ending == "exit":
        found.figures |= {key: arrays[of][-1] for key, of in _AT_EXIT.items() if of in arrays}
    else:  # nothing is known of the exit
        found.figures = {f"{marched.ending}_position": marched.end}

    # Every station ends a step, so half as many steps need half as many stations.
    coarse = stream_tubes(replace(duct, refinement=duct.refinement / 2))
    rival, _ = _march(coarse, developed, x[:: 2 if duct.refinement < 2 else 1], 2 * marched.stride)
    found.add(step_error(duct, x, arrays, _arrays(coarse, rival, x), marched))
    return found


def _march(tubes: Tubes, developed: float, x: Array, stride: float) -> tuple[March, bool]:
    """Return the march, and whether its interface is set from the exit."""
    duct, marched = tubes.duct, None
    if duct.inlet_height is None and inertia(duct, developed) < weight(duct):
        marched = march_to_developed(tubes, developed, x, stride)
    inlet = duct.inlet_height or developed
    return marched or march(tubes, inlet, x, stride=stride), marched is not None


def _arrays(tubes: Tubes, marched: March, x: Array) -> dict[str, Array]:
    steps = _flow(tubes, marched.places)
    if tubes.duct.heated:
        steps |= _heat(tubes, marched.places)
    behind = np.array([place.x for place in marched.places])
    return {key: _at_stations(x, behind, values) for key, values in steps.items()}


def _flow(tubes: Tubes, places: list[Place]) -> dict[str, Array]:
    parts = np.array([place.parts for place in places]).T
    gradient = np.array([np.nan, *(place.flow.gradients[1] for place in places[1:])])
    velocity, viscosity, *turbulence = np.exp([one.flow.logs for one in places]).swapaxes(0, 1)
    found = {
        "local_height": np.array([place.height for place in places]),
        "pressure_drop": np.array([place.drop for place in places]),
        "local_gradient": gradient,
        **dict(zip(_PARTS, parts, strict=True)),
        "local_cell_height": tubes.heights(velocity),
        "local_eddy_viscosity": np.maximum(viscosity - tubes.viscosity, 0.0) * tubes.turbulent,
    }
    if turbulence:
        found["turbulent_energy"], found["dissipation"] = np.array(turbulence) * tubes.turbulent
    return found


def _heat(tubes: Tubes, places: list[Place]) -> dict[str, Array]:
    duct = tubes.duct
    coefficient, decay, temperature = exchange(tubes, places)
    inlet = duct.lower.temperature - duct.upper.temperature
    return {
        "heat": -np.expm1(-decay) * joint_rate(duct) * inlet,
        "local_coefficient": coefficient,
        "heat_flux": coefficient * inlet * np.exp(-decay),
        "local_temperature": temperature,
    }


def _at_stations(x: Array, behind: Array, values: Array) -> Array:
    """Pick the stations from the steps, and interpolate at any that were stepped over.

    What is infinite at the inlet has the first step's value within that step.
    """
    found = np.full((len(x), *values.shape[1:]), np.nan)
    found[0] = values[0]
    reached = np.flatnonzero((x > 0) & (x <= behind[-1]))
    after = np.searchsorted(behind, x[reached])
    share = (behind[after] - x[reached]) / (behind[after] - behind[after - 1])
    back = np.nan_to_num(values[after - 1] - values[after])
    found[reached] = values[after] + (back.T * share).T
    return found
