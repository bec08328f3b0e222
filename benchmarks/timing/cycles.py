"""The time to a limit cycle of given accuracy, for voidwave and for the baseline."""

import math
import time
from functools import partial
from typing import NamedTuple

import numpy as np

import voidwave
from voidwave.base.errors import SolverError
from voidwave.benchmarks.evidence import Chart, Curve, Findings, at_least, at_most, reference_case
from voidwave.benchmarks.timing.steps import best_seconds
from voidwave.models.history import Array
from voidwave.postproc.signals.oscillation import Oscillation, oscillation

PERIODS = 30
MESHES = (48, 72, 96, 120)
TOLERANCES = (3e-3, 2e-3, 1e-3, 5e-4, 3e-4, 2e-4, 1e-4, 5e-5, 2e-5)
BASELINE_SECONDS = 150.0
AXES = ("Time taken (s)", "Error in period or amplitude (%)")


class Trial(NamedTuple):
    """One run, and the larger of its errors in period and amplitude, in per cent."""

    settings: str
    seconds: float
    error: float
    tolerance: float = math.nan


NO_TRIAL = Trial("none", math.nan, math.nan)


def _flow(case: voidwave.Case) -> tuple[Array, Array]:
    result = voidwave.run(case)
    return result.time, result.pipes["heater"].mass_flow[:, 0]


def _converged(case: voidwave.Case, quick: bool) -> tuple[voidwave.Case, Oscillation]:
    """Return the case set to run for 30 periods, and its last cycles on a finer mesh and step."""
    periods, cells, tolerance = (4, 48, 1e-4) if quick else (PERIODS, 288, 1e-5)
    cycles = oscillation(*_flow(case.with_values({"run.end_time": 8 if quick else 30})))
    if cycles is not None:
        case = case.with_values({"run.end_time": periods * cycles.period})
        fine = case.with_values({"pipe.heater.cells": cells, "run.tolerance": tolerance})
        cycles = oscillation(*_flow(fine))
    if cycles is None or not (quick or cycles.trend == "limit cycle"):
        raise SolverError("The benchmark's channel reaches no limit cycle. Change its power.")
    return case, cycles


def _error(times: Array, flow: Array, exact: Oscillation) -> float:
    cycles = oscillation(times, flow)
    if cycles is None:
        return 100.0
    return 100 * max(
        abs(cycles.period / exact.period - 1), abs(cycles.amplitude / exact.amplitude - 1)
    )


def _trials(case: voidwave.Case, exact: Oscillation, cells: int, quick: bool) -> list[Trial]:
    trials = []
    for tolerance in TOLERANCES[2::4] if quick else TOLERANCES:
        changed = case.with_values({"pipe.heater.cells": cells, "run.tolerance": tolerance})
        started = time.perf_counter()
        times, flow = _flow(changed)
        seconds = time.perf_counter() - started
        settings = f"{cells} cells, tolerance {tolerance:g}"
        trials.append(Trial(settings, seconds, _error(times, flow, exact), tolerance))
    return trials


def _loosest_within(trials: list[Trial], error: float) -> Trial:
    """Every tighter tolerance must do as well, so that errors which happen to cancel do not count.

    If even the tightest misses, it is returned.
    """
    chosen = trials[-1]
    for trial in reversed(trials):
        if trial.error > error:
            break
        chosen = trial
    return chosen


def _timed(case: voidwave.Case, cells: int, trial: Trial, quick: bool) -> Trial:
    """Return a trial with the least time of several."""
    chosen = case.with_values({"pipe.heater.cells": cells, "run.tolerance": trial.tolerance})
    return trial._replace(seconds=best_seconds(partial(voidwave.run, chosen), 1 if quick else 5))


def quickest_within(trials: list[Trial], error: float) -> Trial:
    """Where none is so accurate, there is no time to compare."""
    accurate = (trial for trial in trials if trial.error <= error)
    return min(accurate, key=lambda trial: trial.seconds, default=NO_TRIAL)


def _curve(label: str, trials: list[Trial]) -> Curve:
    errors = [max(trial.error, 1e-2) for trial in trials]
    return Curve(label, [trial.seconds for trial in trials], errors, "joined")


def cycle(quick: bool) -> Findings:
    """Refine the mesh until some tolerance is within 1 %."""
    case, exact = _converged(reference_case("water-channel"), quick)
    for cells in MESHES[:1] if quick else MESHES:
        trial = _loosest_within(_trials(case, exact, cells, quick), 1.0)
        if trial.error <= 1.0:
            break
        yield at_most(f"Error in period or amplitude on {cells} cells", trial.error, None, "%")
    seconds = _timed(case, cells, trial, quick).seconds
    yield at_most(f"30 periods of a limit cycle ({trial.settings})", seconds, 0.5, "s")
    yield at_most("Its error in period or amplitude", trial.error, 1.0, "%")


def _settling_seconds(case: voidwave.Case, swing: float) -> float:
    """Time the shortest run that ends within 1 % of a swing, at the loosest tolerance that does."""
    for tolerance in TOLERANCES:
        case = case.with_values({"run.tolerance": tolerance, "run.end_time": 200})
        times, flow = _flow(case)
        if abs(np.ptp(flow[times > 198]) / swing - 1.0) < 0.01:
            break
    swings = np.maximum.accumulate(flow) - np.minimum.accumulate(flow)
    case = case.with_values({"run.end_time": times[np.argmax(swings > 0.99 * swing)]})
    return best_seconds(lambda: voidwave.run(case), 2)


def shooting(quick: bool) -> Findings:
    """`cycle` against a run, on the textbook channel, whose threshold is 1.235 MW."""
    places = {"3 %": 1273772.055} | ({} if quick else {"0.3 %": 1.239e6})
    for name, power in places.items():
        case = reference_case("channel", {"pipe.heater.power": power, "run.output_interval": 0.02})
        case = case.with_values({"pipe.heater.cells": 12} if quick else {})
        swing = float(np.ptp(voidwave.cycle(case).flows["heater"]))  # type: ignore[union-attr]
        seconds = best_seconds(partial(voidwave.cycle, case), 2)
        yield at_most(f"`cycle`, {name} past the threshold", seconds, None, "s")
        sooner, target = _settling_seconds(case, swing) / seconds, 5 if name == "3 %" else None
        yield at_least("Sooner than a run settles to 1 %", sooner, target, "times")


def baseline(quick: bool) -> Findings:
    """Refine the baseline's mesh until its time is spent, with the method that does best."""
    from voidwave.benchmarks.timing.baseline import MODEL, Channel

    case, exact = _converged(reference_case("water-channel", {"model": MODEL}), quick)
    meshes = (24, 48) if quick else (24, *MESHES)
    ours = {cells: _trials(case, exact, cells, quick) for cells in meshes}
    pressure = float(voidwave.steady(case).pipes["heater"].pressure.mean())
    times = np.arange(0.0, case.value("run.end_time"), case.value("run.output_interval"))
    theirs: list[Trial] = []
    left = BASELINE_SECONDS
    for cells in (24,) if quick else (50, 100, 200, 400, 800, 1600, 3200):
        if theirs and (theirs[-1].error < 1.0 or 4 * theirs[-1].seconds > left):
            break
        channel, started = Channel(case, cells, pressure), time.perf_counter()
        flow = channel.run(times, "BDF", 1e-4, left)
        seconds = time.perf_counter() - started
        left -= seconds
        if flow is not None:
            theirs.append(Trial(f"{cells:,} cells", seconds, _error(times, flow, exact)))
    best = min(theirs, key=lambda trial: trial.error, default=NO_TRIAL)
    equal = quickest_within(
        [_timed(case, n, _loosest_within(ours[n], best.error), quick) for n in meshes], best.error
    )
    yield at_most(f"The baseline at its best ({best.settings})", best.seconds, None, "s")
    yield at_most("Its error in period or amplitude", best.error, None, "%")
    yield at_most(f"voidwave with no more error ({equal.settings})", equal.seconds, None, "s")
    yield at_most("Its own error", equal.error, None, "%")
    yield at_least("Faster than the baseline by", best.seconds / equal.seconds, 250, "times")
    curves = [_curve(f"voidwave, {cells} cells", trials) for cells, trials in ours.items()]
    yield Chart(*AXES, [*curves, _curve("baseline", theirs)], log="xy")
