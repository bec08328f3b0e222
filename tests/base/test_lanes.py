"""Kernels that work on lanes give what NumPy does, and what they give for one number."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest

from voidwave.base.jit import kernel
from voidwave.base.simd.lanes import LANES, anywhere, choose, lanes_from, one_by_one
from voidwave.models.fluids.library import load_fluid
from voidwave.models.fluids.properties import liquid, saturation, temperature
from voidwave.models.plant import RealFluid

pytestmark = pytest.mark.slow


@kernel
def _functions(values, found):
    for start in range(0, len(values), LANES):
        place = lanes_from(start, len(values) - 1)
        value = values[place]
        found[place, 0], found[place, 1] = math.log(value), math.exp(value)
        found[place, 2], found[place, 3] = value**3, value**0.3


def test_logarithms_and_powers_are_exact_to_rounding():
    draw = np.random.default_rng(0)
    values = np.concatenate(
        [
            np.exp(draw.uniform(-700, 700, 5000)),
            draw.uniform(-700, 700, 5000),
            1.0 + draw.uniform(-1e-6, 1e-6, 100),
            [0.0, 1.0, -1.0, np.inf, -800.0, np.nan, math.sqrt(0.5)],
        ]
    )
    _functions(values, found := np.zeros((len(values), 4)))
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(found[:, 0], np.log(values), 1e-15)
        np.testing.assert_allclose(found[:, 1], np.exp(values), 1e-15, 1e-300)
        np.testing.assert_allclose(found[:, 2], values**3, 1e-15, 1e-300)
        np.testing.assert_allclose(found[:, 3], values**0.3, 1e-13)


@kernel
def _divided(value, by):
    return value // by, value % by


@kernel
def _records(rows, first, last):
    for start in range(first, last + 1, LANES):
        row = rows[lanes_from(start, last)]
        row.size += choose(row.count > 2, row.size, -1.0)
        if anywhere(row.count >= 5):
            row.count, _ = one_by_one(row.count >= 5, (row.count, 0), _divided, row.count, 5)


@pytest.mark.parametrize("count", [1, 3, 8, 13])
def test_lanes_beyond_the_last_cell_change_nothing_twice_and_nothing_else(count):
    rows = np.zeros(20, [("size", "f8"), ("count", "i8")])
    rows["size"], rows["count"] = np.arange(20.0), np.arange(20)
    expected = rows.copy()
    for row in expected[2 : 2 + count]:
        row["size"] += row["size"] if row["count"] > 2 else -1.0
        row["count"] //= 5 if row["count"] >= 5 else 1
    _records(rows, 2, 1 + count)
    assert rows.tolist() == expected.tolist()


@kernel
def _look_up(fluid, states, found):
    for start in range(0, len(states), LANES):
        place = lanes_from(start, len(states) - 1)
        sat, enthalpy = saturation(fluid, states[place, 0]), states[place, 1]
        found[place, 0], found[place, 1] = sat.vapor_volume, sat.surface_tension
        found[place, 2] = liquid(fluid, sat, enthalpy).volume
        found[place, 3] = temperature(fluid, sat, enthalpy)


def test_a_lane_has_the_properties_of_its_own_state_whatever_its_neighbours_have():
    water, draw = load_fluid(RealFluid("Water")), np.random.default_rng(0)
    pressures = np.append(np.exp(draw.uniform(8, 17.5, 300)), np.full(20, 70e5))
    states = np.column_stack([pressures, draw.uniform(1e5, 3.5e6, len(pressures))])
    _look_up(water, states, found := np.zeros((len(states), 4)))
    for (pressure, enthalpy), own in zip(states, found, strict=True):
        sat = saturation(water, pressure)
        alone = liquid(water, sat, enthalpy).volume, temperature(water, sat, enthalpy)
        assert own == pytest.approx([sat.vapor_volume, sat.surface_tension, *alone], rel=1e-11)


def test_a_processor_with_narrower_registers_gives_the_same():
    script = (
        "import test_lanes as tests\n"
        "assert tests.LANES == 4\n"
        "tests.test_logarithms_and_powers_are_exact_to_rounding()\n"
        "tests.test_a_lane_has_the_properties_of_its_own_state_whatever_its_neighbours_have()"
    )
    places = os.pathsep.join([os.path.dirname(__file__), *sys.path])
    environment = os.environ | {"NUMBA_CPU_NAME": "generic", "PYTHONPATH": places}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
