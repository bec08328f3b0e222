"""The stability boundary of a family of plants in two values.

A coarse grid finds where stability changes, and each such place that no line passes yet is followed
both ways. Every sample searches all the modes, so the line is always that of the leading one.
Where an excursion grows, the onset of oscillation behind it is then followed in the same way.
"""

import cmath
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from voidwave.base.errors import InputError, SolverError
from voidwave.models.history import Array
from voidwave.models.margins import Line
from voidwave.models.plant import Plant
from voidwave.solver.stability.channels import main_channel
from voidwave.solver.stability.contour import LONGEST_STEP, Zero, follow, zero_between
from voidwave.solver.stability.mesh_error import LEAST_SHARE, distance
from voidwave.solver.stability.mode_shapes import unexamined_tubes
from voidwave.solver.stability.modes import Mode, Spectrum, find_modes
from voidwave.solver.stability.refinement import FIRST_LEVEL, Ladder
from voidwave.solver.stability.scan import MODES_FOR_A_KIND
from voidwave.solver.stability.tracking import tracked

# Neighbouring points are of one mode if its frequency changes by less than this share of itself,
# or of the inverse transit time.
SAME_MODE = 0.15
# A zero this near to a line that has been followed is on it.
ON_LINE = 0.1 * LONGEST_STEP
# After so many points on a refined mesh, a coarser one is tried again.
RETRY_AFTER = 6
# A point whose error is under this share of the square's side could not be seen to move.
UNSEEN = 1e-3


class Axis(NamedTuple):
    """A range, divided evenly, or in the logarithm if it spans over a factor of ten."""

    low: float
    high: float

    def at(self, share: float | Array) -> Array:
        if 0.0 < 10.0 * self.low < self.high:
            inside = self.low * (self.high / self.low) ** np.asarray(share)
        else:
            inside = self.low + (self.high - self.low) * np.asarray(share)
        return np.asarray(np.clip(inside, self.low, self.high))

    def stretch(self, share: Array) -> Array:
        """Return the value's change per share."""
        is_logarithmic = 0.0 < 10.0 * self.low < self.high
        span = np.full_like(share, self.high - self.low)
        return self.at(share) * math.log(self.high / self.low) if is_logarithmic else span


class State(NamedTuple):
    """The plant at one place. `mode` is the one that decides, or that is about to."""

    height: float
    mode: Mode
    spectrum: Spectrum
    ladder: Ladder


class Point(NamedTuple):
    place: complex
    frequency: float
    error: float  # across the line, as a share of the square's side
    jump: bool
    starts_line: bool
    masked: bool
    numbers: tuple[float, float]  # Npch and Nsub


def _runs_away(mode: Mode) -> bool:
    return mode.value.real > 0.0 and not mode.value.imag


def _is_like(one: State, other: State) -> bool:
    first, second = one.mode.value.imag, other.mode.value.imag
    slack = SAME_MODE * max(first, second, 1.0 / one.spectrum.linear.transit_times[0])
    return bool(first) == bool(second) and abs(first - second) < slack


@dataclass
class Tracer:
    """Keeps what it has found, so that an interrupted search still has a result."""

    plant_at: Callable[[float, float], Plant]
    along: Axis
    value: Axis
    points: int
    paths: list[list[Point]] = field(default_factory=list)
    failures: dict[complex, str] = field(default_factory=dict)
    breaks: dict[complex, str] = field(default_factory=dict)
    warnings: dict[str, None] = field(default_factory=dict)
    disputed: int = 0  # the points of the grid at which a finer mesh gives the other verdict
    supercritical: bool = False

    def __post_init__(self) -> None:
        self.shares = np.linspace(0.0, 1.0, self.points)
        # By `along` and `value`: the leading growth rate, Npch and Nsub.
        self.grid = np.full((3, self.points, self.points), math.nan)
        # The growth rate with growing excursions passed over, which is followed if `_masked`.
        self._behind = np.full((self.points, self.points), math.nan)
        self._level, self._masked = FIRST_LEVEL, False

    def values_at(self, place: complex) -> tuple[float, float]:
        return float(self.along.at(place.real)), float(self.value.at(place.imag))

    def _ladder(self, place: complex) -> Ladder:
        try:
            return Ladder(self.plant_at(*self.values_at(place)))
        except InputError as error:  # two keys may each be in range, and yet clash
            raise SolverError(" ".join(str(error).split())) from None

    def _state(self, ladder: Ladder, spectrum: Spectrum, near: State | None = None) -> State:
        """On the stable side a slow mode may lead. The one followed is then a better guide."""
        linear = spectrum.linear
        moving = [mode for mode in spectrum.modes if abs(mode.value) > linear.neutral]
        others = [mode for mode in moving if not (self._masked and _runs_away(mode))]
        mode = (others or spectrum.modes)[0]
        if near is not None and mode.value.real < 0.0:
            guide = tracked([near.mode], near.spectrum.linear.solution.mesh, linear, passes=2)[0]
            is_slower = not _is_like(near, State(0.0, mode, spectrum, ladder))
            mode = guide if is_slower and guide.value.real < mode.value.real else mode
        rate = mode.value.real
        height = rate if rate > linear.neutral else -max(abs(rate), linear.neutral)
        return State(height, mode, spectrum, ladder)

    def _sample(self, place: complex, near: State | None = None) -> State:
        ladder = self._ladder(place)
        return self._state(ladder, find_modes(ladder.answer(self._level), self._count), near)

    @property
    def _count(self) -> int:
        return MODES_FOR_A_KIND if self._masked else 1

    def survey(self) -> Iterator[None]:
        """Judge each point of the grid."""
        for index in np.ndindex(self.points, self.points):
            place = complex(*self.shares[list(index)])
            try:
                ladder = self._ladder(place)
                for found in ladder.assessments(1, False, FIRST_LEVEL):
                    if found.converged or found.truth is not None:
                        break
                state = self._state(ladder, found.spectrum)
                self.disputed += found.truth not in (None, found.spectrum.stable)
                self.grid[(..., *index)] = state.height, *_numbers(state)
                if not self.supercritical and (main := main_channel(found.solution)):
                    self.supercritical = math.isnan(main[1].exit_quality)
                if _runs_away(state.mode):
                    self._masked = True
                    state = self._state(ladder, find_modes(found.solution, self._count))
                self._behind[index] = state.height
            except SolverError as error:
                self.failures[place] = str(error)
            self._masked = False
            yield

    def edges(self) -> list[tuple[complex, complex, bool]]:
        """Return the neighbours of the grid that a line parts, and whether it may be masked."""
        places, whole = self.shares[:, None] + 1j * self.shares, self.grid[0]
        found = []
        for masked, rates in ((False, whole), (True, self._behind)):
            counts = (whole != self._behind) | (not masked)
            for turn in (np.asarray, np.transpose):
                at, by, own = turn(places), turn(rates), turn(counts)
                changes = (by[:, :-1] * by[:, 1:] < 0.0) & (own[:, :-1] | own[:, 1:])
                pairs = zip(at[:, :-1][changes].tolist(), at[:, 1:][changes].tolist(), strict=True)
                found += [(one, other, masked) for one, other in pairs]
        return found

    def _segments(self) -> Iterator[tuple[complex, complex]]:
        """Yield those of the lines so far that the present kind of line could lie on."""
        for path in self.paths:
            for start, end in pairwise(path):
                if start.frequency or not self._masked:
                    yield start.place, end.place

    def _is_wanted(self, zero: Zero[State]) -> bool:
        """A masked line ends where the excursion does, or where two of them merge and oscillate."""
        is_hidden = _runs_away(zero.sample.spectrum.modes[0]) and bool(zero.sample.mode.value.imag)
        return not self._masked or (is_hidden and not zero.jump)

    def trace(self, one: complex, other: complex, masked: bool) -> None:
        """Follow the line that passes between two points of the grid, unless that has been done."""
        self._masked = masked
        if any(_crosses(one, other, *segment) for segment in self._segments()):
            return
        try:
            seed, rising = self._seed(one, other)
        except SolverError as error:
            self.breaks[0.5 * (one + other)] = str(error)
            return
        gaps = (_gap(seed.place, *segment) for segment in self._segments())
        if min(gaps, default=math.inf) < ON_LINE or not self._is_wanted(seed):
            return
        level = self._level
        self.paths.append(path := [self._point(seed, False)])
        for side in (1.0, -1.0):
            self._level = level
            self._extend(path, seed, cmath.phase(-1j * side * rising), side)
            if len(path) > 2 and path[-1].place == path[0].place:
                break

    def _seed(self, one: complex, other: complex) -> tuple[Zero[State], complex]:
        """Return the zero between two places, and the direction toward the unstable one."""
        self._level = FIRST_LEVEL
        while True:
            ends = self._sample(one), self._sample(other)
            if (ends[0].height > 0.0) != (ends[1].height > 0.0):
                break
            if not ends[0].ladder.can_reach(self._level + 1) or self._level > FIRST_LEVEL + 2:
                raise SolverError("Stability changes there on one mesh, and not on another.")
            self._level += 1
        near = max(ends, key=lambda end: end.height)

        def sample(place: complex) -> State:
            nonlocal near
            state = self._sample(place, near)
            near = state if state.height > 0.0 else near
            return state

        seed = zero_between(sample, lambda s: one + s * (other - one), ((0, ends[0]), (1, ends[1])))
        return seed, (other - one) * math.copysign(1.0, ends[1].height)

    def _extend(self, path: list[Point], seed: Zero[State], heading: float, side: float) -> None:
        """Add points to one end of a path. Going backward, the unstable side is on the right."""
        last = seed

        def sample(place: complex) -> _Signed:
            return _Signed(self._sample(place, last.sample), side)

        def is_like(one: _Signed, other: _Signed) -> bool:
            return _is_like(one.state, other.state)

        start = Zero(seed.place, _Signed(seed.sample, side), seed.slope, seed.jump)
        try:
            for count, zero in enumerate(follow(sample, start, heading, is_like), 1):
                state = zero.sample.state
                if zero.jump and state.height < 0.0:  # the mode that matters is on the other side
                    state = state._replace(mode=last.sample.mode, spectrum=last.sample.spectrum)
                if not self._is_wanted(Zero(zero.place, state, zero.slope, zero.jump)):
                    return
                is_new = not _is_like(last.sample, state) or zero.jump != last.jump
                last = Zero(zero.place, state, zero.slope, zero.jump)
                if not count % RETRY_AFTER:
                    self._level = max(self._level - 1, FIRST_LEVEL)
                point = self._point(last, is_new)
                if side > 0.0:
                    path.append(point)
                else:
                    path[:1] = (
                        point._replace(starts_line=False),
                        path[0]._replace(starts_line=is_new),
                    )
        except SolverError as error:
            self.breaks[last.place] = str(error)

    def _is_placed(self, zero: Zero[State], spectrum: Spectrum, error: float) -> bool:
        """Judge a slow oscillation by the error of its place.

        Where its line meets an excursion's, the eigenvalue goes to zero, and no mesh would give it
        within a share of itself.
        """
        leading, linear, share = spectrum.leading, spectrum.linear, np.array(zero.place.imag)
        is_slow = bool(leading.imag) and abs(leading) * linear.transit_times[1] < 1.0
        allowed = LEAST_SHARE * linear.solution.mesh.plant.mesh_tolerance * self.value.at(share)
        return is_slow and error < min(UNSEEN, float(abs(allowed / self.value.stretch(share))))

    def _point(self, zero: Zero[State], starts_line: bool) -> Point:
        """Give a zero its error, and refine the mesh for the next if that is too large."""
        state, error = zero.sample, math.nan
        linear = state.spectrum.linear
        self.warnings |= dict.fromkeys(linear.solution.warnings + unexamined_tubes(linear))
        with suppress(SolverError):
            for found in state.ladder.assessments(self._count, False, self._level, state.spectrum):
                values = np.array([mode.value for mode in found.modes])
                moved = distance(values, np.array(state.mode.value)).min()
                error = (found.error_of(state.mode.value) + moved) / zero.slope
                if found.converged or zero.jump or self._is_placed(zero, found.spectrum, error):
                    break
            self._level = found.level if any(state.ladder.is_free) and found.level else self._level
            self.warnings |= dict.fromkeys(found.doubts)
        frequency = state.mode.value.imag / math.tau
        error = math.nan if zero.jump else min(error, 1.0)
        marks = zero.jump, starts_line, self._masked
        return Point(zero.place, frequency, error, *marks, _numbers(state))

    def lines(self) -> list[Line]:
        """Cut the paths where the mode changes, and turn each line to run along its axis."""
        found = []
        for path in self.paths:
            cuts = [place for place, point in enumerate(path) if point.starts_line and place]
            pieces = (path[low:high] for low, high in pairwise([0, *cuts, len(path)]))
            found += [self._line(piece) for piece in pieces if len(piece) > 1]
        return sorted(
            found, key=lambda line: (line.masked, line.kind != "oscillation", line.along[0])
        )

    def _line(self, points: list[Point]) -> Line:
        is_turned = points[-1].place.real < points[0].place.real
        points = points[:: -1 if is_turned else 1]
        places, frequency, errors, *_, numbers = map(np.array, zip(*points, strict=True))
        across = errors * np.exp(1j * np.angle(1j * np.gradient(places)))
        return Line(
            self.along.at(places.real),
            self.value.at(places.imag),
            frequency,
            np.abs(across.real) * self.along.stretch(places.real),
            np.abs(across.imag) * self.value.stretch(places.imag),
            numbers[:, 0],
            numbers[:, 1],
            is_turned,
            points[0].jump,
            points[0].masked,
        )


class _Signed(NamedTuple):
    state: State
    side: float

    @property
    def height(self) -> float:
        return self.side * self.state.height


def _numbers(state: State) -> tuple[float, float]:
    found = main_channel(state.spectrum.linear.solution)
    return (found[1].n_pch, found[1].n_sub) if found else (math.nan, math.nan)


def _crosses(a: complex, b: complex, c: complex, d: complex) -> bool:
    """Say whether the segments ab and cd meet."""

    def turn(start: complex, end: complex, point: complex) -> float:
        return ((end - start).conjugate() * (point - start)).imag

    return turn(a, b, c) * turn(a, b, d) <= 0.0 and turn(c, d, a) * turn(c, d, b) < 0.0


def _gap(point: complex, start: complex, end: complex) -> float:
    """Return the distance from a point to a segment."""
    share = ((point - start) / (end - start)).real if end != start else 0.0
    return abs(point - start - min(max(share, 0.0), 1.0) * (end - start))
