"""Which modes of an assessment are listed, and which are ranked by their decay ratios."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from voidwave.models import margins
from voidwave.solver.stability.assessment import Assessment
from voidwave.solver.stability.mode_shapes import Shaper
from voidwave.solver.stability.modes import SAME
from voidwave.solver.stability.refinement import JUDGED
from voidwave.solver.stability.tracking import values_of

Shapes = Callable[[int], list[margins.Mode]]


def _shapes(found: Assessment) -> Shapes:
    """Return the means to get the copies of the mode at a place, each with its shape and error."""
    shaper, errors = Shaper(found.spectrum.linear), found.errors

    def copies(place: int) -> list[margins.Mode]:
        error = float(errors[place])
        return [replace(one, growth_rate_error=error) for one in shaper.copies(found.modes[place])]

    return cache(copies)


def _least_stable(found: Assessment, count: int) -> list[int]:
    """Return the places of `count` modes. Those of zero come on top of that."""
    moving = np.abs(found.spectrum.eigenvalues) > found.spectrum.linear.neutral
    return list(np.flatnonzero(np.cumsum(moving) - moving < count))


def _is_repeat(found: Assessment, place: int) -> bool:
    mode = found.modes[place]
    others = (other.value for other in found.modes[:place] if other.held == mode.held)
    return any(abs(other - mode.value) < SAME * abs(other) for other in islice(others, JUDGED))


def _ranked(found: Assessment, shapes: Shapes) -> margins.Ringing:
    """Shape the oscillations, the largest decay ratio first, until each pattern has been met."""
    values, ringing = values_of(found.modes), range(len(found.spectrum.modes), len(found.modes))
    places = _least_stable(found, JUDGED) + [one for one in ringing if not _is_repeat(found, one)]
    places = [place for place in places if values[place].imag > 0.0]
    wanted = {"in phase", "out of phase"}
    if len(found.solution.mesh.system.branches) == 1 and not any(m.held for m in found.modes):
        wanted = {"in phase"}
    ranked: list[margins.Mode] = []
    for place in sorted(places, key=lambda place: -values[place].real / values[place].imag):
        ranked += shapes(place)
        if wanted <= {mode.pattern for mode in ranked}:
            break
    return margins.Ringing.of(ranked)


def largest_ratios(found: Assessment) -> margins.Ringing:
    return _ranked(found, _shapes(found))


def reported_modes(
    found: Assessment, count: int
) -> tuple[tuple[margins.Mode, ...], margins.Ringing]:
    """Return `count` modes with their shapes and errors, and the largest decay ratios.

    A repeated mode appears once for each of its shapes.
    """
    shapes = _shapes(found)
    listed = tuple(mode for place in _least_stable(found, count) for mode in shapes(place))
    return listed, _ranked(found, shapes)
