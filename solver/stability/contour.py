"""Follow the zero line of a function on the unit square, round its turns and its corners.

Each step looks for the zero on a small circle about the last point, starting straight ahead. The
function is positive on the left, so its sign says which way to swing. That needs no derivatives,
and serves where the function has a kink or a jump. A point of the square is a complex number.
"""

import cmath
import math
from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, Protocol, TypeVar

from voidwave.base.errors import SolverError

# The steps, as shares of the square's side. A step that turns by more than the angle is halved.
FIRST_STEP, LONGEST_STEP, SHORTEST_STEP, MOST_TURN = 0.02, 0.06, 1e-3, 0.2
# The search swings this far from straight ahead. A half turn would meet the line that it came by.
MOST_SWING = math.pi - 0.02
# A zero is placed to this share of the side.
PRECISION = 3e-5
MOST_POINTS, MOST_TRIES = 2000, 40


class Sample(Protocol):
    @property
    def height(self) -> float: ...


Found = TypeVar("Found", bound=Sample)


class Zero(NamedTuple, Generic[Found]):
    """A point of the line, the sample just on its positive side, and the function's slope."""

    place: complex
    sample: Found
    slope: float  # across the line
    jump: bool


def clipped(place: complex) -> complex:
    return complex(min(max(place.real, 0.0), 1.0), min(max(place.imag, 0.0), 1.0))


def zero_between(
    function: Callable[[complex], Found],
    path: Callable[[float], complex],
    ends: tuple[tuple[float, Found], tuple[float, Found]],
) -> Zero[Found]:
    """Find the zero on a path between two samples of opposite sign, by the Illinois rule."""
    (low, below), (high, above) = sorted(ends, key=lambda end: end[1].height)
    weights, last, first_slope = [below.height, above.height], -1, math.nan
    is_closing = False
    for tries in range(MOST_TRIES):
        gap, rise = abs(path(high) - path(low)), above.height - below.height
        slope = rise / max(gap, 1e-12)
        first_slope = slope if not tries else first_slope
        nearest = min(-below.height, above.height)
        # Across a jump the slope grows without bound, and only the gap tells.
        is_steep = slope > 8.0 * first_slope
        # Beside a jump any height looks small, so it counts only once a try has halved it.
        looks_near = nearest < PRECISION * min(slope, first_slope)
        if gap < PRECISION or not nearest or (looks_near and is_closing and not is_steep):
            break
        halves = is_steep or (looks_near and tries > 0)
        share = 0.5 if halves else weights[0] / (weights[0] - weights[1])
        middle = low + share * (high - low)
        side = int((sample := function(path(middle))).height > 0.0)
        (low, below), (high, above) = (
            ((low, below), (middle, sample)) if side else ((middle, sample), (high, above))
        )
        weights[side], is_closing = sample.height, abs(sample.height) < 0.5 * nearest
        weights[1 - side] *= 0.5 if side == last else 1.0
        last = side
    jump = is_steep and nearest > 10.0 * PRECISION * first_slope
    share = 0.5 if jump else -below.height / rise
    sample = above if jump or above.height < -below.height else below
    return Zero(path(low + share * (high - low)), sample, slope, jump)


def _on_circle(
    function: Callable[[complex], Found], centre: Zero[Found], heading: float, step: float
) -> Zero[Found]:
    """Find the zero at a distance `step`, nearest to straight ahead."""

    def path(angle: float) -> complex:
        return centre.place + cmath.rect(step, angle)

    def at(place: complex) -> Found:
        return function(clipped(place))

    last = heading, at(path(heading))
    way = -1.0 if last[1].height > 0.0 else 1.0
    # The last slope says how far to swing. Going a little further brackets the zero.
    swing = 0.05 if centre.jump else 1.1 * abs(last[1].height) / (centre.slope * step)
    swing = min(max(swing, PRECISION / step), MOST_TURN)
    while True:
        new = heading + way * swing, at(path(heading + way * swing))
        if (new[1].height > 0.0) != (last[1].height > 0.0):
            return zero_between(at, path, (last, new))
        if swing == MOST_SWING:
            raise SolverError("The boundary turns back on itself too sharply to follow.")
        # Past a corner the two sides are close, so the last swings are short.
        reach = min(swing + 0.02, 0.5, 0.5 * (math.pi - swing) + 0.02)
        last, swing = new, min(swing + reach, MOST_SWING)


def follow(
    function: Callable[[complex], Found],
    start: Zero[Found],
    heading: float,
    is_like: Callable[[Found, Found], bool],
) -> Iterator[Zero[Found]]:
    """Yield the points after `start`, until the line leaves the square or closes.

    `heading` need only be within a right angle. Steps shorten where samples are not alike.
    """
    here, step, length, outset = start, SHORTEST_STEP, 0.0, heading
    for count in range(MOST_POINTS):
        while True:
            is_shortest = step < 1.5 * SHORTEST_STEP
            try:
                new = _on_circle(function, here, heading, step)
            except SolverError:
                if is_shortest:
                    raise
                step = max(0.25 * step, SHORTEST_STEP)
                continue
            turn = abs(cmath.phase((new.place - here.place) / cmath.rect(1.0, heading)))
            # Outside, the function is that at the edge, so the line there runs straight out.
            edge = clipped(new.place)
            is_smooth = turn < MOST_TURN or (edge != new.place and step <= FIRST_STEP)
            if is_shortest or (is_smooth and is_like(here.sample, new.sample)):
                break
            step = max(0.4 * step, SHORTEST_STEP)
        if edge != new.place:
            yield from [new._replace(place=edge)] * (abs(edge - here.place) > 10.0 * PRECISION)
            return
        heading, length = cmath.phase(new.place - here.place), length + step
        yield (here := new)
        # The far side of a narrow wedge also passes the start, but the other way.
        outset = outset if count else heading
        is_back = abs(start.place - here.place) < step and math.cos(heading - outset) > 0.0
        if is_back and length > 4.0 * step and count > 4:
            yield start
            return
        growth = min(0.6 * MOST_TURN / max(turn, 1e-3), 2.0)
        step = min(max(step * growth, SHORTEST_STEP), LONGEST_STEP) if count else FIRST_STEP
    raise SolverError(f"The boundary is too ragged to follow in {MOST_POINTS:,} points.")
