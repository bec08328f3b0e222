"""The measures that keep the stability of a large plant within bounds, tried on small ones."""

import numpy as np
import pytest

import voidwave
from voidwave.benchmarks.timing.networks import manifold
from voidwave.solver.mesh import allotment
from voidwave.solver.stability import modes, ringing, shelf
from voidwave.solver.stability.linearised import Linearised
from voidwave.solver.stability.refinement import FIRST_LEVEL, Ladder
from voidwave.solver.steady.solve import solve_steady

# Three tubes, of which the hottest oscillates.
HOT = manifold(3).with_values({"pipe.*.cells": None, "pipe.tube0.power": 125e3})


def eigenvalues(result):
    return [complex(mode.growth_rate, mode.frequency) for mode in result.modes]


def test_stubs_get_few_cells_and_a_thinned_plant_states_its_larger_error(monkeypatch):
    usual = voidwave.stability(HOT, modes=1)
    assert usual.cells["feed0"] < usual.cells["tube0"] / 4
    with monkeypatch.context() as patch:
        patch.setattr(allotment, "STUB_CELLS", allotment.PIPE_CELLS)
        exact = modes.find_modes(Ladder(HOT.plant).reference(4), 1).leading.real
    monkeypatch.setattr(allotment, "MOST_IN_PLANT", 150)
    ladder = Ladder(HOT.plant)
    assert sum(ladder.counts(FIRST_LEVEL)) <= 150
    thinned = next(ladder.assessments(1, False, FIRST_LEVEL))
    leading = thinned.spectrum.leading
    assert abs(usual.modes[0].growth_rate - exact) < usual.modes[0].growth_rate_error
    assert abs(leading.real - exact) < thinned.error_of(leading)


def test_a_search_that_keeps_no_bases_and_no_matrices_finds_the_same_modes(monkeypatch):
    case = manifold(4)
    kept = voidwave.stability(case)
    monkeypatch.setattr(modes, "KEPT_BYTES", 0)
    monkeypatch.setattr(shelf, "LARGE", 0)
    lean = voidwave.stability(case)
    assert eigenvalues(lean) == pytest.approx(eigenvalues(kept), rel=1e-4)
    assert lean.largest_decay_ratio == pytest.approx(kept.largest_decay_ratio, rel=1e-3)
    assert lean.modes[0].growth_rate_error == pytest.approx(kept.modes[0].growth_rate_error, 0.01)


def test_a_crowd_that_is_not_told_apart_is_warned_of_and_leaves_the_verdict_open(monkeypatch):
    case = manifold(24)
    resolved = voidwave.stability(case, modes=1)
    assert resolved.certain
    monkeypatch.setattr(modes, "MOST_LEADS", 0)
    monkeypatch.setattr(modes, "LEADS_PER_MODE", 0)
    crowded = voidwave.stability(case, modes=1)
    assert not crowded.certain
    assert any("told apart" in warning for warning in crowded.warnings)
    assert crowded.modes[0].growth_rate_error > -crowded.modes[0].growth_rate


def test_a_decay_ratio_that_was_not_found_is_warned_of(monkeypatch):
    case = manifold(24)
    ranked = voidwave.stability(case)
    monkeypatch.setattr(ringing, "MOST_LEADS", 0)
    rough = voidwave.stability(case)
    assert rough.largest_decay_ratio < 0.9 * ranked.largest_decay_ratio
    assert [any("ranked" in text for text in each.warnings) for each in (ranked, rough)] == [0, 1]
    assert rough.in_phase_decay_ratio < 0.9 * ranked.in_phase_decay_ratio
    assert any(f"{ranked.in_phase_decay_ratio:.2f} in phase" in text for text in rough.warnings)


def test_a_manifolds_leading_modes_are_those_of_the_dense_matrix():
    solution = solve_steady(manifold(6).plant)
    linear = Linearised(solution)
    linear.set_shift(1.0)
    inverses = np.linalg.eigvals([linear.apply(row) for row in np.eye(solution.state.size)])
    dense = 1.0 - 1.0 / inverses[np.abs(inverses) > 1e-2]
    dense = sorted(dense[dense.imag >= 0], key=lambda value: -value.real)
    np.testing.assert_allclose(modes.find_modes(solution, 4).eigenvalues, dense[:4], rtol=1e-4)
