"""Derivatives are sound where the equations have a kink at the steady state."""

import numpy as np
import pytest

import voidwave
from voidwave.benchmarks.evidence import reference_case, reference_rows
from voidwave.solver.stability.modes import find_modes
from voidwave.solver.stability.refinement import FIRST_LEVEL, Ladder

COLD = {"node.inlet.temperature": "180 degC"}


def leading(changes):
    plant = voidwave.load("supercritical", COLD | changes).plant
    return find_modes(Ladder(plant).answer(FIRST_LEVEL), 1).leading


def test_a_supercritical_mode_moves_smoothly_as_the_heating_passes_through_a_cell():
    powers = np.linspace(108e3, 110.5e3, 11)
    values = np.array([leading({"pipe.tube.power": power}) for power in powers])
    straight = np.linspace(values[0], values[-1], len(powers))
    assert values.real == pytest.approx(straight.real, abs=1e-3)
    assert values.imag == pytest.approx(straight.imag, rel=0.01)


@pytest.mark.parametrize("time", [1e-4, 1.0])
def test_a_fluid_with_one_phase_knows_nothing_of_relaxation(time):
    power = {"pipe.tube.power": "109 kW"}
    assert leading(power | {"model.relaxation_time": time}) == pytest.approx(
        leading(power), rel=1e-3
    )


@pytest.mark.parametrize("row", reference_rows("thresholds")[:3], ids=lambda row: row["n_sub"])
def test_the_finest_mesh_keeps_the_exact_threshold(row):
    # The textbook channel's power for an Npch of 1, and the Nsub of a quality of -1.
    power, quality = row["n_pch"] * 1273772.055 / 12.3, -row["n_sub"] / 19
    changes = {"pipe.heater.cells": None, "pipe.heater.power": power, "node.inlet.quality": quality}
    finest = Ladder(reference_case("channel", changes).plant).reference(FIRST_LEVEL + 6)
    assert finest.mesh.plant.pipes[0].cells == 4096
    mode = find_modes(finest, 1).leading
    assert abs(mode.real) < 2e-4 * mode.imag
