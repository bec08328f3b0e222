"""The two-dimensional march. `voidwave validate` holds its exact solutions and its convergence."""

import functools
import json
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.integrate import trapezoid
from support import command

import voidwave
from voidwave.solver.stratified.entrance import march

approx = pytest.approx

EXAMPLE, HEIGHT, WIDTH = "woods-metal-entrance", 0.02, 0.03
PARTS = ("friction_gradient", "acceleration_gradient", "gravity_gradient")


@functools.cache
def solve(example=EXAMPLE, **changes):
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    return voidwave.stratified(voidwave.load(example, changes))


def between_plates(lower, upper, entrance="k-epsilon", **duct):
    keys = ("density", "viscosity", "volume_flow")
    tables = {
        "duct": {"height": HEIGHT, "width": 1.0, **duct},
        "upper": dict(zip(keys, upper, strict=True)),
        "lower": dict(zip(keys, lower, strict=True)),
        "model": {"entrance": entrance, "side_walls": "off", "layers": "eddy-viscosity"},
    }
    return voidwave.stratified(voidwave.Case.from_dict(tables))


def told(result, words):
    return any(words in warning for warning in result.warnings)


def test_the_three_parts_are_what_the_fields_show():
    found = solve()
    x, height = found.x, found.local_height
    assert sum(found.arrays[key][1:] for key in PARTS) == approx(found.local_gradient[1:], abs=0.2)
    start = np.searchsorted(x, 0.1)
    total = {
        key: trapezoid(found.arrays[key][start:], x[start:])
        for key in found.arrays.keys() & {*PARTS, "local_gradient"}
    }
    density = np.where(found.local_y < height[:, None], 9490, 972)
    momentum = (density * found.local_velocity**2 * found.local_cell_height).sum(axis=1) / HEIGHT
    assert total["acceleration_gradient"] == approx(momentum[-1] - momentum[start], rel=2e-3)
    head = (9490 - 972) * 9.80665 * (height[-1] ** 2 - height[start] ** 2) / (2 * HEIGHT)
    assert total["gravity_gradient"] == approx(head, rel=0.03)
    drop = found.exit_pressure_drop - found.pressure_drop[start]
    assert total["local_gradient"] == approx(drop, rel=1e-3)


@pytest.mark.parametrize("entrance", ["mixing-length", "k-epsilon"])
def test_one_liquid_reaches_the_friction_and_profile_of_a_channel(entrance):
    speed, reynolds = 5.0, 1e5  # on the height
    liquid = (1e3, 1e-3, speed * HEIGHT / 2)
    found = between_plates(liquid, liquid, entrance, length=4.0, inlet_height=0.009)
    shear = found.exit_gradient * HEIGHT / 2
    assert shear / (500 * speed**2) == approx(0.073 * reynolds**-0.25, rel=0.05)  # Dean
    assert found.exit_height == approx(HEIGHT / 2, rel=2e-3)
    friction = (shear / 1e3) ** 0.5
    at_200 = np.interp(200, found.local_y[-1] * friction / 1e-6, found.local_velocity[-1])
    assert at_200 / friction == approx(5.5 + 2.5 * np.log(200), rel=0.03)


def test_eddies_die_away_at_the_interface_as_the_thesis_has_them():
    found = solve(model__entrance="mixing-length", model__side_walls="off")
    y, height, tube = found.local_y[-1], found.exit_height, len(found.streamline) // 2 + 20
    floor = 3.986e-3 * found.local_velocity[-1, 0] / y[0]
    roof = 0.354e-3 * found.local_velocity[-1, -1] / (found.local_cell_height[-1, -1] / 2)
    tension = 0.4 + (9490 - 972) * 9.80665 * (0.14 * (HEIGHT - height)) ** 2 / 16
    growth = 900 * 0.4 * ((floor / 9490) ** 0.5 + (roof / 972) ** 0.5) * (floor + roof) / tension
    expected = growth * (y[tube] - height) ** 2
    assert found.local_eddy_viscosity[-1, tube] == approx(expected, rel=1e-3)


def test_the_coefficient_outlives_the_temperature_difference():
    found = solve(duct__length=2000.0)
    assert found.lower_exit_temperature == approx(found.equilibrium_temperature, abs=1e-9)
    assert found.exit_coefficient == approx(np.interp(10, found.x, found.local_coefficient), 1e-3)


def test_a_subcritical_interface_falls_by_the_hydrostatic_law():
    """Slow layers have Poiseuille's profile, so the slope follows from lubrication theory."""
    flows, viscosity = np.array([1e-4, 1e-4]), 0.02
    liquids = (1e3, viscosity, flows[0]), (800.0, viscosity, flows[1])
    found = between_plates(*liquids, length=0.3, inlet_height=0.009)
    assert told(found, "inlet is subcritical")
    row = np.searchsorted(found.x, 0.15)
    low, high = found.local_height[row], HEIGHT - found.local_height[row]
    cross = low**2 * high**2 / (4 * HEIGHT)
    own = [depth**3 / 12 + depth**3 * (HEIGHT - depth) / (4 * HEIGHT) for depth in (low, high)]
    lower, upper = np.linalg.solve([[own[0], cross], [cross, own[1]]], viscosity * flows)
    slope = np.gradient(found.local_height, found.x)[row]
    assert slope == approx((upper - lower) / (200 * 9.80665), rel=0.02)
    assert found.local_gradient[row] == approx(upper, rel=0.02)


def test_a_subcritical_flow_with_no_inlet_height_is_set_from_the_exit():
    slow = {"upper__volume_flow": 8e-5, "lower__volume_flow": 4e-5, "model__side_walls": "off"}
    found = solve(duct__inlet_height=None, duct__length=4.0, **slow)
    assert told(found, "leaves at the developed height")
    assert abs(found.gravity_gradient[-1]) < 2e-3 * found.exit_gradient
    # A march from that inlet height follows it, until the departure grows.
    again = solve(duct__inlet_height=found.local_height[0], duct__length=4.0, **slow)
    near = found.x < 0.2
    assert np.ptp(found.local_height[near]) > 2e-5
    assert again.local_height[near] == approx(found.local_height[near], abs=4e-6)


def kept_up_to(found, end):
    for key in ("local_height", "pressure_drop", "local_coefficient", "local_temperature"):
        values = found.arrays[key][1:]
        assert np.isfinite(values[found.x[1:] < 0.9 * end]).all()
        assert np.isnan(values[found.x[1:] > end]).all()
    assert not {"exit_height", "heat_rate", "upper_exit_temperature"} & found.numbers.keys()
    json.dumps(found.summary(), allow_nan=False)
    for kind in ("overview", "fields"):
        assert voidwave.plot(found, kind=kind).axes


def test_the_march_stops_at_critical_flow():
    found = solve(upper__volume_flow=0.78e-4, lower__volume_flow=1.09e-4)
    assert told(found, "hydraulic jump")
    assert np.nanmin(found.local_froude) == approx(1, abs=0.03)
    kept_up_to(found, found.critical_position)


def test_the_march_stops_where_a_fast_layer_drags_a_slow_one_backward():
    found = solve(upper__volume_flow=0.5e-4, lower__volume_flow=2.44e-4)
    assert told(found, "reverses at the roof")
    kept_up_to(found, found.reversal_position)


def test_a_step_that_does_not_converge_is_not_kept(monkeypatch):
    advance = march._advance
    monkeypatch.setattr(
        march, "_advance", lambda t, b, x, *rest: None if x > 0.03 else advance(t, b, x, *rest)
    )
    found = voidwave.stratified(voidwave.load(EXAMPLE))
    assert told(found, "no solution 0.03 m from the inlet")
    kept_up_to(found, found.stall_position)


def test_a_brief_reversal_behind_the_plate_is_stepped_over_and_told():
    liquid = (1e3, 1.0, 5e-3)
    found = between_plates(liquid, liquid, length=2.0, inlet_height=0.2 * HEIGHT)
    assert told(found, "Short steps fail")
    assert told(found, "nearly level streamlines")
    assert found.exit_gradient == approx(12 * 1.0 * 1e-2 / HEIGHT**3, rel=2e-3)
    assert np.isfinite(found.local_gradient[1:]).all()


def test_short_steps_at_the_edge_do_not_wipe_out_the_eddies():
    """They once did at one refinement and not at the next, for a coefficient 14 % apart."""
    keys = ("density", "viscosity", "volume_flow", "temperature", "heat_capacity", "conductivity")
    tables = {
        "duct": {"height": 0.0904, "width": 0.126, "length": 5.89, "inlet_height": 0.0287},
        "upper": dict(zip(keys, (838, 0.0432, 0.013, 300, 2320, 0.14), strict=True)),
        "lower": dict(zip(keys, (1574, 0.00322, 0.00484, 340, 2710, 0.6), strict=True)),
        "model": {"entrance": "k-epsilon", "interfacial_tension": 0.03},
    }
    case = voidwave.Case.from_dict(tables)
    found, fine = (voidwave.stratified(case.with_values({"model.refinement": n})) for n in (1, 2))
    far = found.x > 0.11
    assert told(found, "Short steps fail")
    assert found.local_coefficient[far] == approx(fine.local_coefficient[far], rel=0.01)


def test_steps_that_are_too_long_are_told_with_their_error():
    flows = {"upper__volume_flow": 2.614e-4, "lower__volume_flow": 2.657e-4}
    changes = flows | {"duct__inlet_height": 8.548e-3, "model__entrance": "mixing-length"}
    found, fine = solve(**changes), solve(**changes, model__refinement=2)
    change = np.abs(found.local_coefficient / fine.local_coefficient - 1)[found.x > 0.024].max()
    assert 0.01 < change < found.step_error < 3 * change
    assert told(found, "in the heat-transfer coefficient")
    assert told(found, "Try model.refinement = 2.")
    assert not fine.warnings


def test_an_error_that_cannot_be_estimated_is_told(monkeypatch):
    advance = march._advance

    def failing(tubes, behind, x, *rest):
        return None if tubes.duct.refinement < 1 and x > 0.2 else advance(tubes, behind, x, *rest)

    monkeypatch.setattr(march, "_advance", failing)
    found = voidwave.stratified(voidwave.load(EXAMPLE, {"model.entrance": "mixing-length"}))
    assert told(found, "the error of this one is unknown")
    assert "step_error" not in found.numbers


@pytest.mark.slow
def test_the_flow_in_which_the_thesis_saw_a_jump_is_doubted():
    found = solve(upper__volume_flow=0.78e-4)
    assert told(found, "nearly critical")
    assert told(found, "nearly at rest")
    assert not solve().warnings


def test_boiling_says_that_it_has_no_march():
    found = solve("woods-metal-boiling", model__entrance="k-epsilon")
    assert told(found, "model.entrance is not used")
    assert found.numbers == solve("woods-metal-boiling").numbers


@pytest.mark.parametrize(
    ("setting", "words"),
    [("model.entrance=k-epsilom", "Did you mean 'k-epsilon'"), ("model.refinement=1.5", "whole")],
)
def test_bad_input_is_named(setting, words):
    assert words in command("stratified", EXAMPLE, "--set", setting, status=2).stderr


def test_a_march_needs_a_length():
    with pytest.raises(voidwave.InputError, match="duct.length: missing. Add it, for the k-eps"):
        voidwave.load(EXAMPLE, {"duct.length": None})


@pytest.mark.slow
def test_the_fields_are_saved_exported_and_drawn(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = solve()
    found.save("duct.h5")
    stored = voidwave.open("duct.h5")
    assert stored.summary() == found.summary()
    np.testing.assert_equal(stored.arrays, found.arrays)
    with h5py.File("duct.h5") as file:
        assert [one[0].name for one in file["turbulent_energy"].dims] == ["/x", "/streamline"]
    command("export", "duct.h5", "--table", "x", "-o", "duct.csv")
    assert "gravity_gradient" in Path("duct.csv").read_text("utf-8").splitlines()[0]
    labels = {axes.get_xlabel() for axes in voidwave.plot(stored, kind="fields").axes}
    assert {"Velocity (m/s)", "Temperature (°C)", "Turbulent energy (cm²/s²)"} < labels
    with pytest.raises(voidwave.InputError, match="model.entrance"):
        voidwave.plot(solve("woods-metal-boiling"), kind="fields")
