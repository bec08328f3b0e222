"""What fades as two phases become one."""

from voidwave.base.jit import inlined
from voidwave.base.simd.lanes import Real, everywhere
from voidwave.models.fluids.layout import ONE_PHASE
from voidwave.models.smooth import smooth_step

# Subcooled boiling fades out between these reduced pressures. Nearer to 1 the liquid's heat
# capacity grows without bound, and bubbles would seem to leave the wall at any subcooling.
LAST_LAGGING, ALL_EQUILIBRIUM = 0.96, 0.99


@inlined
def two_phase_share(reduced_pressure: Real) -> Real:
    """Return 1 up to the critical pressure, and 0 from ONE_PHASE.

    Slip, the boiling curve and the friction of an interface all go in proportion to it.
    """
    if everywhere(reduced_pressure <= 1.0):
        return 1.0
    return smooth_step((ONE_PHASE - reduced_pressure) / (ONE_PHASE - 1.0))


@inlined
def lagging_share(reduced_pressure: Real) -> Real:
    """Return how far the phases may be out of equilibrium, from 1 down to 0."""
    if everywhere(reduced_pressure <= LAST_LAGGING):
        return 1.0
    return smooth_step((ALL_EQUILIBRIUM - reduced_pressure) / (ALL_EQUILIBRIUM - LAST_LAGGING))
