"""Assess a state that lies between two near ones, on one mesh in place of a ladder.

Its mesh is interpolated between theirs, and each mode borrows the larger of their errors. The
search for its modes is as complete as any, and starts from nothing of theirs. This serves only
where all three states are alike, and are well clear of the boundary.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from voidwave.base.errors import SolverError
from voidwave.models.plant import Pipe, Plant
from voidwave.solver.algebra.dense import Numbers
from voidwave.solver.arrays.layout import Array
from voidwave.solver.stability.assessment import Assessment
from voidwave.solver.stability.mesh_error import distance, is_overdamped
from voidwave.solver.stability.modes import find_modes
from voidwave.solver.stability.refinement import FIRST_LEVEL, JUDGED
from voidwave.solver.stability.ringing import ringing_modes
from voidwave.solver.stability.tracking import values_of
from voidwave.solver.steady.remesh import Imprint, solve_like, solve_near
from voidwave.solver.steady.solve import Solution, solve_steady

# As shares of an eigenvalue's size: how far it may move from one end to the other, and how far it
# may lie from the straight line between them.
MOST_CHANGE, MOST_BEND = 0.2, 0.02
# A growth rate is clear of the boundary if it is so many times its error from zero.
CLEARANCE = 3.0
# An error ripples as a front moves through the cells, so a borrowed one is taken so much larger.
RIPPLE_ALLOWANCE = 1.5


@dataclass(frozen=True)
class Anchor:
    """What is kept of a state that has been through the ladder."""

    plant: Plant  # with the cells of the answer
    imprint: Imprint
    values: Numbers
    errors: Array
    telling: Numbers  # the leading eigenvalue, and then those that ring most
    can_vouch: bool

    @classmethod
    def of(cls, found: Assessment) -> Self:
        solution, leading = found.solution, found.spectrum.leading
        plant = solution.mesh.plant
        is_first = found.level == FIRST_LEVEL or all(p.meshing == "equal" for p in plant.pipes)
        is_clear = abs(leading.real) > CLEARANCE * found.error_of(leading)
        can_vouch = is_first and is_clear and found.certain and found.converged and not found.doubts
        values = values_of(found.modes)
        telling = np.append(leading, values[len(found.spectrum.modes) :])
        return cls(plant, Imprint.of(solution), values, found.errors, telling, can_vouch)

    def has_modes_near(self, values: Numbers) -> bool:
        gaps = np.abs(self.values[self.nearest(values)] - values)
        return bool((gaps <= MOST_CHANGE * np.abs(values)).all())

    def nearest(self, values: Numbers) -> Numbers:
        """Return the places of the modes nearest to some eigenvalues."""
        return np.asarray(np.abs(values[:, None] - self.values).argmin(axis=1))


def are_alike(one: Anchor, other: Anchor) -> bool:
    """Say whether two states can vouch for those between them."""
    if not (one.can_vouch and other.can_vouch):
        return False
    low, high = one.telling[0], other.telling[0]
    agree = low.real * high.real > 0.0 and abs(high - low) <= MOST_CHANGE * abs(low)
    return bool(agree and one.has_modes_near(other.telling) and other.has_modes_near(one.telling))


def _pipe_between(pipe: Pipe, ends: tuple[Pipe, Pipe], share: float) -> Pipe:
    if pipe.meshing == "equal":
        return pipe
    cells = round(ends[0].cells + share * (ends[1].cells - ends[0].cells))
    places = np.arange(cells + 1) / cells
    low, high = (np.interp(places, np.arange(end.cells + 1) / end.cells, end.faces) for end in ends)
    return replace(pipe, cells=cells, grading=tuple((low + share * (high - low)).tolist()))


def _solve(plant: Plant, one: Anchor, other: Anchor, share: float, is_unique: bool) -> Solution:
    ends = zip(one.plant.pipes, other.plant.pipes, strict=True)
    pipes = tuple(_pipe_between(*each, share) for each in zip(plant.pipes, ends, strict=True))
    meshed = replace(plant, pipes=pipes)
    if is_unique and one.imprint.state.shape == other.imprint.state.shape:
        parts = zip(one.imprint, other.imprint, strict=True)
        return solve_near(meshed, Imprint(*(low + share * (high - low) for low, high in parts)))
    pilot = solve_steady(plant)
    return pilot if meshed == plant else solve_like(meshed, pilot)


def assess_between(
    plant: Plant, one: Anchor, other: Anchor, share: float, is_unique: bool
) -> Assessment | None:
    """Assess a plant that is `share` of the way between two that are alike, if it is like them.

    Unless its steady state `is_unique`, that is sought afresh. Such a plant may also be a loop,
    whose waves can grow in a narrow tongue. Only the ladder sees that past the cells of a deck.
    """
    is_free = all(pipe.meshing != "equal" for pipe in plant.pipes)
    if not (is_free or is_unique):
        return None
    try:
        spectrum = find_modes(_solve(plant, one, other, share, is_unique), JUDGED)
        ringing, unranked = ringing_modes(spectrum, True)
    except SolverError:
        return None
    modes, linear, leading = (*spectrum.modes, *ringing), spectrum.linear, spectrum.leading
    values = values_of(modes)
    errors = RIPPLE_ALLOWANCE * np.maximum(
        *(end.errors[end.nearest(values)] for end in (one, other))
    )
    low, high = (end.values[end.nearest(values)] for end in (one, other))
    straight = low + share * (high - low)
    # Equal cells ripple far more than graded ones, and both ends may happen to lie near the truth.
    errors += 0.0 if is_free else distance(values, straight)
    # The ends must have the modes whose figures are reported.
    telling = [first := np.abs(values - leading).argmin(), *range(len(spectrum.modes), len(modes))]
    is_alike = np.abs(high - low) <= MOST_CHANGE * np.abs(values)
    is_alike &= np.abs(values - straight) <= MOST_BEND * np.abs(values)
    if spectrum.crowd > leading.real or unranked:
        return None
    if not (is_alike[telling].all() and leading.real * one.telling[0].real > 0.0):
        return None
    if abs(leading.real) <= CLEARANCE * errors[first]:
        return None
    # Where the deck gives cells, it is the ends' finer meshes that answer for the lower modes.
    if spectrum.stable and is_free:
        matters = (np.abs(values) > linear.neutral) & ~is_overdamped(linear, values)
        if (matters & (np.abs(values.real) <= errors)).any():
            return None
    return Assessment(spectrum, modes, errors, True, spectrum.stable, True, FIRST_LEVEL)
