"""What is sent to a worker, and what comes back. A worker touches no file of the user's."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from voidwave.cases.case import Case
from voidwave.cases.sweep_plan import SweepAxis, SweepPlan
from voidwave.models.history import Array
from voidwave.models.margins import Kind
from voidwave.postproc.records.header import installed_version
from voidwave.varying import is_whole

# Points in a batch: about half a second's work on a small plant. Very large sweeps take up to
# eight times as many, to spare the client.
_BATCH_POINTS = {"steady": 64, "stability": 64, "threshold": 1, "run": 1}
_LEAST_BATCHES = 32
_LARGE_SWEEP = 125_000


@dataclass(frozen=True)
class Batch:
    """Neighbouring points, each with the changes that make its case."""

    version: str
    case: bytes  # pickled, so that a worker can compare versions before it loads it
    analysis: str
    vary: SweepAxis | None
    points: list[int]
    settings: list[dict[str, Any]]
    kind: Kind | None = None
    is_sampled: bool = False
    # The points' values on the last axis, if states can be interpolated along it, and its length.
    positions: tuple[float, ...] = ()
    row_length: int = 1

    def split(self) -> list[Self]:
        pairs = zip(self.points, self.settings, strict=True)
        return [replace(self, points=[one], settings=[own], positions=()) for one, own in pairs]


@dataclass(frozen=True)
class Outcome:
    """The results of a batch. Every array and list has an entry for each of `points`."""

    points: list[int]
    failed: list[bool]
    reasons: list[str]
    values: dict[str, Array] = field(default_factory=dict)
    warnings: dict[str, int] = field(default_factory=dict)  # each with a point that gave it

    @classmethod
    def of_failure(cls, points: list[int], reason: str) -> Self:
        return cls(points, [True] * len(points), [reason] * len(points))


def batch_size(plan: SweepPlan) -> int:
    """The size depends on the deck alone, so a point has the same neighbour on any machine."""
    points = int(np.prod(plan.shape))
    most = _BATCH_POINTS[plan.analysis]
    if plan.analysis != "run":
        most *= min(max(points // _LARGE_SWEEP, 1), 8)
    return min(most, -(-points // _LEAST_BATCHES))


def make_batches(base: Case, plan: SweepPlan, missing: NDArray[np.bool_]) -> Iterator[Batch]:
    """Cut the missing points into batches. `base` is the case without its sweep."""
    # Unlike pickle, cloudpickle can send a closure that was written in the user's script.
    case = import_module("cloudpickle").dumps(base)
    version, size = installed_version("voidwave"), batch_size(plan)
    missing, last = missing.ravel(), plan.axes[-1]
    is_smooth = bool(last.units) and not (plan.uncertain or is_whole(last.key))
    length = len(last.values)
    for start in range(0, len(missing), size):
        if points := (start + np.flatnonzero(missing[start : start + size])).tolist():
            settings = [plan.settings(point) for point in points]
            yield Batch(
                version,
                case,
                plan.analysis,
                plan.vary,
                points,
                settings,
                plan.kind,
                bool(plan.uncertain),
                tuple(last.values[point % length] for point in points) if is_smooth else (),
                length,
            )
