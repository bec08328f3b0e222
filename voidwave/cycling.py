"""The work of `cycle`: one plant's cycle, or the branches of cycles along a key."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from voidwave.base.errors import SolverError
from voidwave.base.notes import Note
from voidwave.models.cycles import Birth, CyclePoint, Onset
from voidwave.models.history import Array
from voidwave.models.margins import Crossing
from voidwave.models.plant import Plant
from voidwave.postproc.records.header import Header
from voidwave.postproc.results.cycle import Cycle
from voidwave.postproc.results.cycle_branches import CycleBranches
from voidwave.postproc.signals.oscillation import oscillation, turning_points
from voidwave.solver.cycles.branches import Family, Station, from_cycle, from_onset
from voidwave.solver.cycles.floquet import Multipliers
from voidwave.solver.cycles.orbits import NotConverged, Orbit
from voidwave.solver.cycles.search import TOLERANCES, find_cycle, on_finer_cells
from voidwave.solver.cycles.shooting import TIME_TOLERANCE
from voidwave.solver.readings.frames import describe, empty_frames
from voidwave.solver.readings.watch import Watch
from voidwave.solver.stability.assessment import Assessment
from voidwave.solver.stability.channels import main_channel
from voidwave.solver.stability.crossings import disputed, find_crossings
from voidwave.solver.stability.fixed_mesh import with_one_mesh
from voidwave.solver.stability.modes import Spectrum, find_modes
from voidwave.solver.stability.refinement import Ladder
from voidwave.solver.stability.scan import MODES_FOR_A_KIND, Scan
from voidwave.solver.steady.solve import solve_steady
from voidwave.varying import Range, is_like_power, one_of_each

Headed = Callable[[list[str]], Header]
Advance = Callable[[float], None]

_MOST_MULTIPLIERS, _WATCHED_TIMES, _SAMPLES, _MOST_BRANCHES = 6, 24, 13, 4
# The growth rate ripples as a front moves from cell to cell. So a branch must lean or turn back by
# this share of its onset's mesh error, or far enough to change that rate by this share of the
# angular frequency.
_LEAST_LEAN, _RIPPLE = 0.4, 2e-3
# With no onset in the range, it must turn back by this share of the range.
_LEAST_FOLD = 2e-3
# The multipliers are called rough if none is within this of 1.
_ROUGH_MULTIPLIERS = 0.01
# Near its onset a swing goes as the root of the growth rate, so this share of that is 5 % of it.
_ROUGH_GROWTH = 0.1


def _liveliest(flows: Array) -> Array:
    late = flows[len(flows) // 2 :]
    sizes = np.abs(late).max(axis=0)
    return flows[:, np.argmax(np.ptp(late, axis=0) / (sizes + 1e-3 * sizes.max() + 1e-300))]


def _judge(times: Array, flows: Array) -> tuple[str, float]:
    even = np.linspace(0.0, times[-1], 2 * len(times))
    flow = np.interp(even, times, _liveliest(flows))
    if np.ptp(flow[len(flow) * 3 // 4 :]) < 1e-4 * np.abs(flow).max():
        return "settled", math.nan
    found = oscillation(even, flow)
    return (found.trend, found.period) if found else ("changing", math.nan)


def _point(orbit: Orbit, floquet: Multipliers, pipe: int) -> CyclePoint:
    flow, moduli = orbit.inlet_flows[:, pipe], np.abs(floquet.values[:_MOST_MULTIPLIERS])
    figures = float(orbit.period), float(flow.min()), float(flow.max())
    return CyclePoint(*figures, floquet.stable, tuple(moduli.tolist()))


def _watched(orbit: Orbit) -> tuple[str, ...]:
    """Return the warnings and the notes that the states on an orbit call for."""
    solution = orbit.shooter.solution
    rows = np.linspace(2, len(orbit.states) - 1, _WATCHED_TIMES).astype(int)
    blocks, pipes = empty_frames(orbit.system, len(rows))
    for frame, row in enumerate(rows):
        describe(
            orbit.system, orbit.states[row], solution.newton.balance, blocks[frame], pipes[frame]
        )
    (watch := Watch(solution.mesh, is_run=True)).examine(blocks)
    return solution.doubts + watch.warnings


def _reported_pipe(spectrum: Spectrum, name: str | None) -> int:
    names = [pipe.name for pipe in spectrum.linear.solution.mesh.plant.pipes]
    return names.index(name) if name else (main_channel(spectrum.linear.solution) or (0,))[0]


def _doubts(found: Assessment) -> list[str]:
    """Say where the mesh leaves in doubt whether there is a cycle, or how large."""
    leading, is_free = found.spectrum.leading, _is_free(found.solution.mesh.plant)
    remedy = "Lower model.mesh_tolerance." if is_free else "Leave out `cells`."
    if not found.certain:
        return [f"A finer mesh could change whether the steady state is stable. {remedy}"]
    error = found.error_of(leading, found.estimates)
    if not is_free and 0.0 < _ROUGH_GROWTH * leading.real < error:
        share = f"{100 * error / leading.real:.2g} %"
        return [f"The growth rate has a mesh error of {share}, so the swing is rough. {remedy}"]
    return []


def one_cycle(plant: Plant, name: str | None, header: Headed, advance_to: Advance) -> Cycle:
    """Return the cycle of a plant as its deck stands."""
    found = Ladder(plant).settle(MODES_FOR_A_KIND)
    spectrum = found.spectrum
    solution, pipe, stages = spectrum.linear.solution, _reported_pipe(spectrum, name), count(1)
    names, warnings = [each.name for each in plant.pipes], [*solution.warnings, *_doubts(found)]
    steady_flow = float(solution.history().pipes[names[pipe]]["mass_flow"][0, 0])
    search = find_cycle(spectrum, _judge, lambda: advance_to(next(stages)))
    swings = any(mode.value.imag and mode.value.real > 0.0 for mode in spectrum.modes)
    about = names[pipe], steady_flow, spectrum.stable, search.motion
    if (cycle := search.cycle) is None:
        if swings and search.motion not in ("irregular", "settled"):
            seen = {"limit cycle": "A run does repeat itself, so `voidwave run` shows the cycle."}
            raise SolverError(
                f"The cycle could not be converged. {search.fault} "
                + seen.get(search.motion, "`voidwave run` shows what the flow does.")
            )
        return Cycle(header(warnings), *about)
    if _is_free(plant):
        cycle = on_finer_cells(cycle, spectrum.zeros)
        if not 3.0 * cycle.mesh_error <= TOLERANCES * plant.mesh_tolerance:
            warnings.append("The cycle is not within model.mesh_tolerance, so heed its mesh error.")
    if cycle.time_error > TIME_TOLERANCE:
        warnings.append("The time steps are as short as is tried, and still change the cycle.")
    if (miss := np.abs(cycle.multipliers.values - 1.0).min()) > _ROUGH_MULTIPLIERS:
        warnings.append(f"The multiplier that must be 1 is off by {miss:.2g}, so all are rough.")
    orbit = cycle.orbit
    return Cycle(
        header(one_of_each([*warnings, *_watched(orbit)])),
        *about,
        _point(orbit, cycle.multipliers, pipe),
        orbit.times,
        dict(zip(names, orbit.inlet_flows.T, strict=True)),
        cycle.multipliers.values[:_MOST_MULTIPLIERS].astype(complex),
        cycle.mesh_error,
    )


def _is_free(plant: Plant) -> bool:
    return any(pipe.meshing != "equal" for pipe in plant.pipes)


class Diagram:
    """Gathers the branches along a key, so that an interrupted search still has a result."""

    def __init__(self, span: Range, name: str | None) -> None:
        self.span, self._name = span, name
        meshed = with_one_mesh(span.plant_at, (span.low, 0.5 * (span.low + span.high), span.high))

        def plant_at(value: float) -> Plant:
            plant = meshed(value)
            return replace(plant, pipes=tuple(replace(p, meshing="equal") for p in plant.pipes))

        self._plant_at, self._scan = plant_at, Scan(plant_at)
        self.points: list[CyclePoint] = []
        self.onsets: list[tuple[Crossing, Onset | None]] = []
        self.warnings: list[str] = []
        self._steady: dict[float, float] = {}
        self._changes: list[Crossing] = []
        self._pipe = -1

    def _sample(self) -> list[Crossing]:
        """Judge the steady states, and return where an oscillation starts or stops."""
        scan, span = self._scan, self.span
        scan.sample(span.low, span.high, _SAMPLES)
        if not scan.eigenvalues:
            raise SolverError(f"No value of {span.key} was solved. {scan.failures[span.low]}")
        values = sorted(scan.eigenvalues)
        changes = find_crossings(scan, is_like_power(span.key, span.units))
        if disputed(scan, changes):
            self.warnings.append(
                "A finer mesh moves an onset in or out of range. Leave out `cells`."
            )
        self._changes = changes = [each for each in changes if not each.masked]
        for value in sorted({*values, *(each.value for each in changes)}):
            solution = solve_steady(self._plant_at(value))
            if self._pipe < 0:
                self._pipe = _reported_pipe(find_modes(solution, 1), self._name)
            pipe = solution.mesh.plant.pipes[self._pipe]
            self._steady[value] = float(solution.history().pipes[pipe.name]["mass_flow"][0, 0])
        return [each for each in changes if each.frequency and not each.jump]

    def trace(self) -> Iterator[None]:
        """Follow each branch, pausing after every point."""
        span, births = self.span, self._sample()
        for crossing in births[:_MOST_BRANCHES]:
            ends = {point.branch: point for point in self.points}.values()
            if any(self._is_at(end, crossing) for end in ends):
                continue
            first = len(self.points)
            self.onsets.append((crossing, None))
            try:
                yield from self._follow(
                    from_onset(Family(self._plant_at, span.low, span.high), crossing.value)
                )
            finally:
                self.onsets[-1] = crossing, self._onset(crossing, self.points[first:])
        if not births and self._scan.growth(start := min(self._scan.eigenvalues)) > 0.0:
            spectrum = find_modes(solve_steady(self._plant_at(start)), MODES_FOR_A_KIND)
            if cycle := find_cycle(spectrum, _judge, lambda: None).cycle:
                family = Family(self._plant_at, span.low, span.high)
                yield from self._follow(from_cycle(family, cycle.orbit, start, spectrum.zeros))

    def _is_at(self, end: CyclePoint, crossing: Crossing) -> bool:
        """Say whether a branch has already closed on this onset."""
        is_near = abs(end.value - crossing.value) < 0.05 * (self.span.high - self.span.low)
        return is_near and abs(end.period * crossing.frequency - 1.0) < 0.05

    def _follow(self, stations: Iterator[Station]) -> Iterator[None]:
        branch, last = self.points[-1].branch + 1 if self.points else 0, None
        try:
            for last in stations:
                point = _point(last.orbit, last.multipliers, self._pipe)
                self.points.append(replace(point, value=float(last.value), branch=branch))
                yield
        except NotConverged as error:
            where = f"beyond {self.span.key} = {self.span.text(last.value)}" if last else "at all"
            self.warnings.append(f"A branch of cycles could not be followed {where}. {error}")
        self.warnings += _watched(last.orbit) if last else ()

    def _ripple(self, crossing: Crossing) -> float:
        """Return the change of the key that may be no more than a ripple of the mesh."""
        rates, value = self._scan.eigenvalues, crossing.value
        beyond = (v for v in self._scan.judgements if (v > value) == crossing.stable_below)
        far = max(sorted(beyond, key=lambda v: abs(v - value))[:2], key=lambda v: abs(v - value))
        slope = abs(rates[far].real / (far - value))
        return min(_LEAST_LEAN * crossing.error, _RIPPLE * math.tau * crossing.frequency / slope)

    def _onset(self, crossing: Crossing, points: list[CyclePoint]) -> Onset | None:
        """It is abrupt if the cycles first lean clearly to the steady state's stable side."""
        leans = (point.value - points[0].value for point in points)
        if lean := next((each for each in leans if abs(each) > self._ripple(crossing)), 0.0):
            return "abrupt" if (lean < 0.0) == crossing.stable_below else "gentle"
        if points:
            self.warnings.append(
                f"The cycles stay within the mesh error of the onset at "
                f"{self.span.text(crossing.value)}. Widen the range, or leave out `cells`."
            )
        return None

    def _folds(self) -> list[float]:
        """Return the values at which a branch turns back, each from the parabola through three."""
        ripples, found = (self._ripple(crossing) for crossing, _ in self.onsets), []
        least = min(ripples, default=_LEAST_FOLD * (self.span.high - self.span.low))
        for branch in {point.branch for point in self.points}:
            own = [point for point in self.points if point.branch == branch]
            values = np.array([point.value for point in own])
            swings = np.array([point.highest_flow - point.lowest_flow for point in own])
            for turn in turning_points(values, least):
                if len({point.stable for point in own[max(turn - 2, 0) : turn + 3]}) == 1:
                    continue  # a multiplier passes 1 at a true fold
                near = slice(turn - 1, turn + 2)
                a, b, c = np.polyfit(swings[near] - swings[turn], values[near], 2)
                is_between = np.ptp(swings[near]) > abs(b / (2.0 * a))
                found.append(float(c - b * b / (4.0 * a) if is_between else values[turn]))
        return found

    def result(self, header: Headed) -> CycleBranches:
        span, scan, values = self.span, self._scan, sorted(self._steady)
        notes = [
            Note("The cycles' own mesh error is not estimated. `cycle` at one value gives it.")
        ]
        folds = self._folds()
        if any(abs(fold - c.value) < c.error for fold in folds for c, _ in self.onsets):
            notes.insert(0, Note("A fold is nearer to its onset than that onset's mesh error."))
        rates = np.interp(
            values, *np.array(sorted((v, e.real) for v, e in scan.eigenvalues.items())).T
        )
        rates[np.isin(values, [crossing.value for crossing in self._changes])] = 0.0
        return CycleBranches(
            header(one_of_each([*self.warnings, *notes * bool(self.points)])),
            span.case.plant.pipes[self._pipe].name,
            span.key,
            span.units,
            tuple(self.points),
            tuple(Birth(c.value, c.stable_below, onset, c.error) for c, onset in self.onsets),
            tuple(folds),
            np.array([values, [self._steady[value] for value in values], rates]),
        )
