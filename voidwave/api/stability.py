"""Find the modes of a steady state."""

from __future__ import annotations

import math
from os import PathLike
from typing import TYPE_CHECKING

from voidwave.postproc.files.paths import writable_path
from voidwave.progress import progress_bar
from voidwave.provenance import Provenance
from voidwave.varying import checked_count

if TYPE_CHECKING:
    from voidwave.cases.case import Case
    from voidwave.postproc.results.stability import Stability


def stability(
    case: Case,
    output: str | PathLike[str] | None = None,
    *,
    modes: int = 6,
    sensitivity: bool = False,
    progress: bool = False,
    overwrite: bool = False,
) -> Stability:
    """Return the least stable modes of the steady state, and write them to `output` if given.

    `modes` counts distinct eigenvalues; a repeated one is listed once for each of its shapes.
    `sensitivity` adds the effect of every numeric key on the leading mode.
    """
    provenance = Provenance("stability", case)
    checked_count("modes", modes, 1, 50)
    path = None if output is None else writable_path(output, overwrite=overwrite)

    from voidwave.postproc.results.stability import Stability
    from voidwave.solver.stability.channels import channels
    from voidwave.solver.stability.mode_shapes import unexamined_tubes
    from voidwave.solver.stability.refinement import Ladder
    from voidwave.solver.stability.reporting import reported_modes

    ladder = Ladder(case.plant)
    found = ladder.settle(modes, patterns=True)
    solution, linear = found.solution, found.spectrum.linear
    listed, ringing = reported_modes(found, modes)
    warnings = [*solution.warnings, *unexamined_tubes(linear), *found.doubts]
    points = channels(solution)
    effects: dict[str, complex] = {}
    error = math.nan
    if sensitivity:
        from voidwave.sensitivity import sensitivities

        with progress_bar(len(case.numeric_keys()), "keys", enabled=progress) as advance_to:
            effects, error, notes = sensitivities(case, ladder, found, advance_to)
        warnings += notes
    result = Stability(
        provenance.header(warnings),
        listed,
        points,
        found.certain,
        ringing,
        {pipe.name: pipe.cells for pipe in solution.mesh.plant.pipes},
        {key: effect.real for key, effect in effects.items()},
        {key: effect.imag for key, effect in effects.items()},
        error,
    )
    if path is not None:
        result.save(path, overwrite=overwrite)
    return result
