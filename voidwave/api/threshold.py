"""Find where stability changes as one key varies."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Real
from os import PathLike
from typing import TYPE_CHECKING

from voidwave.base.errors import InputError, SolverError
from voidwave.meshing import coarse_cells
from voidwave.postproc.files.paths import writable_path
from voidwave.progress import progress_bar
from voidwave.provenance import Provenance
from voidwave.varying import (
    Range,
    checked_count,
    checked_kind,
    is_like_power,
    one_of_each,
    require_continuous,
)

if TYPE_CHECKING:
    from voidwave.cases.case import Case
    from voidwave.models.margins import Kind
    from voidwave.postproc.results.threshold import Threshold

_MOST_NAMED = 4


def threshold(
    case: Case,
    vary: str,
    between: Sequence[float | str],
    output: str | PathLike[str] | None = None,
    *,
    points: int = 13,
    refine: bool = False,
    kind: str | None = None,
    decay_ratio: float | None = None,
    worst_over: Sequence[float | str] | None = None,
    progress: bool = False,
    overwrite: bool = False,
) -> Threshold:
    """Find every value of the key `vary`, between two values, at which stability changes.

    The range is first sampled at `points` values. `kind` keeps only the onsets of "oscillation" or
    of "excursion". `refine` finds each again on finer meshes, and extrapolates if they converge.
    With a `decay_ratio`, the values are those at which the largest decay ratio is that. With
    `worst_over=(key, low, high)`, it is the largest over that range of another key.
    """
    provenance = Provenance("threshold", case)
    span = Range.of(case, vary, between)
    checked_count("points", points, 2, 10_000)
    only = checked_kind(kind)
    if refine and vary.endswith(".cells"):
        raise InputError("A threshold in the number of cells has no mesh error. Leave out refine.")
    path = None if output is None else writable_path(output, overwrite=overwrite)
    if decay_ratio is None and worst_over is None:
        result = _of_stability(span, points, refine, only, provenance)
    else:
        if refine or only:
            raise InputError("--refine and --kind are not for a decay ratio. Leave them out.")
        ratio, over = _checked_target(span, decay_ratio, worst_over)

        from voidwave.designing import meet_target

        with progress_bar(points + 1, "steps", enabled=progress) as advance_to:
            result = meet_target(span, over, ratio, points, provenance.header, advance_to)
    if path is not None:
        result.save(path, overwrite=overwrite)
    return result


def _checked_target(
    span: Range, decay_ratio: float | None, worst_over: Sequence[float | str] | None
) -> tuple[float, Range | None]:
    ratio = 1.0 if decay_ratio is None else decay_ratio
    if not isinstance(ratio, Real) or not 0.01 <= float(ratio) <= 10.0:
        raise InputError(f"The decay ratio is {ratio!r}. Give one from 0.01 to 10, such as 0.8.")
    require_continuous(span.key)
    if worst_over is None:
        return float(ratio), None
    if isinstance(worst_over, str) or len(worst_over) != 3 or not isinstance(worst_over[0], str):
        raise InputError(
            'worst_over is a key and its range, such as ("factor.load.value", 0.3, 1).'
        )
    over = Range.of(span.case, worst_over[0], worst_over[1:])
    require_continuous(over.key)
    span.require_apart(over)
    return float(ratio), over


def _of_stability(
    span: Range, points: int, refine: bool, only: Kind | None, provenance: Provenance
) -> Threshold:
    import numpy as np

    from voidwave.postproc.results.threshold import Threshold
    from voidwave.solver.stability.crossings import disputed, find_crossings
    from voidwave.solver.stability.extrapolation import extrapolated
    from voidwave.solver.stability.scan import Scan

    scan, vary = Scan(span.plant_at, span.whole_numbers), span.key
    scan.sample(span.low, span.high, points)
    crossings = find_crossings(scan, is_like_power(vary, span.units), only)
    warnings = one_of_each(scan.warnings)
    if scan.failures:
        first, last = min(scan.failures), max(scan.failures)
        where = span.text(first) + (f" to {span.text(last)}" if last > first else "")
        if not scan.eigenvalues:
            raise SolverError(f"No value of {vary} from {where} was solved. {scan.failures[first]}")
        warnings.append(
            f"{len(scan.failures)} of the values of {vary} ({where}) could not be solved, and "
            f"nothing is known of the stability there. At the first: {scan.failures[first]}"
        )
    if not only and (doubted := disputed(scan, crossings)):
        warnings.append(
            f"At {vary} = {', '.join(map(span.text, doubted[:_MOST_NAMED]))}, a finer mesh gives "
            "the other verdict, so a threshold is missed or misplaced. Leave out `cells`."
        )
    if refine:
        crossings = [extrapolated(scan, crossing, (span.low, span.high)) for crossing in crossings]
        warnings += [
            f"On twice and four times the cells, the threshold at {span.text(crossing.value)} does "
            "not converge steadily, so it is not extrapolated. Its stated error stands."
            for crossing in crossings
            if not crossing.extrapolated
        ]
    found = ((crossing.value, crossing.error) for crossing in crossings)
    warnings += coarse_cells(span.case.plant, found, span.high - span.low)
    values = sorted([*scan.eigenvalues, *scan.failures])
    leading = np.array([scan.eigenvalues.get(v, complex(math.nan, math.nan)) for v in values])
    return Threshold(
        provenance.header(warnings),
        vary,
        span.units,
        tuple(crossings),
        np.array(values),
        leading.real,
        leading.imag / (2.0 * math.pi),
        scan.errors_at(np.array(values)),
        only or "",
    )
