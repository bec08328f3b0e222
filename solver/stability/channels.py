"""The operating points of the heated pipes, in the numbers of a stability map."""

from voidwave.models.fluids.library import load_fluid
from voidwave.models.fluids.pseudocritical import swelling_from
from voidwave.models.history import gas_lines
from voidwave.models.margins import Channel
from voidwave.solver.steady.solve import Solution

# A pipe that receives less than this (W) from outside is not heated.
LEAST_HEAT = 1e-3


def channels(solution: Solution) -> dict[str, Channel]:
    """Return the operating point of each heated pipe, with properties at its exit pressure."""
    mesh, (blocks, readings) = solution.mesh, solution.frame()
    plant, records = mesh.plant, mesh.system.pipes
    owned = zip(mesh.nodes, mesh.system.nodes["block"], strict=True)
    nodes = {node.name: blocks[block] for node, block in owned}
    cells = {}
    for pipe, record, reading in zip(plant.pipes, records, readings, strict=True):
        cells[pipe.name] = blocks[record["first"] : record["last"] + 1]
        nodes.setdefault(pipe.start if record["direction"] > 0 else pipe.end, reading)  # a junction
    ends = {pipe.name: (pipe.start, pipe.end) for pipe in plant.pipes}
    dry, found = gas_lines(ends, lambda name: cells[name]["quality"]), {}
    for pipe, record, reading in zip(plant.pipes, records, readings, strict=True):
        inlet = record["first"] if record["direction"] > 0 else record["last"] + 1
        flow = float(blocks["mass_flow"][inlet] * record["direction"] / pipe.count)
        power, heat = float(reading["power"]), float(cells[pipe.name]["heat"].sum() / pipe.count)
        power = heat if power <= 0.0 and heat > LEAST_HEAT else power
        if power <= 0.0 or flow == 0.0 or pipe.name in dry:
            continue
        source, sink = (pipe.start, pipe.end) if flow > 0.0 else (pipe.end, pipe.start)
        fluid = load_fluid(pipe.fluid or plant.fluid)
        if fluid.never_boils:
            continue
        onset, per_enthalpy = swelling_from(fluid, float(nodes[sink]["pressure"]))
        found[pipe.name] = Channel(
            per_enthalpy * power / abs(flow),
            per_enthalpy * (onset - float(nodes[source]["enthalpy"])),
            float(reading["exit_quality"]),
            float(reading["exit_void"]),
        )
    return found


def main_channel(solution: Solution) -> tuple[int, Channel] | None:
    """Return the place in the deck, and the operating point, of the pipe that takes most heat."""
    pipes, found = solution.mesh.plant.pipes, channels(solution)
    # Identical channels tie, and the first of them is taken.
    ranks = {
        place: (pipe.count * pipe.power.at(0.0), round(found[pipe.name].exit_void, 6))
        for place, pipe in enumerate(pipes)
        if pipe.name in found
    }
    main = max(ranks, key=ranks.__getitem__, default=None)
    return None if main is None else (main, found[pipes[main].name])
