"""Trace the stability boundary in two keys."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING

from voidwave.base.errors import SolverError
from voidwave.base.interrupts import stoppable
from voidwave.meshing import coarse_cells
from voidwave.postproc.files.paths import writable_path
from voidwave.progress import progress_bar
from voidwave.provenance import Provenance
from voidwave.varying import Range, checked_count, one_of_each, require_continuous

if TYPE_CHECKING:
    from voidwave.cases.case import Case
    from voidwave.postproc.records.header import Status
    from voidwave.postproc.results.boundary import Boundary
    from voidwave.solver.stability.boundary import Tracer


def boundary(
    case: Case,
    vary: str,
    between: Sequence[float | str],
    along: str,
    over: Sequence[float | str],
    output: str | PathLike[str] | None = None,
    *,
    points: int = 6,
    progress: bool = False,
    overwrite: bool = False,
) -> Boundary:
    """Return the lines on which stability changes, for the key `vary` against the key `along`.

    A grid of `points` by `points` finds them, and each is then followed to its ends.
    """
    provenance = Provenance("boundary", case)
    across, up = Range.of(case, along, over), Range.of(case, vary, between)
    for key in (vary, along):
        require_continuous(key)
    up.require_apart(across)
    checked_count("points", points, 2, 200)
    path = None if output is None else writable_path(output, overwrite=overwrite)

    from voidwave.postproc.results.boundary import Boundary
    from voidwave.solver.stability.boundary import Axis, Tracer

    tracer = Tracer(
        lambda x, y: case.with_values({along: x, vary: y}).plant,
        Axis(across.low, across.high),
        Axis(up.low, up.high),
        points,
    )

    def kept(status: Status) -> Boundary:
        header = replace(provenance.header(_warnings(tracer, across, up)), status=status)
        axes = tracer.along.at(tracer.shares), tracer.value.at(tracer.shares)
        keys, units = (along, vary), (across.units, up.units)
        result = Boundary(header, keys, units, tuple(tracer.lines()), axes, *tracer.grid)
        result = replace(result, supercritical=tracer.supercritical)
        if path is not None:
            result.save(path, overwrite=overwrite)
        return result

    with stoppable(), progress_bar(100, "%", enabled=progress) as advance_to:
        try:
            for done, _ in enumerate(tracer.survey(), 1):
                advance_to(round(30 * done / points**2))
            if len(tracer.failures) == points**2:
                raise SolverError(f"No point of the range was solved. {tracer.failures[0j]}")
            for done, edge in enumerate(edges := tracer.edges(), 1):
                tracer.trace(*edge)
                advance_to(round(30 + 70 * done / len(edges)))
        except KeyboardInterrupt as interrupt:
            if path is not None:
                kept("interrupted")
                interrupt.add_note(f"What was found so far is in {path}.")
            raise
    return kept("complete")


def _warnings(tracer: Tracer, across: Range, up: Range) -> list[str]:
    def named(place: complex) -> str:
        x, y = tracer.values_at(place)
        return f"{across.key} = {across.text(x)}, {up.key} = {up.text(y)}"

    warnings = one_of_each(tracer.warnings)
    if tracer.failures:
        place, reason = next(iter(tracer.failures.items()))
        warnings.append(
            f"{len(tracer.failures)} of the {tracer.points**2} points of the grid could not be "
            f"solved, and nothing is known of the stability there. At {named(place)}: {reason}"
        )
    if tracer.disputed:
        warnings.append(
            f"At {tracer.disputed} of the grid's points a finer mesh gives the other verdict, so a "
            "line is missed or misplaced. Leave out `cells`."
        )
    points = (
        point for line in tracer.lines() for point in zip(line.value, line.error, strict=True)
    )
    warnings += coarse_cells(up.case.plant, points, up.high - up.low)
    broken = (f"The boundary is lost near {named(at)}. {why}" for at, why in tracer.breaks.items())
    return warnings + one_of_each(broken)
