"""From a plant to the flat arrays of `layout`."""

import math
from dataclasses import dataclass

import numpy as np

from voidwave.base.threads import available_threads
from voidwave.models.closures.records import enter_closures
from voidwave.models.plant import Node, Pipe, Plant, Surroundings
from voidwave.models.schedule import Schedule
from voidwave.solver.arrays import layout
from voidwave.solver.arrays.circuits import pack_circuits
from voidwave.solver.arrays.layout import Array, Records, System
from voidwave.solver.equations.fittings import CHECK_VALVE, VALVE
from voidwave.solver.mesh.devices import assemble, diagram, liquid
from voidwave.solver.mesh.nominal import set_nominal_values
from voidwave.solver.mesh.profiles import fit_to_volume_flows
from voidwave.solver.mesh.wiring import (
    TEMPERATURE_SCALE,
    Wiring,
    fill_surfaces,
    wire_heat,
    wire_inventories,
)

NODE_KINDS = {
    "reservoir": layout.RESERVOIR,
    "inflow": layout.INFLOW,
    "header": layout.HEADER,
    "drum": layout.DRUM,
    "tank": layout.TANK,
    "surge-tank": layout.TANK,
}
STATE_KINDS = {
    "temperature": layout.BY_TEMPERATURE,
    "subcooling": layout.BY_SUBCOOLING,
    "enthalpy": layout.BY_ENTHALPY,
    "quality": layout.BY_QUALITY,
}

# A thread pays for its start with this many cells of its own.
THREAD_CELLS = 600


@dataclass(frozen=True)
class Mesh:
    """A plant and its arrays. `system.pipes` is in the plant's order; junctions have no record."""

    plant: Plant
    system: System
    nodes: tuple[Node, ...]
    diagram: diagram.Diagram

    @property
    def cell_count(self) -> int:
        return sum(pipe.cells for pipe in self.plant.pipes)

    def name_block(self, block: int) -> str:
        """Say where a block is, in the deck's terms."""
        system = self.system
        if block >= system.settings["first_wall"][0]:
            return f"the wall of {self.name_block(int(np.argmax(system.places['wall'] == block)))}"
        if block >= system.settings["first_link"][0]:
            readers = (system.places["reads"] // layout.WIDTH == block).any(axis=1)
            return self.name_block(int(np.argmax(readers))) if readers.any() else "a device"
        if block >= system.nodes["block"][0]:
            return f"node '{self.nodes[block - system.nodes['block'][0]].name}'"
        for branch in system.branches:
            for copy, node in (("first", "start"), ("last", "end")):
                if block == branch[copy]:
                    return f"node '{self.nodes[branch[node]].name}'"
        index = system.places["pipe"][block]
        record, pipe = system.pipes[index], self.plant.pipes[index]
        cell = block - record["first"] if record["direction"] > 0 else record["last"] - block
        return f"pipe '{pipe.name}', cell {cell + 1} of {pipe.cells}"


def heat_shares(pipe: Pipe) -> Array:
    """Return the share of a pipe's power that each of its cells receives."""
    edges = pipe.faces
    if pipe.power_shape == "uniform":
        return pipe.shares
    if isinstance(pipe.power_shape, str):
        received = -np.cos(math.pi * edges)
    else:
        position, flux = np.array(pipe.power_shape).T
        start, width = position[:-1], np.diff(position)
        covered = np.clip(edges[:, None] - start, 0.0, width)
        slope = np.diff(flux) / np.where(width > 0.0, width, 1.0)
        received = (covered * (flux[:-1] + 0.5 * slope * covered)).sum(axis=1)
    return np.asarray(np.diff(received) / (received[-1] - received[0]))


def _chains(plant: Plant) -> list[list[tuple[int, int]]]:
    """Return the branches, each a list of (pipe index, direction) joined by junctions."""
    leaving: dict[str, list[tuple[int, int]]] = {node.name: [] for node in plant.nodes}
    for index, pipe in enumerate(plant.pipes):
        leaving[pipe.start].append((index, 1))
        leaving[pipe.end].append((index, -1))
    junctions = {node.name for node in plant.nodes if node.type == "junction"}
    chains = []
    used: set[int] = set()
    for direction in (1, -1):
        for index, pipe in enumerate(plant.pipes):
            if index in used or (pipe.start, pipe.end)[direction < 0] in junctions:
                continue
            chain = [(index, direction)]
            while (name := _far_node(plant, *chain[-1])) in junctions:
                back = (chain[-1][0], -chain[-1][1])
                chain.append(next(step for step in leaving[name] if step != back))
            used.update(index for index, _ in chain)
            chains.append(chain)
    return chains


def _far_node(plant: Plant, index: int, direction: int) -> str:
    return plant.pipes[index].end if direction > 0 else plant.pipes[index].start


def _fill_pipe(record: Records, pipe: Pipe, direction: int, first: int) -> None:
    record["first"], record["last"] = first, first + pipe.cells - 1
    record["direction"], record["count"] = direction, pipe.count
    record["area"] = pipe.count * pipe.area
    record["length"] = pipe.length
    record["diameter"], record["roughness"] = pipe.diameter, pipe.roughness
    record["sine"] = direction * pipe.rise / pipe.length
    record["low_loss"], record["high_loss"] = (pipe.inlet_loss, pipe.outlet_loss)[::direction]
    record["power"], record["drag"] = pipe.power.at(0.0), 1.0
    record["flow_guess"] = direction * pipe.count * pipe.flow_guess
    record["compliance"] = pipe.compliance
    record["nucleation_superheat"] = pipe.nucleation_superheat
    record["subcooled"] = pipe.closures.subcooled_boiling.name != "none"
    record["curvature"] = pipe.curvature
    enter_closures(record, pipe.closures)
    fill_surfaces(record, pipe)


def _fill_losses(cells: Records, pipe: Pipe, direction: int) -> None:
    """Give each cell the sum of its losses, at their mean place along the branch."""
    positions, losses = np.array(pipe.losses).T
    owners = np.minimum(np.searchsorted(pipe.faces, positions, "right") - 1, pipe.cells - 1)
    within = (positions - pipe.faces[owners]) / pipe.shares[owners]
    cells["loss"] = np.bincount(owners, losses, pipe.cells)
    moments = np.bincount(owners, losses * (within if direction > 0 else 1.0 - within), pipe.cells)
    cells["loss_place"] = moments / np.where(cells["loss"] > 0.0, cells["loss"], 1.0)


def _fill_node(record: Records, node: Node, height: float) -> None:
    record["kind"], record["height"] = NODE_KINDS[node.type], height
    record["mixes"] = node.type in ("header", "inflow")
    record["volume"] = node.volume
    record["holds_pressure"] = node.pressure is not None
    record["pressure"] = node.pressure.at(0.0) if node.pressure else 0.0
    record["mass_flow"] = node.mass_flow.at(0.0) if node.mass_flow else 0.0
    record["gas_mass_flow"] = node.gas_mass_flow.at(0.0) if node.gas_mass_flow else 0.0
    record["holds_inventory"], record["inventory"] = bool(node.inventory), node.inventory or 0.0
    if node.entering:
        record["stated"] = STATE_KINDS[node.entering.kind]
        record["state"] = node.entering.value.at(0.0)


def _time_tables(
    plant: Plant, nodes: tuple[Node, ...], drawn: diagram.Diagram
) -> tuple[Records, Array]:
    driven: list[tuple[Schedule | None, int, int]] = [
        (pipe.power, layout.SET_POWER, index) for index, pipe in enumerate(plant.pipes)
    ]
    driven += [(schedule, layout.SET_TERM, index) for schedule, index in drawn.schedules]
    driven += [(schedule, layout.SET_CROSSING, index) for schedule, index in drawn.crossings]
    for index, pipe in enumerate(plant.pipes):
        if isinstance(pipe.outside, Surroundings):
            driven.append((pipe.outside.temperature, layout.SET_OUTSIDE, index))
    for index, node in enumerate(nodes):
        driven.append((node.gas_mass_flow, layout.SET_GAS_FLOW, index))
        driven.append((node.pressure, layout.SET_PRESSURE, index))
        driven.append((node.mass_flow, layout.SET_MASS_FLOW, index))
        driven.append((node.entering.value if node.entering else None, layout.SET_STATE, index))
    rows: list[tuple[int, int, int, int]] = []
    times: list[float] = []
    values: list[float] = []
    for schedule, target, index in driven:
        if schedule and len(schedule.times) > 1:
            rows.append((len(times), len(times) + len(schedule.times), target, index))
            times += schedule.times
            values += schedule.values
    return np.array(rows, layout.TABLE), np.array([times, values], float)


def _lay_branches(
    plant: Plant, nodes: tuple[Node, ...], heights: dict[str, float]
) -> tuple[Records, Records, Records]:
    """Return the records of the branches and the pipes, and the places of their blocks."""
    node_index = {node.name: index for index, node in enumerate(nodes)}
    chains = _chains(plant)
    branches = np.zeros(len(chains), layout.BRANCH)
    pipes = np.zeros(len(plant.pipes), layout.PIPE)
    places = np.zeros(sum(pipe.cells for pipe in plant.pipes) + 2 * len(chains), layout.PLACE)
    block = 0
    for branch, chain in zip(branches, chains, strict=True):
        branch["first"] = block
        branch["start"] = node_index[_far_node(plant, chain[0][0], -chain[0][1])]
        branch["end"] = node_index[_far_node(plant, *chain[-1])]
        places["pipe"][block] = chain[0][0]
        block += 1
        for index, direction in chain:
            pipe = plant.pipes[index]
            _fill_pipe(pipes[index], pipe, direction, block)
            cells = places[block : block + pipe.cells][::direction]
            cells["pipe"] = index
            cells["share"] = pipe.shares
            cells["length"] = pipe.length * cells["share"]
            cells["height"] = heights[pipe.start] + pipe.rise * pipe.centres
            cells["heat_share"] = pipe.count * heat_shares(pipe)
            if pipe.losses:
                _fill_losses(cells, pipe, direction)
            block += pipe.cells
        branch["last"] = block
        places["pipe"][block] = chain[-1][0]
        block += 1
    return branches, pipes, places


def _index_branches(
    branches: Records, places: Records, couplings: Records, fittings: Records, first_wall: int
) -> None:
    """Tell each branch its walls, couplings and fittings, and whether it reads links."""
    walled = np.flatnonzero(places["wall"])
    for end, bound in (("start", branches["first"]), ("stop", branches["last"] + 1)):
        branches[f"wall_{end}"] = first_wall + np.searchsorted(walled, bound)
        branches[f"coupling_{end}"] = np.searchsorted(couplings["block"], bound)
        branches[f"fitting_{end}"] = np.searchsorted(fittings["block"], bound)
    branches["reads"] = np.add.reduceat(places["reads"].any(axis=1), branches["first"]) > 0


def build_mesh(plant: Plant) -> Mesh:
    """Lay a plant out in arrays, with its boundary values at time zero."""
    nodes = tuple(node for node in plant.nodes if node.type != "junction")
    heights, circuit_of = plant.heights(), plant.circuits()
    branches, pipes, in_branches = _lay_branches(plant, nodes, heights)
    records = np.zeros(len(nodes), layout.NODE)
    for record, node in zip(records, nodes, strict=True):
        _fill_node(record, node, heights[node.name])
    first_node = len(in_branches)
    first_link = first_node + len(nodes)
    records["block"] = np.arange(first_node, first_link)
    records["circuit"] = [circuit_of[node.name] for node in nodes]
    pipes["circuit"] = [circuit_of[pipe.start] for pipe in plant.pipes]
    branches["circuit"] = records["circuit"][branches["start"]]
    for end, copy in (("start", "first"), ("end", "last")):
        beside = pipes["subcooled"][in_branches["pipe"][branches[copy]]]
        np.maximum.at(records["subcooled"], branches[end], beside)

    wiring = Wiring(layout.WIDTH * first_link)
    drawn, terms, fittings = assemble.wire_devices(
        plant, nodes, (records, pipes, in_branches), wiring
    )
    wire_inventories(records, pipes, in_branches, wiring)
    first_spare, first_surface = wire_heat(plant, pipes, in_branches, wiring)
    first_wall = wiring.next_link // layout.WIDTH
    walled = np.array([pipe.wall is not None for pipe in plant.pipes])[in_branches["pipe"]]
    walled[branches["first"]] = walled[branches["last"]] = False
    blocks = first_wall + int(walled.sum())
    in_branches["wall"][walled] = np.arange(first_wall, blocks)
    in_branches["circuit"] = pipes["circuit"][in_branches["pipe"]]
    couplings = np.array(
        sorted(wiring.couplings, key=lambda coupling: coupling[2]), layout.COUPLING
    )
    _index_branches(branches, in_branches, couplings, fittings, first_wall)

    places = np.zeros(blocks, layout.PLACE)
    places[:first_node] = in_branches
    places["conserved"] = 1.0
    places["conserved"][first_node:first_link] = records["kind"] == layout.HEADER
    places["conserved"][records["block"][records["vessel"] > 0]] = 1.0
    places["circuit"][first_node:first_link] = records["circuit"]
    scale = np.full((blocks, layout.WIDTH), TEMPERATURE_SCALE)
    scale[first_link:first_wall] = np.reshape(wiring.scales, (-1, layout.WIDTH))
    settings = np.zeros(1, layout.SETTINGS)
    settings["relaxation_time"] = plant.relaxation_time
    settings["first_node"], settings["first_link"] = first_node, first_link
    settings["first_spare"], settings["first_surface"] = first_spare, first_surface
    settings["first_wall"] = first_wall
    settings["threads"] = min(available_threads(), len(branches), first_node // THREAD_CELLS) or 1
    settings["has_valves"] = not {VALVE, CHECK_VALVE}.isdisjoint(fittings["kind"].tolist())
    system = System(
        *pack_circuits(plant, circuit_of),
        settings,
        pipes,
        branches,
        records,
        places,
        couplings,
        terms,
        fittings,
        *_time_tables(plant, nodes, drawn),
        scale,
        np.zeros(blocks, layout.CELL),
        np.zeros((blocks, 2), layout.SIDE),
        np.zeros(blocks, layout.FACE),
        np.zeros(blocks, layout.SATURATION),
        np.zeros(blocks, np.int64),
    )
    # The textbook fluid stays incompressible, unless pressure waves are asked for.
    pipes["compliance"] *= system.circuits["compressible"][pipes["circuit"]]
    set_nominal_values(system)
    liquid.guess_tanks(plant, nodes, system)
    if plant.pressure_waves:
        liquid.fit_waves(plant, system)
    fit_to_volume_flows(system, np.zeros(len(branches)))
    return Mesh(plant, system, nodes, drawn)
