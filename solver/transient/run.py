"""A transient, handed out in chunks as it is computed."""

import math
import time as clock
from collections.abc import Iterator

import numpy as np

from voidwave.base.errors import SolverError
from voidwave.base.jit import kernel
from voidwave.models.history import History, RunStatistics
from voidwave.models.plant import Plant, RunSettings
from voidwave.solver.algebra.workspace import Newton
from voidwave.solver.arrays.layout import ENERGY, MASS, Array, Records, System
from voidwave.solver.equations.residual import evaluate, set_time
from voidwave.solver.mesh.devices.liquid import longest_wave_step
from voidwave.solver.mesh.devices.startup import halted
from voidwave.solver.readings.failure import describe_block, range_error
from voidwave.solver.readings.frames import describe, empty_frames, to_history
from voidwave.solver.readings.table_range import out_of_range
from voidwave.solver.steady.sealed import release_inventories
from voidwave.solver.steady.solve import Solution, solve_steady
from voidwave.solver.transient.initial import initial_state
from voidwave.solver.transient.pace import Pace
from voidwave.solver.transient.stepper import (
    GAINED_ENERGY,
    GAINED_MASS,
    HALTED,
    HEAT,
    OUT_OF_RANGE,
    PAUSED,
    REACHED,
    STEP_TOO_SMALL,
    advance,
)
from voidwave.solver.transient.time_levels import LEVELS, Stepper, start_stepper, state_at

# One return to Python comes after about this many cell-steps, or this many cell-frames.
CHUNK_WORK = 100_000
# The first step (s) from a steady state, and from one that may be far out of balance.
FIRST_STEP, SUDDEN_STEP = 1e-3, 1e-6
GOLDEN_RATIO = (math.sqrt(5.0) - 1.0) / 2.0


@kernel
def _fill_frames(
    system: System,
    stepper: Stepper,
    newton: Newton,
    times: Array,
    blocks: Records,
    pipes: Records,
    budget: int,
) -> tuple[int, int]:
    """Advance through `times`, and return how many frames were filled and why it stopped."""
    counts = stepper.clock[0]
    limit = counts.steps + counts.rejections + counts.failures + budget
    for frame in range(len(times)):
        left = limit - counts.steps - counts.rejections - counts.failures
        status = advance(system, stepper, newton, times[frame], max(left, 1))
        if status != REACHED:
            return frame, status
        state_at(system, stepper, times[frame], stepper.known)
        set_time(system, times[frame])
        describe(system, stepper.known, newton.balance, blocks[frame], pipes[frame])
    return len(times), REACHED


def output_times(settings: RunSettings) -> Array:
    """Return the multiples of the output interval, and the end time."""
    count = math.ceil(settings.end_time / settings.output_interval * (1.0 - 1e-9))
    return np.append(settings.output_interval * np.arange(count), settings.end_time)


def _plan_kick(system: System, stored: Array, size: float) -> float:
    """Give each branch its own brief rise in resistance, and return how long that lasts."""
    transit = 4.0
    for index, branch in enumerate(system.branches):
        cells = slice(branch["first"] + 1, branch["last"])
        faces = system.faces[cells]
        flow = np.abs(faces["gas"] + faces["liquid"]).mean()
        transit = min(transit, stored[cells, MASS].sum() / max(flow, 1e-300))
        # Losses go as the square of the flow, hence the 2.
        strength = 2.0 * size * (1.0 - 0.9 * (index * GOLDEN_RATIO % 1.0))
        system.pipes["kick"][np.unique(system.places["pipe"][cells])] = strength
    system.settings["kick_time"] = duration = max(transit, 0.1)
    return duration


def contents(system: System, stored: Array) -> tuple[Array, Array]:
    """Return the mass and the energy of all but the boundaries: pipes, headers, vessels, walls."""
    settings = system.settings[0]
    inside = np.flatnonzero(system.places["conserved"][: settings["first_link"]])
    return stored[inside, MASS], np.append(stored[inside, ENERGY], stored[settings["first_wall"] :])


class Transient:
    """One run of a plant, from its `initial` state or else its steady one."""

    def __init__(self, plant: Plant, start: Solution | None = None) -> None:
        from voidwave.solver.readings.watch import Watch

        assert plant.run is not None
        start = start or (initial_state(plant) if plant.initial else solve_steady(plant))
        self.mesh, self.newton, self._warnings = start.mesh, start.newton, start.doubts
        self._watch = Watch(self.mesh, is_run=True)
        system, settings = self.mesh.system, plant.run
        release_inventories(system)
        evaluate(system, start.state, self.newton.balance)
        stored = self.newton.balance.storage.copy()
        stops = [*system.points[0], settings.end_time]
        if settings.kick:
            stops += [share * _plan_kick(system, stored, settings.kick) for share in (0.1, 0.5, 1)]
        times = np.unique([stop for stop in stops if 0.0 < stop <= settings.end_time])
        wave_step = longest_wave_step(system) if plant.pressure_waves else math.inf
        first_step = min(
            FIRST_STEP if plant.initial is None else SUDDEN_STEP, 1e-2 * times[0], wave_step
        )
        self.stepper = start_stepper(system, start.state, stored, times, first_step)
        self.stepper.clock["tolerance"] = settings.tolerance
        self.stepper.clock["max_step"] = min(settings.max_step or math.inf, wave_step)
        self._times = output_times(settings)
        self._seconds = 0.0
        self._pace = Pace(self.mesh, self.newton)
        self._initial = contents(system, stored)

    @property
    def time(self) -> float:
        return float(self.stepper.times[self.stepper.clock["now"][0]])

    @property
    def warnings(self) -> tuple[str, ...]:
        counts = self.stepper.clock[0]
        usual = self._warnings + self._watch.warnings + self._pace.warnings
        if not counts["overheated_at"]:
            return usual
        return (
            *usual,
            f"Vapour grew hotter than the property tables, first at t = "
            f"{counts['overheated_at']:.4g} s in {self.mesh.name_block(counts['overheated_block'])}"
            ", and was carried on as an ideal gas. A real heater would be near burnout; do not "
            "rely on the peak temperatures.",
        )

    def chunks(self) -> Iterator[History]:
        """Run to the end, yielding the new output frames every fraction of a second."""
        system = self.mesh.system
        budget = max(CHUNK_WORK // len(system.scale), 2)
        blocks, pipes = empty_frames(system, min(budget, len(self._times)))
        done = 0
        while done < len(self._times):
            times = self._times[done : done + budget]
            arguments = (system, self.stepper, self.newton, times, blocks, pipes, budget)
            if done == 0:
                # Loading the kernels is no part of the time spent solving.
                _fill_frames(*arguments[:3], times[:0], blocks, pipes, 0)
            started = clock.perf_counter()
            filled, status = _fill_frames(*arguments)
            self._seconds += clock.perf_counter() - started
            done += filled
            self._watch.examine(blocks[:filled], times)
            self._pace.note(self.stepper, self.time)
            yield to_history(self.mesh, times[:filled], blocks[:filled], pipes[:filled])
            if status == PAUSED and self._pace.is_hopeless:
                status = STEP_TOO_SMALL
                self.stepper.clock["where"] = self.newton.progress["worst"]
            if status not in (REACHED, PAUSED):
                raise self._failure(status)

    def _failure(self, status: int) -> SolverError:
        now, block = self.stepper.clock["now"][0], int(self.stepper.clock["where"][0])
        if status == HALTED:
            state = self.stepper.states[(now + 1) % LEVELS]
            outcome = halted(self.mesh.diagram, self.mesh.system, state)
            return SolverError(f"At t = {self.time:.6g} s {outcome}")
        if status == OUT_OF_RANGE:
            trial = (now + 1) % LEVELS
            when = f"At t = {self.stepper.times[trial]:.6g} s"
            return range_error(self.mesh, self.stepper.states[trial], block, when)
        if (outside := out_of_range(self.mesh.system, self.stepper.states[now], 0.0)) >= 0:
            when = f"At t = {self.time:.6g} s"
            return range_error(self.mesh, self.stepper.states[now], outside, when)
        return SolverError(
            f"At t = {self.time:.6g} s no time step converges, the worst place being "
            f"{describe_block(self.mesh, self.stepper.states[now], block)}. Try a longer "
            "model.relaxation_time, gentler changes in the time tables, or another number of cells."
        )

    def statistics(self) -> RunStatistics:
        """Return the cost so far, and the balances counted afresh from the present state."""
        now = self.stepper.clock["now"][0]
        evaluate(self.mesh.system, self.stepper.states[now], self.newton.balance)
        tally = self.stepper.tallies[now]
        present = contents(self.mesh.system, self.newton.balance.storage)
        (mass, mass_size), (energy, energy_size) = (
            (after.sum() - before.sum(), max(np.abs(after).sum(), np.abs(before).sum()))
            for before, after in zip(self._initial, present, strict=True)
        )
        return RunStatistics(
            cells=self.mesh.cell_count,
            steps=int(self.stepper.clock["steps"][0]),
            solve_seconds=self._seconds,
            mass_error=float(abs(mass - tally[GAINED_MASS]) / mass_size),
            energy_error=float(abs(energy - tally[GAINED_ENERGY]) / (energy_size + tally[HEAT])),
        )
