"""Flows of gas, liquid, energy and momentum through the faces.

The gas flow `void (C0 j + Vgj)` has two parts. The first is carried by the total flow and is
taken from upstream. The second swaps gas from below for liquid from above, so it takes its void
from below and its drift velocity from above. That keeps void within 0 to 1, holds a still level
sharp, and never divides by a flow.
"""

from typing import NamedTuple

from voidwave.base.jit import Record, inlined, kernel, separate
from voidwave.base.simd.lanes import LANES, Index, Real, as_wide, choose, everywhere, lanes_from
from voidwave.models.closures.select import Phases, drift
from voidwave.models.constants import GRAVITY
from voidwave.models.smooth import smooth_positive
from voidwave.solver.arrays.ahead import prefetch_cells
from voidwave.solver.arrays.layout import FLOW, HIGH, LOW, Array, System
from voidwave.solver.equations.phases import phases_of
from voidwave.solver.equations.slopes import forward_share

# Upwinding is rounded within this flux (m/s), which ties still fluid loosely to its neighbours.
STILL_FLUX = 1e-6
# Near this void, the gas flow against falling liquid is at its greatest.
FLOODING_VOID = 0.6


class Motion(NamedTuple):
    """The slip model's answer for one side of a face."""

    gas_share: Real  # of the total volume flow
    drift: Real
    gas_velocity: Real
    liquid_velocity: Real


class Streams(NamedTuple):
    """Volume flows out of each side of a face, none negative, and the velocities times area."""

    gas_forward: Real
    liquid_forward: Real
    gas_back: Real
    liquid_back: Real
    gas_speed: Real
    liquid_speed: Real


@inlined
def motion(pipe: Record, void: Real, flux: Real, phases: Phases) -> Motion:
    wet_void = min(void, 1.0 - 1e-9)
    c0, drift_velocity = drift(pipe, wet_void, flux, phases)
    lead = ((c0 - 1.0) * flux + drift_velocity) / (1.0 - wet_void)
    dryness = 1.0 - void
    return Motion(
        void * (1.0 + (c0 - 1.0) * dryness / (1.0 - wet_void)),
        drift_velocity * dryness / (1.0 - wet_void),
        flux + lead * dryness,
        flux - lead * void,
    )


@inlined
def _inner_streams(system: System, pipe: Record, block: Index, flow: Real) -> Streams:
    left, right = system.sides[block - 1, HIGH], system.sides[block, LOW]
    forward = smooth_positive(flow, STILL_FLUX * pipe.area)
    back = forward - flow
    low_void, high_void = left.void, right.void
    liquid = as_wide(flow, Streams(0.0, forward, 0.0, back, flow, flow))
    is_liquid = (low_void == 0.0) & (high_void == 0.0)
    if everywhere(is_liquid):
        return liquid
    flux = flow / pipe.area
    behind = motion(pipe, low_void, flux, phases_of(system.cells[block - 1], left))
    ahead = motion(pipe, high_void, flux, phases_of(system.cells[block], right))
    rising_forward = pipe.area * low_void * max(ahead.drift, 0.0)
    rising_back = pipe.area * high_void * max(-behind.drift, 0.0)
    share = forward_share(flux)
    mixed = Streams(
        forward * behind.gas_share + rising_forward,
        forward * (1.0 - behind.gas_share) + rising_back,
        back * ahead.gas_share + rising_back,
        back * (1.0 - ahead.gas_share) + rising_forward,
        pipe.area * (share * behind.gas_velocity + (1.0 - share) * ahead.gas_velocity),
        pipe.area * (share * behind.liquid_velocity + (1.0 - share) * ahead.liquid_velocity),
    )
    return choose(is_liquid, liquid, mixed)


@inlined
def _mass_flow(system: System, block: int, streams: Streams) -> float:
    left, right = system.sides[block - 1, HIGH], system.sides[block, LOW]
    forward = streams.gas_forward * left.gas_density + streams.liquid_forward * left.liquid_density
    back = streams.gas_back * right.gas_density + streams.liquid_back * right.liquid_density
    return forward - back


@kernel
def _junction_streams(system: System, block: int, flow: float) -> Streams:
    """Where two pipes meet, the slip is that of the pipe which the flow is leaving.

    So the mass flow can fall as the volume flow turns forward. That part of it must have no
    momentum, or the face's inertia would be negative.
    """
    behind = system.pipes[system.places[block - 1].pipe]
    ahead = system.pipes[system.places[block].pipe]
    share, seal = forward_share(2.0 * flow / (behind.area + ahead.area)), system.places[block].seal
    one = sealed(_inner_streams(system, behind, block, flow), seal)
    other = sealed(_inner_streams(system, ahead, block, flow), seal)
    difference = _mass_flow(system, block, one) - _mass_flow(system, block, other)
    system.faces[block].switched = (share - 0.5) * difference
    return Streams(
        other[0] + share * (one[0] - other[0]),
        other[1] + share * (one[1] - other[1]),
        other[2] + share * (one[2] - other[2]),
        other[3] + share * (one[3] - other[3]),
        other[4] + share * (one[4] - other[4]),
        other[5] + share * (one[5] - other[5]),
    )


@kernel
def end_streams(system: System, cell: int, end: int, flow: float) -> Streams:
    """At a node each phase leaves as the slip model says, and the node's mixture fills the rest."""
    outward = 1 if end == HIGH else -1
    pipe = system.pipes[system.places[cell].pipe]
    inside, node = system.sides[cell, end], system.sides[cell + outward, 1 - end]
    phases = phases_of(system.cells[cell], inside)
    flux = flow / pipe.area
    moving = motion(pipe, inside.void, flux, phases)
    gas = outward * (flow * moving.gas_share + pipe.area * inside.void * moving.drift)
    # Liquid above a nearly dry pipe falls in, up to the flooding limit.
    flooding_void = max(node.void, FLOODING_VOID)
    if inside.void > flooding_void and outward * pipe.sine > 0.0:
        flood = motion(pipe, flooding_void, flux, phases)
        gas = max(gas, outward * (flow * flood.gas_share + pipe.area * flooding_void * flood.drift))
    stirred = smooth_positive(flow, STILL_FLUX * pipe.area) - max(flow, 0.0)
    gas_out = max(gas, 0.0) + stirred * inside.void
    liquid_out = max(outward * flow - gas, 0.0) + stirred * (1.0 - inside.void)
    if system.circuits[pipe.circuit].gas_constant > 0.0:
        # As at an inner face, gas rises from a node below, and liquid takes its place.
        liquid_out += (
            pipe.area * max(node.void - inside.void, 0.0) * max(-outward * moving.drift, 0.0)
        )
    entering = gas_out + liquid_out - outward * flow
    gas_in, liquid_in = entering * node.void, entering * (1.0 - node.void)
    gas_speed, liquid_speed = pipe.area * moving.gas_velocity, pipe.area * moving.liquid_velocity
    if end == HIGH:
        return Streams(gas_out, liquid_out, gas_in, liquid_in, gas_speed, liquid_speed)
    return Streams(gas_in, liquid_in, gas_out, liquid_out, gas_speed, liquid_speed)


@kernel
def sealed(streams: Streams, seal: float) -> Streams:
    """Return the streams with the share `seal` of what merely swaps places taken out."""
    forward = streams.gas_forward + streams.liquid_forward
    back = streams.gas_back + streams.liquid_back
    stopped = seal * min(forward, back)
    if stopped <= 0.0:
        return streams
    on, off = 1.0 - stopped / forward, 1.0 - stopped / back
    return Streams(
        on * streams[0], on * streams[1], off * streams[2], off * streams[3], streams[4], streams[5]
    )


@inlined
def carry(
    system: System, pipe: Record, block: Index, streams: Streams, area: float, height: Real
) -> None:
    """Fill a face's record from its streams."""
    left, right, face = system.sides[block - 1, HIGH], system.sides[block, LOW], system.faces[block]
    gas_forward = streams.gas_forward * left.gas_density
    liquid_forward = streams.liquid_forward * left.liquid_density
    gas_back = streams.gas_back * right.gas_density
    liquid_back = streams.liquid_back * right.liquid_density
    gas, liquid = gas_forward - gas_back, liquid_forward - liquid_back
    mechanical = system.circuits[pipe.circuit].mechanical
    kinetic = (mechanical * 0.5 / (area * area)) * (
        gas * streams.gas_speed**2 + liquid * streams.liquid_speed**2
    )
    work = kinetic + mechanical * GRAVITY * height * (gas + liquid)
    face.gas, face.liquid, face.kinetic = gas, liquid, kinetic
    face.thrust = gas * streams.gas_speed + liquid * streams.liquid_speed
    face.energy = work + (
        gas_forward * left.gas_enthalpy
        + liquid_forward * left.liquid_enthalpy
        - gas_back * right.gas_enthalpy
        - liquid_back * right.liquid_enthalpy
    )
    face.saturated_energy = work + (
        gas_forward * left.saturated_gas
        + liquid_forward * left.saturated_liquid
        - gas_back * right.saturated_gas
        - liquid_back * right.saturated_liquid
    )


@inlined
def _face_height(system: System, pipe: Record, block: Index) -> Real:
    return system.places[block].height - 0.5 * system.places[block].length * pipe.sine


@separate
def inner_faces(system: System, state: Array, branch: Record, pipe: Record) -> None:
    """Fill `system.faces` between the cells of a pipe, and at the junction before it."""
    if pipe.first > branch.first + 1:
        streams = _junction_streams(system, pipe.first, state[pipe.first, FLOW])
        area = 0.5 * (pipe.area + system.pipes[system.places[pipe.first - 1].pipe].area)
        carry(system, pipe, pipe.first, streams, area, _face_height(system, pipe, pipe.first))
    for start in range(pipe.first + 1, pipe.last + 1, LANES):
        prefetch_cells(system, start, branch.last - branch.first)
        block = lanes_from(start, pipe.last)
        streams = _inner_streams(system, pipe, block, state[block, FLOW])
        carry(system, pipe, block, streams, pipe.area, _face_height(system, pipe, block))
