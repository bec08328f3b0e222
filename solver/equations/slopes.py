"""The differences between neighbouring cells, and the face values reconstructed from them."""

import math
from typing import NamedTuple

from voidwave.base.jit import Record, inlined, kernel
from voidwave.base.simd.lanes import Index, Real, anywhere, as_wide, choose, everywhere
from voidwave.models.smooth import clamp, smooth_step
from voidwave.solver.arrays.layout import (
    ENTHALPY,
    FLOW,
    HIGH,
    LOW,
    VOID,
    Array,
    System,
)

# Differences that change the specific volume by less than this share are not limited.
UNLIMITED_SHARE = 4e-3
# Nor are those in a liquid's enthalpy below this share of its subcooling: 0.04 K in 100.
UNLIMITED_WARMING = 4e-4
# A change of quality by this much within two cells is a front.
FRONT = 0.3
# Toward the critical point, so many enthalpy scales stand in for the latent heat in that. For water
# they take over at 110 bar, above which steady heating would soon look like a front.
LEAST_LATENT = 3.0
# Choices that follow the direction of flow turn over between minus and plus this flux, m/s.
TURNING_FLUX = 0.02
# From this flux (m/s) into a branch, the node limits its end cell in full.
ENTERING_FLUX = 1e-3
# Keeps the limiter defined in a cell of one phase.
LEAST_NOISE = 1e-12


@inlined
def forward_share(flux: Real) -> Real:
    """Return 1 for forward flow and 0 for backward flow, with a smooth turn between them."""
    return smooth_step(0.5 + flux * (0.5 / TURNING_FLUX))


@inlined
def _smoothness(behind: Real, ahead: Real, noise: Real) -> Real:
    """Return van Albada's factor: 1 for equal differences, and 0 if one is far the larger."""
    floor = noise * noise
    return (2.0 * behind * ahead + floor) / (behind * behind + ahead * ahead + floor)


@inlined
def face_offsets(behind: Real, ahead: Real, noise: Real) -> tuple[Real, Real]:
    """Return the low and high face values less the cell's, from its differences to each side.

    This is van Albada's limiter on the third-order upwind-biased scheme. Differences below
    `noise` are not limited, so the scheme linearised about a uniform state is the third-order one.
    """
    smoothness = _smoothness(behind, ahead, noise)
    slope = 0.25 * smoothness * (behind + ahead)
    curve = smoothness * smoothness * (ahead - behind) / 12.0
    return curve - slope, curve + slope


@inlined
def length_ratio(system: System, block: Index, neighbour: Index) -> Real:
    """Return a cell's length over the distance from its centre to a neighbour's."""
    length = system.places[block].length
    return 2.0 * length / (length + system.places[neighbour].length)


@kernel
def _beyond_end(
    system: System, state: Array, block: Index, inward: Index, slot: int, noise: Real
) -> Real:
    """Return the difference that stands in for the one across a branch's end: the next one inward.

    Where the differences die away toward the end, a front is on its way, and to carry them on would
    make a new extreme at the exit. Nor are differences in enthalpy as large as a front carried on.
    """
    places, near, far = system.places, block + inward, block + 2 * inward
    pipe = system.pipes[places[block].pipe]
    inner = (state[near, slot] - state[block, slot]) * length_ratio(system, block, near)
    beyond = (state[far, slot] - state[near, slot]) * 2.0 * places[block].length
    beyond /= places[near].length + places[far].length
    beyond = choose((pipe.first <= far) & (far <= pipe.last), beyond, inner)
    beyond *= _smoothness(inner, beyond, noise) ** 3
    circuit = system.circuits[pipe.circuit]
    latent = max(circuit.latent, LEAST_LATENT * circuit.enthalpy_scale)
    front = FRONT * latent if slot == ENTHALPY else math.inf
    return inward * beyond / (1.0 + ((inner * inner + beyond * beyond) / (front * front)) ** 2)


@inlined
def offsets_of(
    system: System, state: Array, branch: Record, block: Index, slot: int, noise: Real
) -> tuple[Real, Real]:
    """Return the `face_offsets` of an unknown."""
    if branch.last - branch.first == 2:
        return 0.0, 0.0
    behind = (state[block, slot] - state[block - 1, slot]) * length_ratio(system, block, block - 1)
    ahead = (state[block + 1, slot] - state[block, slot]) * length_ratio(system, block, block + 1)
    is_first, is_last = block == branch.first + 1, block == branch.last - 1
    if anywhere(is_first | is_last):
        beyond = _beyond_end(system, state, block, choose(is_first, 1, -1), slot, noise)
        behind, ahead = choose(is_first, beyond, behind), choose(is_last, beyond, ahead)
    return face_offsets(behind, ahead, noise)


class End(NamedTuple):
    """The node beside a cell: `outward` is -1 or 1 toward it, or 0 if there is none. `inflow` is 1
    while its fluid enters."""

    outward: Index
    inflow: Real


@inlined
def end_of(system: System, state: Array, branch: Record, block: Index) -> End:
    outward = choose(block == branch.first + 1, -1, choose(block == branch.last - 1, 1, 0))
    if everywhere(outward == 0):
        return as_wide(block, End(0, 0.0))
    flux = state[block + (outward > 0), FLOW] / system.pipes[system.places[block].pipe].area
    return End(outward, smooth_step(-outward * flux / ENTERING_FLUX))


@inlined
def node_limiter(offsets: tuple[Real, Real], end: End, step: Real, leeway: Real) -> Real:
    """Return the share of an end cell's slope that passes its node's value by `leeway` at most.

    `step` is that value less the cell's. The slope is carried on from inside, where a front has not
    yet arrived. Unlimited, it would take the cell past the value that enters.
    """
    reach = end.outward * 0.5 * (offsets[HIGH] - offsets[LOW])
    allowed = clamp(reach, min(step, 0.0) - leeway, max(step, 0.0) + leeway)
    return choose(allowed == reach, 1.0, allowed / reach)


@inlined
def within_inflow(offsets: tuple[Real, Real], end: End, limiter: Real) -> tuple[Real, Real]:
    """Apply `node_limiter` to a cell's faces while the node's fluid enters."""
    kept = 1.0 - end.inflow * (1.0 - limiter)
    return kept * offsets[LOW], kept * offsets[HIGH]


@inlined
def void_offsets(system: System, state: Array, branch: Record, block: Index) -> tuple[Real, Real]:
    """Return a cell's face voids less its own. They vanish as it empties of either phase."""
    void = state[block, VOID]
    room = max(void * (1.0 - void), 0.0) + LEAST_NOISE
    low, high = offsets_of(system, state, branch, block, VOID, UNLIMITED_SHARE * room)
    within = 1.0 / math.sqrt(1.0 + (high - low) ** 2 / (16.0 * room * room))
    return within * low, within * high
