"""The two phases of a mixture that holds more or less vapour than its enthalpy calls for."""

from voidwave.base.jit import Record, inlined
from voidwave.base.simd.lanes import Real, anywhere, as_wide, choose, everywhere
from voidwave.models.closures.select import Phases
from voidwave.models.fluids.properties import Fluid, Phase, Saturation, liquid, vapor
from voidwave.models.smooth import smooth_step

# The liquid pays for an excess of vapour, as in Lahey's model, until it is too little of the mass
# to do so. Between these qualities the vapour takes over.
LIQUID_PAYS, VAPOR_PAYS = 0.3, 0.8


@inlined
def phases_of(cell: Record, state: Record) -> Phases:
    """Return a cell's transport properties with the densities of `state`."""
    return Phases(
        state.liquid_density,
        state.gas_density,
        cell.liquid_viscosity,
        cell.gas_viscosity,
        cell.surface_tension,
        cell.reduced_pressure,
    )


@inlined
def phase_properties(
    fluid: Fluid, sat: Saturation, subcooling: Real, superheat: Real
) -> tuple[Phase, Phase]:
    """Return the liquid and the gas at these enthalpies below and above saturation.

    The liquid's density follows its enthalpy past saturation too. Held to the saturation line, it
    would swell when compressed, and a mixture of little void would have no speed of sound.
    """
    dry = as_wide(superheat, Phase(sat.vapor_volume, 0.0, sat.vapor_viscosity))
    if anywhere(superheat > 0.0):
        dry = choose(superheat > 0.0, vapor(fluid, sat, sat.vapor_enthalpy + superheat), dry)
    return liquid(fluid, sat, sat.liquid_enthalpy - subcooling), dry


@inlined
def chills(flowing: Real, excess: Real, gap: Real) -> tuple[Real, Real]:
    """Return how far the liquid and the gas are cooled by making an `excess` of quality.

    `flowing` is the quality with it, and `gap` the difference between the phases' enthalpies
    without it. The mixture's enthalpy is kept: `(1 - x) liquid + x gas = excess gap`.
    """
    cost = excess * gap
    if everywhere(flowing <= LIQUID_PAYS):
        return cost / (1.0 - flowing), 0.0
    share = smooth_step((flowing - LIQUID_PAYS) / (VAPOR_PAYS - LIQUID_PAYS))
    return (
        (1.0 - share) * cost / (1.0 - min(flowing, VAPOR_PAYS)),
        share * cost / max(flowing, LIQUID_PAYS),
    )
