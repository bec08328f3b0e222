"""The equations for small disturbances of a steady state: `S' dv/dt = F' v`.

A disturbance is a flat vector, in units of `System.scale`.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from voidwave.base.errors import SolverError
from voidwave.solver.algebra.dense import Numbers
from voidwave.solver.algebra.factors import (
    Factors,
    add_storage_change,
    empty_factors,
    factor,
    solve,
)
from voidwave.solver.algebra.jacobian import differentiate
from voidwave.solver.arrays.layout import (
    FLOW,
    GAS,
    MASS,
    MOMENTUM,
    PRESSURE,
    VOID,
    WIDTH,
    Array,
)
from voidwave.solver.equations.faces import STILL_FLUX
from voidwave.solver.equations.residual import evaluate
from voidwave.solver.stability.kinks import off_the_kink
from voidwave.solver.steady.solve import Solution

# Fluid that takes longer than this to cross a pipe counts as still, s.
LONGEST_TRANSIT = 1e4
# A pipe with fewer cells than this has its transit time lengthened in proportion.
WAVE_CELLS = 40
# The size of the disturbance by which reported quantities are differenced.
PERTURBATION = 1e-6


class Linearised:
    """Solves `(s S' - F') x = b` for one shift `s` at a time.

    With `held`, the nodes keep their steady states, so each branch stands alone.
    """

    def __init__(self, solution: Solution, held: bool = False) -> None:
        self.solution, self.held = solution, held
        self.system, self.jacobian = solution.mesh.system, solution.newton.jacobian
        self._factors: Factors | None = None
        self.shift: complex = 0.0
        # Dividing by these makes every unknown's share of a disturbance a relative one.
        self.sizes: Array = 1.0 + np.abs(solution.state / self.system.scale).ravel()
        if not held:
            evaluate(self.system, solution.state, solution.newton.balance)
            beside = off_the_kink(self.system, solution.state)
            differentiate(self.system, beside, self.jacobian)

    def set_shift(self, shift: complex) -> None:
        """Factor the matrix, in real arithmetic if `shift` is a float."""
        kind = complex if isinstance(shift, complex) else float
        if self._factors is None or kind is not type(self.shift):
            self.release()
            self._factors = empty_factors(self.system, kind, self.held)
        self.shift = kind(shift)
        if not factor(self.system, self.jacobian, self.shift, self.factors):
            raise SolverError(
                f"The linearised equations are singular at {shift:.4g} 1/s. Some part of the "
                "network may have nothing to fix its pressure or its flow."
            )

    @property
    def factors(self) -> Factors:
        assert self._factors is not None, "no shift is set"
        return self._factors

    def release(self) -> None:
        """Give back the memory of the factors, until the next shift is set."""
        self._factors = None

    def solve(self, vector: Numbers) -> Numbers:
        """Solve in place for a right-hand side of the shift's type."""
        solve(self.system, self.jacobian, self.factors, vector.reshape(-1, WIDTH))
        return vector

    def stored(self, vector: Numbers) -> Numbers:
        """Return `S' vector`."""
        total = np.zeros(len(vector), vector.dtype)
        add_storage_change(
            self.system, self.jacobian, vector.reshape(-1, WIDTH), total.reshape(-1, WIDTH)
        )
        return total

    def apply(self, vector: Numbers) -> Numbers:
        """Return `(s S' - F')^-1 S' vector`, which multiplies a mode by `1 / (s - eigenvalue)`."""
        return self.solve(self.stored(vector))

    def perturbations(self, vector: Numbers) -> tuple[Solution, Solution, float]:
        """Return the states a small step along each part of a complex disturbance, and the step."""
        step = PERTURBATION / max(float(np.abs(vector / self.sizes).max()), 1e-300)
        change = step * vector.reshape(-1, WIDTH) * self.system.scale
        real, imaginary = (self.solution.state + part for part in (change.real, change.imag))
        return replace(self.solution, state=real), replace(self.solution, state=imaginary), step

    @cached_property
    def transit_times(self) -> tuple[float, float]:
        """The shortest and the longest time that fluid takes through a branch or a lively pipe."""
        pipes, branches = self.system.pipes, self.system.branches
        flow = np.abs(self.solution.state[:, FLOW])
        flow = np.maximum(flow[:-1] + flow[1:], 1e-7 * pipes["area"].min())
        slowness = np.cumsum(2.0 * self.system.places["length"][:-1] / flow)
        times = pipes["area"] * (slowness[pipes["last"]] - slowness[pipes["first"] - 1])
        through = np.bincount(self.branch_of_pipe, times, len(branches))
        # An unheated pipe with void has waves of its own, as far as its cells can carry them.
        voids = np.cumsum(self.solution.state[:, VOID])
        bubbly = voids[pipes["last"]] - voids[pipes["first"] - 1] > 1e-2
        stretched = times * np.maximum(WAVE_CELLS / (pipes["last"] - pipes["first"] + 1), 1.0)
        fast = bubbly & (stretched < through.max())
        times = np.concatenate([through, times[pipes["power"] != 0.0], stretched[fast]])
        moving = times[times < LONGEST_TRANSIT]
        return (float(moving.min()), float(moving.max())) if len(moving) else (1.0, 100.0)

    @cached_property
    def neutral(self) -> float:
        """The growth rate that cannot be told from zero."""
        return 1e-6 / self.transit_times[1]

    @cached_property
    def seepage(self) -> float:
        """The fastest decay that the rounding of upwinding gives to heat in still pipes, 1/s."""
        pipes = self.system.pipes
        flux = np.abs(self.solution.state[pipes["first"], FLOW]) / pipes["area"]
        places = self.system.places
        still = (flux < STILL_FLUX)[places["pipe"]] & (places["length"] > 0.0)
        return 2.0 * STILL_FLUX / float(places["length"][still].min(initial=np.inf))

    @cached_property
    def branch_of_pipe(self) -> Numbers:
        return np.searchsorted(self.system.branches["first"], self.system.pipes["first"]) - 1

    @cached_property
    def _cells(self) -> tuple[Numbers, Array, Array]:
        """The blocks that are cells, with their liquid and gas densities."""
        blocks, cells = np.flatnonzero(self.system.places["length"]), self.system.cells
        return blocks, cells["liquid_density"][blocks], cells["gas_density"][blocks]

    def acoustic_shares(self, eigenvalue: complex, vector: Numbers) -> Iterator[float]:
        """Yield the shares of a mode's flow that compresses and of its pressure that accelerates.

        Both are about 1 or more for sound. In a density wave, one or both are small.
        """
        blocks, liquid, gas = self._cells
        unknowns = vector.reshape(-1, WIDTH)
        end, starts = self.system.branches["last"][-1] + 1, self.system.branches["first"]

        def largest(slot: int) -> float:
            sizes = np.abs(unknowns[:end, slot]) * self.system.scale[:end, slot]
            return float(np.maximum.reduceat(sizes, starts).sum()) + 1e-300

        pressures = np.zeros(unknowns.shape, unknowns.dtype)
        pressures[blocks, PRESSURE] = unknowns[blocks, PRESSURE]
        stored = self.stored(pressures.ravel()).reshape(-1, WIDTH)[blocks]
        squeezed = stored[:, GAS] / gas + (stored[:, MASS] - stored[:, GAS]) / liquid
        yield abs(eigenvalue) * np.abs(squeezed).sum() / largest(FLOW)
        momentum = self.stored(vector).reshape(-1, WIDTH)[blocks, MOMENTUM]
        yield abs(eigenvalue) * np.abs(momentum).sum() / largest(PRESSURE)
