"""The banded Jacobian and its factors, against dense differences of the residual."""

import itertools

import numpy as np
import pytest

import voidwave
from voidwave.solver.algebra.factors import empty_factors, factor, solve
from voidwave.solver.algebra.jacobian import _perturbation, differentiate
from voidwave.solver.arrays.layout import BAND, BEHIND, WIDTH, empty_balance
from voidwave.solver.equations.residual import evaluate
from voidwave.solver.steady.solve import solve_steady


@pytest.mark.parametrize("example", ["drum-boiler", "steam-generator", "air-lift", "pump-trip"])
@pytest.mark.parametrize("shift", [3.0, 1.0 + 2.0j])
def test_the_factors_invert_the_derivative_of_the_residual(example, shift):
    solution = solve_steady(voidwave.load(example, {"pipe.*.cells": 9}).plant)
    system, state, newton = solution.mesh.system, solution.state, solution.newton
    differentiate(system, state, newton.jacobian)
    factors = empty_factors(system, type(shift))
    assert factor(system, newton.jacobian, shift, factors)

    def response(direction):
        """Return `(shift S' - F') direction`, by a central difference along that direction."""
        sides = []
        for sign in (1e-7, -1e-7):
            evaluate(system, state + sign * direction * system.scale, newton.balance)
            sides.append(shift * newton.balance.storage - newton.balance.rate)
        return (sides[0] - sides[1]) / 2e-7

    # Flow and enthalpy move; the copies of the nodes, at the branches' ends, follow the nodes.
    direction = np.random.default_rng(1).uniform(0.5, 1.0, state.shape)
    direction[: system.settings["first_link"][0], 1::2] = 0.0
    for branch in system.branches:
        direction[branch["first"], 0] = 0.0
        for copy, node in (("first", "start"), ("last", "end")):
            direction[branch[copy], 1:] = direction[system.nodes["block"][branch[node]], 1:]
    found = response(direction)
    solve(system, newton.jacobian, factors, found)
    assert np.abs(found - direction)[:, 2].max() < 0.01


@pytest.mark.parametrize("example", ["drum-boiler", "steam-generator", "air-lift", "bwr-channel"])
@pytest.mark.parametrize("cells", [1, 3, 17])
def test_renewing_some_cells_gives_the_derivatives_of_the_whole_residual(example, cells):
    solution = solve_steady(voidwave.load(example, {"pipe.*.cells": cells}).plant)
    system, state, jacobian = solution.mesh.system, solution.state, solution.newton.jacobian
    differentiate(system, state, jacobian)
    base, moved = empty_balance(system), empty_balance(system)
    evaluate(system, state, base)
    for branch, slot in itertools.product(system.branches, range(WIDTH)):
        inside = np.arange(branch["first"] + 1, branch["last"])
        for block in inside:
            trial, scale = state.copy(), system.scale[block, slot]
            trial[block, slot] += _perturbation(state[block, slot], scale, slot)
            evaluate(system, trial, moved)
            per_step = scale / (trial[block, slot] - state[block, slot])
            expected = per_step * (moved.rate - base.rate)[inside]
            places = block - inside + BEHIND
            in_band = (places >= 0) & (places < BAND)
            found = np.zeros_like(expected)
            found[in_band] = jacobian.rate[inside[in_band], places[in_band], slot]
            sizes = np.abs(jacobian.rate[inside]).max(axis=(1, 2))
            assert (np.abs(found - expected) <= 1e-5 * sizes).all(), (block, slot)
