"""Maps in which most points borrow their mesh and their error from two neighbours."""

import numpy as np
import pytest
from support import FIXTURES

import voidwave
from voidwave.benchmarks.channels import sample
from voidwave.benchmarks.evidence import reference_case
from voidwave.solver.stability.modes import find_modes
from voidwave.solver.stability.refinement import Ladder
from voidwave.sweeps import batches, points

POWER = "pipe.heater.power"


@pytest.fixture
def ladders(monkeypatch):
    """Send even a small sweep out in whole batches, and list the plants that take the ladder."""
    plants = []
    monkeypatch.setattr(batches, "_LEAST_BATCHES", 1)
    monkeypatch.setattr(points, "Ladder", lambda *given: plants.append(given[0]) or Ladder(*given))
    return plants


def swept(case, axes):
    table = {"analysis": "stability", "axes": axes}
    return voidwave.sweep(case.with_values({"sweep": table}), workers=1)


def assert_each_is_as_alone(case, key, values, result):
    for place, value in enumerate(values):
        alone = voidwave.stability(case.with_values({key: value}), modes=1)
        own = {name: figures.ravel()[place] for name, figures in result.values.items()}
        assert (own["stable"], own["certain"]) == (alone.stable, alone.certain)
        assert abs(own["growth_rate"] - alone.modes[0].growth_rate) < own["growth_rate_error"]
        assert own["largest_decay_ratio"] == pytest.approx(
            alone.largest_decay_ratio, abs=own["largest_decay_ratio_error"], nan_ok=True
        )


@pytest.mark.parametrize("cells", [None, 48])
def test_a_row_across_the_boundary_is_refined_only_near_it(ladders, cells):
    case = reference_case("water-channel", {"pipe.heater.cells": cells})
    powers = np.linspace(62e3, 86e3, 33)
    result = swept(case, {POWER: powers})
    refined = np.isin(powers, [plant.pipes[0].power.at(0.0) for plant in ladders])
    (change,) = np.flatnonzero(np.diff(result.stable))
    assert refined[change : change + 2].all()
    assert refined.sum() < 16
    assert_each_is_as_alone(case, POWER, powers, result)
    for place in np.flatnonzero(~refined)[::5]:
        fine = Ladder(case.with_values({POWER: powers[place]}).plant).reference(5)
        error = result.growth_rate[place] - find_modes(fine, 1).leading.real
        assert abs(error) < result.growth_rate_error[place]


def test_the_ripple_of_coarse_cells_is_within_the_errors_between_two_lucky_points(ladders):
    deck, (low, high) = sample(47)
    case = voidwave.Case.from_dict(deck).with_values({"model.cells": 32})
    powers = low + np.linspace(0.279, 0.429, 17) * (high - low)
    result = swept(case, {POWER: powers})
    assert len(ladders) < 8
    for place in range(2, 17, 3):
        fine = Ladder(case.with_values({POWER: powers[place]}).plant).reference(4)
        error = result.growth_rate[place] - find_modes(fine, 1).leading.real
        assert abs(error) < result.growth_rate_error[place]


def test_a_window_of_excursion_between_two_stable_points_is_not_hidden(ladders):
    case, key = voidwave.load(FIXTURES / "decks" / "minichannel.toml"), "pipe.channel.power"
    powers = np.linspace(18.0, 32.0, 8)
    result = swept(case, {key: powers})
    assert result.stable[[0, -1]].all()
    assert (result.frequency[result.stable == 0] == 0).sum() > 2
    assert_each_is_as_alone(case, key, powers, result)


def test_each_point_of_a_loop_has_the_state_that_it_has_alone(ladders):
    deck, (low, high) = sample(4)
    case, powers = voidwave.Case.from_dict(deck), low + np.linspace(0.5, 0.52, 4) * (high - low)
    result = swept(case, {POWER: powers})
    assert len(ladders) == 2
    assert_each_is_as_alone(case, POWER, powers, result)


@pytest.mark.parametrize(
    "axes",
    [
        {POWER: [50e3, 50.2e3, 50.1e3]},
        {"pipe.heater.cells": [46, 47, 48]},
        {"model.slip": ["homogeneous", "zuber-findlay", "homogeneous"]},
        {"pipe.heater.inlet_loss": [20, 20.1, 20.2], POWER: [50e3]},
    ],
    ids=["turning back", "whole numbers", "names", "rows"],
)
def test_nothing_is_interpolated_but_along_one_smooth_row(ladders, axes):
    assert not swept(reference_case("water-channel", {POWER: 50e3}), axes).failed.any()
    assert len(ladders) == 3
