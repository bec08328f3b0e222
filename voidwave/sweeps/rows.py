"""The order in which a map's row is solved: a few anchors first, and then the points between."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from voidwave.solver.stability.between import Anchor, are_alike
from voidwave.sweeps.batches import Batch

# Anchors are at most so many points apart.
STRIDE = 16


class Span(NamedTuple):
    """Two anchors that are alike, and the share of the way between them at which a point lies."""

    one: Anchor
    other: Anchor
    share: float


def _rows(batch: Batch) -> Iterator[range]:
    """Cut a batch into stretches along which only the last axis changes, and only one way."""
    first, positions = 0, batch.positions
    for place in range(1, len(batch.points)):
        if positions and batch.points[place] == batch.points[place - 1] + 1:
            last = positions[place - 1]
            step, so_far = positions[place] - last, last - positions[first]
            if batch.points[place] % batch.row_length and step and step * so_far >= 0.0:
                continue
        yield range(first, place)
        first = place
    yield range(first, len(batch.points))


def in_turn(batch: Batch, anchors: Mapping[int, Anchor]) -> Iterator[tuple[int, Span | None]]:
    """Yield each point's place, and its span if it has one.

    The caller enters in `anchors` each point that it takes through the ladder. Between two that are
    not alike, the middle point is the next.
    """

    positions = batch.positions

    def between(low: int, high: int) -> Iterator[tuple[int, Span | None]]:
        one, other = anchors.get(low), anchors.get(high)
        if one and other and are_alike(one, other):
            for place in range(low + 1, high):
                share = (positions[place] - positions[low]) / (positions[high] - positions[low])
                yield place, Span(one, other, share)
                if place in anchors:  # it was not like them after all
                    yield from between(place, high)
                    return
        elif high - low > 1:
            yield (middle := (low + high) // 2), None
            yield from between(low, middle)
            yield from between(middle, high)

    for row in _rows(batch):
        yield row[0], None
        for low, high in pairwise([*row[:-1:STRIDE], row[-1]]):
            yield high, None
            yield from between(low, high)
