"""From eigenvectors to what is reported: how often each mode occurs, and how each pipe moves."""

import math
from collections.abc import Iterator

import numpy as np

from voidwave.models import margins
from voidwave.solver.algebra.dense import Numbers
from voidwave.solver.arrays.layout import FLOW, WIDTH
from voidwave.solver.equations.residual import evaluate
from voidwave.solver.stability.channels import LEAST_HEAT
from voidwave.solver.stability.linearised import Linearised
from voidwave.solver.stability.modes import SAME, Mode, random_disturbance, tube_counts
from voidwave.solver.steady.solve import Solution

# A repeated mode is listed at most this often; less often on a mesh of over `LARGE` blocks.
MOST_COPIES, MOST_COPIES_IF_LARGE, LARGE = 32, 4, 5000
# A flow this small beside the largest takes no part in a mode.
QUIET = 1e-4


def eigenspace(linear: Linearised, mode: Mode, most: int) -> Numbers:
    """Return up to `most` independent eigenvectors of one eigenvalue, as rows.

    One Krylov space holds only one of them. Inverse iteration turns any other start into another.
    """
    size = max(abs(mode.value), 0.1 / linear.transit_times[1])
    shift = mode.value + 0.1 * SAME * size
    linear.set_shift(shift)
    basis = (mode.vector / linear.sizes)[None] / np.linalg.norm(mode.vector / linear.sizes)
    while len(basis) < most:
        vector = random_disturbance(linear, len(basis)).astype(complex)
        vector = linear.apply(linear.apply(linear.apply(vector))) / linear.sizes
        vector /= np.linalg.norm(vector)
        for _ in range(2):
            vector -= (basis.conj() @ vector) @ basis
        if (length := np.linalg.norm(vector)) < 1e-4:
            break
        basis = np.vstack([basis, vector / length])
    if len(basis) > 1:
        images = np.array([linear.apply(row * linear.sizes) / linear.sizes for row in basis])
        inverses, weights = np.linalg.eig(basis.conj() @ images.T)
        same = np.abs(shift - 1.0 / inverses - mode.value) < SAME * size
        if same.sum() > 1:
            return (np.linalg.qr(weights[:, same])[0].T @ basis) * linear.sizes
    return mode.vector[None]


def _harmonics(count: int) -> list[int]:
    """Return the orders of the patterns round a ring of tubes, the alternating one first."""
    return sorted(range(1, count), key=lambda order: abs(2 * order - count))


def _regular_copies(linear: Linearised, mode: Mode, most: int) -> tuple[Numbers, int]:
    """Return a mode's copies, with equal phase steps from branch to branch, and their number."""
    branches = linear.system.branches
    if len(branches) == 1:
        return mode.vector[None], 1
    space = eigenspace(linear, mode, most)
    flows = space[:, WIDTH * (branches["first"] + 1) + FLOW]
    if len(space) == 1 or np.abs(flows).max() < 1e-6 * np.abs(space / linear.sizes).max():
        return space, len(space)
    moving = np.abs(flows).max(axis=0) > QUIET * np.abs(flows).max()
    flows, count = flows[:, moving], int(moving.sum())
    chosen: list[Numbers] = []
    orders = [*_harmonics(count)[: 2 * most], 0]
    patterns = np.exp(2j * math.pi * np.outer(np.arange(count), orders) / count)
    if mode.value.imag == 0.0:
        patterns = patterns.real + patterns.imag
    fits = np.linalg.lstsq(flows.T, patterns, rcond=1e-6)[0].T
    sizeable = np.linalg.norm(fits @ flows, axis=1) > 0.5 * math.sqrt(count)
    for weights in [*fits[sizeable], *np.eye(len(space))]:
        trial = [*chosen, weights / np.linalg.norm(weights)]
        if np.linalg.matrix_rank(np.array(trial), 1e-3) == len(trial):
            chosen = trial
    multiplicity = len(space)
    if multiplicity == most and len(set(branches[["start", "end"]][moving].tolist())) == 1:
        # Each of these parallel branches has the mode, less one if their total flow is tied.
        tied = np.abs(flows.sum(axis=1)).max() < QUIET * np.abs(flows).max()
        multiplicity = max(count - int(tied), most)
    return np.array(chosen) @ space, multiplicity


class Shaper:
    """Turns the eigenvectors of one steady state into the flows of its pipes."""

    def __init__(self, linear: Linearised) -> None:
        self.linear, self.names = linear, [pipe.name for pipe in linear.solution.mesh.plant.pipes]
        self.most = MOST_COPIES if len(linear.system.scale) < LARGE else MOST_COPIES_IF_LARGE
        pipes = linear.system.pipes
        ends = np.array([pipes["first"], pipes["last"] + 1])
        self.ends = np.where(pipes["direction"] > 0, ends, ends[::-1])
        self.steady = self.end_flows(linear.solution)
        system = linear.system
        heat = np.bincount(system.places["pipe"], system.cells["heat"], len(pipes))
        self.heated = (pipes["power"] > 0.0) | (heat > LEAST_HEAT)

    def end_flows(self, solution: Solution) -> Numbers:
        system = self.linear.system
        evaluate(system, solution.state, solution.newton.balance)
        flows = (system.faces["gas"] + system.faces["liquid"])[self.ends]
        return flows * system.pipes["direction"] / system.pipes["count"]

    def flows(self, vector: Numbers) -> Numbers:
        """Return the mass flows [inlet or outlet, pipe] of a disturbance, rid of rounding."""
        real, imaginary, _ = self.linear.perturbations(vector)
        flows = self.end_flows(real) - self.steady + 1j * (self.end_flows(imaginary) - self.steady)
        return np.where(np.abs(flows) > 1e-11 * np.abs(self.steady).max() + 1e-17, flows, 0.0)

    def copies(self, mode: Mode) -> Iterator[margins.Mode]:
        if not mode.held:
            vectors, multiplicity = _regular_copies(self.linear, mode, self.most)
            for vector in vectors:
                yield self.shaped(mode.value, self.flows(vector), multiplicity)
            return
        system, counts = self.linear.system, tube_counts(self.linear)
        sizes = np.abs(mode.vector / self.linear.sizes)[: WIDTH * (system.branches["last"][-1] + 1)]
        sizes = np.maximum.reduceat(sizes, WIDTH * system.branches["first"])
        moving = np.flatnonzero((sizes > 10.0 * QUIET * sizes.max()) & (counts > 1))
        flows, multiplicity = self.flows(mode.vector), int((counts[moving] - 1).sum())
        copies = [(branch, order) for branch in moving for order in _harmonics(counts[branch])]
        for branch, order in copies[: self.most]:
            own = flows * (self.linear.branch_of_pipe == branch)
            yield self.shaped(mode.value, own, multiplicity, float(360.0 * order / counts[branch]))

    def shaped(
        self, value: complex, flows: Numbers, multiplicity: int, tube_phase: float = 0.0
    ) -> margins.Mode:
        """Scale the flows to 1 at the heated inlet that moves most, and name their pattern."""
        pattern: margins.Pattern = "no flow"
        largest = np.abs(flows).max()
        for end, among in ((0, self.heated), (0, True), (1, self.heated), (1, True)):
            sizes = np.abs(flows[end]) * among
            if sizes.max() > QUIET * largest:
                flows = flows / flows[end, np.argmax(sizes > 0.999 * sizes.max())]
                # Pipes in series lag behind each other, so each branch has one voice.
                voices = np.flatnonzero(sizes)
                voices = voices[np.unique(self.linear.branch_of_pipe[voices], return_index=True)[1]]
                totals = (flows[end] * self.linear.system.pipes["count"])[voices]
                opposed = tube_phase or abs(totals.sum()) < 0.5 * np.abs(totals).sum()
                pattern = "out of phase" if opposed else "in phase"
                break
        flows = np.where(np.abs(flows) > 0.1 * QUIET * np.abs(flows).max(), flows, 0.0)
        flows = flows.real + 1j * flows.imag * (value.imag != 0.0)
        inlet, outlet = (dict(zip(self.names, row.tolist(), strict=True)) for row in flows)
        growth_rate = value.real if abs(value.real) > self.linear.neutral else 0.0
        frequency = value.imag / (2.0 * math.pi)
        return margins.Mode(
            growth_rate, frequency, multiplicity, pattern, tube_phase, inlet, outlet
        )


def unexamined_tubes(linear: Linearised) -> tuple[str, ...]:
    """Warn of heated tubes whose motion against each other the modes do not cover."""
    pipes, plant = linear.system.pipes, linear.solution.mesh.plant
    tied = pipes["count"] > tube_counts(linear)[linear.branch_of_pipe]
    return tuple(
        f"A junction joins the tubes of pipe '{plant.pipes[index].name}' to a different number of "
        "tubes, so the modes in which they move against each other are left out. Make that node "
        "a header to include them."
        for index in np.flatnonzero(tied & (pipes["power"] > 0.0))
    )
