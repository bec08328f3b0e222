"""The effect of every numeric key of a deck on the leading mode."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from voidwave.base.errors import InputError, SolverError
from voidwave.base.notes import Note
from voidwave.cases.case import Case
from voidwave.models.plant import Plant
from voidwave.solver.stability.assessment import Assessment
from voidwave.solver.stability.gradients import STEP, Gradient
from voidwave.solver.stability.linearised import Linearised
from voidwave.solver.stability.modes import SAME
from voidwave.solver.stability.refinement import Ladder
from voidwave.solver.stability.tracking import tracked

_MOST_NAMED = 6
# A growth rate ripples slightly as a front moves through the cells, and its slopes far more. So the
# largest few are found again on finer meshes, until they move by less than so many mesh tolerances
# of the largest, or for so many doublings.
_CHECKED, _TOLERANCES, _MOST_DOUBLINGS = 4, 2.0, 3
# Refining also stops when it leaves over this share of the last change.
_CONVERGING = 0.7
# A slope that changes by this share over four times the step is no slope.
_SINGULAR = 0.1


class Effects(NamedTuple):
    """Changes of the eigenvalue per relative change of each key, the largest in growth first."""

    by_key: dict[str, complex]  # the imaginary part is in Hz
    error: float  # by which the largest growth rates moved on a finer mesh
    notes: list[str]


class _Change(NamedTuple):
    plant: Plant
    step: float

    def slope(self, gradient: Gradient) -> complex:
        return gradient.shift(self.plant) / self.step


def _change(case: Case, keys: Sequence[str], step: float = STEP) -> _Change | None:
    """Return the plant with some keys a little larger, or else smaller, if the deck allows that."""
    for signed in (step, -step):
        with suppress(InputError):
            moved = {key: case.value(key) * (1.0 + signed) for key in keys}
            return _Change(case.with_values(moved).plant, signed)
    return None


def _changes(case: Case, gradient: Gradient) -> tuple[dict[str, _Change | None], list[str]]:
    """Return how each key is moved, and the lengths that move with their rise.

    Either alone would tilt an upright pipe, and slip goes as the root of that change.
    """
    changes = {key: _change(case, [key]) for key in case.numeric_keys() if case.value(key)}
    joined = []
    for length in [key for key in changes if key.startswith("pipe.") and key.endswith(".length")]:
        rise, small = length.removesuffix("length") + "rise", changes[length]
        if rise in changes and small and abs(case.value(rise)) > case.value(length) * (1.0 - STEP):
            large = _change(case, [length], 4.0 * STEP) or small
            slope = small.slope(gradient)
            if abs(large.slope(gradient) - slope) > _SINGULAR * abs(slope):
                changes[length], changes[rise] = _change(case, [length, rise]), None
                joined += [length] * bool(changes[length])
    return changes, joined


def _slopes(
    changes: dict[str, _Change | None], gradient: Gradient, advance_to: Callable[[float], None]
) -> dict[str, complex]:
    found: dict[str, complex] = {}
    for done, (key, change) in enumerate(changes.items(), 1):
        with suppress(SolverError):
            found |= {key: change.slope(gradient)} if change else {}
        advance_to(done)
    return dict(sorted(found.items(), key=lambda item: -abs(item[1].real)))


def sensitivities(
    case: Case, ladder: Ladder, found: Assessment, advance_to: Callable[[float], None]
) -> Effects:
    """Return the effects on the mode that leads in `found`."""
    solution, spectrum = found.solution, found.spectrum
    leading = spectrum.leading
    modes = [mode for mode in spectrum.modes if abs(mode.value - leading) < SAME * abs(leading)]
    if not modes:
        return Effects({}, math.nan, ["No mode grows or fades, so there are no sensitivities."])
    first = gradient = Gradient(solution, modes)
    changes, joined = _changes(case, gradient)
    slopes, error = _slopes(changes, gradient, advance_to), math.nan
    checked = {key: slopes[key] for key in list(slopes)[:_CHECKED]}
    allowed = _TOLERANCES * case.plant.mesh_tolerance * max(map(abs, checked.values()), default=0.0)
    with suppress(SolverError):
        for level in count(found.level + 1):
            if not (checked and found.level and ladder.can_reach(level)):
                break
            finer = ladder.reference(level)
            modes = tracked(modes, solution.mesh, Linearised(finer), passes=3)
            solution, next_gradient = finer, Gradient(finer, modes)
            again = _slopes({key: changes[key] for key in checked}, next_gradient, lambda _: None)
            before = error
            error = max((abs((again[key] - checked[key]).real) for key in again), default=math.nan)
            if error <= allowed or error > _CONVERGING * before or not all(ladder.is_free):
                break
            gradient, checked = next_gradient, again
            if level - found.level == _MOST_DOUBLINGS:
                break
    if gradient is not first:
        slopes = _slopes(changes, gradient, advance_to)
    by_key = {key: complex(slope.real, slope.imag / math.tau) for key, slope in slopes.items()}
    by_key |= {key: 0j for key in case.numeric_keys() if key not in changes}
    fixed = [key for key, change in changes.items() if change is None]
    notes = _notes(fixed, joined, first.multiplicity)
    if lost := [key for key in changes if key not in (*slopes, *fixed)]:
        notes.append(f"No steady state was found after a small change of {_named(lost)}.")
    if error > allowed:
        notes.append(
            f"On a finer mesh the largest sensitivities move by {error:.2g} 1/s, so they are rough."
        )
    return Effects(by_key, error, notes)


def _named(keys: list[str]) -> str:
    more = len(keys) - _MOST_NAMED
    return ", ".join(keys[:_MOST_NAMED]) + f" and {more} more" * (more > 0)


def _notes(fixed: list[str], joined: list[str], multiplicity: int) -> list[str]:
    said = {
        f"These keys cannot change alone, and have no sensitivity: {_named(fixed)}.": fixed,
        f"The rise changes with each of these, to keep its pipe upright: {_named(joined)}.": joined,
        f"The leading mode occurs {multiplicity} times, and a key of one pipe splits it. The "
        "figures are those of its least stable part, as the key rises.": multiplicity > 1,
    }
    return [Note(text) for text, applies in said.items() if applies]
