"""The momentum equation of each face."""

from voidwave.base.jit import Record, inlined
from voidwave.models.smooth import smooth_positive
from voidwave.solver.arrays.layout import (
    FLOW,
    HIGH,
    LOW,
    MOMENTUM,
    PRESSURE,
    Array,
    Balance,
    System,
)
from voidwave.solver.equations.exits import drop_to_face, local_loss
from voidwave.solver.equations.faces import STILL_FLUX


@inlined
def lagging_rise(system: System, state: Array, branch: Record, first: int, last: int) -> float:
    """Return the pressure's lag times its rise across faces `first` to `last`.

    It is stored beside their momentum. A pressure that a boundary holds does not lag.
    """
    low = first > branch.first + 1 or system.nodes[branch.start].mixes != 0
    high = last < branch.last or system.nodes[branch.end].mixes != 0
    rise = high * state[last, PRESSURE] - low * state[first - 1, PRESSURE]
    return system.circuits[branch.circuit].pressure_lag * rise


@inlined
def _downwind_mass_flow(system: System, branch: Record, block: int, flow: float) -> float:
    """Return the extra mass that a face's flow must move when it pushes against heavier fluid.

    It is next to nothing in a smooth flow. Where water meets steam, the inertia would otherwise
    jump a thousandfold as the flow turns. The fluid in a node is no part of the pipe's.
    """
    left, right = system.sides[block - 1, HIGH], system.sides[block, LOW]
    behind = left.liquid_density + left.void * (left.gas_density - left.liquid_density)
    ahead = right.liquid_density + right.void * (right.gas_density - right.liquid_density)
    if block == (branch.last if ahead > behind else branch.first + 1):
        return 0.0
    forward = smooth_positive(flow, STILL_FLUX * system.scale[block, FLOW])
    pushing = forward if ahead > behind else flow - forward
    return pushing * abs(ahead - behind) ** 3 / (ahead + behind) ** 2


@inlined
def momentum_balance(
    system: System, state: Array, branch: Record, block: int, balance: Balance
) -> None:
    """Balance the half cells on each side of a face, per unit area."""
    face, flow = system.faces[block], state[block, FLOW]
    drop, inertia, widening = 0.0, system.places[block].added_inertia, 0.0
    if block > branch.first + 1:
        cell, pipe = system.cells[block - 1], system.pipes[system.places[block - 1].pipe]
        drop += drop_to_face(system, block - 1, 1) - cell.viscous
        inertia += 0.5 * system.places[block - 1].length / pipe.area
        if block - 1 == pipe.last:
            drop += local_loss(pipe, pipe.high_loss, face, flow)
            widening -= 0.5 / pipe.area**2
    if block < branch.last:
        cell, pipe = system.cells[block], system.pipes[system.places[block].pipe]
        drop += drop_to_face(system, block, -1) + cell.viscous
        inertia += 0.5 * system.places[block].length / pipe.area
        if block == pipe.first:
            drop += local_loss(pipe, pipe.low_loss, face, flow)
            widening += 0.5 / pipe.area**2
    # Bernoulli's reversible change applies at a junction, and not at the other nodes.
    face.reversible = widening * face.thrust if branch.first + 1 < block < branch.last else 0.0
    lag = lagging_rise(system, state, branch, block, block)
    moving = face.gas + face.liquid - face.switched
    moving += _downwind_mass_flow(system, branch, block, flow)
    balance.storage[block, MOMENTUM] = inertia * moving + lag
    pressures = state[block - 1, PRESSURE] - state[block, PRESSURE]
    balance.rate[block, MOMENTUM] = pressures - drop - face.reversible
