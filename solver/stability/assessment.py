"""The modes on one mesh with their errors, and what is said when those fall short."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from voidwave.solver.arrays.layout import Array
from voidwave.solver.stability.mesh_error import stated
from voidwave.solver.stability.modes import Mode, Spectrum
from voidwave.solver.stability.tracking import values_of
from voidwave.solver.steady.solve import Solution


@dataclass(frozen=True)
class Assessment:
    """The modes of a steady state on the chosen mesh.

    `modes` are those of `spectrum`, and then those that ring most. `estimates` are their
    errors before the least that is stated is applied.
    """

    spectrum: Spectrum
    modes: tuple[Mode, ...]
    estimates: Array
    certain: bool  # that the verdict would stand on any finer mesh
    truth: bool | None  # whether the graded mesh is stable, if that is certain
    converged: bool  # within the tolerance, leaving aside the cells that the deck gives
    level: int
    doubts: tuple[str, ...] = ()

    @property
    def solution(self) -> Solution:
        return self.spectrum.linear.solution

    @property
    def errors(self) -> Array:
        return stated(
            self.estimates, values_of(self.modes), self.solution.mesh.plant.mesh_tolerance
        )

    def error_of(self, value: complex, errors: Array | None = None) -> float:
        """Return the error, or one of these `errors`, of the mode nearest to an eigenvalue."""
        gaps = np.abs(values_of(self.modes) - value)
        return (
            float((self.errors if errors is None else errors)[gaps.argmin()]) if len(gaps) else 0.0
        )


def ranking_doubts(unranked: Mapping[str, float]) -> tuple[str, ...]:
    """Warn if a mode that was left rough might ring more than those found, or than its pattern."""
    if not unranked:
        return ()
    bounds = ", and ".join(
        f"{ratio:.2f} {pattern}".strip() for pattern, ratio in sorted(unranked.items())
    )
    return (
        "Too many modes ring alike for all to be ranked. The largest decay ratio might be as high "
        f"as {bounds}.",
    )


def among_crowd(found: Assessment, crowd: float) -> Assessment:
    """Allow for modes that were not told apart, and might grow at up to the rate `crowd`."""
    leading = found.spectrum.leading
    if crowd <= leading.real:
        return found
    estimates = found.estimates.copy()
    first = np.abs(values_of(found.modes) - leading).argmin()
    estimates[first] = max(estimates[first], crowd - leading.real)
    doubt = (
        "Too many modes lie close together for all to be told apart. One of them might have a "
        f"growth rate of up to {crowd:.2g} 1/s, and the stated error allows for that."
    )
    # A finer mesh would only have more of them.
    found = replace(found, estimates=estimates, converged=True, doubts=(doubt,))
    return replace(found, certain=False, truth=None) if leading.real < 0.0 < crowd else found


def unrefined(last: Assessment, failure: str) -> Assessment:
    """Say why a mesh that is not within the tolerance is the last."""
    if not last.level:
        doubt = f"The mesh error is unknown, since a finer mesh could not be solved. {failure}"
    else:
        cause = (
            f"A finer one could not be solved. {failure}"
            if failure
            else "It is the finest that is tried."
        )
        doubt = (
            f"The mesh of {last.solution.mesh.cell_count:,} cells is not within "
            f"model.mesh_tolerance, so heed the stated error. {cause}"
        )
    return replace(last, doubts=(*last.doubts, doubt))
