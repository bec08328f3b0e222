"""The values of one key at which the largest decay ratio, at its worst over another, is a target.

The worst case moves little as the first key changes. So a root is found for one case, the whole
range is searched there for a worse, and the root is found again with that case added.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from voidwave.base.errors import SolverError
from voidwave.models.margins import Crossing
from voidwave.models.plant import Plant
from voidwave.solver.stability.mode_shapes import unexamined_tubes
from voidwave.solver.stability.refinement import Ladder
from voidwave.solver.stability.reporting import largest_ratios
from voidwave.solver.stability.ringing import LEAST_RATIO

# The cases that a first look takes, and that a search for the worst does.
FEW_CASES, MANY_CASES = 4, 13
# A root is placed to this share of its bracket, and a worst case to this share of the range.
PRECISION, CASE_PRECISION = 1e-4, 5e-3
# A case that is worse than the target by less than this share of it changes nothing.
SLACK, MOST_EXCHANGES = 1e-3, 6
# The logarithm of the ratio that stands for an excursion, or for a case with no steady state.
RUNAWAY = 10.0


class Ringing(NamedTuple):
    """The largest decay ratio at one value and case, as its logarithm."""

    logarithm: float
    case: float
    frequency: float = math.nan
    error: float = math.nan
    growth_rate: float = math.nan


@dataclass
class Design:
    """`cases` is the range of the other key; its ends are equal if there is none."""

    plant_at: Callable[[float, float], Plant]
    cases: tuple[float, float]
    target: float

    def __post_init__(self) -> None:
        self.known: dict[float, dict[float, Ringing]] = {}
        self.failures: dict[tuple[float, float], str] = {}
        self.warnings: dict[str, None] = {}

    def ringing(self, value: float, case: float) -> Ringing:
        own = self.known.setdefault(float(value), {})
        if (case := float(case)) not in own:
            try:
                own[case] = self._solved(float(value), case)
            except SolverError as error:
                self.failures[value, case], own[case] = str(error), Ringing(RUNAWAY, case)
        return own[case]

    def _solved(self, value: float, case: float) -> Ringing:
        found = Ladder(self.plant_at(value, case)).settle(patterns=True)
        spectrum, top = found.spectrum, largest_ratios(found)
        remarks = found.solution.warnings + unexamined_tubes(spectrum.linear) + found.doubts
        self.warnings |= dict.fromkeys(remarks)
        if any(m.value.real > spectrum.linear.neutral and not m.value.imag for m in spectrum.modes):
            return Ringing(RUNAWAY, case, 0.0, growth_rate=spectrum.leading.real)
        if not top.largest_decay_ratio > 0.0:
            return Ringing(math.log(LEAST_RATIO), case, growth_rate=spectrum.leading.real)
        logarithm = min(math.log(top.largest_decay_ratio), RUNAWAY)
        error = top.largest_decay_ratio_error / top.largest_decay_ratio
        frequency = top.largest_decay_frequency
        return Ringing(logarithm, case, frequency, error, logarithm * frequency)

    def worst(self, value: float, cases: Sequence[float] = ()) -> Ringing:
        """Return the worst of these cases, and of any others that have been tried at this value."""
        for case in cases:
            self.ringing(value, case)
        return max(self.known[float(value)].values(), key=lambda each: each.logarithm)

    def spread(self, count: int) -> list[float]:
        return list(np.unique(np.linspace(*self.cases, count)))

    def searched(self, value: float) -> Ringing:
        """Return the worst case of the whole range."""
        cases = self.spread(MANY_CASES)
        rough = self.worst(value, cases)
        low, high = self.cases
        if low < high and rough.logarithm < RUNAWAY:
            step = (high - low) / (MANY_CASES - 1)
            minimize_scalar(
                lambda case: -self.ringing(value, case).logarithm,
                bounds=(max(rough.case - step, low), min(rough.case + step, high)),
                method="bounded",
                options={"xatol": CASE_PRECISION * (high - low)},
            )
        return self.worst(value)

    def excess(self, ringing: Ringing) -> float:
        return ringing.logarithm - math.log(self.target)

    def bracket(self, values: Sequence[float]) -> tuple[float, float] | None:
        """Return the first neighbours between which the target is passed.

        A first look can miss the worst case, so a value that seems to meet it is searched in full.
        """
        meets = [self.excess(self.worst(value)) <= 0.0 for value in values]
        place = next((i for i in range(len(values) - 1) if meets[i] != meets[i + 1]), None)
        good = [values[i] for i in (range(len(values)) if place is None else (place, place + 1))]
        good = [value for value in good if self.excess(self.worst(value)) <= 0.0]
        if good and self.excess(self.searched(max(good, key=self._rank))) > 0.0:
            return self.bracket(values)
        return None if place is None else (values[place], values[place + 1])

    def _rank(self, value: float) -> float:
        return self.worst(value).logarithm

    def crossing(self, low: float, high: float) -> tuple[Crossing, Ringing]:
        """Return the value that just meets the target, and its worst case."""
        is_met_below = self.excess(self.worst(low)) <= 0.0
        bad, good = (high, low) if is_met_below else (low, high)
        cases, precision = [self.worst(bad).case], PRECISION * (high - low)
        for _ in range(MOST_EXCHANGES):
            tried: dict[float, float] = {}

            def excess(value: float, tried: dict[float, float] = tried) -> float:
                tried[value] = self.excess(self.worst(value, cases))
                return tried[value]

            with suppress(ValueError):  # the case added is too much for the good end as well
                brentq(excess, low, high, xtol=precision)
            met = [value for value in tried if tried[value] <= 0.0] or [good]
            value = min(met, key=lambda each: abs(each - bad))
            worst = self.searched(value)
            if self.excess(worst) <= SLACK or worst.case in cases:
                break
            cases.append(worst.case)
        step = math.copysign(0.05 * (high - low), good - bad)
        further = self.ringing(min(max(value + step, low), high), worst.case)
        slope = abs((further.logarithm - worst.logarithm) / step)
        jump = abs(self.excess(worst)) > max(10.0 * SLACK, worst.error)
        error = math.nan if jump or not slope else min(worst.error / slope, high - low)
        frequency = self.worst(bad).frequency if jump else worst.frequency
        return Crossing(value, frequency, is_met_below, jump, error=error), worst
