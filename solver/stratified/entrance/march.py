"""March the flow from the inlet to the exit, or to where it is critical or reverses.

Slow liquid beside a wall lets a pressure signal creep upstream even in supercritical flow, which a
march meets as a solution that departs within a fraction of the depth. The pressure is not
hydrostatic over so short a distance anyway. In supercritical flow it therefore follows a `head`
that lags the interface by the depth of the thinner layer.
"""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from voidwave.models.stratified import Array
from voidwave.solver.stratified.development import inertia, weight
from voidwave.solver.stratified.entrance.grid import Tubes, backward_difference, hydraulic_diameter
from voidwave.solver.stratified.entrance.momentum import Balance, shears, side_drag
from voidwave.solver.stratified.entrance.step import Flow, behind_plate, converge, inlet_flow
from voidwave.solver.stratified.separated import layers_at

Ending = Literal["exit", "critical", "reversal", "stall"]
Profile = Callable[[float], float]

_STRIDES = (0.05, 0.2, 0.5)  # hydraulic diameters
_CLEAR = 4.0  # strides, beyond which a stop is not put down to the edge
_FIRST_STEP = 1 / 32  # of the distance to the first station
_SPREAD = 0.25  # the longest step, over the distance from the inlet
_GROWTH = 2.2  # of one step over the last, at most; BDF2 is stable up to 2.41
_DEPTH_CHANGE = 0.01  # of the thinner layer in one step, aimed at
_SHORTEST_STEP = 1e-5  # of the distance from the inlet
_MOST_ATTEMPTS = 8  # for each station, on average
_SEPARATING = 0.05  # wall shear over mu u / depth, which is 6 in Poiseuille flow
STAGNANT = 1.0  # the same: half that of Couette flow


class Place(NamedTuple):
    """The solution at one distance from the inlet."""

    x: float
    flow: Flow
    height: float
    head: float
    rise: float  # the slope of the head
    drop: float
    parts: tuple[float, float, float]  # of the roof's gradient: friction, acceleration, gravity


class March(NamedTuple):
    """Every step taken, and why there were no more."""

    places: list[Place]
    ending: Ending
    end: float
    stride: float  # the shortest step allowed at the inlet, if it had to be stepped over


def march(
    tubes: Tubes,
    height: float,
    stations: Array,
    profile: Profile | None = None,
    stride: float = 0.0,
) -> March:
    """Follow the flow from the plate's edge. With a `profile`, the interface is held to it.

    The equations are singular at the edge, and pass the wake's pressure rise to the walls at once.
    If that upsets the march within a diameter, where they do not hold, longer steps are tried,
    starting from `stride`.
    """
    inlet = Place(0.0, inlet_flow(tubes, height), height, height, math.nan, 0.0, (math.nan,) * 3)
    diameter = hydraulic_diameter(tubes.duct)
    finest = _follow(tubes, inlet, stations, stride, profile)
    if (trouble := _first_trouble(tubes, finest)) > diameter:
        return finest
    for share in (one for one in _STRIDES if one * diameter > stride):
        found = _follow(tubes, inlet, stations, share * diameter, profile)
        if found.ending in ("exit", "critical") or found.end > _CLEAR * max(found.stride, trouble):
            return found
    return finest


def _first_trouble(tubes: Tubes, marched: March) -> float:
    """Return where a march fails, or where short steps bring a turbulent layer nearly to rest.

    That wipes out the energy of k-epsilon's eddies, and lowers heat transfer for tens of diameters.
    """
    if tubes.duct.entrance == "k-epsilon" and not marched.stride:
        for place in marched.places:
            shear = np.array(wall_shears(tubes, place))
            if (tubes.turbulent[[0, -1]] * (shear < STAGNANT)).any():
                return place.x
    return math.inf if marched.ending in ("exit", "critical") else marched.end


def _follow(
    tubes: Tubes, inlet: Place, stations: Array, stride: float, profile: Profile | None
) -> March:
    """Step onto the stations, and between them where the interface moves fast."""
    duct, places = tubes.duct, [inlet]
    supercritical = _excess(tubes, inlet) > 0
    allowed = _DEPTH_CHANGE / duct.refinement
    wish = stride or _FIRST_STEP * stations[1] / duct.refinement
    attempts = _MOST_ATTEMPTS * len(stations) * math.ceil(duct.refinement)
    for station in stations[1:]:
        gap = station - places[-1].x
        if gap < stride and station < stations[-1]:
            continue
        while (last := places[-1]).x < station:
            wish = min(wish, max(gap / duct.refinement, stride))
            if last.x > 0 and not stride:
                wish = min(wish, _SPREAD * last.x / duct.refinement)
            left = (station - last.x) / wish
            count = math.ceil(left - _SHORTEST_STEP)
            if stride and last.x < _CLEAR * stride:
                count = min(count, int((station - last.x) / stride))
            x = station if count <= 1 else last.x + (station - last.x) / count
            step, attempts = x - last.x, attempts - 1
            if not _SHORTEST_STEP * max(last.x, stations[1]) < step < 2 * wish or attempts < 0:
                return March(places, "stall", last.x, stride)
            new = _advance(tubes, places[:-3:-1], x, supercritical, profile)
            thinner = min(last.height, duct.height - last.height)
            moved = math.inf if new is None else abs(new.height - last.height) / thinner
            if new is None or (moved > 2 * allowed and last.x > 0 and step > 2 * stride):
                wish = step / 2
                continue
            before, after = _excess(tubes, last), _excess(tubes, new)
            if (after > 0) != supercritical:
                return March(places, "critical", last.x + step * before / (before - after), stride)
            if min(wall_shears(tubes, new)) < _SEPARATING:
                return March(places, "reversal", x, stride)
            places.append(new)
            wish = max(step * allowed / max(moved, allowed / _GROWTH), stride)
    return March(places, "exit", stations[-1], stride)


def _excess(tubes: Tubes, place: Place) -> float:
    """Return what is positive in supercritical flow."""
    return float(inertia(tubes.duct, place.height) - weight(tubes.duct))


def wall_shears(tubes: Tubes, place: Place) -> tuple[float, float]:
    """Return the shear on the floor and on the roof, each over its layer's `mu u / depth`."""
    foot, top = shears(tubes, place.flow.velocity, place.flow.viscosity, divided=False)
    upper, lower = (
        one.fluid.viscosity * one.velocity / one.depth
        for one in layers_at(tubes.duct, place.height)
    )
    return foot[0] / lower, -top[-1] / upper


def _advance(
    tubes: Tubes, behind: list[Place], x: float, supercritical: bool, profile: Profile | None
) -> Place | None:
    """Solve at `x` from the one or two places behind it, the latest first."""
    duct, last, earlier = tubes.duct, behind[0], behind[-1]
    slope = backward_difference(x, [one.x for one in behind])
    guess = last.flow if last.x > 0 else behind_plate(tubes, last.flow, slope.rate)
    if earlier.x > 0:
        ahead = (x - last.x) / (last.x - earlier.x)
        guess = guess._replace(logs=guess.logs + ahead * (guess.logs - earlier.flow.logs))

    # With `lag * d(head)/dx = height - head`, the head's slope is `follows * (height - level)`.
    lag = min(last.height, duct.height - last.height) * supercritical
    level = slope.known([one.head for one in behind]) / slope.rate
    follows = slope.rate / (1 + lag * slope.rate)
    known = slope.known([one.flow.velocity for one in behind])
    sides = side_drag(tubes, guess.velocity)
    balance = Balance(slope.rate, known, 1.0, weight(duct) * follows, level, sides)
    if profile is not None:
        balance = balance._replace(coupling=0.0, stiffness=1.0, level=float(profile(x)))
    flow = converge(tubes, balance, slope.known([one.flow.logs[2:] for one in behind]), guess)
    if flow is None:
        return None

    velocity = flow.velocity
    heights = tubes.heights(velocity)
    height = float(heights[: tubes.interface].sum())
    rise = follows * (height - level)
    foot, top = shears(tubes, velocity, flow.viscosity, divided=False)
    friction = foot[0] - top[-1] + heights @ (velocity * (sides[0] + sides[1] * velocity))
    acceleration = tubes.mass_flow @ (slope.rate * velocity - known)
    gravity = height * (flow.gradients[1] - flow.gradients[0])
    parts = np.array([friction, acceleration, gravity]) / duct.height
    drop = (flow.gradients[1] + slope.known([one.drop for one in behind])) / slope.rate
    return Place(x, flow, height, height - lag * rise, rise, drop, tuple(parts))
