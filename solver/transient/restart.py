"""A transient that can be saved, and taken up again.

A checkpoint is a set of named arrays in two parts. The *state* is physical and filed by component
name, so any later version, and a changed plant, can start from it; its keys never change their
meaning. The *machinery* is the stepper's own memory and the solver's records, by field name. It
lets the same solver take the very next step of the same plant, and is ignored otherwise, but for
the pipes' shapes of void.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.lib.recfunctions import repack_fields

from voidwave.base.errors import InputError, SolverError
from voidwave.base.jit import source_digest
from voidwave.models.history import History
from voidwave.models.plant import Node, Plant
from voidwave.models.schedule import Schedule
from voidwave.solver.algebra.newton import correct
from voidwave.solver.algebra.workspace import empty_newton
from voidwave.solver.arrays.layout import DRUM, FLOW, INFLOW, PRESSURE, WIDTH, Array, Records
from voidwave.solver.equations.residual import copy_nodes, evaluate, set_time
from voidwave.solver.equations.terms import DATUM, HALT, TRIP
from voidwave.solver.mesh.build import Mesh, build_mesh
from voidwave.solver.readings.failure import describe_block
from voidwave.solver.steady.guess import first_guess
from voidwave.solver.steady.solve import Solution, released, solve_steady
from voidwave.solver.steady.surfaces import balance_surfaces
from voidwave.solver.transient.initial import initial_state
from voidwave.solver.transient.run import Transient, contents
from voidwave.solver.transient.time_levels import start_stepper

Checkpoint = Mapping[str, Any]

# A changed pressure or flow at a boundary is reached over this time, s. A jump would be a shock.
RAMP_TIME = 0.1
# The lengths tried for the two steps that fit a saved state to a plant's equations, s.
FITTING_STEPS = (1e-4, 1e-3, 1e-2)
FITTING_ITERATIONS = 30
REPEATABLE_BLOCKS = 2000
_VOID_SHAPE = ("core_share", "core_slip", "film_slip")
_RECORDS = ("circuits", "settings", "pipes", "nodes", "terms", "fittings")


class Resumable(Transient):
    """A transient from the steady state, or else from a checkpoint.

    `identity` stands for the deck and the libraries: the machinery is used only if it is the same.
    If the run `continues`, the checkpoint's frames and costs count as its own.
    """

    def __init__(
        self, plant: Plant, identity: str, saved: Checkpoint | None = None, continues: bool = False
    ) -> None:
        self._edition = f"{identity} {source_digest(Transient.__module__)}"
        if saved is None:
            super().__init__(plant)
            return
        _check_fit(plant, saved)
        ramped = _ramped(plant, saved)
        super().__init__(ramped, _any_start(ramped))
        time = float(saved["time"])
        if ramped == plant and str(saved["edition"]) == self._edition:
            self._restore_machinery(saved)
        else:
            self._warnings = self._restore_state(saved)
        if continues:
            self.stepper.clock["steps"], self._seconds = saved["steps"], float(saved["seconds"])
            self._times = self._times[self._times > float(saved["last_frame"]) * (1.0 + 1e-9)]
        else:
            self.stepper.clock["steps"], self.stepper.tallies[:] = 0, self._since_now()
            self._times = np.append(time, self._times[self._times > time * (1.0 + 1e-9)])

    def _since_now(self) -> Array:
        """Count the balances from the present, and return the tallies that go with that."""
        stepper, now = self.stepper, self.stepper.clock["now"][0]
        self._initial = contents(self.mesh.system, stepper.stored[now] + stepper.defect)
        return stepper.tallies - stepper.tallies[now]

    def chunks(self) -> Iterator[History]:
        """The Jacobian is too large to save. Renewing it wherever a checkpoint may fall makes a
        resumed run take the very steps of an unbroken one; on a large mesh that is too dear."""
        for chunk in super().chunks():
            if len(self.mesh.system.scale) <= REPEATABLE_BLOCKS:
                self.newton.progress["stale"] = 1
            yield chunk

    def checkpoint(self) -> dict[str, Any]:
        """Return the present state. It is whole only between chunks."""
        system, stepper = self.mesh.system, self.stepper
        set_time(system, self.time)
        saved = _capture(self.mesh, stepper.states[stepper.clock["now"][0]], self.time)
        saved |= {"time": self.time, "steps": stepper.clock["steps"][0], "seconds": self._seconds}
        saved |= {"edition": self._edition, "mass": self._initial[0], "energy": self._initial[1]}
        saved |= {f"stepper.{k}": v for k, v in stepper._asdict().items() if k != "stops"}
        for name in _RECORDS:
            # The integers are the layout, and addresses that mean nothing to another process.
            records = getattr(system, name)
            floats = [key for key in records.dtype.names if records.dtype[key].base.kind == "f"]
            saved[f"system.{name}"] = repack_fields(records[floats])
        return saved

    def _restore_machinery(self, saved: Checkpoint) -> None:
        system, clock = self.mesh.system, self.stepper.clock
        settings = {key: clock[key].copy() for key in ("tolerance", "max_step", "next_stop")}
        for name, array in self.stepper._asdict().items():
            if name != "stops":
                array[...] = saved[f"stepper.{name}"]
        for key, value in settings.items():
            clock[key] = value
        for name in _RECORDS:
            records = saved[f"system.{name}"]
            for key in records.dtype.names:
                getattr(system, name)[key] = records[key]
        system.terms["start"][system.terms["kind"] == HALT] = np.inf
        self._initial = saved["mass"], saved["energy"]

    def _restore_state(self, saved: Checkpoint) -> tuple[str, ...]:
        """Lay the saved state over the steady one, and start the stepper afresh from it."""
        system, old, time = self.mesh.system, self.stepper, float(saved["time"])
        state = old.states[0].copy()
        warnings = _place(self.mesh, state, saved)
        evaluate(system, state, self.newton.balance)
        balance_surfaces(system, state)  # they store no heat, so none was saved
        for step in np.minimum(FITTING_STEPS, old.clock["max_step"][0]):
            step = min(step, 0.25 * (old.stops[-1] - time))
            if self._fit(trial := state.copy(), time, step):
                break
        else:
            worst = describe_block(self.mesh, state, int(self.newton.progress["worst"][0]))
            raise SolverError(
                f"The state saved at {time:.6g} s does not fit this deck, the worst place being "
                f"{worst}. Change the deck less at a time."
            )
        evaluate(system, trial, self.newton.balance)
        stored = self.newton.balance.storage.copy()
        self.stepper = start_stepper(system, trial, stored, old.stops, 0.1 * step)
        self.stepper.times[:] += time + 2.0 * step
        self.stepper.clock["last_in_range"] = time
        for key in ("tolerance", "max_step"):
            self.stepper.clock[key] = old.clock[key]
        self._initial = contents(system, stored)
        return warnings

    def _fit(self, state: Array, time: float, step: float) -> bool:
        """Take two backward-Euler steps with no error control. The first absorbs any jump in the
        flows, and the second lets go of the pressure that this took."""
        system, newton = self.mesh.system, self.newton
        for count in range(2):
            set_time(system, time + count * step)
            evaluate(system, state, newton.balance)
            known = newton.balance.storage / step
            set_time(system, time + (count + 1) * step)
            size = math.inf
            # The guess may be far off, so every iteration takes a new Jacobian.
            for _ in range(FITTING_ITERATIONS):
                newton.progress["stale"] = 1
                size = correct(system, state, newton, 1.0 / step, known, 0.0)
                if not 1e-9 < size < math.inf:
                    break
            if not size < 1e-6:
                return False
        return True


def _any_start(plant: Plant) -> Solution:
    """Return the steady state. A changed plant may have none, and needs none."""
    if plant.initial:
        return initial_state(plant)
    try:
        return solve_steady(plant)
    except SolverError:
        mesh = build_mesh(plant)
        return released(mesh, first_guess(mesh.system), empty_newton(mesh.system))


def _fluid_names(plant: Plant) -> list[str]:
    return [getattr(pipe.fluid or plant.fluid, "name", "ideal") for pipe in plant.pipes]


def _link_names(mesh: Mesh) -> dict[str, int]:
    """Name the unknowns of the devices."""
    names = dict(mesh.diagram.names)
    names |= {link: repr(signal[:3]) for signal, link in mesh.diagram.reported.items()}
    return {name: link for link, name in names.items()}


def _along(record: Records, values: Records, extra: int = 0) -> Records:
    """Return a view of a pipe's cells, or with one `extra` its faces, from its `from` end."""
    return values[record["first"] : record["last"] + 1 + extra][:: int(record["direction"])]


def _capture(mesh: Mesh, state: Array, time: float) -> dict[str, Any]:
    """Return the physical state. The pipes' arrays follow each other, in the order of `pipes`."""
    system, plant, links = mesh.system, mesh.plant, _link_names(mesh)
    walls = np.where(system.places["wall"][:, None] > 0, state[system.places["wall"]], np.nan)
    cells = np.column_stack([state[:, PRESSURE:], walls])
    speeds = [_along(p, state[:, FLOW], 1) * p["direction"] / p["area"] for p in system.pipes]
    nodes, at_nodes = system.nodes, state[system.nodes["block"]]
    trips = system.terms[system.terms["kind"] == TRIP]
    fired = {t["target"]: t["start"] for t in trips if t["start"] - t["delay"] <= time}
    return {
        "pipes": np.array([(pipe.name, pipe.start, pipe.end) for pipe in plant.pipes]),
        "fluids": np.array(_fluid_names(plant)),
        "cell_counts": np.array([pipe.cells for pipe in plant.pipes]),
        # As shares of each pipe's length. Without this key, they are evenly spaced.
        "faces": np.concatenate([pipe.faces for pipe in plant.pipes]),
        # Pressure, enthalpy, void, and four temperatures across the wall.
        "cells": np.concatenate([_along(pipe, cells) for pipe in system.pipes]),
        "volume_fluxes": np.concatenate(speeds),
        "nodes": np.array([node.name for node in mesh.nodes]),
        "node_states": at_nodes,
        "pressure": np.where(nodes["holds_pressure"], nodes["pressure"], at_nodes[:, PRESSURE]),
        "mass_flow": np.where(nodes["kind"] == INFLOW, nodes["mass_flow"], at_nodes[:, FLOW]),
        "gas_mass_flow": nodes["gas_mass_flow"],
        "blowdown": nodes["blowdown"],
        "links": np.array(list(links), str),
        "link_values": state.reshape(-1)[list(links.values())],
        "trip_starts": np.array([fired.get(link, np.inf) for link in links.values()]),
    }


def _check_fit(plant: Plant, saved: Checkpoint) -> None:
    fluids = dict(zip(map(tuple, saved["pipes"].tolist()), saved["fluids"].tolist(), strict=True))
    for pipe, fluid in zip(plant.pipes, _fluid_names(plant), strict=True):
        before = fluids.get((pipe.name, pipe.start, pipe.end))
        if before != fluid:
            fault = f"holds {before}, not {fluid}, in" if before else "has no"
            raise InputError(
                f"The saved state {fault} pipe '{pipe.name}' from '{pipe.start}' to '{pipe.end}'. "
                "A changed deck must keep its fluids, and the names and ends of its pipes."
            )
    known = set(saved["nodes"].tolist())
    for node in plant.nodes:
        if node.type != "junction" and node.name not in known:
            raise InputError(f"The saved state has '{node.name}' as a junction. Leave it one.")


def _ramped(plant: Plant, saved: Checkpoint) -> Plant:
    """Return the plant with each boundary led from its saved value to the deck's."""
    time, places = float(saved["time"]), {name: i for i, name in enumerate(saved["nodes"].tolist())}

    def led(node: Node) -> Node:
        keys = ("mass_flow", "gas_mass_flow") if node.type == "inflow" else ("pressure",)
        for key in keys if node.name in places and not node.vessel else ():
            table, before = getattr(node, key), float(saved[key][places[node.name]])
            if table and not np.isclose(table.at(time), before, 1e-9, 1e-12):
                later = [time + RAMP_TIME, *(t for t in table.times if t > time + RAMP_TIME)]
                ramp: Any = Schedule((time, *later), (before, *map(table.at, later)))
                node = replace(node, **{key: ramp})
        return node

    return replace(plant, nodes=tuple(map(led, plant.nodes)))


def _place(mesh: Mesh, state: Array, saved: Checkpoint) -> tuple[str, ...]:
    """Put the saved state into `state` and the mesh, and warn of what it does not cover."""
    system, counts, all_cells = mesh.system, saved["cell_counts"], saved["cells"]
    starts, speeds = np.cumsum(counts) - counts, saved["volume_fluxes"]
    places = {name: index for index, name in enumerate(saved["pipes"][:, 0].tolist())}
    for pipe, record in zip(mesh.plant.pipes, system.pipes, strict=True):
        index = places[pipe.name]
        start, count = starts[index], counts[index]
        # In two phases, the saved enthalpy means what it does with the shape of void it had.
        for key in _VOID_SHAPE if "system.pipes" in saved else ():
            record[key] = saved["system.pipes"][key][index]
        span = slice(start + index, start + index + count + 1)
        faces = saved["faces"][span] if "faces" in saved else np.linspace(0.0, 1.0, count + 1)
        centres = 0.5 * (faces[:-1] + faces[1:])
        columns = all_cells[start : start + count].T
        cells = np.column_stack([np.interp(pipe.centres, centres, c) for c in columns])
        _along(record, state)[:, PRESSURE:] = cells[:, : WIDTH - 1]
        if pipe.wall and np.isfinite(cells).all():
            state[_along(record, system.places["wall"])] = cells[:, WIDTH - 1 :]
        flows = np.interp(pipe.faces, faces, speeds[span]) * record["area"]
        _along(record, state[:, FLOW], 1)[:] = flows * record["direction"]
    places = {name: index for index, name in enumerate(saved["nodes"].tolist())}
    order, nodes = [places[node.name] for node in mesh.nodes], system.nodes
    state[nodes["block"]] = saved["node_states"][order]
    # A reservoir that was given a flow goes on holding the pressure that it found for it.
    found = np.array([node.type == "reservoir" and not node.pressure for node in mesh.nodes])
    nodes["pressure"][found] = saved["pressure"][order][found]
    nodes["blowdown"] = np.where(nodes["kind"] == DRUM, saved["blowdown"][order], 0.0)
    copy_nodes(system, state)
    state[system.branches["first"], FLOW] = 0.0
    return _place_links(mesh, state.reshape(-1), saved)


def _place_links(mesh: Mesh, flat: Array, saved: Checkpoint) -> tuple[str, ...]:
    rows, links = mesh.system.terms, _link_names(mesh)
    columns = (saved[key].tolist() for key in ("links", "link_values", "trip_starts"))
    for name, value, start in zip(*columns, strict=True):
        if (link := links.pop(name, None)) is not None:
            flat[link] = value
            if start < np.inf:
                rows["start"][(rows["kind"] == TRIP) & (rows["target"] == link)] = start
    datums = rows["role"] == DATUM
    rows["value"][datums] = flat[rows["target"][datums]]
    remembering = rows["target"][datums | ((rows["stores"] == 1) & (rows["weight"] != 0.0))]
    if not np.isin(list(links.values()), remembering).any():
        return ()
    return (
        "The devices differ from those of the saved state. What it does not hold, such as a new "
        "controller's integral, starts from this deck's steady state.",
    )
