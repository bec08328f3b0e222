"""Find a mode again on another mesh."""

from collections.abc import Sequence

import numpy as np

from voidwave.solver.algebra.dense import Numbers
from voidwave.solver.mesh.build import Mesh
from voidwave.solver.mesh.regrid import Regrid
from voidwave.solver.stability.krylov import arnoldi
from voidwave.solver.stability.linearised import Linearised
from voidwave.solver.stability.modes import SAME, Mode

STEPS = 6
# The shift lies this share of the eigenvalue's size to the right of it. Any nearer, it would favour
# whichever of a cluster of modes happened to lie beside it.
OFFSET = 0.02


def _nearest_in_shape(linear: Linearised, start: Mode) -> Mode:
    shift = complex(start.value + OFFSET * abs(start.value))
    estimates = arnoldi(linear, shift, start.vector.astype(complex), STEPS)
    first = np.zeros(len(estimates.weights))
    first[0] = 1.0
    place = int(np.argmax(np.abs(np.linalg.lstsq(estimates.weights, first, rcond=None)[0])))
    value, vector = complex(estimates.values[place]), estimates.vector(place)
    if value.imag < 0.0:
        value, vector = value.conjugate(), vector.conj()
    return Mode(
        value if value.imag > SAME * abs(value) else complex(value.real), vector, start.held
    )


def tracked(modes: Sequence[Mode], mesh: Mesh, other: Linearised, passes: int = 1) -> list[Mode]:
    """Return the `modes` of `mesh` as they are on the other mesh. More `passes` refine them.

    A mode is known by its shape. The nearest eigenvalue may well belong to a similar channel.
    """
    regrid, found = Regrid(mesh, other.solution.mesh), []
    problems = {False: other, True: Linearised(other.solution, held=True)}
    for mode in modes:
        problems[not mode.held].release()
        mode = mode._replace(vector=regrid(mode.vector).ravel())
        for _ in range(passes if abs(mode.value) > other.neutral else 0):
            mode = _nearest_in_shape(problems[mode.held], mode)
        found.append(mode)
    other.release()
    return found


def values_of(modes: Sequence[Mode]) -> Numbers:
    return np.array([mode.value for mode in modes], complex)
