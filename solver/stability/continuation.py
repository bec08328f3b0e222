"""Following steady states as one value changes, by pseudo-arclength continuation.

A place on the curve is one vector: the state over fixed sizes, then the value over its range.
Each step goes along the tangent and returns to the curve at right angles to it, so it passes
round turning points.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from voidwave.base.errors import InputError, SolverError
from voidwave.solver.algebra.factors import factor, solve
from voidwave.solver.algebra.jacobian import differentiate
from voidwave.solver.algebra.workspace import empty_newton
from voidwave.solver.arrays.layout import ENTHALPY, FLOW, WIDTH, Array
from voidwave.solver.mesh.build import Mesh, build_mesh
from voidwave.solver.mesh.profiles import fit_to_last_state, fit_to_volume_flows
from voidwave.solver.readings.table_range import out_of_range
from voidwave.solver.stability.kinks import off_the_kink
from voidwave.solver.stability.sensitivity import Parameter, balance_of
from voidwave.solver.steady.settling import DAMPING
from voidwave.solver.steady.solve import Solution, released

# Where fluid sits exactly at saturation, the kink there stops Newton's method at the second figure.
TOLERANCE, KINK_TOLERANCE = 1e-8, 1e-5
# A step is taken again, shorter, if the curve turns by more than this angle within it.
SHARPEST_TURN = math.radians(25.0)
SHORTEST_SHARE = 2e-3  # of the longest step
MOST_STEPS = 2000


class Point(NamedTuple):
    """A place on the curve, and the unit tangent there."""

    place: Array
    tangent: Array

    def turned(self) -> "Point":
        return Point(self.place, -self.tangent)


def _rate(mesh: Mesh, state: Array) -> Array:
    """Return the steady residual, with the profiles fitted to this state."""
    system = mesh.system
    fit_to_volume_flows(system, state[system.branches["first"] + 1, FLOW])
    for _ in range(5):
        rate = balance_of(mesh, state).rate
        if fit_to_last_state(system) < 1e-12:
            break
    return rate


def _angle(one: Array, other: Array) -> float:
    """Return the angle between two tangents in flows and value alone, since the void's part in
    them swings whenever the boiling boundary enters another cell."""
    one, other = one[FLOW::WIDTH], other[FLOW::WIDTH]
    return math.acos(
        np.clip(one @ other / math.sqrt((one @ one) * (other @ other) + 1e-300), -1, 1)
    )


class Tracer:
    """Moves along the steady states of a family of plants, in the units that `seed` sets."""

    def __init__(self, parameter: Parameter, seed: Solution, span: float) -> None:
        self.parameter, self.span = parameter, span
        scale = seed.mesh.system.scale
        self.sizes = (np.abs(seed.state) + 0.3 * scale).ravel() * math.sqrt(len(scale))
        self.newton = empty_newton(seed.mesh.system)

    def place_of(self, state: Array, value: float) -> Array:
        return np.append(state.ravel() / self.sizes, value / self.span)

    def value(self, place: Array) -> float:
        return float(place[-1] * self.span)

    def state(self, place: Array) -> Array:
        return (place[:-1] * self.sizes).reshape(-1, WIDTH)

    def solution(self, point: Point) -> Solution:
        """Return a point as the steady solver would have left it."""
        mesh, state = (
            build_mesh(self.parameter.plant_at(self.value(point.place))),
            self.state(point.place),
        )
        _rate(mesh, state)
        return released(mesh, state, empty_newton(mesh.system))

    def correct(self, guess: Array, normal: Array) -> Point | None:
        """Return the point in the plane through `guess`, its tangent on the side of `normal`."""
        place, previous = guess.copy(), math.inf
        jacobian, factors = self.newton.jacobian, self.newton.factors
        for _ in range(14):
            value, state = self.value(place), self.state(place)
            try:
                mesh = build_mesh(self.parameter.plant_at(value))
                if previous > 1e-3:  # a mesh costs more than all the rest of an iteration
                    moved, step = self.parameter.beside(value)
            except InputError:
                return None
            system, change = mesh.system, _rate(mesh, state)
            if previous > 1e-3:
                per_value = (_rate(moved, state) - change) * (self.span / step)
            slope = per_value.copy()
            differentiate(system, off_the_kink(system, state), jacobian)
            if not factor(system, jacobian, 1e-3 * DAMPING, factors):
                return None
            solve(system, jacobian, factors, change)
            solve(system, jacobian, factors, slope)
            units = system.scale.ravel() / self.sizes
            move, along = np.append(change.ravel() * units, 0), np.append(slope.ravel() * units, 1)
            if not abs(normal @ along) > 0.0:
                return None
            move += along * (normal @ (guess - place - move)) / (normal @ along)
            size = float(np.linalg.norm(move))
            stalled = 0.5 * previous < size < KINK_TOLERANCE
            place += 0.0 if stalled else move
            if size < TOLERANCE or stalled:
                if out_of_range(system, state, 0.0) >= 0:
                    return None
                return Point(place, along * (np.sign(normal @ along) / np.linalg.norm(along)))
            if not size < min(10.0 * previous, 1.0):
                return None
            previous = size
        return None

    def at_value(self, guess: Array) -> Point | None:
        """Return the point that has the value of `guess`, facing higher values."""
        normal = np.zeros_like(guess)
        normal[-1] = 1.0
        return self.correct(guess, normal)

    def _round_corner(self, point: Point, step: float) -> Point | None:
        """Pass a corner, such as the start of boiling, where only some unknowns keep their way."""
        normals = [point.tangent]
        for slot, sign in ((ENTHALPY, 1.0), (ENTHALPY, -1.0), (FLOW, 1.0), (FLOW, -1.0)):
            normals.append(np.zeros_like(point.tangent))
            normals[-1][slot:-1:WIDTH] = sign * np.maximum(sign * point.tangent[slot:-1:WIDTH], 0.0)
        for length in (4.0 * step, 20.0 * step, 100.0 * step):
            for normal in normals:
                ahead = self.correct(point.place + length * point.tangent, normal)
                if ahead and np.linalg.norm(ahead.place - point.place) < 300.0 * length:
                    return ahead
        return None

    def follow(self, point: Point, longest: Callable[[Point], float]) -> Iterator[Point]:
        """Yield the points ahead. Raise SolverError where the curve cannot be followed."""
        step = 0.5 * longest(point)
        for _ in range(MOST_STEPS):
            shortest = SHORTEST_SHARE * longest(point)
            guess = point.place + step * point.tangent
            ahead = self.correct(guess, point.tangent)
            # The miss shows a jump to another stretch of the curve, which may well be parallel.
            turn = math.inf
            if ahead:
                miss = float(np.linalg.norm(ahead.place - guess)) / step
                turn = max(_angle(point.tangent, ahead.tangent), miss)
            if turn > SHARPEST_TURN and step > 20.0 * shortest or not ahead and step > shortest:
                step *= 0.4
                continue
            if not (ahead := ahead or self._round_corner(point, step)):
                raise SolverError("no steady state was found beyond it")
            yield (point := ahead)
            step = min(step * (2.0 if turn < 0.5 * SHARPEST_TURN else 1.0), longest(point))
        raise SolverError(f"it had not ended after {MOST_STEPS:,} steps")

    def locate(self, one: Point, other: Point, function: Callable[[Point], float]) -> Point:
        """Return the point between two neighbours at which a function changes sign.

        This is the Illinois method. Each trial starts on the chord between the two best points so
        far, which serves at a corner too.
        """
        ends, rates, last = [one, other], [function(one), function(other)], -1
        start = abs(rates[0] - rates[1])
        for _ in range(40):
            chord = ends[1].place - ends[0].place
            if np.linalg.norm(chord) < 1e-6 or 0.0 in rates:
                break
            shares = (rates[0] / (rates[0] - rates[1]), 0.5, 0.2, 0.8)
            trials = (self.correct(ends[0].place + share * chord, chord) for share in shares)
            if not (point := next(filter(None, trials), None)):
                break
            if abs(rate := function(point)) < 1e-6 * start:
                return point
            side = int((rate > 0.0) == (rates[1] > 0.0))
            rates[1 - side] *= 0.5 if side == last else 1.0
            ends[side], rates[side], last = point, rate, side
        return min(ends, key=lambda end: abs(function(end)))
