"""How costs grow in a manifold of headers and in an exchanger, and fall with threads."""

import logging
import multiprocessing
import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from unittest import mock

import voidwave
from voidwave.benchmarks.evidence import Findings, at_least, at_most
from voidwave.benchmarks.timing.scaling import RUN, bundle, peak_gigabytes
from voidwave.benchmarks.timing.steps import best_seconds, cell_step_microseconds

BORE = 0.0124


def manifold(tubes: int) -> voidwave.Case:
    """Boiling tubes, each between its own two headers, with powers from 85 to 100 %."""
    nodes: dict[str, object] = {
        "low-1": {"type": "inflow", "mass_flow": 0.12 * tubes, "subcooling": 20},
        f"high{tubes}": {"type": "reservoir", "pressure": 70e5},
    }
    pipes, wide = {}, 2.0 * BORE * tubes**0.5
    tube = {"length": 3.6, "rise": 3.6, "diameter": BORE, "cells": 12, "inlet_loss": 20}
    for index in range(tubes):
        low, high, stub = f"low{index}", f"high{index}", {"length": 0.1, "cells": 2}
        nodes[low] = nodes[high] = {"type": "header"}
        pipes[f"feed{index}"] = stub | {"from": f"low{index - 1}", "to": low, "diameter": wide}
        pipes[f"main{index}"] = stub | {
            "from": high,
            "to": f"high{index + 1}",
            "diameter": 2 * wide,
        }
        power = 60e3 * (1.0 - 0.15 * index / tubes)
        pipes[f"tube{index}"] = tube | {"from": low, "to": high, "power": power}
    deck = {"fluid": {"name": "Water"}, "node": nodes, "pipe": pipes, "run": RUN}
    return voidwave.Case.from_dict(deck)


def exchanger(cells: int) -> voidwave.Case:
    """The steam generator, after a kick."""
    return voidwave.load("steam-generator", {"pipe.*.cells": cells // 2, "run": RUN})


def _costs(
    plant: Callable[[int], voidwave.Case], analysis: str, sizes: tuple[int, ...]
) -> tuple[list[float], float]:
    """Return the microseconds per cell at each size, and this process's peak memory in GB."""
    logging.disable(logging.WARNING)
    costs, solve = [], getattr(voidwave, analysis)
    solve(plant(sizes[0]))
    for case in map(plant, sizes):
        cells = sum(pipe.cells for pipe in case.plant.pipes)
        if analysis == "run":
            costs.append(cell_step_microseconds(case))
        else:
            costs.append(1e6 * best_seconds(partial(solve, case), 1) / cells)
    return costs, peak_gigabytes()


def networks(quick: bool) -> Findings:
    tubes, cells = ((2, 3), (16, 24)) if quick else ((12, 120, 1200), (60, 600, 6000))
    for analysis in ("steady", "stability", "run"):
        for plant, units, sizes in ((manifold, "tubes", tubes), (exchanger, "cells", cells)):
            # A plain child would inherit its parent's peak memory.
            with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
                costs, memory = pool.submit(_costs, plant, analysis, sizes).result()
            name = f"`{analysis}`, {plant.__name__} of {sizes[0]} to {sizes[-1]:,} {units}"
            yield at_most(f"{name}: rise in cost per cell", max(costs) / costs[0], 1.5, "times")
            yield at_most(f"{name}: peak memory", memory, 1, "GB")


def threads(quick: bool) -> Findings:
    case, costs = bundle(channels := 2 if quick else 1000, 24), []
    for count in "12":
        with mock.patch.dict(os.environ, VOIDWAVE_THREADS=count):
            costs.append(cell_step_microseconds(case))
    name = f"{channels:,} distinct channels, two threads against one"
    yield at_least(name, costs[0] / costs[1], 1.6, "times")
