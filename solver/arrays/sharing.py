"""How the work on a plant is shared among threads. Each result is that of one thread alone."""

from voidwave.base.jit import Record, inlined
from voidwave.solver.arrays.layout import System

# In a loop that spends only some tens of nanoseconds on a block, a thread pays for its start with
# this many of its own.
LIGHT_BLOCKS = 3000


@inlined
def light_threads(system: System) -> int:
    """Return the threads for such a loop."""
    return int(max(min(system.settings[0].threads, len(system.scale) // LIGHT_BLOCKS), 1))


@inlined
def thread_of(system: System, branch: Record, threads: int) -> int:
    """Share out the branches so that each thread has about as many cells."""
    if threads == 1:
        return 0
    return int((branch.first + branch.last) * threads // (2 * system.settings[0].first_node))


@inlined
def part_of(count: int, thread: int, threads: int) -> tuple[int, int]:
    """Return the start and the stop of a thread's even share."""
    return thread * count // threads, (thread + 1) * count // threads
