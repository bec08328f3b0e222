"""The state that a boiling cell offers to each of its faces."""

from typing import NamedTuple

from voidwave.base.jit import Record, inlined, kernel
from voidwave.base.simd.lanes import Real, anywhere, choose
from voidwave.models.fluids.critical import lagging_share
from voidwave.models.fluids.properties import Phase, Saturation
from voidwave.models.smooth import clamp, smooth_positive
from voidwave.solver.equations.phases import chills
from voidwave.solver.equations.profile import Onset, flowing_quality, subcooling_at
from voidwave.solver.equations.void_shape import Shape, quality_of, void_of

# A face holds at most this many times its cell's mean of either phase, unless the profile itself
# is steeper. Up to half of that, nothing is changed.
STEEPEST = 4.0
# Less than this share of a phase is a trace: of the void, and of the liquid's mass.
TRACE = 1e-4
# A face's vapour is at most twice as dense as at saturation, however steep the profile.
LEAST_SWELLING = 0.5
# The change of quality with pressure, from cell to cell, that is half followed; in density ratios.
STEEPEST_DOME = 30.0


class Dome(NamedTuple):
    """The saturation properties that vary enough to be needed at the faces."""

    liquid_enthalpy: Real
    vapor_enthalpy: Real
    vapor_volume: Real


class Point(NamedTuple):
    """A place on a cell's profile: its enthalpy, and its equilibrium and flowing qualities."""

    enthalpy: Real
    quality: Real
    flowing: Real


@inlined
def dome_toward(here: Saturation, there: Saturation, reach: Real) -> Dome:
    """Interpolate between two cells, unless the void could go from none to nearly all in a small
    part of the way. Near a vacuum the pressure levels out there, and a straight line would mislead.
    """
    latent, ratio = (
        here.vapor_enthalpy - here.liquid_enthalpy,
        here.liquid_volume / here.vapor_volume,
    )
    steepness = (
        (there.liquid_enthalpy - here.liquid_enthalpy) / (STEEPEST_DOME * latent * ratio)
    ) ** 2
    reach /= 1.0 + steepness * steepness
    return Dome(
        here.liquid_enthalpy + reach * (there.liquid_enthalpy - here.liquid_enthalpy),
        here.vapor_enthalpy + reach * (there.vapor_enthalpy - here.vapor_enthalpy),
        here.vapor_volume + reach * (there.vapor_volume - here.vapor_volume),
    )


@inlined
def quality_in(dome: Dome | Saturation, enthalpy: Real) -> Real:
    """Return the equilibrium quality."""
    return (enthalpy - dome.liquid_enthalpy) / (dome.vapor_enthalpy - dome.liquid_enthalpy)


@inlined
def point_at(onset: Onset, dome: Dome, enthalpy: Real) -> Point:
    quality = quality_in(dome, enthalpy)
    return Point(enthalpy, quality, flowing_quality(onset, quality))


@inlined
def _within_supply(at_face: Real, in_cell: Real, of_profile: Real) -> Real:
    """Cap a phase's share of a face, so that a cell passes on no more than it can supply.

    `of_profile` is the profile's share at the face, scaled by how much of its mean the cell holds.
    """
    most = STEEPEST * in_cell + 2.0 * of_profile
    return choose(most > 0.0, most - smooth_positive(most - at_face, 0.5 * most), 0.0)


@kernel
def _limited_void(
    pipe: Record, shape: Shape, cell: Record, void: Real, flowing: Real, ratio: Real
) -> Real:
    """Return a face's void within what its cell can supply. `flowing` is the profile's quality."""
    own, of_profile = cell.void, void_of(shape, flowing, ratio)
    held = (1.0 - own) / (1.0 - cell.profile_void + TRACE * ratio)
    drier = 1.0 - _within_supply(1.0 - void, 1.0 - own, held * (1.0 - of_profile))
    # A face lies a little off the cell's line, and may call for a larger wedge of vapour.
    wedge = 0.5 * of_profile * flowing / (abs(cell.quality_rise) + TRACE * ratio)
    # In equilibrium the wall's vapour is made at once, so a mere trace need not be held first.
    held = own + TRACE * (1.0 - pipe.subcooled * lagging_share(cell.reduced_pressure))
    held /= max(cell.profile_void, min(wedge, 0.5 * of_profile)) + TRACE
    return choose(void > 0.5 * STEEPEST * own, _within_supply(void, own, held * of_profile), drier)


@inlined
def _face_void(
    pipe: Record, shape: Shape, cell: Record, point: Point, excess: Real, ratio: Real
) -> tuple[Real, Real]:
    """Return the void and the flowing quality at a face."""
    flowing = clamp(point.flowing + excess, 0.0, 1.0)
    void, own = void_of(shape, flowing, ratio), cell.void
    is_steep = (void > 0.5 * STEEPEST * own) | (1.0 - void > 0.5 * STEEPEST * (1.0 - own))
    if not anywhere(is_steep):
        return void, flowing
    limited = _limited_void(pipe, shape, cell, void, point.flowing, ratio)
    return choose(is_steep, (limited, quality_of(shape, limited, ratio)), (void, flowing))


@inlined
def describe_side(
    side: Record,
    pipe: Record,
    shape: Shape,
    cell: Record,
    sat: Saturation,
    phases: tuple[Phase, Phase],
    dome: Dome,
    point: Point,
    excess: Real,
) -> None:
    """Fill a side from its point on the profile and the excess there."""
    latent = dome.vapor_enthalpy - dome.liquid_enthalpy
    ratio = sat.liquid_volume / dome.vapor_volume
    side.void, flowing = _face_void(pipe, shape, cell, point, excess, ratio)
    subcooling = subcooling_at(point.quality, point.flowing)
    superheat = max(point.quality - 1.0, 0.0)
    liquid_chill, gas_chill = chills(flowing, flowing - point.flowing, 1.0 + subcooling + superheat)
    side.profile_enthalpy = point.enthalpy
    side.saturated_liquid, side.saturated_gas = dome.liquid_enthalpy, dome.vapor_enthalpy
    side.liquid_enthalpy = enthalpy = dome.liquid_enthalpy - latent * (subcooling + liquid_chill)
    side.gas_enthalpy = dome.vapor_enthalpy + latent * (superheat - gas_chill)

    wet, dry = phases
    warming = enthalpy - cell.liquid_enthalpy
    side.liquid_density = 1.0 / (wet.volume + wet.volume_slope * warming)
    warming = latent * (superheat - cell.profile_superheat)
    swelling = max(dry.volume + dry.volume_slope * warming, LEAST_SWELLING * sat.vapor_volume)
    side.gas_density = sat.vapor_volume / (swelling * dome.vapor_volume)
