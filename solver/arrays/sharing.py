"""How many threads the lighter loops over a plant are worth."""

from voidwave.base.jit import inlined
from voidwave.solver.arrays.layout import System

# In a loop that spends only some tens of nanoseconds on a block, a thread pays for its start with
# this many of its own.
LIGHT_BLOCKS = 3000


@inlined
def light_threads(system: System) -> int:
    """Return the threads for such a loop."""
    return int(max(min(system.settings[0].threads, len(system.scale) // LIGHT_BLOCKS), 1))
