"""The state that `[initial]` describes, from which a run starts with no steady state."""

from dataclasses import asdict

import numpy as np
from scipy.optimize import brentq

from voidwave.base.errors import InputError
from voidwave.models.constants import GRAVITY
from voidwave.models.devices import Tank
from voidwave.models.fluids.expansion import boiling_pressure, vapor_pressure
from voidwave.models.fluids.layout import LAST_SATURATED
from voidwave.models.fluids.properties import Fluid, saturation
from voidwave.models.plant import Initial, Plant
from voidwave.solver.algebra.workspace import empty_newton
from voidwave.solver.arrays import layout
from voidwave.solver.arrays.circuits import described_fluids
from voidwave.solver.arrays.layout import ENTHALPY, FLOW, PRESSURE, VOID
from voidwave.solver.equations.residual import evaluate
from voidwave.solver.mesh import filling
from voidwave.solver.mesh.build import Mesh, build_mesh
from voidwave.solver.mesh.devices import startup
from voidwave.solver.mesh.nominal import set_nominal_values
from voidwave.solver.mesh.profiles import fit_to_volume_flows
from voidwave.solver.readings.failure import range_error
from voidwave.solver.readings.table_range import out_of_range
from voidwave.solver.steady.network import boundary_enthalpies
from voidwave.solver.steady.sealed import masses
from voidwave.solver.steady.solve import Solution
from voidwave.solver.steady.surfaces import balance_surfaces

# Weight and pressure depend on each other, and are found in turn until the pressure moves by less
# than this share, or so many times.
SETTLED, MOST_PASSES = 1e-11, 40
# A level passes a node over this height, m.
NODE_HEIGHT = 0.01


class _Start:
    """Works out the state, from what each block is stated to hold."""

    def __init__(self, mesh: Mesh, usual: Initial) -> None:
        self.mesh, self.system, self.usual = mesh, mesh.system, usual
        self.newton, self.state = empty_newton(mesh.system), np.zeros_like(mesh.system.scale)
        self.fluids = described_fluids(mesh.plant)
        self.places = places = self.system.places[: self.system.settings["first_link"][0]]
        self.of_pipes = [usual.overridden(pipe.initial) for pipe in mesh.plant.pipes]
        self.of_nodes = [self._of_node(index) for index in range(len(mesh.nodes))]
        self.contents = np.zeros(len(places), filling.CONTENT)
        for name in filling.CONTENT.names or ():
            pipes, nodes = (
                np.array([asdict(one)[name] for one in states], float)
                for states in (self.of_pipes, self.of_nodes)
            )
            self.contents[name] = pipes[places["pipe"]]
            self.contents[name][self.system.nodes["block"]] = nodes
        self.is_cell = places["length"] > 0.0
        self.poured = np.full(len(places), np.nan)  # the enthalpy of a sealed circuit's liquid

    def _of_node(self, index: int) -> Initial:
        """A node that says nothing holds what its pipes do, if they all agree."""
        node, pipes = self.mesh.nodes[index], self.mesh.plant.pipes
        pairs = zip(pipes, self.of_pipes, strict=True)
        around = {state for pipe, state in pairs if node.name in (pipe.start, pipe.end)}
        is_led = len(around) == 1 and not node.vessel
        return (around.pop() if is_led else self.usual).overridden(node.initial)

    def _stated(self, initial: Initial, circuit: int) -> float | None:
        """Return the pressure at the top of something that starts so, if that says."""
        fluid: Fluid = self.fluids[circuit]
        nodes = self.system.nodes[self.system.nodes["circuit"] == circuit]
        has_void = initial.void_fraction is not None or initial.quality is not None
        boils = not self.system.circuits["gas_constant"][circuit]
        if initial.temperature and boils and (has_void or nodes["inventory"].any()):
            return float(
                boiling_pressure(
                    fluid, initial.temperature, LAST_SATURATED * fluid.critical_pressure
                )
            )
        return initial.pressure

    def _root(self, circuit: int) -> tuple[int, float]:
        """Return a node of a circuit, and the pressure from which the others' follow."""
        nodes = self.system.nodes
        own = np.flatnonzero(nodes["circuit"] == circuit)
        if stated := self._stated(self.usual, circuit):
            top = int(own[np.argmax(nodes["height"][own] + nodes["head"][own])])
            return top, stated + nodes["head"][top]
        if len(held := own[nodes["holds_pressure"][own] == 1]):
            lowest = int(held[np.argmin(nodes["pressure"][held])])
            return lowest, float(nodes["pressure"][lowest])
        others = (self._stated(self.of_nodes[index], circuit) for index in own)
        pipes = np.flatnonzero(self.system.pipes["circuit"] == circuit)
        fallback = self._stated(self.of_pipes[pipes[0]], circuit)
        return int(own[0]), next(filter(None, others), fallback) or 0.0

    def _spread_pressures(self, roots: dict[int, float]) -> None:
        system, state, nodes = self.system, self.state, self.system.nodes
        filling.set_pressures(system, state, roots)
        for circuit, root in enumerate(roots):
            own = np.flatnonzero(self.places["circuit"] == circuit)
            stated = self._stated(self.usual, circuit)
            if stated and not nodes["head"][root]:  # the highest point may be a junction
                excess = filling.highest_excess(system, state, own[self.is_cell[own]], stated)
                state[own, PRESSURE] -= excess
        for pipe, initial in zip(system.pipes, self.of_pipes, strict=True):
            stated = self._stated(initial, pipe["circuit"])
            if stated and stated != self._stated(self.usual, pipe["circuit"]):
                cells = np.arange(pipe["first"], pipe["last"] + 1)
                state[cells, PRESSURE] -= filling.highest_excess(system, state, cells, stated)
        for index, (node, initial) in enumerate(zip(nodes, self.of_nodes, strict=True)):
            stated = self._stated(initial, node["circuit"])
            if stated and stated != self._stated(self.usual, node["circuit"]):
                state[node["block"], PRESSURE] = stated + self._head_above(index)
            if isinstance(vessel := self.mesh.nodes[index].vessel, Tank) and vessel.level:
                density = system.sides["liquid_density"][node["block"], layout.LOW]
                node["head"] = density * GRAVITY * vessel.level or node["head"]
                state[node["block"], PRESSURE] = vessel.pressure.at(0.0) + node["head"]
            elif node["holds_pressure"] and not node["vessel"]:
                state[node["block"], PRESSURE] = node["pressure"]

    def _head_above(self, index: int) -> float:
        """Return the weight of the fluid over a node that takes its pressure from a pipe."""
        node = self.mesh.nodes[index]
        if node.initial and self._stated(node.initial, self.system.nodes["circuit"][index]):
            return 0.0
        pairs = zip(self.mesh.plant.pipes, self.system.pipes, strict=True)
        pipe, record = next(pair for pair in pairs if node.name in (pair[0].start, pair[0].end))
        weight = self.system.cells["gravity"][record["first"] : record["last"] + 1].sum()
        return abs(float(weight)) * ((pipe.rise > 0.0) == (node.name == pipe.start))

    def _describe_nodes(self) -> None:
        """Boundaries hold what they supply, and vessels only liquid."""
        system, state, nodes = self.system, self.state, self.system.nodes
        supplied, saturated = boundary_enthalpies(system, state)
        at_nodes = state[nodes["block"][0] :][: len(nodes)]
        is_fed = (nodes["kind"] == layout.RESERVOIR) & (nodes["stated"] != layout.UNSTATED)
        at_nodes[is_fed, ENTHALPY] = supplied[is_fed]
        is_pool = (nodes["vessel"] > 0) | (nodes["kind"] == layout.DRUM)
        at_nodes[is_pool, ENTHALPY] = np.minimum(at_nodes[:, ENTHALPY], saturated)[is_pool]
        at_nodes[nodes["mixes"] == 0, VOID] = nodes["gas_share"][nodes["mixes"] == 0]
        at_nodes[:, FLOW] = nodes["mass_flow"]

    def settle(self, roots: dict[int, float]) -> None:
        for _ in range(MOST_PASSES):
            before = self.state[: len(self.places), PRESSURE].copy()
            self._spread_pressures(roots)
            filling.fill_blocks(self.system, self.state, self.contents)
            self._describe_nodes()
            evaluate(self.system, self.state, self.newton.balance)
            self._cool_levels()
            if np.allclose(self.state[: len(before), PRESSURE], before, SETTLED, 0.0):
                break

    def _cool_levels(self) -> None:
        """A level's cell is saturated at its centre's pressure, and so warmer than was poured."""
        voids = self.state[: len(self.poured), VOID]
        if len(mixed := np.flatnonzero(~np.isnan(self.poured) & (voids > 0.0) & (voids < 1.0))):
            warmth = self.system.cells["saturated_liquid"][mixed] - self.poured[mixed]
            self.state[mixed, ENTHALPY] -= warmth
            evaluate(self.system, self.state, self.newton.balance)

    def pour(self, roots: dict[int, float], index: int) -> None:
        """Lay a sealed circuit's inventory at its bottom, under saturated vapour."""
        node, places = self.system.nodes[index], self.places
        own, pipes = places["circuit"] == node["circuit"], self.system.pipes[places["pipe"]]
        heights = places["height"].copy()
        heights[self.system.nodes["block"]] = self.system.nodes["height"]
        spans = np.maximum(places["length"] * np.abs(pipes["sine"]), pipes["diameter"])
        spans[~self.is_cell] = NODE_HEIGHT
        top = roots[list(roots)[node["circuit"]]]
        surface = saturation(self.fluids[node["circuit"]], top)
        self.contents["temperature"][own] = surface.temperature
        self.poured[own & self.is_cell] = surface.liquid_enthalpy

        def surplus(level: float) -> float:
            self.contents["void_fraction"][own] = np.clip((heights - level) / spans + 0.5, 0, 1)[
                own
            ]
            self.settle(roots)
            return float(masses(self.system, self.state)[node["circuit"]] - node["inventory"])

        low, high = (heights - spans)[own].min(), (heights + spans)[own].max()
        if (is_full := surplus(high) < 0.0) or surplus(low) > 0.0:
            raise InputError(
                f"In its [initial] state, the circuit of node '{self.mesh.nodes[index].name}' "
                + (
                    "cannot hold so much liquid. Start it colder, or give it less."
                    if is_full
                    else "holds more than its inventory as vapour alone. Start it colder."
                )
            )
        surplus(brentq(surplus, low, high, xtol=1e-11))

    def _cushion_drums(self) -> None:
        for index, node in enumerate(self.mesh.nodes):
            if cushion := self.mesh.diagram.cushions.get(node.name):
                record = self.system.nodes[index]
                fluid, (_, pressure, enthalpy, _) = (
                    self.fluids[record["circuit"]],
                    self.state[record["block"]],
                )
                boiling = vapor_pressure(fluid, saturation(fluid, pressure), enthalpy)
                startup.set_cushion(self.system, cushion, pressure, boiling)

    def solution(self) -> Solution:
        system, state, nodes = self.system, self.state, self.system.nodes
        roots = dict(map(self._root, range(len(system.circuits))))
        system.circuits["nominal_pressure"] = list(roots.values())
        sealed = np.flatnonzero(nodes["holds_inventory"])
        nodes["pressure"][sealed] = system.circuits["nominal_pressure"][nodes["circuit"][sealed]]
        nodes["area"] = 0.0
        nodes["volume"] = [node.volume for node in self.mesh.nodes]
        set_nominal_values(system)
        fit_to_volume_flows(system, np.zeros(len(system.branches)))
        for index in sealed:
            self.pour(roots, int(index))
        self.settle(roots)
        if (outside := out_of_range(system, state, 0.0)) >= 0:
            raise range_error(self.mesh, state, outside, "In the [initial] state")
        filling.set_flows(system, state, self.contents)
        self._cushion_drums()
        # A drum's feed is liquid at the pressure that the deck gives it, however it starts.
        is_drum = nodes["kind"] == layout.DRUM
        nodes["first_pressure"] = np.where(
            is_drum, nodes["pressure"], state[nodes["block"], PRESSURE]
        )
        nodes["follows_steam"] = is_drum
        startup.start_devices(self.mesh.diagram, system, state)
        balance_surfaces(system, state)
        return Solution(self.mesh, state, self.newton, ())


def initial_state(plant: Plant) -> Solution:
    """Return the state that a plant's `initial` describes. It need be in no kind of balance."""
    assert plant.initial is not None
    return _Start(build_mesh(plant), plant.initial).solution()
