"""The values of one parameter at which stability changes, each with its mesh error."""

import contextlib
import math
from dataclasses import replace
from itertools import pairwise

from scipy.optimize import brentq

from voidwave.base.errors import InputError, SolverError
from voidwave.models.margins import Crossing, Kind
from voidwave.solver.stability.assessment import Assessment
from voidwave.solver.stability.mesh_error import LEAST_SHARE
from voidwave.solver.stability.refinement import FIRST_LEVEL, Ladder
from voidwave.solver.stability.scan import MODES_FOR_A_KIND, Scan

# A crossing is placed to this share of the gap between the samples on each side of it.
PRECISION = 1e-5
# The growth rate jumps if, across that gap, it changes by this share of its change between them.
JUMP = 0.01
# An error beyond this share of the value is too large for the slope to tell, and is searched for.
LINEAR_REACH = 0.02
# That search starts from no less than this share of the gap, and doubles so many times at most.
LEAST_REACH, MOST_DOUBLINGS = 1e-3, 14
# From this level, a crossing that has moved by less than the tolerance is taken as found.
STEEP_LEVEL = 4


def locate(scan: Scan, low: float, high: float) -> Crossing:
    """Return the crossing between two values of opposite stability, on the scan's present level."""
    precision = 0.5 if scan.whole_numbers else PRECISION * (high - low)
    with contextlib.suppress(SolverError):  # the bracket so far then stands, as a jump
        brentq(scan.growth, low, high, xtol=precision)
    inside = sorted(value for value in scan.eigenvalues if low <= value <= high)
    below, above = next((a, b) for a, b in pairwise(inside) if scan.growth(a) * scan.growth(b) < 0)
    rates = abs(scan.growth(below)), abs(scan.growth(above))
    stable_below = scan.growth(below) < 0.0
    frequency = scan.eigenvalues[above if stable_below else below].imag / math.tau
    if scan.whole_numbers:
        return Crossing(above, frequency, stable_below)
    jump = sum(rates) > JUMP * (abs(scan.growth(low)) + abs(scan.growth(high)))
    share = 0.5 if jump else rates[0] / sum(rates)
    return Crossing(below + share * (above - below), frequency, stable_below, jump)


def _slope(scan: Scan, crossing: Crossing, low: float, high: float) -> float:
    """Return the size of the growth rate's slope: the lesser of that at the crossing and that to
    the sample beyond it. The stable side is passed over, since another mode may lead there."""
    value, end = crossing.value, high if crossing.stable_below else low
    beyond = [v for v in scan.eigenvalues if min(value, end) <= v <= max(value, end)]
    clear = [v for v in beyond if abs(v - value) > LEAST_REACH * (high - low)]
    if not clear:
        return abs(scan.growth(high) - scan.growth(low)) / (high - low)
    return min(abs(scan.growth(v) / (v - value)) for v in clear)


def _reach(scan: Scan, crossing: Crossing, start: float, span: tuple[float, float]) -> float:
    """Return how far from a crossing one must go, at most to the range's ends, until a fine mesh
    is certain of the stability on both sides."""
    probe, reach = Scan(scan.plant_at, scan.whole_numbers), 0.0
    for side, end in zip((-1.0, 1.0), span, strict=True):
        step, room = start, abs(end - crossing.value)
        for _ in range(MOST_DOUBLINGS):
            with contextlib.suppress(SolverError, InputError):
                truth = probe.judge(crossing.value + side * min(step, room)).truth
                if truth == (crossing.stable_below == (side < 0.0)):
                    break
            if step >= room:
                break
            step = min(2.0 * step, room)
        reach = max(reach, step)
    return reach


def _with_error(
    scan: Scan, bracket: tuple[float, float], span: tuple[float, float], relative: bool
) -> Crossing:
    """Locate a crossing on ever finer meshes, until its error is within the tolerance."""
    (low, high), before = bracket, math.inf
    scan.level = max(FIRST_LEVEL, *(scan.judgements[end].level for end in bracket))
    while True:
        crossing = locate(scan, low, high)
        slope, found = _slope(scan, crossing, low, high), None
        moved, before = abs(crossing.value - before), crossing.value
        allowed = scan.plant_at(crossing.value).mesh_tolerance * abs(crossing.value)
        # Where the growth rate is nearly a step, it never settles, though the crossing does.
        if relative and moved <= allowed and scan.level >= STEEP_LEVEL:
            scan.levels[crossing.value] = scan.level
            return replace(crossing, error=max(moved, LEAST_SHARE * allowed))
        with contextlib.suppress(SolverError):
            ladder = Ladder(scan.plant_at(crossing.value))
            found = _settled(scan, ladder, crossing, slope if relative else math.inf)
        if found is None or found.level <= scan.level or not any(ladder.is_free):
            break
        scan.level = found.level
        for value in [value for value in scan.eigenvalues if low < value < high]:
            del scan.eigenvalues[value]
    scan.levels[crossing.value] = scan.level
    if found is None:
        return replace(crossing, error=high - low)
    scan.warnings |= dict.fromkeys(found.doubts)
    error = found.error_of(complex(0.0, math.tau * crossing.frequency)) / slope
    if relative:
        error = _estimate(found, crossing) / slope
    if crossing.jump and not scan.kind:
        error = _reach(scan, crossing, LEAST_REACH * (high - low), span)
    elif error > LINEAR_REACH * abs(crossing.value) and not (scan.kind or all(ladder.is_free)):
        error = _reach(scan, crossing, min(0.5 * error, span[1] - span[0]), span)
    error = max(error, relative * LEAST_SHARE * allowed)
    return replace(crossing, error=min(error, max(span[1] - span[0], abs(crossing.value))))


def _estimate(found: Assessment, crossing: Crossing) -> float:
    return found.error_of(complex(0.0, math.tau * crossing.frequency), found.estimates)


def _settled(scan: Scan, ladder: Ladder, crossing: Crossing, slope: float) -> Assessment:
    """Assess the state at a crossing. With a finite `slope`, the tolerance binds the value too."""
    allowed = (
        ladder.plant.mesh_tolerance * abs(crossing.value) * slope if slope < math.inf else slope
    )
    for found in ladder.assessments(MODES_FOR_A_KIND, False, scan.level):
        error = _estimate(found, crossing)
        if crossing.jump or (found.converged and (error <= allowed or not all(ladder.is_free))):
            break
        if found.level >= max(scan.level + 1, STEEP_LEVEL) and any(ladder.is_free):
            break  # the state has moved off the crossing, which must be found again first
    return found


def _masked(scan: Scan, kind: Kind, span: tuple[float, float], relative: bool) -> list[Crossing]:
    """Return the onsets of one kind that lie among the samples where the other kind leads."""

    def is_hidden(value: float) -> bool:
        return scan.growth(value) > 0.0 and bool(scan.eigenvalues[value].imag) != wanted

    wanted, found = kind == "oscillation", []
    behind = Scan(scan.plant_at, scan.whole_numbers, kind)
    for low, high in pairwise(sorted(scan.judgements)):
        if not (is_hidden(low) or is_hidden(high)):
            continue
        with contextlib.suppress(SolverError):
            behind.judge(low)
            behind.judge(high)
            if behind.growth(low) * behind.growth(high) < 0.0:
                crossing = _with_error(behind, (low, high), span, relative)
                # At a jump, two excursions have merely merged into one oscillation.
                if crossing.kind == kind and not crossing.jump:
                    other = Scan(scan.plant_at, scan.whole_numbers, level=behind.level)
                    step = math.copysign(LEAST_REACH * (high - low), 0.5 - crossing.stable_below)
                    if other.growth(crossing.value + step) > 0.0:
                        found.append(replace(crossing, masked=True))
    scan.levels |= behind.levels
    return found


def find_crossings(scan: Scan, relative: bool, kind: Kind | None = None) -> list[Crossing]:
    """Return every change in a sampled scan, or those of one kind, lowest first.

    With `relative`, the value is a power, and the tolerance is a share of it.
    """
    if not scan.eigenvalues:
        return []
    changes, span = scan.changes(), (min(scan.eigenvalues), max(scan.eigenvalues))
    found = [_with_error(scan, bracket, span, relative) for bracket in changes]
    found += _masked(scan, kind or "oscillation", span, relative)
    wanted = (crossing for crossing in found if kind in (None, crossing.kind))
    return sorted(wanted, key=lambda crossing: crossing.value)


def disputed(scan: Scan, crossings: list[Crossing]) -> list[float]:
    """Return the samples, clear of every crossing, whose stability a finer mesh would change."""
    return [
        value
        for value, judged in sorted(scan.judgements.items())
        if judged.truth == (scan.growth(value) > 0.0)
        and all(abs(value - crossing.value) > abs(crossing.error) for crossing in crossings)
    ]
