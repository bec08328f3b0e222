"""The cost of one time step, and its floor: one bare evaluation of the equations."""

import time
from collections.abc import Callable

import numpy as np

import voidwave
from voidwave.base.jit import kernel
from voidwave.benchmarks.evidence import DECKS, Findings, at_least, at_most, reference_case
from voidwave.benchmarks.timing.commits import side_by_side
from voidwave.solver.algebra.newton import correct
from voidwave.solver.algebra.workspace import Newton
from voidwave.solver.arrays.layout import Array, System
from voidwave.solver.equations.residual import evaluate
from voidwave.solver.transient.run import Transient

EVALUATE, ITERATE, FACTOR, DIFFERENTIATE = range(4)
REVERSING_POWER = 110e3
# The last commit whose cells were computed one at a time.
SCALAR_COMMIT = "8e4f246"


def best_seconds(work: Callable[[], object], repeats: int) -> float:
    """Return the least time that some work takes."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    return min(seconds)


def cell_step_microseconds(case: voidwave.Case) -> float:
    counts = voidwave.run(case).statistics
    assert counts is not None
    return 1e6 * counts.solve_seconds / (counts.cells * counts.steps)


def _channels(quick: bool) -> voidwave.Case:
    """The example on 48 cells, at the default tolerance."""
    changes = {"run.tolerance": None, "pipe.*.cells": 48} | ({"run.end_time": 1} if quick else {})
    return voidwave.load("parallel-channels").with_values(changes)


def entrance(quick: bool) -> Findings:
    case = voidwave.load("woods-metal-entrance", {"duct.length": 0.1} if quick else {})
    seconds = best_seconds(lambda: voidwave.stratified(case), 1 if quick else 3)
    yield at_most("The entrance region of stratified flow, by k-epsilon", seconds, 5, "s")


def step(quick: bool) -> Findings:
    cost = min(cell_step_microseconds(_channels(quick)) for _ in range(1 if quick else 2))
    yield at_most("Per cell per accepted step, `parallel-channels`", cost, 1.5, "µs")


def reversal(quick: bool) -> Findings:
    """The channel far enough past its threshold for its inlet flow to reverse in each cycle."""
    run = {"end_time": 0.5 if quick else 40, "kick": 0.2}
    changes = {"pipe.heater.cells": 48, "pipe.heater.power": REVERSING_POWER, "run": run}
    case = reference_case("water-channel", changes)
    flow = voidwave.run(case).pipes["heater"].mass_flow[:, 0]
    commit = "HEAD" if quick else SCALAR_COMMIT
    ours, theirs = side_by_side(DECKS / "water-channel.toml", changes, commit, 1 if quick else 3)
    yield at_most("40 s of a cycle that reverses, 48 cells", ours, None, "s")
    yield at_most("Its least inlet flow, over the steady one", flow.min() / flow[0], None)
    if theirs is not None:
        yield at_least(f"Faster than commit {commit} by", theirs / ours, 2.5, "times")


@kernel
def _repeat(
    system: System, state: Array, newton: Newton, shift: float, known: Array, work: int, count: int
) -> None:
    """Loop in compiled code, since a call from Python costs more than an evaluation."""
    progress = newton.progress[0]
    for _ in range(count):
        if work == EVALUATE:
            evaluate(system, state, newton.balance)
            continue
        progress.stale = work == DIFFERENTIATE
        if work == FACTOR:
            progress.shift = 0.0
        correct(system, state, newton, shift, known, 0.0)


def floor(quick: bool) -> Findings:
    """Time each part of Newton's method on the run's last state, and weigh it by its count."""
    transient = Transient(_channels(quick).plant)
    system, newton = transient.mesh.system, transient.newton
    before = newton.progress[0].copy()
    for _ in transient.chunks():
        pass
    counts = transient.statistics()
    per_step = {
        name: (newton.progress[0][name] - before[name]) / counts.steps
        for name in ("evaluations", "factorings", "jacobians")
    }
    state = transient.stepper.states[transient.stepper.clock["now"][0]].copy()
    shift, count = 1e2, 5 if quick else 300
    known = shift * newton.balance.storage

    def microseconds(work: int) -> float:
        seconds = best_seconds(lambda: _repeat(system, state, newton, shift, known, work, count), 4)
        return 1e6 * seconds / (count * counts.cells)

    jacobian, factoring, iteration, bare = map(
        microseconds, (DIFFERENTIATE, FACTOR, ITERATE, EVALUATE)
    )
    whole = 1e6 * counts.solve_seconds / (counts.cells * counts.steps)
    yield at_most("One bare evaluation of the equations, per cell", bare, None, "µs")
    yield at_most("Cost of a step, in bare evaluations", whole / bare, None)
    parts = {
        "evaluations": (per_step["evaluations"], bare),
        "back substitutions": (per_step["evaluations"], iteration - bare),
        "factorings": (per_step["factorings"], factoring - iteration),
        "Jacobians": (per_step["jacobians"], jacobian - factoring),
    }
    shares = [100 * number * cost / whole for number, cost in parts.values()]
    for (name, (number, _)), share in zip(parts.items(), shares, strict=True):
        yield at_most(f"Share of a step: its {number:.2f} {name}", share, None, "%")
    yield at_most("Share of a step: error control and output", 100 - np.sum(shares), None, "%")
