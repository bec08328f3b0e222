"""A state just beside a steady one, at which derivatives are sound though a face is saturated."""

import numpy as np

from voidwave.solver.arrays.layout import ENTHALPY, FLOW, HIGH, LOW, VOID, Array, System

# Qualities this near 0 and 1 count as saturation.
NEAR_BOILING, NEAR_DRYOUT = 1e-7, 1e-5
# So do those within this share of the cell's own rise, which its faces know no better.
NEAR_FACE = 1e-4
# A void this near to 0 or 1 is taken as that.
TRACE = 1e-5
# An excess of void this small is within reach of the Jacobian's differences.
NEAR_PROFILE = 1e-5


def _clear_of_profile(system: System, state: Array) -> None:
    """Move the void of each mixed cell whose fluid leaves as one phase, if it has no excess.

    An excess of the other phase would leave with it, and one of the same phase would not. There is
    none at all in steady homogeneous equilibrium, as at a supercritical pressure.
    """
    void, profile = state[:, VOID], system.cells["profile_void"]
    leaving = system.sides[np.arange(len(state)), np.where(state[:, FLOW] < 0.0, LOW, HIGH)]
    way = 1.0 * (leaving["profile_enthalpy"] > leaving["saturated_gas"])
    way -= leaving["profile_enthalpy"] < leaving["saturated_liquid"]
    reach = np.minimum(NEAR_PROFILE, 0.1 * np.minimum(profile, 1.0 - profile))
    kinked = (way != 0.0) & (np.abs(void - profile) < reach)
    void[kinked] = (profile + way * reach)[kinked]


def off_the_kink(system: System, state: Array) -> Array:
    """Return the state last evaluated, moved just out of the dome wherever a face is saturated.

    The equations have a kink there, which round numbers and saturated feed hit exactly.
    Differences taken across it would have modes that belong to neither side.
    """
    sides = system.sides
    latent = sides["saturated_gas"] - sides["saturated_liquid"]
    state = state.copy()
    _clear_of_profile(system, state)
    rise = np.abs(system.cells["quality_rise"])
    for phase, void, least, way in (("liquid", 0, NEAR_BOILING, -1), ("gas", 1, NEAR_DRYOUT, 1)):
        reach = np.maximum(least, NEAR_FACE * rise) * latent[:, 0]
        gaps = np.abs(sides["profile_enthalpy"] - sides[f"saturated_{phase}"])
        kinked = (gaps < reach[:, None]).any(axis=1) & (system.cells["density"] > 0)
        state[kinked & (np.abs(state[:, VOID] - void) < TRACE), VOID] = void
        state[kinked, ENTHALPY] += 3.0 * way * reach[kinked]
    return state
