"""Choose the mesh for a linear analysis, and estimate the error of each mode.

    level 0    the deck's cells, or 24 equal ones: the state that `steady` finds
    level 1    32 cells in a pipe as a rule, graded by the state of level 0
    level 2    twice as many, graded by the state of level 1; and so on

A mode's error follows from how far it moved since the level before. A pipe for which the deck gives
`cells` keeps them in the answer. Its error is then its distance from the ladder, plus the ladder's.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from voidwave.base.errors import SolverError
from voidwave.base.notes import Note
from voidwave.models.plant import Plant
from voidwave.solver.algebra.dense import Numbers
from voidwave.solver.equations.residual import evaluate
from voidwave.solver.mesh.allotment import MOST_IN_PIPE, MOST_IN_PLANT, Allotment, allot
from voidwave.solver.mesh.grading import Need, graded, needs_of
from voidwave.solver.stability.assessment import Assessment, among_crowd, ranking_doubts, unrefined
from voidwave.solver.stability.linearised import Linearised
from voidwave.solver.stability.mesh_error import (
    Standing,
    distance,
    errors_of,
    is_overdamped,
    is_ratio_sharp,
    standing,
    stated,
)
from voidwave.solver.stability.modes import Mode, Spectrum, find_modes
from voidwave.solver.stability.ringing import Ranking, ringing_modes
from voidwave.solver.stability.shelf import Shelf, is_large
from voidwave.solver.stability.tracking import tracked, values_of
from voidwave.solver.steady.remesh import Imprint, solve_like, solve_near
from voidwave.solver.steady.solve import Solution, solve_steady

# The first level that gives an answer, and has the cells of `allotment`.
FIRST_LEVEL = 2
# A mode that does not lead is followed this far, if it could change the verdict.
LAST_LEVEL_FOR_DOUBT = 4
# So many of the least stable modes are judged and ranked, however many are listed.
JUDGED = 6


def _pilot(plant: Plant, near: Imprint | None) -> Solution:
    """Return the state of level 0. Where no cells are given, 24 that fail are not the last word."""
    try:
        return solve_near(plant, near) if near else solve_steady(plant)
    except SolverError as error:
        pipes = tuple(
            p if p.meshing == "equal" else replace(p, cells=2 * p.cells) for p in plant.pipes
        )
        if pipes == plant.pipes or "No steady state" not in str(error):
            raise
        try:
            return solve_steady(replace(plant, pipes=pipes))
        except SolverError:
            raise error from None


class Ladder:
    """One steady state on ever finer meshes, each solved when it is first needed."""

    def __init__(self, plant: Plant, near: Imprint | None = None) -> None:
        self.plant, self._references = plant, Shelf()
        self._references[0] = _pilot(plant, near)
        self.is_free = [pipe.meshing != "equal" for pipe in plant.pipes]
        self._linear: dict[int, Linearised] = {}
        self._needs: dict[int, list[Need]] = {}

    @property
    def pilot(self) -> Solution:
        return self._references[0]

    @cached_property
    def _allotment(self) -> Allotment:
        pilot = self.pilot
        evaluate(pilot.mesh.system, pilot.state, pilot.newton.balance)
        return allot(pilot.mesh, pilot.state)

    def counts(self, level: int) -> list[int]:
        """Return the cells of each pipe at a level."""
        return [math.ceil(cells * 2.0 ** (level - FIRST_LEVEL)) for cells in self._allotment.cells]

    def can_reach(self, level: int) -> bool:
        counts = self.counts(level)
        return max(counts) <= MOST_IN_PIPE and sum(counts) <= MOST_IN_PLANT

    def needs(self, level: int) -> list[Need]:
        """Return where the cells of a level should go."""
        if level not in self._needs:
            below = self.reference(level - 1)
            evaluate(below.mesh.system, below.state, below.newton.balance)
            self._needs[level] = needs_of(below.mesh, below.state)
        return self._needs[level]

    def meshed(self, level: int, chosen: Sequence[bool], needs: Sequence[Need] = ()) -> Plant:
        """Return the plant with the cells of a level in the `chosen` pipes."""
        counts = [
            count if free else None for count, free in zip(self.counts(level), chosen, strict=True)
        ]
        return graded(self.plant, needs or self.needs(level), counts)

    def reference(self, level: int) -> Solution:
        """Return the state with every pipe graded."""
        if level not in self._references:
            plant = self.meshed(level, [True] * len(self.is_free))
            self._references[level] = solve_like(plant, self.reference(level - 1))
        return self._references[level]

    def answer(self, level: int) -> Solution:
        """Return the state with the deck's cells where it gives them."""
        if not any(self.is_free):
            return self.pilot
        if all(self.is_free):
            return self.reference(level)
        return solve_like(self.meshed(level, self.is_free), self.reference(level - 1))

    def _on_level(self, level: int, spectrum: Spectrum, modes: Sequence[Mode]) -> Numbers:
        if (reference := self.reference(level)) is spectrum.linear.solution:
            self._linear[level] = spectrum.linear
            return values_of(modes)
        if level not in self._linear:
            self._linear[level] = Linearised(reference)
        return values_of(tracked(modes, spectrum.linear.solution.mesh, self._linear[level]))

    def _assess(
        self, level: int, spectrum: Spectrum, ringing: Sequence[Mode], patterns: bool
    ) -> Assessment:
        linear, modes = spectrum.linear, (*spectrum.modes, *ringing)
        values = values_of(modes)
        fine, coarse = (self._on_level(each, spectrum, modes) for each in (level, level - 1))
        self._linear = {
            each: kept for each, kept in self._linear.items() if not is_large(kept.solution)
        }
        moving, crowd = np.abs(values) > linear.neutral, spectrum.crowd
        errors = moving * (distance(values, fine) + errors_of(fine, coarse))
        if all(self.is_free):
            judged = (np.cumsum(moving) <= JUDGED) | (np.arange(len(modes)) >= len(spectrum.modes))
            found = standing(linear, fine[judged], coarse[judged], int(judged.sum()) - len(ringing))
            if patterns and not is_ratio_sharp(
                fine[judged], errors[judged], self.plant.mesh_tolerance
            ):
                found = found._replace(resolved=False)
            certain, truth = found.certain, spectrum.stable if found.certain else None
        else:
            found, best = self._second_opinion(level, spectrum)
            truth, crowd = best.stable if found.certain else None, max(crowd, best.crowd)
            certain = truth == spectrum.stable
            if moving.any() and not is_overdamped(best.linear, np.array(best.leading)):
                first, rate = int(np.argmax(moving)), spectrum.leading.real
                errors[first] = max(errors[first], abs(best.leading.real - rate))
                error = stated(errors, values, self.plant.mesh_tolerance)[first]
                certain &= bool(abs(rate) > error or best.leading.real < rate < 0.0)
        converged = found.converged and (found.resolved or level >= LAST_LEVEL_FOR_DOUBT)
        assessment = Assessment(spectrum, modes, errors, certain, truth, converged, level)
        return among_crowd(assessment, crowd)

    def _second_opinion(self, level: int, spectrum: Spectrum) -> tuple[Standing, Spectrum]:
        """Search the graded mesh afresh: the deck's may have damped the very mode that matters."""
        best = find_modes(self.reference(level), 1)
        modes = (*best.modes, *_ringing(best, False).modes)
        fine, coarse = (self._on_level(each, best, modes) for each in (level, level - 1))
        gap = float(distance(np.array(best.leading), np.array(spectrum.leading)))
        return standing(
            best.linear, fine, coarse, len(best.modes), 0.0 if any(self.is_free) else 0.5 * gap
        ), best

    def assessments(
        self, count: int, patterns: bool, first: int, known: Spectrum | None = None
    ) -> Iterator[Assessment]:
        """Yield the assessment of each level from `first`. The last says why it is the last.

        The modes that ring most are picked on the first level and followed from there. Each finer
        mesh would offer a higher harmonic in their place. A `known` spectrum is reused.
        """
        spectrum, last, level = None, None, first
        while True:
            try:
                answer = self.answer(level)
                if spectrum is None:
                    serves = known is not None and known.linear.solution is answer
                    spectrum = known if known and serves else find_modes(answer, count)
                    ringing, unranked = _ringing(spectrum, patterns)
                    doubts = ranking_doubts(unranked) if patterns else ()
                elif answer is not (before := spectrum.linear.solution):
                    spectrum = find_modes(answer, count)
                    ringing = tracked(ringing, before.mesh, spectrum.linear, passes=3)
                last = self._assess(level, spectrum, ringing, patterns)
                last = replace(last, doubts=last.doubts + doubts)
            except SolverError as error:
                yield unrefined(last or self._unjudged(count, patterns), str(error))
                return
            if not self.can_reach(level := level + 1):
                yield last if last.converged else unrefined(last, "")
                return
            yield last

    def _unjudged(self, count: int, patterns: bool) -> Assessment:
        spectrum = find_modes(self.pilot, count)
        modes = (*spectrum.modes, *_ringing(spectrum, patterns).modes)
        return Assessment(spectrum, modes, np.full(len(modes), math.inf), False, None, False, 0)

    def settle(self, count: int = 1, patterns: bool = False) -> Assessment:
        """Return the first assessment that is within the tolerance."""
        for found in self.assessments(max(count, JUDGED * patterns), patterns, FIRST_LEVEL):
            if found.converged:
                break
        return replace(found, doubts=found.doubts + self._damped_waves())

    def _damped_waves(self) -> tuple[str, ...]:
        return tuple(
            Note(
                f"Pipe '{pipe.name}' holds more waves than its mesh carries, so heat that they "
                "bring round the loop is left out."
            )
            for pipe, damps in zip(self.plant.pipes, self._allotment.damps_waves, strict=True)
            if damps
        )[:1]


def _ringing(spectrum: Spectrum, patterns: bool) -> Ranking:
    """Return the modes that ring most. Without `patterns`, only if no oscillation leads."""
    is_wanted = patterns or not spectrum.leading.imag
    return ringing_modes(spectrum, patterns) if is_wanted else Ranking([], {})
