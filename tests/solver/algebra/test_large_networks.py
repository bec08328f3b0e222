"""The sparse factors of large networks, and threads."""

import numpy as np
import pytest
from scipy.sparse.linalg import spsolve

import voidwave
from voidwave.benchmarks.timing.networks import exchanger, manifold
from voidwave.solver.algebra.factors import empty_factors, factor, solve
from voidwave.solver.algebra.jacobian import differentiate
from voidwave.solver.algebra.pattern import pattern_of
from voidwave.solver.algebra.sparse import matrices
from voidwave.solver.arrays.sharing import light_threads
from voidwave.solver.mesh.build import build_mesh
from voidwave.solver.steady.solve import solve_steady

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("plant", "size"), [(manifold, 60), (exchanger, 200)])
@pytest.mark.parametrize("shift", [3.0, 1.0 + 2.0j])
def test_the_factors_agree_with_superlu(plant, size, shift):
    solution = solve_steady(plant(size).plant)
    system, jacobian = solution.mesh.system, solution.newton.jacobian
    differentiate(system, solution.state, jacobian)
    storage, rate = matrices(system, jacobian)
    known = storage @ np.random.default_rng(0).normal(size=solution.state.size) * shift
    matrix = shift * storage - rate
    weights = 1.0 / abs(matrix).max(axis=1).toarray().reshape(-1, 1)
    expected = spsolve(matrix.multiply(weights).tocsc(), known * weights[:, 0])
    factors = empty_factors(system, type(shift))
    assert factor(system, jacobian, shift, factors)
    solve(system, jacobian, factors, known.reshape(-1, 4))
    assert np.abs(known - expected).max() < 1e-6 * np.abs(expected).max()


@pytest.mark.parametrize(("plant", "size"), [(manifold, 20), (exchanger, 200)])
def test_ten_times_the_plant_has_ten_times_the_entries(plant, size):
    small, large = (pattern_of(build_mesh(plant(n).plant).system) for n in (size, 10 * size))
    assert len(large.columns) < 11 * len(small.columns)


def test_results_do_not_depend_on_the_threads(monkeypatch):
    case, flows = manifold(260).with_values({"run.end_time": 0.1}), []
    for count in (1, 3):
        monkeypatch.setenv("VOIDWAVE_THREADS", str(count))
        system = build_mesh(case.plant).system
        assert (system.settings["threads"], light_threads(system)) == (count, min(count, 2))
        flows.append([pipe.mass_flow[:, 0] for pipe in voidwave.run(case).pipes.values()])
    assert np.array_equal(*flows)
    monkeypatch.setenv("VOIDWAVE_THREADS", "many")
    with pytest.raises(voidwave.InputError, match="VOIDWAVE_THREADS"):
        voidwave.steady(case)
