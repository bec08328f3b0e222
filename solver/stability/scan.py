"""The leading eigenvalue of a family of plants, as a function of one value."""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from voidwave.base.errors import SolverError
from voidwave.models.margins import Kind
from voidwave.models.plant import Plant
from voidwave.solver.arrays.layout import Array
from voidwave.solver.stability.assessment import Assessment
from voidwave.solver.stability.mode_shapes import unexamined_tubes
from voidwave.solver.stability.modes import Spectrum, find_modes
from voidwave.solver.stability.refinement import FIRST_LEVEL, Ladder

# The modes among which one of a given kind is sought.
MODES_FOR_A_KIND = 4


class Judgement(NamedTuple):
    """What the mesh does to the growth rate at one value. `truth` is the verdict of the finest."""

    error: float
    certain: bool
    truth: bool | None  # stable or not, if that is certain on the graded mesh
    level: int


@dataclass
class Scan:
    """Remembers the eigenvalue wherever it has been found. The mesh follows the value smoothly.

    With a `kind`, growing modes of the other kind are passed over.
    """

    plant_at: Callable[[float], Plant]
    whole_numbers: bool = False
    kind: Kind | None = None
    level: int = FIRST_LEVEL  # of the mesh on which new values are solved

    def __post_init__(self) -> None:
        self.eigenvalues: dict[float, complex] = {}
        self.judgements: dict[float, Judgement] = {}
        self.levels: dict[float, int] = {}  # on which each crossing was located
        self.failures: dict[float, str] = {}
        self.warnings: dict[str, None] = {}
        self._usual_zeros = math.inf

    def _rounded(self, value: float) -> float:
        return float(round(value) if self.whole_numbers else value)

    @contextlib.contextmanager
    def _noting_failure(self, value: float) -> Iterator[None]:
        try:
            yield
        except SolverError as error:
            if value not in self.eigenvalues:
                self.failures[value] = str(error)
            raise

    def growth(self, value: float) -> float:
        """Return the growth rate, which is never exactly zero: a neutral state counts as stable."""
        value = self._rounded(value)
        if value not in self.eigenvalues:
            with self._noting_failure(value):
                solution = Ladder(self.plant_at(value)).answer(self.level)
                self._enter(value, find_modes(solution, MODES_FOR_A_KIND if self.kind else 1))
        return self.eigenvalues[value].real

    def judge(self, value: float) -> Judgement:
        """Solve at a value, on a mesh fine enough to tell its stability if the tolerance allows."""
        value = self._rounded(value)
        if value not in self.judgements:
            with self._noting_failure(value):
                count = MODES_FOR_A_KIND if self.kind else 1
                for found in Ladder(self.plant_at(value)).assessments(count, False, FIRST_LEVEL):
                    if found.converged or (found.truth is not None and not self.kind):
                        break
                self.record(value, found)
        return self.judgements[value]

    def record(self, value: float, found: Assessment) -> None:
        leading = self._enter(value, found.spectrum)
        error = found.error_of(leading)
        certain = abs(leading.real) > error if self.kind else found.certain
        self.judgements[value] = Judgement(error, certain, found.truth, found.level)
        self.warnings |= dict.fromkeys(found.doubts if not certain else ())

    def _enter(self, value: float, spectrum: Spectrum) -> complex:
        linear = spectrum.linear
        self.warnings |= dict.fromkeys(linear.solution.warnings + unexamined_tubes(linear))
        leading = self.leading(spectrum)
        growth = leading.real if leading.real > linear.neutral else -abs(leading.real)
        self.eigenvalues[value] = complex(growth or -linear.neutral, leading.imag)
        return leading

    def leading(self, spectrum: Spectrum) -> complex:
        """Return the eigenvalue that decides, which is zero just where an excursion begins."""
        self._usual_zeros = min(self._usual_zeros, spectrum.zeros)
        if self.kind:
            wanted = self.kind == "oscillation"
            values = (mode.value for mode in spectrum.modes)
            return next((one for one in values if bool(one.imag) == wanted or one.real < 0.0), 0j)
        if spectrum.zeros > self._usual_zeros and spectrum.leading.real < 0.0:
            return 0j
        return spectrum.leading

    def errors_at(self, values: Array) -> Array:
        """Return the errors of the growth rates, interpolated between the values judged."""
        known = sorted(self.judgements)
        if not known:
            return np.full(len(values), math.nan)
        errors = np.interp(values, known, [self.judgements[value].error for value in known])
        return np.where([value in self.eigenvalues for value in values], errors, math.nan)

    def sample(self, low: float, high: float, points: int) -> None:
        """Cover a range, then look closer beside failures and where a window could hide."""
        spacing = np.geomspace if 0.0 < 10.0 * low < high else np.linspace
        values = spacing(low, high, points).tolist()
        for value in values:
            with contextlib.suppress(SolverError):
                self.judge(value)
        for pair in pairwise(values):
            if sum(value in self.failures for value in pair) == 1:
                self._approach_failure(*sorted(pair, key=lambda value: value in self.failures))
        values = sorted(self.eigenvalues)
        for left, middle, right in zip(values, values[1:], values[2:], strict=False):
            self._probe_turn(left, middle, right)

    def _approach_failure(self, good: float, bad: float) -> None:
        for _ in range(3):
            middle = 0.5 * (good + bad)
            try:
                self.judge(middle)
                good = middle
            except SolverError:
                bad = middle

    def _probe_turn(self, left: float, middle: float, right: float) -> None:
        """Where the growth rate comes near zero and turns back, find how near."""
        sign = math.copysign(1.0, self.growth(middle))
        before, least, after = (sign * self.growth(value) for value in (left, middle, right))
        if least < min(before, after) and max(before, after) > 1.5 * least:
            self.level = self.judge(middle).level or FIRST_LEVEL
            with contextlib.suppress(SolverError):
                minimize_scalar(
                    lambda value: sign * self.growth(value),
                    bounds=(left, right),
                    method="bounded",
                    options={"xatol": 0.01 * (right - left)},
                )

    def changes(self) -> list[tuple[float, float]]:
        """Return the neighbouring values, both judged, between which stability changes."""
        while True:
            pairs = pairwise(sorted(self.eigenvalues))
            found = [(a, b) for a, b in pairs if self.growth(a) * self.growth(b) < 0.0]
            unjudged = {value for pair in found for value in pair} - set(self.judgements)
            if not unjudged:
                return found
            for value in unjudged:
                del self.eigenvalues[value]
                with contextlib.suppress(SolverError):
                    self.judge(value)
