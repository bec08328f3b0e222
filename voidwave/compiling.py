"""Compile the solver on two cores. Numba compiles one kernel at a time in a process.

A helper process takes the equations and the stepper. This one takes what needs neither: the first
guess, the nodes, the factors and the readings. Both write to the cache, and a kernel that they both
need is at worst compiled twice.
"""

from __future__ import annotations

import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from voidwave.base.cache import cache_directory

if TYPE_CHECKING:
    from voidwave.cases.case import Case
    from voidwave.solver.arrays.layout import System

_LOG = logging.getLogger("voidwave")


def _small_case() -> Case:
    """A channel of the textbook fluid, which needs no tables."""
    from voidwave.cases.case import Case

    fluid = {"name": "ideal", "liquid_density": 800, "vapor_density": 40, "latent_heat": 1.5e6}
    fluid |= {"saturation_temperature": 560, "heat_capacity": 5000}
    nodes = {
        "in": {"type": "inflow", "mass_flow": 0.1, "subcooling": 10},
        "out": {"type": "reservoir", "pressure": 7e6},
    }
    tube = {"from": "in", "to": "out", "length": 1, "diameter": 0.01, "power": 2e4, "cells": 8}
    deck = {"fluid": fluid, "node": nodes, "pipe": {"tube": tube}, "run": {"end_time": 0.1}}
    return Case.from_dict(deck)


def _small_system() -> System:
    from voidwave.solver.mesh.build import build_mesh

    return build_mesh(_small_case().plant).system


def _compile_for(function: Callable[..., Any], *arguments: object) -> None:
    import numba

    vars(function)["dispatcher"].compile(tuple(map(numba.typeof, arguments)))


def _helpers_share() -> None:
    from voidwave.solver.algebra.jacobian import differentiate, empty_jacobian
    from voidwave.solver.transient.run import Transient

    system = _small_system()
    _compile_for(differentiate, system, system.scale, empty_jacobian(system))
    for _ in Transient(_small_case().plant).chunks():
        pass


def _compile_factors(system: System, kind: type) -> None:
    from voidwave.solver.algebra.factors import add_storage_change, empty_factors, factor, solve
    from voidwave.solver.algebra.jacobian import empty_jacobian
    from voidwave.solver.stability.krylov_basis import fill_basis

    jacobian, factors = empty_jacobian(system), empty_factors(system, kind)
    vector: Any = system.scale.astype(kind)
    _compile_for(factor, system, jacobian, kind(1), factors)
    _compile_for(solve, system, jacobian, factors, vector)
    _compile_for(add_storage_change, system, jacobian, vector, vector)
    _compile_for(
        fill_basis, system, jacobian, factors, system.scale[0], vector[None], vector, vector
    )


def _own_share() -> None:
    from voidwave.models.fluids.library import load_fluid
    from voidwave.models.fluids.properties import saturation
    from voidwave.solver.arrays.layout import empty_balance
    from voidwave.solver.equations.links import link_balance
    from voidwave.solver.equations.nodes import node_balance
    from voidwave.solver.equations.residual import set_time
    from voidwave.solver.equations.terms import watch_trips
    from voidwave.solver.readings.frames import describe, empty_frames
    from voidwave.solver.steady.guess import first_guess

    first_guess(system := _small_system())
    _LOG.info("Compiled 1 of 4 parts: the first guess.")
    # The helper needs these as soon as it has done the branches.
    _compile_for(node_balance, system, system.scale, system.nodes[0], empty_balance(system))
    _compile_for(link_balance, system, system.scale, empty_balance(system))
    _compile_for(set_time, system, 0.0)
    _compile_for(watch_trips, system, system.scale, system.scale, 0.0, 0.0)
    for kind in (float, complex):
        _compile_factors(system, kind)
    _LOG.info("Compiled 2 of 4 parts: the factors.")
    # This comes late, since it needs the helper's equations.
    blocks, pipes = empty_frames(system, 1)
    _compile_for(describe, system, system.scale, empty_balance(system), blocks[0], pipes[0])
    _compile_for(saturation, load_fluid(_small_case().plant.fluid), 0.0)
    _LOG.info("Compiled 3 of 4 parts: the results.")


def _is_cold() -> bool:
    from voidwave.base.jit import kernel_folder
    from voidwave.solver.algebra import newton

    return not any(kernel_folder(newton.__name__).glob("*.nbc"))


@contextmanager
def compiling_meanwhile() -> Iterator[None]:
    """Compile the solver if it is not yet cached, starting while the body runs."""
    from voidwave.base.threads import usable_cores

    if usable_cores() < 2 or not _is_cold():
        yield
        return
    places = os.pathsep.join(sys.path)
    environment = os.environ | {"VOIDWAVE_CACHE": str(cache_directory()), "PYTHONPATH": places}
    quiet = subprocess.DEVNULL
    try:
        helper = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=quiet,
            stdout=quiet,
            stderr=quiet,
            env=environment,
        )
    except OSError:  # Each kernel is then compiled when it is first needed, as if the helper fails.
        yield
        return
    try:
        yield
        _own_share()
        if helper.wait() == 0:
            _LOG.info("Compiled 4 of 4 parts: the equations and the time steps.")
    finally:
        helper.kill()
        helper.wait()


if __name__ == "__main__":
    _helpers_share()
    os._exit(0)  # All is on disk, and to free the compiler's objects would take seconds.
