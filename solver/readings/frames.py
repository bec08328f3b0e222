"""Turning states into the named arrays of a `History`."""

import math

import numpy as np

from voidwave.base.jit import Record, inlined, separate
from voidwave.base.simd.lanes import LANES, Index, Real, choose, lanes_from
from voidwave.base.threads import in_threads
from voidwave.models.fluids.properties import saturation, temperature
from voidwave.models.history import History
from voidwave.models.smooth import clamp
from voidwave.solver.arrays.circuits import fluid_of
from voidwave.solver.arrays.indexing import link_value
from voidwave.solver.arrays.layout import (
    ENTHALPY,
    FLOW,
    HIGH,
    LOW,
    POWER_LINK,
    PRESSURE,
    VOID,
    Array,
    Balance,
    Records,
    System,
    record,
)
from voidwave.solver.equations.exits import drop_to_face, local_loss
from voidwave.solver.equations.probes import cell_enthalpy, exit_quality, face_enthalpy, gas_quality
from voidwave.solver.equations.residual import evaluate
from voidwave.solver.mesh.build import Mesh
from voidwave.solver.mesh.devices.startup import readings
from voidwave.solver.readings.flow_pattern import (
    PROPERTY_COLUMNS,
    VELOCITY_COLUMNS,
    describe_pattern,
)
from voidwave.solver.readings.heat import HEAT_COLUMNS, RANGE_COLUMNS, describe_heat, heat_arrays

CELL_COLUMNS = "pressure enthalpy temperature quality void_fraction density"
DROP_COLUMNS = "gravity_drop friction_drop acceleration_drop local_drop pressure_drop"
# The first four columns of a block of links hold its unknowns.
BLOCK_FRAME = record(
    f"mass_flow {CELL_COLUMNS} {VELOCITY_COLUMNS} {PROPERTY_COLUMNS} {HEAT_COLUMNS} "
    f"{RANGE_COLUMNS} heat choked"
)
# The last three describe the node at the pipe's low end, for the sake of junctions.
PIPE_FRAME = record(
    f"power exit_quality exit_void choked {DROP_COLUMNS} pressure enthalpy temperature"
)


@inlined
def _describe_point(
    system: System, circuit: int, pressure: Real, enthalpy: Real, frame: Record
) -> Real:
    """Record a state, and return its equilibrium quality: NaN if it cannot have two phases."""
    fluid = fluid_of(system, circuit)
    sat = saturation(fluid, pressure)
    frame.pressure, frame.enthalpy = pressure, enthalpy
    frame.temperature = temperature(fluid, sat, enthalpy)
    quality = (enthalpy - sat.liquid_enthalpy) / (sat.vapor_enthalpy - sat.liquid_enthalpy)
    return choose(sat.reduced_pressure >= 1.0, math.nan, quality)


@inlined
def _upstream_side(system: System, state: Array, block: int) -> Record:
    return system.sides[block - 1, HIGH] if state[block, FLOW] >= 0.0 else system.sides[block, LOW]


@inlined
def _end_pressure(system: System, state: Array, branch: Record, block: int) -> float:
    """Return the pressure at a pipe's end; at a junction, midway through the change of area."""
    if block == branch.first + 1:
        return state[branch.first, PRESSURE]
    if block == branch.last:
        return state[branch.last, PRESSURE]
    face, flow = system.faces[block], state[block, FLOW]
    left = system.pipes[system.places[block - 1].pipe]
    right = system.pipes[system.places[block].pipe]
    forward = state[block - 1, PRESSURE] - local_loss(left, left.high_loss, face, flow)
    forward -= left.high_fitting + drop_to_face(system, block - 1, 1)
    backward = state[block, PRESSURE] + local_loss(right, right.low_loss, face, flow)
    backward += right.low_fitting + drop_to_face(system, block, -1)
    return 0.5 * (forward + backward)


@inlined
def _describe_pipe(
    system: System, state: Array, branch: Record, pipe: Record, frame: Record
) -> None:
    low, high = pipe.first, pipe.last + 1
    gravity = friction = local = 0.0
    acceleration = 0.5 * (system.faces[low].reversible + system.faces[high].reversible)
    for block in range(low, high):
        gravity += system.cells[block].gravity
        friction += system.cells[block].friction
        acceleration += system.cells[block].acceleration
        local += system.cells[block].local
    local += local_loss(pipe, pipe.low_loss, system.faces[low], state[low, FLOW])
    local += local_loss(pipe, pipe.high_loss, system.faces[high], state[high, FLOW])
    pressure = _end_pressure(system, state, branch, low)
    frame.pressure_drop = pipe.direction * (pressure - _end_pressure(system, state, branch, high))
    frame.gravity_drop, frame.friction_drop = pipe.direction * gravity, pipe.direction * friction
    frame.acceleration_drop = pipe.direction * acceleration
    frame.local_drop = pipe.direction * (local + pipe.low_fitting + pipe.high_fitting)
    frame.power = link_value(state, system.places[low].reads[POWER_LINK], pipe.power)
    enthalpy = face_enthalpy(system.faces[low], _upstream_side(system, state, low), pipe.area)
    _describe_point(system, pipe.circuit, pressure, enthalpy, frame)

    # The exit is the end toward which the pipe is flowing.
    through = state[low, FLOW] + state[high, FLOW]
    forward = through > 0.0 or (through == 0.0 and pipe.direction > 0.0)
    side = system.sides[high - 1, HIGH] if forward else system.sides[low, LOW]
    frame.exit_quality = exit_quality(system, pipe, forward)
    if system.cells[high - 1 if forward else low].reduced_pressure >= 1.0:
        frame.exit_quality = math.nan
    frame.exit_void = side.void
    at_low = system.faces[low].choked > 0.0 and pipe.low_fitting != 0.0
    frame.choked = at_low or (system.faces[high].choked > 0.0 and pipe.high_fitting != 0.0)


@inlined
def _describe_cell(
    system: System, state: Array, pipe: Record, block: Index, blocks: Records
) -> None:
    frame, enthalpy = blocks[block], cell_enthalpy(system, state, pipe, block)
    frame.quality = _describe_point(system, pipe.circuit, state[block, PRESSURE], enthalpy, frame)
    if system.circuits[pipe.circuit].gas_constant > 0.0:
        frame.quality = gas_quality(system, pipe, block)
    frame.void_fraction = clamp(state[block, VOID], 0.0, 1.0)
    frame.density = system.cells[block].density
    describe_pattern(system, state, pipe, block, frame)


@in_threads
def _describe_branches(
    system: System,
    state: Array,
    blocks: Records,
    pipes: Records,
    first: int,
    stop: int,
    thread: int,
) -> bool:
    for branch in system.branches[first:stop]:
        for block in range(branch.first + 1, branch.last + 1):
            blocks[block].mass_flow = system.faces[block].gas + system.faces[block].liquid
            blocks[block].choked = system.faces[block].choked
        block = branch.first + 1
        while block < branch.last:
            index = system.places[block].pipe
            pipe = system.pipes[index]
            _describe_pipe(system, state, branch, pipe, pipes[index])
            for start in range(pipe.first, pipe.last + 1, LANES):
                _describe_cell(system, state, pipe, lanes_from(start, pipe.last), blocks)
            if pipe.heated:
                describe_heat(system, state, pipe, blocks)
            block = pipe.last + 1
    return True


@separate
def describe(
    system: System, state: Array, balance: Balance, blocks: Records, pipes: Records
) -> None:
    """Fill one frame. Enthalpy and quality are those of the flow, as an energy balance gives."""
    evaluate(system, state, balance)
    _describe_branches(
        system, state, blocks, pipes, len(system.branches), system.settings[0].threads
    )
    for node in system.nodes:
        unknowns = state[node.block]
        _describe_point(
            system, node.circuit, unknowns[PRESSURE], unknowns[ENTHALPY], blocks[node.block]
        )
    for block in range(system.settings[0].first_link, system.settings[0].first_wall):
        frame, unknowns = blocks[block], state[block]
        frame.mass_flow, frame.pressure = unknowns[0], unknowns[1]
        frame.enthalpy, frame.temperature = unknowns[2], unknowns[3]


def empty_frames(system: System, count: int) -> tuple[Records, Records]:
    blocks = np.zeros((count, len(system.scale)), BLOCK_FRAME)
    return blocks, np.zeros((count, len(system.pipes)), PIPE_FRAME)


def to_history(mesh: Mesh, times: Array, blocks: Records, pipes: Records) -> History:
    """Cut frames up by pipe and node, and turn each pipe to run from `from` to `to`."""
    # Imported here, the closure library is no part of any kernel's digest.
    from voidwave.solver.readings.diagnostics import flow_arrays

    system = mesh.system
    patterns = flow_arrays(system, blocks)
    by_pipe: dict[str, dict[str, Array]] = {}
    sources = {
        node.name: blocks[:, block]
        for node, block in zip(mesh.nodes, system.nodes["block"], strict=True)
    }
    for index, pipe in enumerate(mesh.plant.pipes):
        first, last = system.pipes["first"][index], system.pipes["last"][index]
        direction = int(system.pipes["direction"][index])
        cells = blocks[:, first : last + 1][:, ::direction]
        flows = blocks["mass_flow"][:, first : last + 2][:, ::direction]
        by_pipe[pipe.name] = {
            "z": pipe.length * pipe.centres,
            "z_face": pipe.length * pipe.faces,
            "height": system.places["height"][first : last + 1][::direction].copy(),
            "mass_flow": flows * (direction / pipe.count),
            **{name: cells[name].copy() for name in CELL_COLUMNS.split()},
            **{
                name: pipes[name][:, index].copy()
                for name in f"power {DROP_COLUMNS} exit_quality exit_void choked".split()
            },
        }
        by_pipe[pipe.name] |= patterns[index]
        by_pipe[pipe.name] |= heat_arrays(system.pipes[index], cells)
        sources.setdefault(pipe.start if direction > 0 else pipe.end, pipes[:, index])
    by_node = {
        node.name: {
            name: sources[node.name][name].copy()
            for name in ("pressure", "enthalpy", "temperature")
        }
        for node in mesh.plant.nodes
    }
    of_links = blocks[:, system.settings["first_link"][0] : system.settings["first_wall"][0]]
    links = np.stack([of_links[name] for name in (BLOCK_FRAME.names or ())[:4]], axis=-1)
    for name, arrays in readings(mesh.diagram, links, "node").items():
        by_node[name] |= arrays
    by_device = readings(mesh.diagram, links, "device")
    names = (device.name for device in mesh.plant.devices if device.name in by_device)
    return History(times, by_pipe, by_node, {name: by_device[name] for name in names})
