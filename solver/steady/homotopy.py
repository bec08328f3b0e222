"""Ways to a steady state through easier problems: more inertia, pressure or mass, or less heat."""

from collections.abc import Callable

import numpy as np

from voidwave.solver.algebra.workspace import Newton
from voidwave.solver.arrays.layout import OPEN_TANK, READ_PRESSURE, Array, System
from voidwave.solver.equations.terms import CONSTANT
from voidwave.solver.steady.guess import first_guess
from voidwave.solver.steady.network import Network
from voidwave.solver.steady.sealed import masses
from voidwave.solver.steady.settling import (
    approach,
    follow_flows,
    follow_time,
    from_guess,
    in_short_steps,
    polish,
    relax,
)

# The time (s) over which added inertia lets the flows change, in the search for a steady state.
INERTIA_TIME = 10.0
# From this share of the added relaxation, the continuation steps to none.
LEAST_RELAXATION = 1e-3
# A plant is pressurised by this much (Pa), and let down in strides of at least the second figure.
OVERPRESSURE, LEAST_STRIDE = 1e6, 1e3

Method = Callable[[System, Array, Newton], bool]


def with_added_inertia(system: System, state: Array, newton: Newton) -> bool:
    return relax(system, state, newton, INERTIA_TIME * Network(system).slopes)


def quasi_steadily(system: System, state: Array, newton: Newton) -> bool:
    return follow_flows(system, state, newton, Network(system).slopes)


def _let_go(system: System, state: Array, newton: Newton) -> bool:
    """Continue from a steady state with added relaxation to one with none."""
    added, stride = 1.0, 10.0
    while added and stride > 1.3:
        trial, target = state.copy(), added / stride if added > LEAST_RELAXATION else 0.0
        system.settings["added_relaxation"] = target
        if approach(system, trial, newton, 12):
            state[:], added, stride = trial, target, min(stride**2, 30.0)
        else:
            stride = stride**0.5 if target else 0.0
    system.settings["added_relaxation"] = 0.0
    return not added or _first_of((in_short_steps, follow_time, relax), system, state, newton)


def from_profiles(system: System, state: Array, newton: Newton, method: Method) -> bool:
    """Solve first with the void drawn to its profile, where the guess has it.

    Flashing is far quicker than Lahey's condensation, and Newton's method can be lost in the corner
    between them. The added relaxation is quick on both sides.
    """
    if not system.pipes["subcooled"].any():
        return method(system, state, newton)
    system.settings["added_relaxation"] = 1.0
    found = method(system, state, newton)
    system.settings["added_relaxation"] = 0.0
    return found and _let_go(system, state, newton)


def _first_of(methods: tuple[Method, ...], system: System, state: Array, newton: Newton) -> bool:
    """Try these methods in turn, each from this state."""
    start = state.copy()
    for method in methods:
        state[:] = start
        if method(system, state, newton):
            return True
    return False


def raise_power(system: System, newton: Newton) -> tuple[Array, bool]:
    """Continue from a low power up to the full one."""
    full = system.pipes["power"].copy()
    share, stride = 0.05, 0.05
    system.pipes["power"] = share * full
    state = first_guess(system)
    found = _first_of((from_guess, with_added_inertia, relax), system, state, newton)
    while found and share < 1.0 and stride > 1e-3:
        trial, target = state.copy(), min(share + stride, 1.0)
        system.pipes["power"] = target * full
        if polish(system, trial, newton, 12):
            state, share, stride = trial, target, 1.5 * stride
        else:
            stride *= 0.4
    system.pipes["power"] = full
    return state, found and (share == 1.0 or relax(system, state, newton))


def fill(system: System, state: Array, newton: Newton) -> bool:
    """Settle sealed circuits with the mass that the guess holds, then continue to their own."""
    nodes = system.nodes
    wanted = nodes["inventory"].copy()
    start = nodes["holds_inventory"] * masses(system, state)[nodes["circuit"]]
    nodes["inventory"] = start
    found = from_guess(system, state, newton)
    share, stride = 0.0, 1.0
    while found and share < 1.0 and stride > 1e-3:
        trial, target = state.copy(), min(share + stride, 1.0)
        nodes["inventory"] = start + target * (wanted - start)
        if approach(system, trial, newton, 12):
            state[:], share, stride = trial, target, 2.0 * stride
        else:
            stride *= 0.3
    nodes["inventory"] = wanted
    return share == 1.0 or _first_of((follow_time, with_added_inertia), system, state, newton)


def let_down(system: System, newton: Newton) -> tuple[Array, bool]:
    """Start with all boundaries at a higher pressure, at which no liquid flashes, and lower it."""
    nodes, terms = system.nodes, system.terms
    surfaces = nodes["reads"][nodes["vessel"] == OPEN_TANK, READ_PRESSURE]
    of_tanks = np.isin(terms["target"], surfaces) & (terms["kind"] == CONSTANT)
    own = nodes["pressure"].copy(), terms["value"][of_tanks]

    def lift(amount: float) -> None:
        nodes["pressure"], terms["value"][of_tanks] = own[0] + amount, own[1] + amount

    room = (system.circuits["max_pressure"][nodes["circuit"]] - own[0]).min()
    lift(excess := min(OVERPRESSURE, 0.5 * room))
    state, stride = first_guess(system), 0.2 * excess
    found = from_guess(system, state, newton)
    while found and excess > 0.0 and stride > LEAST_STRIDE:
        lift(target := max(excess - stride, 0.0))
        if approach(system, trial := state.copy(), newton, 10):
            state, excess, stride = trial, target, 1.6 * stride
        else:
            stride *= 0.4
    lift(0.0)
    return state, found and (excess == 0.0 or follow_time(system, state, newton))
