"""The four analyses, each reduced to a few numbers for one point of a sweep."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace

import numpy as np

from voidwave.base.errors import InputError, SolverError
from voidwave.cases.case import Case
from voidwave.cases.sweep_plan import SweepAxis
from voidwave.cases.syntax.problems import DeckError, dotted
from voidwave.meshing import coarse_cells, with_auto_cells
from voidwave.models.margins import Crossing, Kind, decay_ratio
from voidwave.models.plant import Plant, RunSettings
from voidwave.postproc.files.layout import link_name
from voidwave.postproc.records.frames import Component
from voidwave.postproc.records.header import Header
from voidwave.postproc.results.result import Result
from voidwave.postproc.results.sweep import CROSSING
from voidwave.postproc.signals.behaviour import behaviour
from voidwave.postproc.signals.measures import run_figures
from voidwave.postproc.summaries.figures import figures_of_pipes, node_figures
from voidwave.solver.stability.assessment import Assessment
from voidwave.solver.stability.between import Anchor, assess_between
from voidwave.solver.stability.channels import main_channel
from voidwave.solver.stability.crossings import disputed, find_crossings
from voidwave.solver.stability.mode_shapes import unexamined_tubes
from voidwave.solver.stability.refinement import Ladder
from voidwave.solver.stability.reporting import largest_ratios
from voidwave.solver.stability.scan import Scan
from voidwave.solver.steady.remesh import Imprint, solve_near
from voidwave.solver.steady.solve import Solution, solve_steady
from voidwave.solver.transient.run import Transient
from voidwave.sweeps.batches import Batch, Outcome
from voidwave.sweeps.rows import Span, in_turn
from voidwave.varying import is_like_power, is_whole

Figures = dict[str, float]
_THRESHOLD_SAMPLES = 13  # as `voidwave threshold` takes
_CROSSING_KEYS = ("value", "error", "frequency", "stable_below", "masked")
_ASIDE = 0.01  # of the range, from a crossing to a point on its stable side


@dataclass
class _Walk:
    """Goes through a batch, keeping the last point's solution for the next."""

    vary: SweepAxis | None = None
    kind: Kind | None = None
    is_sampled: bool = False
    solution: Solution | None = None
    warnings: list[str] = field(default_factory=list)
    note: str = ""
    # For `stability`: the point's place in its batch, and what its neighbours can tell of it.
    place: int = 0
    span: Span | None = None
    anchors: dict[int, Anchor] = field(default_factory=dict)

    def near(self, plant: Plant) -> Imprint | None:
        return Imprint.of(self.solution) if self.solution and _flows_are_imposed(plant) else None

    def settle(self, plant: Plant) -> Solution:
        near = self.near(plant)
        self.solution = solve_near(plant, near) if near else solve_steady(plant)
        self.warnings += self.solution.warnings
        return self.solution

    def steady(self, case: Case) -> Figures:
        history = self.settle(with_auto_cells(case.plant)).history()
        result = Result.from_history(_bare_header(case.plant), history)
        families = {"pipes": figures_of_pipes(result)} | {
            family: {name: node_figures(one) for name, one in getattr(result, family).items()}
            for family in ("nodes", "devices")
        }
        return {
            f"{family}/{link_name(name)}/{key}": value
            for family, members in families.items()
            for name, figures in members.items()
            for key, value in figures.items()
        }

    def _assess(self, plant: Plant) -> Assessment:
        if self.span and (found := assess_between(plant, *self.span, _flows_are_imposed(plant))):
            return found
        ladder = Ladder(plant, self.near(plant))
        self.solution, found = ladder.pilot, ladder.settle(patterns=True)
        self.anchors[self.place] = Anchor.of(found)
        return found

    def stability(self, case: Case) -> Figures:
        found = self._assess(case.plant)
        spectrum = found.spectrum
        self.warnings += [
            *found.solution.warnings,
            *unexamined_tubes(spectrum.linear),
            *found.doubts,
        ]
        leading = spectrum.leading
        growth_rate = leading.real if abs(leading.real) > spectrum.linear.neutral else 0.0
        frequency = leading.imag / (2.0 * math.pi)
        return {
            "growth_rate": growth_rate,
            "frequency": frequency,
            "decay_ratio": decay_ratio(growth_rate, frequency),
            "stable": float(growth_rate <= 0.0),
            "growth_rate_error": found.error_of(leading),
            "certain": float(found.certain),
            **asdict(largest_ratios(found)),
            **_operating_point(found.solution),
        }

    def threshold(self, case: Case) -> Figures:
        """Samples are also judged as the deck stands, for the share of them that is unstable."""
        figures = self._crossings(case)
        if self.is_sampled:
            with suppress(SolverError):
                figures["stable"] = float(Ladder(case.plant).settle().spectrum.stable)
        return figures

    def _crossings(self, case: Case) -> Figures:
        vary = self.vary
        assert vary is not None

        def plant_at(value: float) -> Plant:
            setting = replace(vary, values=(float(value),)).setting(0)
            return case.with_values({vary.key: setting}).plant

        scan = Scan(plant_at, is_whole(vary.key))
        scan.sample(min(vary.values), max(vary.values), _THRESHOLD_SAMPLES)
        crossings = find_crossings(scan, is_like_power(vary.key, vary.units), self.kind)
        if not self.kind and disputed(scan, crossings):
            self.warnings.append("A finer mesh gives other thresholds. Leave out `cells`.")
        self.warnings += scan.warnings
        if scan.failures:
            first = min(scan.failures)
            self.note = f"{vary.key} = {first:.6g} could not be solved. {scan.failures[first]}"
            # The threshold may lie among the values that failed.
            if not crossings:
                raise SolverError(self.note)
        if not crossings:
            signs = {value.real < 0.0 for value in scan.eigenvalues.values()}
            self.note = f"The flow is {'' if True in signs else 'un'}stable over the whole range."
            if len(signs) > 1:
                self.note = f"No {self.kind} starts or stops in the range."
            whole = {"stable_throughout": float(True in signs)} if len(signs) == 1 else {}
            return {"crossings": 0.0} | whole
        span = min(vary.values), max(vary.values)
        found = ((crossing.value, crossing.error) for crossing in crossings)
        self.warnings += coarse_cells(case.plant, found, span[1] - span[0])
        each = [_crossing_figures(crossing, scan, span) for crossing in crossings]
        figures = {
            f"{CROSSING}/{place}/{key}": value
            for place, own in enumerate(each, 1)
            for key, value in own.items()
        }
        lowest = {key: value for key, value in each[0].items() if not key.startswith("stable_n")}
        return lowest | {"crossings": len(crossings)} | figures

    def run(self, case: Case) -> Figures:
        plant = with_auto_cells(case.plant)
        start = _operating_point(self.settle(plant))
        transient = Transient(plant)
        times, flows = [], []
        for chunk in transient.chunks():
            times.append(chunk.time)
            flows.append(np.array([pipe["mass_flow"][:, :1] for pipe in chunk.pipes.values()]))
        self.warnings += transient.warnings
        header = _bare_header(plant)
        inlets = zip(header.connections, np.concatenate(flows, axis=1), strict=True)
        pipes = {name: Component({"mass_flow": flow}) for name, flow in inlets}
        result = Result(header, np.concatenate(times), pipes, {})
        pipe = plant.pipes[int(start["pipe"])].name if start else behaviour(result).pipe
        figures, self.note = run_figures(result, pipe, bool(plant.run and plant.run.kick))
        return start | figures | {"pipe": list(pipes).index(pipe)}


def _bare_header(plant: Plant) -> Header:
    return Header("run", "", "", {pipe.name: (pipe.start, pipe.end) for pipe in plant.pipes})


def _crossing_figures(crossing: Crossing, scan: Scan, span: tuple[float, float]) -> Figures:
    """Return a crossing's figures, with its place on the Npch-Nsub plane and the stable side."""
    figures = {key: float(getattr(crossing, key)) for key in _CROSSING_KEYS}
    step = 1.0 if scan.whole_numbers else _ASIDE * (span[1] - span[0])
    aside = np.clip(crossing.value + (-step if crossing.stable_below else step), *span)
    with suppress(SolverError):
        figures |= _operating_point(solve_steady(scan.plant_at(crossing.value)))
        stable = _operating_point(solve_steady(scan.plant_at(aside)))
        figures |= {f"stable_{key}": stable[key] for key in ("n_pch", "n_sub") if stable}
    return figures


def _flows_are_imposed(plant: Plant) -> bool:
    """Say whether the boundaries fix every flow, so that there is only one steady state.

    Elsewhere a neighbour could lead Newton's method to another of several, and the answer would
    depend on the order of the points.
    """
    held = [node.type for node in plant.nodes if node.pressure]
    return held == ["reservoir"] and len(plant.pipes) == len(plant.nodes) - 1


def _operating_point(solution: Solution) -> Figures:
    """Return the numbers of the pipe that receives most heat, and its place in the deck."""
    if (found := main_channel(solution)) is None:
        return {}
    figures = {key: getattr(found[1], key) for key in ("n_pch", "n_sub", "exit_quality")}
    return figures | {"pipe": found[0]}


def _reason(error: Exception) -> str:
    if isinstance(error, DeckError) and error.problems:
        return " ".join(f"{dotted(one.key)}: {one.message}" for one in error.problems[:3])
    if isinstance(error, InputError | SolverError):
        return str(error)
    return f"{type(error).__name__}: {error}"


def solve_batch(base: Case, batch: Batch) -> Outcome:
    """Solve each point in turn. One that fails, for whatever reason, does not stop the rest."""
    walk, count = _Walk(batch.vary, batch.kind, batch.is_sampled), len(batch.points)
    analyse: Callable[[Case], Figures] = getattr(walk, batch.analysis)
    outcome = Outcome(batch.points, [False] * count, [""] * count)
    turns: Iterable[tuple[int, Span | None]] = ((place, None) for place in range(count))
    if batch.analysis == "stability":
        turns = in_turn(batch, walk.anchors)
    for place, span in turns:
        walk.place, walk.span, walk.warnings, walk.note = place, span, [], ""
        try:
            figures = analyse(base.with_values(batch.settings[place]))
        except Exception as error:
            outcome.failed[place], outcome.reasons[place] = True, _reason(error)
            continue
        outcome.reasons[place] = walk.note
        for path, value in figures.items():
            if path not in outcome.values:
                outcome.values[path] = np.full(count, np.nan)
            outcome.values[path][place] = value
        for warning in walk.warnings:
            outcome.warnings.setdefault(warning, batch.points[place])
    return outcome


def fill_caches(case: Case, analysis: str) -> None:
    """Compile what an analysis needs once, so that the workers do not all do so together."""
    walk = _Walk()
    with suppress(SolverError):
        if analysis == "run":
            walk.run(replace(case, system=replace(case.plant, run=RunSettings(1e-3, 1e-3))))
        else:
            (walk.steady if analysis == "steady" else walk.stability)(case)
